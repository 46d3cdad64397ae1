"""What takes the place of kernels/plans/lanes.py where a warp serves each walker."""

from numba import int64

from gpu_aco.kernels.cuda.runtime import FULL, WARP, cuda


def lane() -> int:
    return int64(cuda.laneid)


def lane_count() -> int:
    return WARP


def meet() -> None:
    cuda.syncwarp(FULL)


def of_lane(value: int, source: int) -> int:
    return cuda.shfl_sync(FULL, int64(value), source)
