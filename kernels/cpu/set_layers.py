"""Extends prefixes by one job, and keeps those that neither a bound nor a rival rules out.

A layer is sorted by job set. Adding one job keeps that order, so a merge over the jobs meets the
next layer's sets in order too, with no table to look them up in.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.problem import Whole
from gpu_aco.kernels.cpu.instructions import at, highest_bit
from gpu_aco.kernels.cpu.jit import inline_helper, lean_helper, lean_kernel
from gpu_aco.kernels.cpu.placing import charge, facts, scalar_rule, variant
from gpu_aco.kernels.cpu.set_bounds import (
    ALONE,
    COMPARE,
    COUNT,
    DUE,
    FLOW,
    JOB,
    NEEDS,
    SPAN,
    SPAN_CELL,
    STATE,
    TARDY,
    TIGHTEN,
    WEIGHTS,
    WORST,
    WORST_CELL,
    Outlook,
    can_beat,
    summarise,
)
from gpu_aco.kernels.cpu.vectors import fetch, lanes_where, spread, width
from gpu_aco.kernels.layout import FIRST_SLOTS, MACHINES, Shape
from gpu_aco.kernels.memory import Cells

JOB_BITS = 6
MOST_RIVALS = 2048  # of one set; any more are kept, but not compared with
_NO_SET = (1 << 63) - 1


class Layer(NamedTuple):
    sets: Whole
    costs: Whole  # the objective's sums so far
    links: NDArray[np.uint32]  # parent << JOB_BITS | job
    rows: NDArray[np.integer]  # [prefix, cell]


class Rivals(NamedTuple):
    """A prefix is ruled out by one of its set that is no greater in the cost and in every mark."""

    cells: Whole  # [mark]: the cell of the row that it comes from
    signs: Whole  # [mark]: 1 or -1 times the cell; or 0 for the cost plus a delay by the cell
    marks: NDArray[np.integer]  # [mark, rival], with a last row for the cost
    own: NDArray[np.integer]  # [mark]: those of the prefix at hand


@lean_helper
def _admit(rivals: Rivals, out: Layer, first: int, count: int, slope: int) -> tuple[int, int]:
    """Set prefix `count` against those from `first`. Returns the new count, and the work."""
    size, cells, stride = len(rivals.cells), out.rows.shape[1], rivals.marks.shape[1]
    marks, own, rows = at(rivals.marks, 0), at(rivals.own, 0), at(out.rows, 0)
    own[size] = cost = out.costs[count]
    for mark in range(size):
        sign, value = rivals.signs[mark], rows[count * cells + rivals.cells[mark]]
        own[mark] = sign * value if sign else cost + slope * value
    held, work, new = min(count - first, MOST_RIVALS), 2 * size, count
    base = held - 1 & -width(marks)
    while base >= 0:
        most = least = spread(marks, 0)
        for mark in range(size + 1):
            excess = fetch(marks, mark * stride + base) - own[mark]
            most, least = max(most, excess), min(least, excess)
        real = (1 << min(held - base, width(marks))) - 1
        better, worse = real & ~lanes_where(most > 0), real & ~lanes_where(least < 0)
        work += size
        if better:
            return count, work
        while worse and new - first <= MOST_RIVALS:
            gone = base + highest_bit(worse)
            worse, held, count = worse ^ 1 << gone - base, held - 1, count - 1
            _move(out, count, first + gone)
            for mark in range(size + 1):
                marks[mark * stride + gone] = marks[mark * stride + held]
        base -= width(marks)
    _move(out, new, count)
    for mark in range(size + 1):
        marks[mark * stride + held] = own[mark]
    return count + 1, work


@inline_helper
def _move(out: Layer, source: int, target: int) -> None:
    cells, rows = out.rows.shape[1], at(out.rows, 0)
    out.costs[target], out.links[target] = out.costs[source], out.links[source]
    for cell in range(cells):
        rows[target * cells + cell] = rows[source * cells + cell]


@inline_helper
def _next_set(outlook: Outlook, sets: Cells, cursors: Cells, stop: int) -> int:
    least = _NO_SET
    for job in range(len(outlook.jobs)):
        needs, cursor = outlook.jobs[job, NEEDS], cursors[job]
        while cursor < stop and sets[cursor] & (needs | 1 << job) != needs:
            cursor += 1
        cursors[job] = cursor
        if cursor < stop:
            least = min(least, sets[cursor] | 1 << job)
    return least


@functools.cache
def extender(shape: Shape) -> Callable[..., tuple[int, int]]:
    place = scalar_rule(shape)

    def extend(
        table: Whole,
        outlook: Outlook,
        rivals: Rivals,
        layer: Layer,
        cursors: Whole,
        out: Layer,
        scratch: Whole,
        cutoff: int,
        budget: int,
    ) -> tuple[int, int]:
        """Add each job to the prefixes from its cursor on, until `out` or `budget` is used up.

        Returns how many it has put in `out`, and its work in estimated nanoseconds.
        """
        layout, numbers, size = at(table, 0), at(outlook.numbers, 0), len(outlook.jobs)
        machines, slots, cells = layout[MACHINES], at(layout, FIRST_SLOTS), layer.rows.shape[1]
        sets, stop = at(layer.sets, 0), len(layer.sets)
        free, summary = at(scratch, 0), at(scratch, machines)
        count = work = 0
        while True:
            placed = _next_set(outlook, sets, at(cursors, 0), stop)
            if placed == _NO_SET:
                return count, work
            left, first = placed ^ (1 << size) - 1, count
            summarise(outlook, left, summary, slots)
            work += size * (10 + 2 * machines + len(outlook.shares))
            each = 30 + 3 * len(outlook.shares) + cells * (4 + numbers[ALONE] * summary[COUNT])
            slope = (numbers[FLOW] + numbers[TARDY]) * summary[WEIGHTS]
            slope += numbers[SPAN] + numbers[WORST]
            for job in range(size):
                known = facts(layout, outlook.jobs[job, JOB])
                while cursors[job] < stop and sets[cursors[job]] + (1 << job) == placed:
                    if count == len(out.sets) or work >= budget:
                        return count, work
                    parent = cursors[job]
                    cursors[job], work = parent + 1, work + each
                    row, old = at(out.rows, count * cells), at(layer.rows, parent * cells)
                    for cell in range(cells):
                        row[cell] = old[cell]
                    state = at(row, STATE)
                    end = place(layout, known, (state, state, 1))[0]
                    cost = layer.costs[parent] + charge(known, end)
                    row[SPAN_CELL] = max(row[SPAN_CELL], end)
                    row[WORST_CELL] = max(row[WORST_CELL], end - outlook.jobs[job, DUE])
                    for machine in range(machines):
                        free[machine] = state[slots[machine]]
                        for slot in range(slots[machine] + 1, slots[machine + 1] * copies):
                            free[machine] = min(free[machine], state[slot])
                    if not can_beat(outlook, left, summary, cost, row, free, cutoff):
                        continue
                    for machine in range(machines * numbers[TIGHTEN]):
                        state[machine] = free[machine]
                    out.sets[count], out.costs[count] = placed, cost
                    out.links[count] = parent << JOB_BITS | job
                    if numbers[COMPARE]:
                        count, more = _admit(rivals, out, first, count, slope)
                        work += more
                    else:
                        count += 1

    copies = shape.copies
    return lean_kernel(variant(extend, shape))
