"""An exact search that raises the bound by refuting ever higher cutoffs."""

import math
from collections.abc import Iterator

from gpu_aco._bounds.cheap import cheap_bound
from gpu_aco._bounds.prover import LEAST_SHARE, Prover
from gpu_aco._steps.problem import Problem

_GROWTH = 4  # the work of a pass, against the one before
_OVERRUN = 40  # a pass that takes this many times the work foreseen aimed too high
_TRIVIAL = 300_000  # work that says nothing about the next pass
_HEAD_START = 200_000_000  # the work that any run is taken to have behind it


class Refuting(Prover):
    """A pass finds the best order under its cutoff, if there is one. Floats only choose cutoffs."""

    exact = True

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.bound = self._aim = cheap_bound(problem)
        self._step = self._spent = 0
        self._last_work, self._rate = _TRIVIAL, 0.0  # the rate of log(work), per unit of cutoff

    @property
    def _cutoff(self) -> int:
        """It falls during a pass, when a better order turns up."""
        return min(self._aim, self.best_cost)

    def _refute(self, search: Iterator[int]) -> Iterator[int]:
        """Choose a cutoff, and run one pass. If that takes too long, the next will aim lower."""
        gap = self.best_cost - self.bound
        step = self._step or gap // 8 + 1
        self._aim, self._spent = self.bound + (gap if 3 * step > 2 * gap else step), 0
        for work in search:
            self._spent += work
            yield work
            step = self._cutoff - self.bound
            if step <= 0 or (step > 1 and self._spent >= _OVERRUN * self._last_work):
                self._step = step // 2
                return
        work = max(self._spent, _TRIVIAL)
        rate = max(math.log(work / self._last_work), 0) / step
        self._rate = (rate + self._rate) / 2 if self._rate else rate
        wanted = math.log(_GROWTH) / self._rate if self._rate else math.inf
        self._step = max(int(min(wanted, 2 * step)), 1)
        self.bound, self._last_work = self._cutoff, work

    def _prospects(self, patience: float, search_work: int) -> float:
        """1 if a proof is foreseen within `patience` times the run so far, and else far less."""
        foreseen = _GROWTH * self._last_work
        beyond = math.exp(min(self._rate * (self.best_cost - self._cutoff), 50))
        needed = 1.5 * max(foreseen, self._spent**2 / foreseen) * beyond
        reach = patience * max(search_work, _HEAD_START) / needed
        return max(min(reach, 1) ** 2, LEAST_SHARE)
