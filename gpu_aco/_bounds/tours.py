"""The least makespan with no waiting, as a travelling salesman's tour.

How soon a job can start after another depends on those two alone. City 0 is the shop at the start.
"""

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

import numpy as np

from gpu_aco._bounds.costing import cost_of
from gpu_aco._bounds.prover import SLICE, Prover, share_by_prospects
from gpu_aco._bounds.refuting import Refuting
from gpu_aco._bounds.scope import Scope
from gpu_aco._bounds.tree import copy_of, root_status
from gpu_aco._steps.problem import NOTHING_MOUNTED, Feature, Order, Problem, Whole
from gpu_aco.cpu_reference.line import Line
from gpu_aco.kernels.cpu.team import Team
from gpu_aco.kernels.cpu.tree import BEST, DEPTH, FRESH, WORK

if TYPE_CHECKING:
    from gpu_aco.kernels.cpu.subtours import Lane

_EXACT = Feature.NO_WAIT | Feature.SETUPS | Feature.READY | Feature.FIRST
# It ignores two more, which only make orders end later, and so gives a bound alone.
SCOPE = Scope(_EXACT | Feature.RELEASE | Feature.AFTER, ("makespan",))
_DEEPEST = 300


def tours_for(problem: Problem, team: Team, memory: int) -> Prover | None:
    """On one machine no job has anything to wait for."""
    lone = problem.machines == 1 and problem.setups is not None
    if not ((lone or problem.flow == "no-wait") and SCOPE.covers(problem)):
        return None
    size = np.dtype(_number(problem)).itemsize * problem.jobs * (problem.jobs + 4 * _DEEPEST)
    if problem.objective.makespan != 1 or 2 * size > memory or problem.horizon >> 57:
        return None
    tours = Tours(problem, team, memory - size)
    tours.exact = problem.within(_EXACT)
    return tours


class Tours(Refuting["Lane"]):
    def share(self, search_work: int) -> float:
        # Its patched tours can beat the colony's orders long before a proof is in sight.
        share = share_by_prospects(8, 30, self._climb.needed(self.best_cost), search_work)
        return max(share, 1) if self._found == self.best_cost else share

    def _pieces(self) -> Iterator[int]:
        cities = Cities(self._problem)
        yield from cities.measure()
        self._climb.bound = self.bound = max((yield from cities.assign()), self._climb.bound)
        if not self.exact:
            return
        if (cost := cost_of(self._problem, order := cities.patched())) < self.best_cost:
            self._keep(order, cost)
        yield from self._passes(cities)


class Cities:
    shift = 0

    def __init__(self, problem: Problem) -> None:
        from gpu_aco.kernels.cpu import subtours as kernel

        self._problem, self._kernel = problem, kernel
        self._jobs = np.delete(np.arange(problem.jobs), problem.first)
        number, count = _number(problem), len(self._jobs) + 1
        self._far, stride = np.iinfo(number).max // 4, count + 7 & -8
        depths = min(count * count, _DEEPEST)
        levels = np.zeros((depths, 4, stride), number)
        levels[0, kernel.NEXT], levels[0, kernel.KEPT, count:] = -1, 1
        self._root = kernel.Lane(
            status=root_status(),
            stack=np.zeros((depths, kernel.STACK_COLUMNS), np.int64),
            costs=np.full((count, stride), self._far, number),
            levels=levels,
            scratch=np.zeros((kernel.SCRATCH_ROWS, stride), number),
            tour=np.zeros(count, number),
        )

    def measure(self) -> Iterator[int]:
        """Fill in the time from each job's start to the next one's, or to its own end."""
        problem, costs, count = self._problem, self._root.costs, len(self._jobs) + 1
        line, ends = Line(problem), problem.times[self._jobs].cumsum(axis=1)
        for job in problem.first:
            line.place(job)
        starts = (ends - problem.times[self._jobs]).T.copy()
        frees, held = np.vstack([np.ravel(line.free), ends]), np.ravel(line.held)
        for low in range(0, count, 32):
            rows = np.arange(low, min(low + 32, count))
            gaps = np.zeros((len(rows), count - 1), np.int64)
            for machine, start in enumerate(starts):
                set_up = frees[rows, machine, None] + self._setups(machine, rows, held[machine])
                np.maximum(gaps, set_up - start, out=gaps)
            costs[rows, 0], costs[rows, 1:count] = frees[rows, -1], gaps
            costs[rows, rows] = self._far
            yield problem.machines * (10_000 + gaps.size * (2 if problem.setups is None else 8))

    def assign(self) -> Generator[int, None, int]:
        """Solve the root's assignment and patch it. Returns its cost."""
        root = self._root
        root.status[BEST] = self._far // 2
        while root.status[DEPTH] >= 0:
            self.search(root, 0, SLICE)
            yield int(root.status[WORK])
        root.status[[DEPTH, FRESH]] = 0, 1
        return int(root.stack[0, self._kernel.VALUE])

    def patched(self) -> Order:
        return self.order(self._root)

    def root(self) -> "Lane":
        return copy_of(self._root)

    def search(self, lane: "Lane", cutoff: int, budget: int) -> None:
        self._kernel.search(self._far, lane, cutoff, budget)

    def order(self, lane: "Lane") -> Order:
        after, cities = lane.tour.tolist(), [0]
        while after[cities[-1]]:
            cities.append(after[cities[-1]])
        return np.array([*self._problem.first, *self._jobs[np.array(cities[1:]) - 1]], np.int32)

    def _setups(self, machine: int, rows: Whole, held: int) -> Whole | int:
        """[row, job]."""
        if self._problem.setups is None or self._problem.products is None:
            return 0
        products = self._problem.products[self._jobs]
        sources = np.append(held, products)[rows]
        table = self._problem.setups[machine][np.ix_(sources, products)]
        return table * (sources != NOTHING_MOUNTED)[:, None]


def _number(problem: Problem) -> type[np.signedinteger]:
    return np.int32 if problem.horizon < 1 << 26 else np.int64
