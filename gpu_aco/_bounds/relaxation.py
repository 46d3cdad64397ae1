"""Bounds that tighten a slice of work at a time."""

from typing import Protocol

from gpu_aco._bounds.cheap import machine_bounds, machine_pairs, pair_makespan
from gpu_aco._bounds.guide import LagGuide, magnitude
from gpu_aco._problem import COST_LIMIT, Order, Problem

_MOST_PRICED_JOBS = 2000
_FEWEST_LAGS, _MOST_LAGS = 32, 512


class Relaxation(Protocol):
    bound: int
    finished: bool

    def advance(self, best_order: Order, best_cost: int) -> int:
        """Do one slice, and return its work in estimated nanoseconds."""

    def guide(self) -> LagGuide | None: ...


def relaxation_for(problem: Problem, memory_bytes: int) -> Relaxation | None:
    if problem.jobs == 1 or problem.machines == 1:
        return None
    lags = min(_MOST_LAGS, memory_bytes // (24 * (problem.jobs + 1)))  # up to three tables
    fits = lags >= _FEWEST_LAGS and magnitude(problem) < COST_LIMIT
    if problem.machines == 2 and problem.flow_weight and fits and problem.jobs <= _MOST_PRICED_JOBS:
        from gpu_aco._bounds.lagrangian import Lagrangian

        return Lagrangian(problem, lags)
    return MachinePairs(problem) if problem.span_weight else None


class MachinePairs:
    """The two-machine bound on makespan, for pair after pair."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._pairs = problem, machine_pairs(problem)
        self._flowtime, makespan = machine_bounds(problem)
        self.bound, self.finished = problem.cost(self._flowtime, makespan), False

    def guide(self) -> None:
        return None

    def advance(self, best_order: Order, best_cost: int) -> int:
        problem, work = self._problem, 0
        while self._pairs and work < 20_000_000:
            makespan = pair_makespan(problem, *self._pairs.pop(0))
            self.bound = max(self.bound, problem.cost(self._flowtime, makespan))
            work += 50_000 + problem.jobs * (200 + problem.machines)
        self.finished = not self._pairs or self.bound >= best_cost
        return work
