"""The optimum of a small shop, by a search over sets of jobs."""

from collections.abc import Iterator

from gpu_aco._bounds.cheap import cheap_bound
from gpu_aco._bounds.climb import Climb
from gpu_aco._bounds.prover import (
    LEAST_SHARE,
    SLICE,
    Prover,
    share_by_prospects,
    share_for_few_jobs,
)
from gpu_aco._bounds.relaxed import FIXED_BY_ORDER
from gpu_aco._steps.problem import Problem
from gpu_aco.kernels.cpu.team import Team

SCOPE = FIXED_BY_ORDER
MOST_JOBS = 62  # a set is one word
_FEW_JOBS = 22
_EQUAL_JOBS = 15  # up to here it is as likely to finish as a search made for the objective


class JobSets(Prover):
    """Each pass goes layer by layer, and meets every order under its cutoff or one as good."""

    exact = True

    def __init__(
        self, problem: Problem, team: Team, memory: int, prices: Prover | None, second: bool = False
    ) -> None:
        """`prices` supplies a guide to bound by. It is `second` to a search that usually wins."""
        super().__init__()
        self._problem, self._team, self._memory, self._prices = problem, team, memory, prices
        self._climb, self._second = Climb(cheap_bound(problem)), second

    def share(self, search_work: int) -> float:
        problem, needed = self._problem, self._climb.needed(self.best_cost)
        jobs = problem.jobs - len(problem.first)
        if self._second and jobs > _EQUAL_JOBS:
            # Most such shops are proved before its kernels would have loaded.
            return share_by_prospects(3, 20, needed, search_work) * (search_work > 10 * SLICE)
        if jobs <= _FEW_JOBS:
            # Early passes grow faster than late ones, so they foresee far too much.
            needed = 0 if problem.is_plain else needed / 30
            return share_for_few_jobs(needed, search_work)
        if self._prices and not self._prices.guide:
            return LEAST_SHARE
        return share_by_prospects(2, 10, needed, search_work)

    def _pieces(self) -> Iterator[int]:
        from gpu_aco._bounds.layers import Layers

        climb, layers = self._climb, Layers(self._problem, self._team, self._memory)
        guide = None
        while climb.bound < self.best_cost:
            if self._prices and self._prices.guide and self._prices.guide is not guide:
                layers.price(guide := self._prices.guide)
                climb.bound = max(climb.bound, self._prices.bound)
                if climb.bound >= self.best_cost:
                    break
            if layers.path_work < 10 * self.work + SLICE:
                yield from layers.find_paths()
            layers.cutoff = climb.aim(self.best_cost)
            for work, found in layers.sweep():
                climb.spent += work
                if found is not None:
                    self.best_order, self.best_cost = found
                yield work
                layers.cutoff = min(layers.cutoff, self.best_cost)
                if climb.lowered():
                    break
            else:
                climb.refuted(self.best_cost)
                self.bound = climb.bound
        self.bound = climb.bound
