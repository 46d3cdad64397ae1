"""The optimum of a small shop, by a search with a layer of prefixes for each number of jobs."""

from collections.abc import Iterator

import numpy as np

from gpu_aco._bounds.lagrangian import Lagrangian
from gpu_aco._bounds.outlook import IN_ORDER, first_layer, outlook_of, rivals_of
from gpu_aco._bounds.prover import LEAST_SHARE, SLICE
from gpu_aco._bounds.refuting import Refuting
from gpu_aco._steps.problem import Problem, Whole
from gpu_aco.kernels.cpu.set_bounds import JOB, PER_MACHINE, SPAN_CELL, WORST_CELL
from gpu_aco.kernels.cpu.set_layers import JOB_BITS, Layer, extender
from gpu_aco.kernels.cpu.set_paths import fill_paths
from gpu_aco.kernels.layout import Shape, lay_out

MOST_JOBS = 62  # a set is one word
_FEW_JOBS = 22
_EQUAL_JOBS = 15  # up to here it is as likely to finish as a search made for the objective
_MOST_BYTES = 1 << 30  # which keeps a parent's number within a link
_OVERHEAD = 100_000  # of a call to the kernel


class JobSets(Refuting):
    """Each pass goes layer by layer, and meets every order under its cutoff or one as good."""

    def __init__(
        self, problem: Problem, memory: int, prices: Lagrangian | None, second: bool = False
    ) -> None:
        """`prices` supplies a guide to bound by. It is `second` to a search that usually wins."""
        super().__init__(problem)
        self._memory, self._prices, self._second = min(memory, _MOST_BYTES), prices, second
        self._count = problem.jobs - len(problem.first)

    def share(self, search_work: int) -> float:
        if self._second and self._count > _EQUAL_JOBS:
            # Most such shops are proved before its kernels would have loaded.
            return self._prospects(35, search_work) * (search_work > 10 * SLICE)
        if self._count <= _FEW_JOBS:
            # Early passes grow faster than late ones, so they foresee far too much.
            return 1 if self._problem.is_plain else self._prospects(1800, search_work)
        waits = self._prices and not self._prices.guide
        return LEAST_SHARE if waits else self._prospects(14, search_work)

    def _pieces(self) -> Iterator[int]:
        problem = self._problem
        self._layout, self._extend = lay_out(problem), extender(Shape.of(problem))
        self._root = first_layer(problem, self._layout)
        self._rivals = rivals_of(problem, self._layout, self._root.rows.dtype)
        self._outlook = outlook_of(problem, self._root.rows.dtype)
        while self.bound < self.best_cost:
            if self._prices and self._prices.guide:
                self._outlook = self._outlook._replace(guide=self._prices.guide)
                self.bound = max(self.bound, self._prices.bound)
            yield from self._find_paths()
            yield from self._refute(self._pass())

    def _find_paths(self) -> Iterator[int]:
        """Fill the table over all sets, once that takes little beside the work done so far."""
        problem, number, sets = self._problem, self._root.rows.dtype, 1 << self._count
        each, size = self._count * problem.machines, sets * problem.machines * number.itemsize
        useful = problem.objective.makespan > problem.objective.flowtime
        affordable = sets * each < 10 * self.work + SLICE and size < self._memory // 2
        if useful and affordable and problem.within(IN_ORDER) and not len(self._outlook.paths):
            paths, stride = np.zeros((sets, problem.machines), number), SLICE // each + 1
            for low in range(1, sets, stride):
                fill_paths(self._outlook, paths, low, high := min(low + stride, sets))
                yield (high - low) * each
            self._outlook, self._memory = self._outlook._replace(paths=paths), self._memory - size

    def _pass(self) -> Iterator[int]:
        """A layer that would not fit is taken in parts, each followed to the end in its turn."""
        layers, cursors = [self._root], np.zeros((self._count + 1, self._count), np.int64)
        while layers:
            depth, parts = len(layers) - 1, list[Layer]()
            room = (self._memory - sum(map(_size, layers))) // 4
            while cursors[depth].min() < len(layers[-1].sets):
                part, work = self._part(layers[-1], cursors[depth], room // 4)
                parts += [part] if len(part.sets) else []
                yield work
                if parts and sum(map(_size, parts)) >= room:
                    break
            else:  # all that is still needed is where each prefix came from
                layers[-1] = _emptied(layers[-1])._replace(links=layers[-1].links)
            if not parts:
                layers.pop()
                continue
            layers.append(Layer._make(map(np.concatenate, zip(*parts, strict=True))))
            cursors[depth + 1] = 0
            if depth + 1 == self._count:
                self._keep_best(layers)
            yield _size(layers[-1]) // 4

    def _part(self, layer: Layer, cursors: Whole, room: int) -> tuple[Layer, int]:
        """Some more of the layer that follows `layer`, and the work."""
        outlook, passed = self._outlook, int(cursors.sum())
        out = _emptied(layer, min(max(room // _size(self._root), 16), 1 << 15))
        scratch = np.empty(PER_MACHINE + 4 * self._problem.machines + len(outlook.shares), np.int64)
        count, work = self._extend(
            self._layout, outlook, self._rivals, layer, cursors, out, scratch, self._cutoff, SLICE
        )
        work += _OVERHEAD + int(cursors.sum()) - passed
        return Layer._make(array[:count].copy() for array in out), work

    def _keep_best(self, layers: list[Layer]) -> None:
        goal, rows = self._problem.objective, layers[-1].rows.astype(np.int64)
        costs = layers[-1].costs + goal.makespan * rows[:, SPAN_CELL]
        costs += goal.max_tardiness * rows[:, WORST_CELL]
        prefix, order = int(np.argmin(costs)), list[int]()
        for layer in layers[:0:-1]:
            prefix, row = divmod(int(layer.links[prefix]), 1 << JOB_BITS)
            order.insert(0, self._outlook.jobs[row, JOB])
        self.learn(np.array([*self._problem.first, *order], np.int32), int(costs.min()))


def _emptied(layer: Layer, prefixes: int = 0) -> Layer:
    """One like `layer`, with room for so many prefixes."""
    return Layer._make(np.empty((prefixes, *array.shape[1:]), array.dtype) for array in layer)


def _size(layer: Layer) -> int:
    return sum(array.nbytes for array in layer)
