"""Anneals an order towards a gap in a front, and notes what it meets in any gap on its way.

A gap lies between two neighbours on the front. Its corner has the worse of each of their costs.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.problem import Order, Whole
from gpu_aco.kernels.cpu.instructions import at
from gpu_aco.kernels.cpu.jit import inline_helper, lean_helper, lean_kernel
from gpu_aco.kernels.cpu.placing import SCALAR, facts, scalar_rule
from gpu_aco.kernels.layout import DUE, FIRST_SLOTS, FLOW_RATE, MACHINES, SLOTS, Shape, variant

Floats = NDArray[np.float64]
# A row has the totals so far, in the order of Totals, and then the rule's state.
FLOWTIME, MAKESPAN, TARDINESS, LATE_JOBS, MAX_TARDINESS, SETUPS, STATE = range(7)
_SUM_SHARE = 0.2  # of the energy. The rest is the cost that is farther from the corner.


class Walker(NamedTuple):
    orders: Order  # [3, position]: the one at hand, one to try, and room for its inverse
    rows: Whole  # [2, jobs placed, cell]: for the first two
    moves: Whole  # [step, 3]: a job's position, its new one, and 1 if it only trades places
    slacks: Floats  # [step]: how far the energy may rise
    units: Floats  # [2, 2]: of each cost in the energy, and the sum of what moves did to it
    areas: Floats  # [gap]: what the best order met there gains on the corner
    found_costs: Whole  # [gap, 2]
    found_orders: Order  # [gap, position]


@inline_helper
def _note(walker: Walker, corners: Whole, first: int, second: int) -> None:
    gap, high = 0, len(corners) - 1
    while gap < high:
        middle = (gap + high) // 2
        gap, high = (gap, middle) if first < corners[middle, 0] else (middle + 1, high)
    area = float(corners[gap, 0] - first) * float(corners[gap, 1] - second)
    if second < corners[gap, 1] and area > walker.areas[gap]:
        walker.areas[gap] = area
        walker.found_costs[gap, 0], walker.found_costs[gap, 1] = first, second
        for position in range(walker.orders.shape[1]):
            walker.found_orders[gap, position] = walker.orders[1, position]


@inline_helper
def _copy(walker: Walker, source: int, low: int) -> None:
    """Make the other order the same from `low` on."""
    for position in range(low, walker.orders.shape[1]):
        walker.orders[1 - source, position] = walker.orders[source, position]


@inline_helper
def _move(walker: Walker, links: Whole, step: int) -> bool:
    """Make the step's move in the order to try. Returns whether that keeps to `after`."""
    tried, here, there = walker.orders[1], walker.moves[step, 0], walker.moves[step, 1]
    job, way = tried[here], there - here if walker.moves[step, 2] else 1 if here < there else -1
    for position in range(here, there, way or 1):
        tried[position] = tried[position + way]
    tried[there] = job
    for position in range(len(tried) if len(links) else 0):
        walker.orders[2, tried[position]] = position
    for link in range(len(links)):
        if walker.orders[2, links[link, 0]] > walker.orders[2, links[link, 1]]:
            return False
    return True


@functools.cache
def annealer(shape: Shape) -> Callable[..., None]:
    place, has_setups, held_apart = scalar_rule(shape), shape.setups, shape.held_apart
    changeover, setup = SCALAR.changeover, SCALAR.setup

    @lean_helper
    def follow(table: Whole, walker: Walker, low: int, counts_setups: bool) -> None:
        """Fill the rows of the order to try, from the other's row `low` on."""
        layout, (_, length, cells) = at(table, 0), walker.rows.shape
        old = at(walker.rows, low * cells)
        for position in range(low, length - 1):
            row = at(walker.rows, (length + position + 1) * cells)
            for cell in range(cells):
                row[cell] = old[cell]
            job, state = facts(layout, walker.orders[1, position]), at(row, STATE)
            end = place(layout, job, (state, state, 1))[0]
            late, weight = max(end - job[DUE], 0), job[FLOW_RATE]
            row[FLOWTIME] += weight * end
            row[TARDINESS] += weight * late
            row[LATE_JOBS] += weight * (late > 0)
            row[MAKESPAN] = max(row[MAKESPAN], end)
            row[MAX_TARDINESS] = max(row[MAX_TARDINESS], late)
            for machine in range(layout[MACHINES] if has_setups and counts_setups else 0):
                for slot in range(layout[FIRST_SLOTS + machine], layout[FIRST_SLOTS + machine + 1]):
                    if state[slot] != old[STATE + slot]:  # it has taken the job
                        held = layout[SLOTS] + (slot if held_apart else 0)
                        change = changeover(layout, job, (at(old, STATE), state, 1), held)
                        row[SETUPS] += setup(layout, job, change, machine)
            old = row

    def anneal(
        table: Whole, links: Whole, terms: Whole, corners: Whole, aim: Floats, walker: Walker
    ) -> None:
        """The table's rate for flowtime is 1. The first move goes from 0 to 0, to fill the rows."""
        (_, length, cells), rows, energy = walker.rows.shape, at(walker.rows, 0), np.inf
        for step in range(len(walker.moves)):
            low = min(walker.moves[step, 0], walker.moves[step, 1])
            if not _move(walker, links, step):
                _copy(walker, 0, low)
                continue
            follow(table, walker, low, terms[0] == SETUPS or terms[1] == SETUPS)
            first, second = walker.rows[1, -1, terms[0]], walker.rows[1, -1, terms[1]]
            _note(walker, corners, first, second)
            if step:
                walker.units[1, 0] += abs(first - walker.rows[0, -1, terms[0]])
                walker.units[1, 1] += abs(second - walker.rows[0, -1, terms[1]])
            one = (first - aim[0]) / walker.units[0, 0]
            other = (second - aim[1]) / walker.units[0, 1]
            new = max(one, other) + _SUM_SHARE * (one + other)
            is_taken = new <= energy + walker.slacks[step]
            _copy(walker, int(is_taken), low)
            if is_taken:
                energy = new
                for cell in range((low + 1) * cells, length * cells):
                    rows[cell] = rows[length * cells + cell]

    return lean_kernel(variant(anneal, shape))
