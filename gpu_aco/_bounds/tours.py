"""The least makespan with no waiting, as a travelling salesman's tour.

How soon a job can start after another depends on those two alone. City 0 is the shop at the start.
"""

from collections.abc import Iterator

import numpy as np

from gpu_aco._bounds.costing import cost_of
from gpu_aco._bounds.prover import PIECE, Prover
from gpu_aco._bounds.refuting import Refuting
from gpu_aco._bounds.scope import Scope
from gpu_aco._steps.problem import NOTHING_MOUNTED, Feature, Problem, Whole
from gpu_aco.cpu_reference.line import Line
from gpu_aco.kernels.cpu.subtours import BEST, DEPTH, FAR, LOST, VALUE, WORK, Tree, search

_EXACT = Feature.NO_WAIT | Feature.SETUPS | Feature.READY | Feature.FIRST
# It ignores two more, which only make orders end later, and so gives a bound alone.
SCOPE = Scope(_EXACT | Feature.RELEASE | Feature.AFTER, ("makespan",))
_DEEPEST = 300


def tours_for(problem: Problem, memory: int) -> Prover | None:
    """On one machine no job has anything to wait for."""
    lone = problem.machines == 1 and problem.setups is not None
    if not ((lone or problem.flow == "no-wait") and SCOPE.covers(problem)):
        return None
    fits = 8 * problem.jobs * (problem.jobs + 5 * _DEEPEST) < memory and problem.horizon < FAR >> 3
    return Tours(problem) if fits and problem.objective.makespan == 1 else None


class Tours(Refuting):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.exact, self._found = problem.within(_EXACT), -1  # the cost of its own last order
        self._jobs = np.delete(np.arange(problem.jobs), problem.first)
        self._tree = Tree.of(len(self._jobs) + 1, _DEEPEST)

    def share(self, search_work: int) -> float:
        # Its patched tours can beat the colony's orders long before a proof is in sight.
        return 1 if self._found == self.best_cost else self._prospects(85, search_work)

    def _pieces(self) -> Iterator[int]:
        yield from self._measure()
        while True:
            # With no room to branch, it completes the root's assignment, or goes back up to it.
            while self._tree.status[DEPTH] >= 0:
                yield self._search(0)
            self.bound = max(self.bound, int(self._tree.stack[0, VALUE]))
            if not self.exact or self.bound >= self.best_cost:
                return
            yield from self._refute(self._pass())

    def _pass(self) -> Iterator[int]:
        status = self._tree.status
        status[[DEPTH, LOST]] = 0
        while status[DEPTH] >= 0:
            work = self._search(self._cutoff)
            self.finished = bool(status[DEPTH] < 0 and status[LOST])  # such a pass proves nothing
            yield work

    def _search(self, cutoff: int) -> int:
        """Go on for a piece of work, and keep any better order."""
        problem, tree = self._problem, self._tree
        tree.status[BEST] = before = min(self.best_cost, FAR // 2)
        search(tree, cutoff, PIECE)
        if self.exact and tree.status[BEST] < before:
            after, cities = tree.tour.tolist(), [0]
            while after[cities[-1]]:
                cities.append(after[cities[-1]])
            order = np.array([*problem.first, *self._jobs[np.array(cities[1:]) - 1]], np.int32)
            self._found = cost_of(problem, order)
            self.learn(order, self._found)
            tree.status[WORK] += 100_000 + 20 * problem.times.size
        return int(tree.status[WORK]) + 20_000

    def _measure(self) -> Iterator[int]:
        """Fill in the time from each job's start to the next one's, or to its own end."""
        problem, costs, count = self._problem, self._tree.costs, len(self._tree.costs)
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
            costs[rows, 0], costs[rows, 1:] = frees[rows, -1], gaps
            costs[rows, rows] = FAR
            yield problem.machines * (10_000 + gaps.size * (2 if problem.setups is None else 8))

    def _setups(self, machine: int, rows: Whole, held: int) -> Whole | int:
        """[row, job]."""
        if self._problem.setups is None or self._problem.products is None:
            return 0
        products = self._problem.products[self._jobs]
        sources = np.append(held, products)[rows]
        table = self._problem.setups[machine][np.ix_(sources, products)]
        return table * (sources != NOTHING_MOUNTED)[:, None]
