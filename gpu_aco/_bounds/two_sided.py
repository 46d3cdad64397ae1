"""The least makespan or largest tardiness, by branch and bound from both ends of the order."""

from collections.abc import Iterator

import numpy as np

from gpu_aco._bounds.cheap import due_dates_of
from gpu_aco._bounds.costing import cost_of
from gpu_aco._bounds.links import links_among
from gpu_aco._bounds.prover import PIECE, Prover
from gpu_aco._bounds.refuting import Refuting
from gpu_aco._bounds.relaxed import relax
from gpu_aco._bounds.scope import Scope
from gpu_aco._steps.problem import Feature, Problem
from gpu_aco.kernels.cpu.two_sided import JOB, SIDE, STACK_COLUMNS, Tree, search

SCOPE = Scope(
    Feature.DUE | Feature.RELEASE | Feature.READY | Feature.AFTER | Feature.FIRST,
    ("makespan", "max_tardiness"),  # either, but not both
)
_FEW_JOBS = 30
_NEGLIGIBLE = 3e-4  # a gap within which the colony has next to nothing left to lose


def two_sided_for(problem: Problem, memory: int) -> Prover | None:
    alone = sum(problem.objective.rates) == 1
    fits = 8 * problem.jobs**2 + 96 * problem.times.size < memory and problem.horizon < 1 << 58
    return TwoSided(problem) if alone and fits and SCOPE.covers(problem) else None


class TwoSided(Refuting):
    """A due date becomes a delivery after the last machine, so that both objectives are one."""

    def share(self, search_work: int) -> float:
        if self._problem.jobs <= _FEW_JOBS:
            return self._prospects(60, search_work)
        # On long orders a proof comes almost at once, or not at all.
        most = min(0.3 + search_work / 400e6, 1)  # a very short run is the colony's
        share = most * self._prospects(7 * (50 / self._problem.jobs) ** 2, search_work)
        return max(share, 0.4 * (self.bound > self.best_cost * (1 - _NEGLIGIBLE)))

    def _pieces(self) -> Iterator[int]:
        self._plant()
        while self.bound < self.best_cost:
            yield from self._refute(self._pass())

    def _pass(self) -> Iterator[int]:
        problem, tree, depth, cutoff = self._problem, self._tree, 0, None
        while depth >= 0:
            if cutoff != self._cutoff:  # a lower one gives another, smaller tree
                depth, cutoff = 0, self._cutoff
                tree.jobs[:], tree.table[:, : len(tree.jobs)] = range(len(tree.jobs)), tree.times.T
                tree.waiting[:] = np.bincount(tree.links, minlength=tree.waiting.size)
            depth, work = search(tree, depth, cutoff + self._shift, PIECE)
            if depth == len(self._jobs):
                jobs, sides = self._jobs[tree.stack[:, JOB]], tree.stack[:, SIDE]
                order = np.array([*problem.first, *jobs[sides == 0], *jobs[sides == 1][::-1]], "i4")
                self.learn(order, cost_of(problem, order))
                work += 100_000 + 20 * problem.times.size
            yield work + 20_000

    def _plant(self) -> None:
        """Lay out the jobs after the frozen ones for the kernel."""
        problem, shop = self._problem, relax(self._problem)
        self._jobs, (count, machines) = shop.jobs, shop.times.shape
        due = due_dates_of(problem)[shop.jobs] * problem.objective.max_tardiness
        self._shift = int(due.max())  # what the kernel's costs are above the Problem's
        release = 0 * due if problem.release is None else problem.release[shop.jobs]
        times = np.column_stack([shop.times, release, self._shift - due])
        # [side, machine]: how soon any job can start there; and then the work on each machine.
        opening = np.min([shop.heads, shop.tails + times[:, -1:]], axis=1)
        fronts = np.vstack([opening, shop.times.sum(axis=0)])
        largest = max(self.best_cost + self._shift + 1, fronts.sum(axis=0).max(), times.max())
        number = np.uint16 if largest < 2**16 - 1 else np.int32 if largest < 2**28 else np.int64
        pairs = links_among(problem, shop.jobs)
        links = np.vstack([pairs, pairs[:, ::-1] + count])
        links = links[np.argsort(links[:, 0], kind="stable")]
        self._tree = Tree(
            times=times.astype(number, order="C"),
            link_starts=np.searchsorted(links[:, 0], np.arange(2 * count + 1)),
            links=links[:, 1].copy(),
            stack=np.zeros((count, STACK_COLUMNS), np.int64),
            branches=np.empty(count * (count + 1), np.int64),
            table=np.zeros((machines + 2, count + 15 & -16), number),
            jobs=np.arange(count),
            fronts=np.tile(fronts.astype(number), (count, 1, 1)),
            waiting=np.zeros(2 * count, np.int64),
            bounds=np.zeros(count + 15 & -16, number),
        )
