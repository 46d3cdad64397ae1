"""One beam search on the GPU. Ant counts stay on the device, so the host only queues launches."""

from collections.abc import Callable

import numpy as np

from gpu_aco._steps.guide import GROUP, BuiltOrders, Guide
from gpu_aco.kernels.cuda import beam_select as select
from gpu_aco.kernels.cuda.beam_grow import grow_ants, sift_ants
from gpu_aco.kernels.cuda.beam_layout import THREADS
from gpu_aco.kernels.cuda.beam_memory import set_up
from gpu_aco.kernels.cuda.beam_score import score_one_sided, score_two_sided
from gpu_aco.kernels.cuda.runtime import Throttle, cp


class BeamSearch:
    def __init__(self, guide: Guide, width: int) -> None:
        self._guide, self._width, self._count = guide, width, len(guide.rates)
        self._beams = set_up(guide, width)

    def run(self, pace: Callable[[int], int]) -> BuiltOrders | None:
        throttle = Throttle()
        for step in range(self._beams.jobs):
            if not (quota := pace(step)):
                return None
            self._take_step(step, quota)
            throttle.mark()
        throttle.drain()
        return self._finish()

    def _take_step(self, step: int, quota: int) -> None:
        beams = self._beams
        by_ant, by_group = ((-(-self._width // size), self._count) for size in (THREADS, GROUP))
        sift_ants(by_group, beams, step)
        self._score(by_ant, step)
        select.fill_shortlists(by_group, beams, step, quota)
        if self._width > GROUP:
            select.count_survivors(by_group, beams, quota)
            select.pack_survivors(by_group, beams, step)
        self._grow(by_ant, step)

    def _score(self, grid: tuple[int, int], step: int) -> None:
        (score_two_sided if self._guide.two_sided else score_one_sided)(grid, self._beams, step)

    def _grow(self, grid: tuple[int, int], step: int) -> None:
        grow_ants(grid, self._beams, step)

    def _finish(self) -> BuiltOrders:
        """The beam search's one wait for the device."""
        found = cp.empty((self._count, self._beams.jobs + 1), np.int64)
        prefix = int((self._guide.sides == 0).sum())
        select.trace_winners((1, self._count), self._beams, found, prefix)
        rows = found.get()
        return BuiltOrders(rows[:, :-1].astype(np.int32), rows[:, -1].copy())
