"""Surveys on the GPU: a warp follows an order, and then a thread tries one job at one spot."""

import functools

from numba import int32, uint32

from gpu_aco.kernels.cuda.instructions import at
from gpu_aco.kernels.cuda.runtime import FULL, WARP, Kernel, cp, cuda, device, kernel, pack
from gpu_aco.kernels.cuda.word import SCALAR, rolled
from gpu_aco.kernels.layout import Shape, variant
from gpu_aco.kernels.survey import Surveying, Tracks, surveying

_WARPS, _THREADS = 4, 128  # of a block that follows orders, and of one that tries jobs


class SurveySteps(Surveying):
    xp, lanes = cp, WARP

    def fill_in(self, tracks: Tracks) -> None:
        (follow, try_jobs), tracks = kernels_for(self._layouts.shape), pack(Tracks, tracks)
        follow(-(-tracks.order_count // _WARPS), tracks)
        try_jobs((-(-tracks.jobs // _THREADS) * tracks.periods, tracks.order_count), tracks)


@functools.cache
def kernels_for(shape: Shape) -> tuple[Kernel, Kernel]:
    access = rolled(SCALAR) if shape.no_wait else SCALAR
    follow, try_job = surveying(shape, access, at, WARP, device(lambda: cuda.syncwarp(FULL)))

    def follow_general(tracks: Tracks) -> None:
        if cuda.grid(1) >> 5 < tracks.order_count:
            follow(tracks, cuda.grid(1) >> 5, cuda.laneid)

    def try_general(tracks: Tracks) -> None:
        block, periods = uint32(cuda.blockIdx.x), uint32(tracks.periods)
        period, job = int32(block % periods), int32(block // periods * _THREADS + cuda.threadIdx.x)
        if job < tracks.jobs:
            try_job(tracks, cuda.blockIdx.y, period, job)

    return (
        kernel(block=_WARPS * WARP, few_blocks=True)(variant(follow_general, shape)),
        kernel(block=_THREADS, few_blocks=True)(variant(try_general, shape)),
    )
