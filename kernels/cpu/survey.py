"""Surveys on the CPU."""

import functools
from collections.abc import Callable

import numpy as np

from gpu_aco.kernels.cpu.instructions import at
from gpu_aco.kernels.cpu.jit import inline_helper, lean_kernel
from gpu_aco.kernels.cpu.placing import SCALAR
from gpu_aco.kernels.layout import Shape, variant
from gpu_aco.kernels.survey import Surveying, Tracks, surveying


class SurveySteps(Surveying):
    xp, lanes = np, 1

    def fill_in(self, tracks: Tracks) -> None:
        _surveyor(self._layouts.shape)(tracks)


@functools.cache
def _surveyor(shape: Shape) -> Callable[[Tracks], None]:
    follow, try_job = surveying(shape, SCALAR, at, 1, inline_helper(lambda: None))

    def survey(tracks: Tracks) -> None:
        for order in range(tracks.order_count):
            follow(tracks, order, 0)
            for period in range(tracks.periods):
                for job in range(tracks.jobs):
                    try_job(tracks, order, period, job)

    return lean_kernel(variant(survey, shape))
