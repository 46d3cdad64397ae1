"""What the threads of a block do together. Every thread of the block must call these.

`board` is shared memory of BOARD int32. numba cannot link a function that declares its own twice.
"""

from numba import int32

from gpu_aco.kernels.cuda.beam_layout import THREADS
from gpu_aco.kernels.cuda.runtime import FULL, WARP, cuda, device
from gpu_aco.kernels.memory import Cells

_WARPS = THREADS // WARP
BOARD = _WARPS + 2


@device
def _scan(value: int) -> int:
    """The sum over this lane and those before it."""
    for distance in (1, 2, 4, 8, 16):
        earlier = cuda.shfl_up_sync(FULL, value, distance)
        if cuda.laneid >= distance:
            value = int32(value + earlier)
    return value


@device
def running_total(value: int, board: Cells) -> tuple[int, int]:
    """The sum over the threads before this one, and over all."""
    so_far, own_warp = _scan(int32(value)), int32(cuda.threadIdx.x >> 5)
    if cuda.laneid == WARP - 1:
        board[own_warp] = so_far
    cuda.syncthreads()
    warp_total = board[cuda.laneid] if cuda.laneid < _WARPS else int32(0)
    totals = _scan(warp_total)
    before = int32(so_far - value + cuda.shfl_sync(FULL, int32(totals - warp_total), own_warp))
    total = cuda.shfl_sync(FULL, totals, _WARPS - 1)
    cuda.syncthreads()
    return before, total


@device
def find_bin(count: int, quota: int, board: Cells) -> tuple[int, int]:
    """With a bin a thread: the bin of the quota-th item, and how many of that bin fit.

    If there are fewer items, the last bin, with room for all of it.
    """
    before, total = running_total(count, board)
    if before < quota <= before + count or (total < quota and cuda.threadIdx.x == THREADS - 1):
        board[_WARPS], board[_WARPS + 1] = cuda.threadIdx.x, quota - before
    cuda.syncthreads()
    return board[_WARPS], board[_WARPS + 1]
