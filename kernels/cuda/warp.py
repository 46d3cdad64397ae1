"""What the 32 lanes of a warp do together."""

from numba import int64

from gpu_aco.kernels.cuda.instructions import keep_rolled
from gpu_aco.kernels.cuda.runtime import FULL, WARP, cuda, device
from gpu_aco.kernels.memory import Cells

NEVER = 1 << 62


@device
def least(value: int) -> int:
    """The least of the warp, in every lane."""
    for distance in (16, 8, 4, 2, 1):
        value = min(value, cuda.shfl_xor_sync(FULL, value, distance))
    return value


@device
def least_pair(value: int, tie: int) -> tuple[int, int]:
    """The least (value, tie) of the warp, in every lane."""
    for distance in (16, 8, 4, 2, 1):
        other = cuda.shfl_xor_sync(FULL, value, distance)
        other_tie = cuda.shfl_xor_sync(FULL, tie, distance)
        if other < value or (other == value and other_tie < tie):
            value, tie = other, other_tie
    return value, tie


@device
def queue_up(arrival: int, duration: int, free: int) -> tuple[int, int]:
    """Lane by lane, jobs pass a machine that is `free` from then. Returns (own end, last end).

    A job maps the machine's free time t to max(t + work, end), and such maps compose: a scan.
    """
    work, end = int64(duration), int64(arrival + duration)
    for distance in (1, 2, 4, 8, 16):
        earlier_work = cuda.shfl_up_sync(FULL, work, distance)
        earlier_end = cuda.shfl_up_sync(FULL, end, distance)
        if cuda.laneid >= distance:
            end, work = max(end, earlier_end + work), work + earlier_work
    end = max(end, free + work)
    return end, cuda.shfl_sync(FULL, end, WARP - 1)


@device
def move_job(order: Cells, origin: int, target: int) -> None:
    """Take order[origin] out and put it at `target`."""
    job, way = order[origin], 1 if target > origin else -1
    for start in range(0, abs(target - origin), WARP):
        keep_rolled()
        inside = start + cuda.laneid < abs(target - origin)
        place = origin + way * (start + cuda.laneid)
        neighbour = order[place + way] if inside else job
        cuda.syncwarp(FULL)
        if inside:
            order[place] = neighbour
    cuda.syncwarp(FULL)
    if cuda.laneid == 0:
        order[target] = job
    cuda.syncwarp(FULL)
