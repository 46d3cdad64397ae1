"""Looks for an order that ends before a cutoff, by growing a prefix and a suffix depth first.

Side 0 is the prefix, and side 1 the suffix, whose time runs backwards from the end. The jobs left
are the first columns of `table`, so that one vector tries many of them on each machine.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.kernels.cpu.jit import inline_helper, lean_kernel
from gpu_aco.kernels.cpu.simd import at, lowest_bit
from gpu_aco.kernels.cpu.tree import BEST, DEPTH, FRESH, HIGH, LOW, TAKEN, WORK
from gpu_aco.kernels.cpu.vectors import fetch, lanes_where, plus, put, spread, wide, width

SIDE, JOB, END = range(3, 6)  # more columns of the stack; END is past the depth's last branch
STACK_COLUMNS = 6
SLOT_BITS = 16
_ORDERED = 12  # with fewer jobs left, the order of the branches is not worth working out


class Shop(NamedTuple):
    times: NDArray[np.integer]  # [job, machine], then the earliest start on each side
    link_starts: NDArray[np.int64]  # [side, job], and one more: where its links begin
    links: NDArray[np.int64]  # jobs that this side may take only after that one


class Lane(NamedTuple):
    status: NDArray[np.int64]
    stack: NDArray[np.int64]
    typical: NDArray[np.int64]  # [1]: the time of the job that ranks suppose to come next
    branches: NDArray[np.int64]  # rank << SLOT_BITS | slot
    table: NDArray[np.integer]  # `times` as [column, slot], with a vector to spare in each row
    jobs: NDArray[np.int64]  # [slot]
    fronts: NDArray[np.integer]  # [depth, 3, machine]: each side's front, and the work left
    waiting: NDArray[np.int64]  # [side, job]: the jobs that it still waits for
    bounds: NDArray[np.integer]  # [side, slot]
    scratch: NDArray[np.int64]  # [3, slot or machine]: each side's branches, and prices


@inline_helper
def _survivors(lane: Lane, depth: int, side: int, left: int, cutoff: int) -> tuple[int, int]:
    """List the jobs that a side can take next. Returns how many, and their slack in all."""
    machines, stride = lane.fronts.shape[2], lane.table.shape[1]
    table, fronts = at(lane.table, 0), at(lane.fronts, depth * 3 * machines)
    bounds, listed = at(lane.bounds, side * stride), at(lane.scratch, side * lane.scratch.shape[1])
    jobs, waiting = at(lane.jobs, 0), at(lane.waiting, side * lane.waiting.shape[1])
    limit, count, slack, base = spread(table, cutoff), 0, 0, 0
    while base < left:
        end, bound = fetch(table, (machines + side) * stride + base), spread(table, 0)
        for step in range(machines):
            machine = machines - 1 - step if side else step
            start = max(end, spread(table, fronts[side * machines + machine]))
            rest = fronts[(1 - side) * machines + machine] + fronts[2 * machines + machine]
            bound = max(bound, plus(start, spread(table, rest)))
            end = plus(start, fetch(table, machine * stride + base))
        real = (1 << min(left - base, width(table))) - 1
        if real & ~lanes_where(
            plus(end, fetch(table, (machines + 1 - side) * stride + base)) < limit
        ):
            return 0, 0  # a job that is too late now is too late in any place
        put(bounds, base, bound)
        alive = real & lanes_where(bound < limit)
        while alive:
            slot = base + lowest_bit(alive)
            alive &= alive - 1
            if not waiting[jobs[slot]]:
                listed[count] = slot
                count += 1
                slack += cutoff - bounds[slot]
        base += width(table)
    return count, slack


@inline_helper
def _rank(shop: Shop, lane: Lane, depth: int, side: int, cutoff: int) -> None:
    """Rank the branches by the share of each machine's slack that they would idle away.

    A typical job is placed behind each as well, or the idle time would only be put off.
    """
    machines, row = lane.fronts.shape[2], at(lane.stack, depth * STACK_COLUMNS)
    fronts, branches = at(lane.fronts, depth * 3 * machines), at(lane.branches, 0)
    prices, typical = at(lane.scratch, 2 * lane.scratch.shape[1]), lane.typical[0]
    for machine in range(machines):
        used = fronts[machine] + fronts[machines + machine] + fronts[2 * machines + machine]
        prices[machine] = (1 << 36) // (cutoff - wide(used) + typical // 2)
    for branch in range(row[LOW], row[HIGH]):
        times = at(shop.times, lane.jobs[branches[branch]] * (machines + 2))
        end, next_end, rank = wide(times[machines + side]), 0, 0
        for step in range(machines):
            machine = machines - 1 - step if side else step
            front = wide(fronts[side * machines + machine])
            idle, end = max(end - front, 0), max(end, front) + times[machine]
            rank += (idle + max(next_end - end, 0)) * prices[machine]
            next_end = max(next_end, end) + typical
        branches[branch] |= min(rank, 1 << 46) << SLOT_BITS


@inline_helper
def _seat(shop: Shop, lane: Lane, slot: int, job: int) -> None:
    columns, stride = lane.table.shape
    table, times = at(lane.table, 0), at(shop.times, job * columns)
    for column in range(columns):
        table[column * stride + slot] = times[column]
    lane.jobs[slot] = job


@inline_helper
def _release(shop: Shop, lane: Lane, side: int, job: int, change: int) -> None:
    offset = side * len(shop.times)
    starts, waiting = at(shop.link_starts, offset), at(lane.waiting, offset)
    for link in range(starts[job], starts[job + 1]):
        waiting[shop.links[link]] += change


@lean_kernel
def search(shop: Shop, lane: Lane, cutoff: int, budget: int) -> None:
    """Go on for `budget` estimated nanoseconds. An order that it finds is on the stack."""
    machines, size = lane.fronts.shape[2], len(lane.jobs)
    table, jobs, branches = at(lane.table, 0), at(lane.jobs, 0), at(lane.branches, 0)
    depth, fresh, work = lane.status[DEPTH], lane.status[FRESH], 0
    while depth >= 0 and work < budget:
        row, left = at(lane.stack, depth * STACK_COLUMNS), size - depth
        if fresh:
            fresh, side = 0, 0
            work += 60 + machines * (6 + 3 * (left // width(table)))
            count, slack = _survivors(lane, depth, 0, left, cutoff)
            if count:
                other, other_slack = _survivors(lane, depth, 1, left, cutoff)
                if other_slack < slack:
                    count, side = other, 1
            low = lane.stack[depth - 1, END] if depth else 0
            row[LOW], row[HIGH], row[END], row[SIDE] = low, low + count, low + count, side
            listed = at(lane.scratch, side * lane.scratch.shape[1])
            for branch in range(count):
                branches[low + branch] = listed[branch]
            if count > 1 and left > _ORDERED:
                _rank(shop, lane, depth, side, cutoff)
                work += (2 * count + 6) * machines
        elif row[TAKEN] >= 0:
            _seat(shop, lane, row[TAKEN], row[JOB])
            _release(shop, lane, row[SIDE], row[JOB], 1)
        row[TAKEN] = -1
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
            lane.status[BEST] = cutoff - 1  # or less
            break
        times, fronts = at(shop.times, jobs[slot] * (machines + 2)), at(lane.fronts, 0)
        old, new = depth * 3 * machines, (depth + 1) * 3 * machines
        end = wide(times[machines + side])
        for step in range(machines):
            machine = machines - 1 - step if side else step
            near, far = side * machines + machine, (1 - side) * machines + machine
            end = max(end, wide(fronts[old + near])) + times[machine]
            fronts[new + near], fronts[new + far] = end, fronts[old + far]
            rest = 2 * machines + machine
            fronts[new + rest] = fronts[old + rest] - times[machine]
        _release(shop, lane, side, jobs[slot], -1)
        _seat(shop, lane, slot, jobs[left - 1])
        depth, fresh = depth + 1, 1
    lane.status[DEPTH], lane.status[FRESH], lane.status[WORK] = depth, fresh, work
