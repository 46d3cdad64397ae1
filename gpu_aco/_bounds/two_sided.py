"""The least makespan or largest tardiness, by branch and bound from both ends of the order."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from gpu_aco._bounds.prover import share_by_prospects, share_for_few_jobs
from gpu_aco._bounds.refuting import Refuting
from gpu_aco._bounds.scope import Scope
from gpu_aco._steps.problem import Feature, Problem

if TYPE_CHECKING:
    from gpu_aco.kernels.cpu.two_sided import Lane  # noqa: F401

SCOPE = Scope(
    Feature.DUE | Feature.RELEASE | Feature.READY | Feature.AFTER | Feature.FIRST,
    ("makespan", "max_tardiness"),  # either, but not both
)
_FEW_JOBS = 30
_NEGLIGIBLE = 3e-4  # a gap within which the colony has next to nothing left to lose


def applies(problem: Problem, memory: int) -> bool:
    alone = sum(problem.objective.rates) == 1
    size = 2 * (4 * problem.jobs**2 + 48 * problem.times.size)  # of a lane, in its half
    return alone and SCOPE.covers(problem) and size < memory and problem.horizon < 1 << 58


class TwoSided(Refuting["Lane"]):
    def share(self, search_work: int) -> float:
        needed = self._climb.needed(self.best_cost)
        if self._problem.jobs <= _FEW_JOBS:
            return share_for_few_jobs(needed, search_work)
        # On long orders a proof comes almost at once, or not at all.
        most = min(0.3 + search_work / 400e6, 1.5)  # a very short run is the colony's
        share = share_by_prospects(most, 6 * (50 / self._problem.jobs) ** 2, needed, search_work)
        return max(share, 0.4) if self.bound > self.best_cost * (1 - _NEGLIGIBLE) else share

    def _pieces(self) -> Iterator[int]:
        from gpu_aco._bounds.ends import Ends

        yield from self._passes(Ends(self._problem, self.best_cost))
