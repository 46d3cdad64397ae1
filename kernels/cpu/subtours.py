"""The shortest tour, by branch and bound on the subtours of the assignment problem.

Branch k of a subtour bars its arc k and keeps the arcs before it (Carpaneto and Toth), which costs
one augmenting path. Every node's subtours are patched into a tour (Karp and Steele).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.kernels.cpu.jit import inline_helper, lean_helper, lean_kernel
from gpu_aco.kernels.cpu.simd import at, lowest_bit
from gpu_aco.kernels.cpu.tree import BEST, DEPTH, FRESH, HIGH, LOST, LOW, TAKEN, WORK
from gpu_aco.kernels.cpu.vectors import fetch, lanes_where, lowest, plus, put, spread, wide, width

VALUE = 3  # one more column of the stack: the cost of the depth's assignment
STACK_COLUMNS = 4
# A depth's rows. ARCS lists the cities whose arcs it branches on; KEPT marks a kept arc's end.
NEXT, PRICE, KEPT, ARCS = range(4)
DISTANCE, PENALTY, OWNER, SCANNED, REACHED, CYCLE, SIZE, PATCHED = range(8)  # rows of the scratch
SCRATCH_ROWS = 8


class Lane(NamedTuple):
    """Rows are padded to whole vectors, and a padding city counts as kept."""

    status: NDArray[np.int64]
    stack: NDArray[np.int64]
    costs: NDArray[np.integer]  # [from, to], and `far` more where the arc is barred
    levels: NDArray[np.integer]  # [depth, row, city]; NEXT is -1 until a city is assigned
    scratch: NDArray[np.integer]
    tour: NDArray[np.integer]  # [city]: the next, in the best tour


@lean_helper
def _augment(lane: Lane, far: int, depth: int, source: int, limit: int) -> int:
    """Assign `source` by the shortest path. Returns its length, or `limit` if none is shorter."""
    cities, stride = lane.costs.shape
    costs, level = at(lane.costs, 0), at(lane.levels, depth * 4 * stride)
    after, price = at(level, NEXT * stride), at(level, PRICE * stride)
    scratch = at(lane.scratch, 0)
    distance, penalty = at(scratch, DISTANCE * stride), at(scratch, PENALTY * stride)
    owner, scanned = at(scratch, OWNER * stride), at(scratch, SCANNED * stride)
    reached = at(scratch, REACHED * stride)
    for city in range(stride):
        distance[city], owner[city] = far, -1
        penalty[city] = far if level[KEPT * stride + city] else price[city]
    for city in range(cities):
        if after[city] >= 0:
            owner[after[city]] = city
    city, offset, count, length, target = source, 0, 0, 0, 0
    while city >= 0:
        nearest, base, added = spread(costs, far), 0, spread(costs, offset)
        while base < stride:
            through = plus(plus(fetch(costs, city * stride + base), fetch(penalty, base)), added)
            through = min(through, fetch(distance, base))
            put(distance, base, through)
            nearest, base = min(nearest, through), base + width(costs)
        lane.status[WORK] += 20 + stride // 4
        length, base = lowest(nearest), 0
        if length >= limit:
            return limit
        while not lanes_where(fetch(distance, base) < length + 1):
            base += width(costs)
        target = base + lowest_bit(lanes_where(fetch(distance, base) < length + 1))
        scanned[count], reached[count], distance[target], penalty[target] = target, length, far, far
        city, count = wide(owner[target]), count + 1
        if city >= 0:
            offset = length - costs[city * stride + target] - price[target]
    for step in range(count):
        price[scanned[step]] += length - reached[step]
    # At the new prices the path's arcs are as cheap as their cities' own, which retraces it.
    step = count - 1
    while costs[source * stride + target] + price[target] != length:
        tight = False
        while not tight:
            step -= 1
            city, own = wide(owner[scanned[step]]), scanned[step]
            row = at(costs, city * stride)
            tight = row[target] + price[target] == row[own] + price[own]
        after[city], target = target, wide(scanned[step])
    after[source] = target
    return length


@lean_helper
def _patch(lane: Lane, depth: int, value: int, cycles: int) -> None:
    """Join the smallest cycle to another at least cost, until there is one or it is too dear."""
    cities, stride = lane.costs.shape
    costs, price = at(lane.costs, 0), at(lane.levels, (depth * 4 + PRICE) * stride)
    scratch = at(lane.scratch, 0)
    cycle, size = at(scratch, CYCLE * stride), at(scratch, SIZE * stride)
    after, owner = at(scratch, PATCHED * stride), at(scratch, OWNER * stride)
    firsts = at(scratch, SCANNED * stride)
    for city in range(cities):
        after[city] = lane.levels[depth, NEXT, city]
        owner[after[city]] = city
    for _ in range(cycles - 1):
        small = 0
        for other in range(cycles):
            small = other if size[other] < size[small] else small
        least, one, two, city = lane.status[BEST] - value, -1, -1, wide(firsts[small])
        for _ in range(size[small]):
            row, own, base = at(costs, city * stride), after[city], 0
            while base < cities:  # only arcs of low reduced cost are worth a closer look
                reduced = fetch(row, base) - (row[own] + price[own])
                near = lanes_where(plus(reduced, fetch(price, base)) < least)
                while near:
                    target = base + lowest_bit(near)
                    near &= near - 1
                    if cycle[target] != small:
                        other = wide(owner[target])
                        change = costs[other * stride + own] - costs[other * stride + target]
                        if change + row[target] - row[own] < least:
                            least, one, two = change + row[target] - row[own], city, other
                base += width(costs)
            city = wide(own)
        lane.status[WORK] += size[small] * (30 + stride // 3)
        if one < 0:
            return
        for _ in range(size[small]):
            cycle[city], city = cycle[two], wide(after[city])
        size[cycle[two]] += size[small]
        size[small], value = cities + 1, value + least
        after[one], after[two] = after[two], after[one]
        owner[after[one]], owner[after[two]] = one, two
    if value < lane.status[BEST]:
        lane.status[BEST] = value
        for city in range(cities):
            lane.tour[city] = after[city]


@inline_helper
def _open(lane: Lane, depth: int) -> int:
    """List the free arcs of the subtour that has fewest. Returns how many."""
    cities, stride = lane.costs.shape
    level, scratch = at(lane.levels, depth * 4 * stride), at(lane.scratch, 0)
    after, kept = at(level, NEXT * stride), at(level, KEPT * stride)
    cycle = at(scratch, CYCLE * stride)
    for city in range(cities):
        cycle[city] = -1
    cycles, fewest, chosen = 0, cities + 1, 0
    for first in range(cities):
        if cycle[first] < 0:
            city, size, free = first, 0, 0
            while cycle[city] < 0:
                cycle[city], size, free = cycles, size + 1, free + 1 - kept[city]
                city = wide(after[city])
            scratch[SIZE * stride + cycles], scratch[SCANNED * stride + cycles] = size, first
            cycles += 1
            if free < fewest:
                fewest, chosen = free, first
    _patch(lane, depth, lane.stack[depth, VALUE], cycles)
    count = 0
    while cycles > 1 and count < fewest:
        level[ARCS * stride + count] = chosen
        chosen = wide(after[chosen])
        count += 1 - kept[chosen]
    return count


@lean_kernel
def search(far: int, lane: Lane, cutoff: int, budget: int) -> None:
    """Go on for `budget` estimated nanoseconds. It first completes the root's assignment."""
    cities, stride = lane.costs.shape
    status, depth, fresh = lane.status, lane.status[DEPTH], lane.status[FRESH]
    status[WORK] = 0
    for city in range(cities if fresh and depth == 0 else 0):
        if lane.levels[0, NEXT, city] < 0 and status[WORK] < budget:
            lane.stack[0, VALUE] += _augment(lane, far, 0 * depth, city, far)
    while depth >= 0 and status[WORK] < budget:
        row, level = at(lane.stack, depth * STACK_COLUMNS), at(lane.levels, depth * 4 * stride)
        room = min(cutoff, status[BEST]) - row[VALUE]
        if fresh:
            fresh, row[LOW], row[HIGH] = 0, 0, _open(lane, depth)
            status[WORK] += 4 * cities
            if depth + 1 == len(lane.stack) and row[HIGH]:
                status[LOST], row[HIGH] = 1, 0
        elif row[TAKEN] >= 0:
            lane.costs[row[TAKEN], level[NEXT * stride + row[TAKEN]]] -= far
        row[TAKEN] = -1
        if row[LOW] == row[HIGH] or room <= 0:
            depth -= 1
            continue
        child = at(level, 4 * stride)
        for cell in range(ARCS * stride):
            child[cell] = level[cell]
        for arc in range(row[LOW]):
            child[KEPT * stride + level[NEXT * stride + level[ARCS * stride + arc]]] = 1
        city = row[TAKEN] = wide(level[ARCS * stride + row[LOW]])
        row[LOW] += 1
        target, child[NEXT * stride + city] = level[NEXT * stride + city], -1
        saved = lane.costs[city, target] + level[PRICE * stride + target]
        lane.costs[city, target] += far
        status[WORK] += 50 + 2 * cities
        rise = _augment(lane, far, depth + 1, city, saved + room) - saved
        if rise < room:
            row[STACK_COLUMNS + VALUE], depth, fresh = row[VALUE] + rise, depth + 1, 1
    status[DEPTH], status[FRESH] = depth, fresh
