"""One beam search on the GPU. Ant counts stay on the device, so the host only queues launches."""

import itertools
from collections.abc import Callable

import numpy as np

from gpu_aco._steps.guide import GROUP, BuiltOrders, Guide
from gpu_aco.kernels.cuda import beam_select as select
from gpu_aco.kernels.cuda import beam_steps as steps
from gpu_aco.kernels.cuda.beam_layout import THREADS
from gpu_aco.kernels.cuda.beam_memory import set_up
from gpu_aco.kernels.cuda.runtime import Throttle, cp

_NARROW_VISITS = 400_000  # one thread's machine visits in a launch of several steps


class BeamSearch:
    fuses_steps = True  # whether a beam that fits one block takes many steps in a launch

    def __init__(self, guide: Guide, width: int) -> None:
        self._guide, self._width, self._count = guide, width, len(guide.rates)
        self._beams = set_up(guide, width)
        plain = steps.TWO_SIDED if guide.two_sided else steps.ONE_SIDED
        self._scoring = steps.PRICED if guide.prices.size else plain

    def run(self, pace: Callable[[int], int]) -> BuiltOrders | None:
        beams, throttle = self._beams, Throttle()
        narrow = self.fuses_steps and self._width <= THREADS
        visits = beams.reach * (beams.machines + 10)
        stride = max(_NARROW_VISITS // visits, 1) if narrow else 1
        for start in range(0, beams.jobs, stride):
            for quota, run in itertools.groupby(range(start, beams.jobs)[:stride], pace):
                span = list(run)
                if not quota:
                    return None
                if narrow:
                    self._scoring.beam_search((1, self._count), beams, span[0], span[-1] + 1, quota)
                else:
                    self._take_step(start, quota)
            throttle.mark()
        return self._finish()

    def _take_step(self, step: int, quota: int) -> None:
        beams = self._beams
        by_ant, by_group = ((-(-self._width // size), self._count) for size in (THREADS, GROUP))
        steps.sift_ants(by_group, beams, step, quota)
        self._score(by_ant, step, quota)
        steps.fill_shortlists(by_group, beams, step, quota)
        if self._width > GROUP:
            select.count_survivors(by_group, beams, quota)
            select.pack_survivors(by_group, beams, step)
        self._grow(by_ant, step)

    def _score(self, grid: tuple[int, int], step: int, quota: int) -> None:
        self._scoring.score(grid, self._beams, step, 0)
        self._scoring.score(grid, self._beams, step, quota)

    def _grow(self, grid: tuple[int, int], step: int) -> None:
        steps.grow_ants(grid, self._beams, step)

    def _finish(self) -> BuiltOrders:
        """The beam search's one wait for the device."""
        found = cp.empty((self._count, self._beams.jobs + 1), np.int64)
        prefix = int((self._guide.sides == 0).sum())
        steps.trace_winners((1, self._count), self._beams, found, prefix)
        rows = found.get()
        return BuiltOrders(rows[:, :-1].astype(np.int32), rows[:, -1].copy())
