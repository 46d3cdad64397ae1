"""One pass over job sets, a layer for each number of jobs placed, within a cap on memory.

A layer that would not fit is taken in parts, each followed to the end before the next is made.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpu_aco._bounds.outlook import IN_ORDER, first_layer, marks_of, outlook_of, with_prices
from gpu_aco._bounds.prover import CORES, LANES, SLICE, LagGuide
from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco.kernels.cpu.set_bounds import JOB, PER_MACHINE, SPAN_CELL, WORST_CELL
from gpu_aco.kernels.cpu.set_layers import JOB_BITS, MOST_RIVALS, Layer, Rivals, extender
from gpu_aco.kernels.cpu.set_paths import fill_paths
from gpu_aco.kernels.cpu.team import Team
from gpu_aco.kernels.layout import Shape, lay_out

_OVERHEAD = 60_000  # of a task
_MOST_BYTES = 1 << 30  # which keeps a parent's number within a link


@dataclass
class _Level:
    layer: Layer
    cursors: Whole  # [job]: the next prefix to add it to

    @property
    def done(self) -> bool:
        return bool((self.cursors >= len(self.layer.sets)).all())


class Layers:
    def __init__(self, problem: Problem, team: Team, memory: int) -> None:
        self.cutoff = 0  # may be lowered during a pass
        self._problem, self._team, self._memory = problem, team, min(memory, _MOST_BYTES)
        self._layout, self._extend = lay_out(problem), extender(Shape.of(problem))
        self._root, self._marks = (
            first_layer(problem, self._layout),
            marks_of(problem, self._layout),
        )
        self._outlook = outlook_of(problem, self._root.rows.dtype)
        self._bits = 1 << np.arange(len(self._outlook.jobs))
        self._stride = 256  # the prefixes that a task may add one job to

    def price(self, guide: LagGuide) -> None:
        self._outlook = with_prices(self._outlook, guide)

    @property
    def path_work(self) -> float:
        """What `find_paths` would take. Infinite if it has run, cannot, or would be no use."""
        problem, cells = self._problem, self._problem.machines << len(self._bits)
        fits = cells * self._root.rows.itemsize < self._memory // 2
        useful = problem.objective.makespan > problem.objective.flowtime
        wanted = fits and useful and problem.within(IN_ORDER) and not len(self._outlook.paths)
        return cells * len(self._bits) * 0.7 if wanted else math.inf

    def find_paths(self) -> Iterator[int]:
        pieces = int(self.path_work // SLICE) + 1
        work = int(self.path_work / pieces)
        paths = np.zeros((1 << len(self._bits), self._problem.machines), self._root.rows.dtype)
        for low, high in itertools.pairwise(np.linspace(1, len(paths), pieces + 1, dtype=np.int64)):
            fill_paths(self._outlook, paths, low, high)
            yield work
        self._outlook, self._memory = (
            self._outlook._replace(paths=paths),
            self._memory - paths.nbytes,
        )

    def sweep(self) -> Iterator[tuple[int, tuple[Order, int] | None]]:
        """Yields work, and any order under the cutoff with its cost."""
        levels = [_Level(self._root, 0 * self._bits)]
        while levels:
            level, parts = levels[-1], list[Layer]()
            room = (self._memory - sum(_size(each.layer) for each in levels)) // 4
            while not level.done and (not parts or sum(map(_size, parts)) < room):
                work, more = self._turn(level, room)
                parts += more
                yield work, None
            if level.done:  # all that is still needed is where each prefix came from
                emptied = Layer._make(array[:0].copy() for array in level.layer)
                level.layer = emptied._replace(links=level.layer.links)
            if not parts:
                levels.pop()
                continue
            layer = Layer._make(map(np.concatenate, zip(*parts, strict=True)))
            if len(levels) < len(self._bits):
                levels.append(_Level(layer, 0 * self._bits))
                yield _size(layer) // 4, None
            else:
                yield _OVERHEAD, self._best(levels, layer)

    def _turn(self, level: _Level, room: int) -> tuple[int, list[Layer]]:
        """A fixed number of tasks, each for a range of the next layer's sets."""
        layer, tasks = level.layer, list[Whole]()
        # Unless copies keep prefixes from being compared, few of those that are tried are kept.
        kept = 3 if self._problem.copies is None else 2 * LANES
        most = max(room // (kept * _size(self._root) * len(self._bits)), 16)
        while len(tasks) < LANES and not level.done:
            ahead = level.cursors + min(self._stride, most // 2)
            within = ahead < len(layer.sets)
            stops = np.full_like(ahead, len(layer.sets))
            if within.any():
                last = (layer.sets[ahead[within]] + self._bits[within]).min()
                stops = np.searchsorted(layer.sets, last - self._bits, side="right")
            stops = stops.clip(level.cursors, level.cursors + min(most, self._stride + MOST_RIVALS))
            tasks.append(np.array([level.cursors, stops]))
            level.cursors = stops
        waiting, done = enumerate(tasks), dict[int, tuple[int, Layer]]()

        def serve(*_: int) -> None:
            for index, spans in waiting:
                done[index] = self._task(layer, spans)

        self._team.run(len(tasks), serve)
        works, parts = zip(*(done[index] for index in range(len(tasks))), strict=True)
        work = max(*works, sum(works) // CORES)
        if len(tasks) == LANES:
            self._stride = int(np.clip(self._stride * min(SLICE / work, 2), 16, 1 << 14))
        return work, [part for part in parts if len(part.sets)]

    def _task(self, layer: Layer, spans: Whole) -> tuple[int, Layer]:
        outlook, (cells, signs), number = self._outlook, self._marks, layer.rows.dtype
        most = int((spans[1] - spans[0]).sum())
        out = Layer._make(np.empty((most, *array.shape[1:]), array.dtype) for array in layer)
        marks = np.empty((len(cells) + 1, MOST_RIVALS + 16), number)
        rivals = Rivals(cells, signs, marks, np.empty(len(marks), number))
        scratch = np.empty(PER_MACHINE + 4 * self._problem.machines + len(outlook.shares), np.int64)
        count, work = self._extend(
            self._layout, outlook, rivals, layer, spans, out, scratch, self.cutoff
        )
        return _OVERHEAD + work + most, Layer._make(array[:count].copy() for array in out)

    def _best(self, levels: list[_Level], last: Layer) -> tuple[Order, int] | None:
        goal, rows = self._problem.objective, last.rows.astype(np.int64)
        costs = last.costs + goal.makespan * rows[:, SPAN_CELL]
        costs += goal.max_tardiness * rows[:, WORST_CELL]
        link, order = int(last.links[np.argmin(costs)]), list[int]()
        for level in reversed(levels):
            order.insert(0, self._outlook.jobs[link & (1 << JOB_BITS) - 1, JOB])
            link = int(level.layer.links[link >> JOB_BITS])
        found = np.array([*self._problem.first, *order], np.int32), int(costs.min())
        return found if found[1] < self.cutoff else None


def _size(layer: Layer) -> int:
    return sum(array.nbytes for array in layer)
