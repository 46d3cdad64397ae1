"""What takes the place of the CPU's functions in code that both compile.

Those of kernels/plans/lanes.py become a warp's. Those of kernels/cpu/vectors.py work on one lane
of a vector: a thread's own, at which its pointers start.
"""

from numba import int64

from gpu_aco.kernels.cuda import instructions, word
from gpu_aco.kernels.cuda.runtime import FULL, WARP, cuda
from gpu_aco.kernels.memory import Cells

at, splat, choose = instructions.at, word.word, word.WORDS.choose
lowest = highest = word.number


def lane() -> int:
    return int64(cuda.laneid)


def lane_count() -> int:
    return WARP


def meet() -> None:
    cuda.syncwarp(FULL)


def of_lane(value: int, source: int) -> int:
    return cuda.shfl_sync(FULL, int64(value), source)


def load(cells: Cells, row: int) -> int:
    return splat(cells[row * WARP])


def store(cells: Cells, row: int, value: int) -> None:
    cells[row * WARP] = word.number(value)


def scale(left: int, right: int) -> int:
    return left * right >> 16
