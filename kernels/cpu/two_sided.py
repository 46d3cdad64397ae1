"""Looks for an order that ends before a cutoff, by growing a prefix and a suffix depth first.

Side 0 is the prefix, and side 1 the suffix, whose time runs backwards from the end. The jobs left
are the first columns of `table`, so that one vector tries many of them on each machine.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.kernels.cpu.instructions import at, lowest_bit
from gpu_aco.kernels.cpu.jit import inline_helper, lean_kernel
from gpu_aco.kernels.cpu.vectors import fetch, lanes_where, plus, put, spread, wide, width

# Columns of the stack. Branches LOW to HIGH - 1 are still open, and JOB came from slot TAKEN.
LOW, HIGH, TAKEN, SIDE, JOB = range(5)
STACK_COLUMNS = 5
SLOT_BITS = 16


class Tree(NamedTuple):
    times: NDArray[np.integer]  # [job, machine], then the earliest start on each side
    link_starts: NDArray[np.int64]  # [side * jobs + job], and one more: where its links begin
    links: NDArray[np.int64]  # cells of `waiting`: jobs that this side may take only after that one
    stack: NDArray[np.int64]  # [depth, column]
    branches: NDArray[np.int64]  # bound << SLOT_BITS | slot
    table: NDArray[np.integer]  # `times` as [column, slot], with a vector to spare in each row
    jobs: NDArray[np.int64]  # [slot]
    fronts: NDArray[np.integer]  # [depth, 3, machine]: each side's front, and the work left
    waiting: NDArray[np.int64]  # [side * jobs + job]: the jobs that it still waits for
    bounds: NDArray[np.integer]  # [slot]: scratch


@inline_helper
def _branch(tree: Tree, depth: int, side: int, low: int, cutoff: int) -> tuple[int, int]:
    """List from `low` the jobs that a side can take next. Returns the end, and their slack."""
    machines, stride = tree.fronts.shape[2], tree.table.shape[1]
    table, fronts = at(tree.table, 0), at(tree.fronts, depth * 3 * machines)
    bounds, branches, left = at(tree.bounds, 0), at(tree.branches, 0), len(tree.jobs) - depth
    jobs, waiting = at(tree.jobs, 0), at(tree.waiting, side * len(tree.jobs))
    limit, high, slack, base = spread(table, cutoff), low, 0, 0
    while base < left:
        end, bound = fetch(table, (machines + side) * stride + base), spread(table, 0)
        for step in range(machines):
            machine = machines - 1 - step if side else step
            start = max(end, spread(table, fronts[side * machines + machine]))
            rest = fronts[(1 - side) * machines + machine] + fronts[2 * machines + machine]
            bound = max(bound, plus(start, spread(table, rest)))
            end = plus(start, fetch(table, machine * stride + base))
        real = (1 << min(left - base, width(table))) - 1
        last = plus(end, fetch(table, (machines + 1 - side) * stride + base))
        if real & ~lanes_where(last < limit):
            return low, 0  # a job that is too late now is too late in any place
        put(bounds, base, bound)
        alive = real & lanes_where(bound < limit)
        while alive:
            slot = base + lowest_bit(alive)
            alive &= alive - 1
            if not waiting[jobs[slot]]:
                branches[high] = min(wide(bounds[slot]), 1 << 46) << SLOT_BITS | slot
                high += 1
                slack += cutoff - bounds[slot]
        base += width(table)
    return high, slack


@inline_helper
def _seat(tree: Tree, slot: int, job: int) -> None:
    columns, stride = tree.table.shape
    table, times = at(tree.table, 0), at(tree.times, job * columns)
    for column in range(columns):
        table[column * stride + slot] = times[column]
    tree.jobs[slot] = job


@inline_helper
def _release(tree: Tree, side: int, job: int, change: int) -> None:
    starts, waiting = at(tree.link_starts, side * len(tree.times)), at(tree.waiting, 0)
    for link in range(starts[job], starts[job + 1]):
        waiting[tree.links[link]] += change


@lean_kernel
def search(tree: Tree, depth: int, cutoff: int, budget: int) -> tuple[int, int]:
    """Go on from an unopened node for `budget` estimated nanoseconds. Returns a depth and the work.

    The depth is -1 when no branch is left, and the number of jobs when the stack holds an order.
    """
    machines, size = tree.fronts.shape[2], len(tree.jobs)
    table, jobs, branches = at(tree.table, 0), at(tree.jobs, 0), at(tree.branches, 0)
    fresh, work = True, 0
    while depth >= 0 and not (fresh and work >= budget):
        row, left = at(tree.stack, depth * STACK_COLUMNS), size - depth
        if fresh:
            work += 60 + machines * (6 + 3 * (left // width(table)))
            fresh, low = False, tree.stack[depth - 1, HIGH] if depth else 0
            high, slack = _branch(tree, depth, 0, low, cutoff)
            row[LOW], row[HIGH], row[SIDE] = low, high, 0
            if slack:
                other_high, other_slack = _branch(tree, depth, 1, high, cutoff)
                if other_slack < slack:
                    row[LOW], row[HIGH], row[SIDE] = high, other_high, 1
        else:
            _seat(tree, row[TAKEN], row[JOB])
            _release(tree, row[SIDE], row[JOB], 1)
        if row[LOW] == row[HIGH]:
            depth -= 1
            continue
        best = row[LOW]
        for branch in range(best + 1, row[HIGH]):
            best = branch if branches[branch] < branches[best] else best
        slot, side = branches[best] & (1 << SLOT_BITS) - 1, row[SIDE]
        branches[best] = branches[row[LOW]]
        row[LOW] += 1
        row[TAKEN], row[JOB] = slot, jobs[slot]
        if left == 1:
            return size, work
        times, fronts = at(tree.times, jobs[slot] * (machines + 2)), at(tree.fronts, 0)
        old, new = depth * 3 * machines, (depth + 1) * 3 * machines
        end = wide(times[machines + side])
        for step in range(machines):
            machine = machines - 1 - step if side else step
            near, far = side * machines + machine, (1 - side) * machines + machine
            end = max(end, wide(fronts[old + near])) + times[machine]
            fronts[new + near], fronts[new + far] = end, fronts[old + far]
            rest = 2 * machines + machine
            fronts[new + rest] = fronts[old + rest] - times[machine]
        _release(tree, side, jobs[slot], -1)
        _seat(tree, slot, jobs[left - 1])
        depth, fresh = depth + 1, True
    return depth, work
