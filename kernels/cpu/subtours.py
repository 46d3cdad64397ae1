"""The shortest tour, by branch and bound on the subtours of the assignment problem.

Branch k of a subtour bars its arc k and keeps the arcs before it (Carpaneto and Toth), which costs
one augmenting path. Every node's subtours are patched into a tour (Karp and Steele).
"""

from typing import NamedTuple

import numpy as np

from gpu_aco._steps.problem import Whole
from gpu_aco.kernels.cpu.instructions import smaller
from gpu_aco.kernels.cpu.jit import lean_helper, lean_kernel

FAR = 1 << 60  # what barring an arc adds to its cost
# Cells of the status. DEPTH is -1 when no branch is left. BEST is the cost that a tour must beat,
# and LOST says that a branch was too deep to follow.
DEPTH, WORK, BEST, LOST = range(4)
# Columns of the stack. Branches LOW to HIGH - 1 are still open, and the arc from TAKEN is barred,
# or it is -1 in a node that is yet to be opened. VALUE is the cost of the depth's assignment.
LOW, HIGH, TAKEN, VALUE = range(4)
# A depth's rows. NEXT and PREVIOUS are -1 until they are assigned. KEPT marks a kept arc's end,
# and ARCS lists the cities whose arcs the node branches on.
NEXT, PREVIOUS, PRICE, KEPT, ARCS = range(5)


class Tree(NamedTuple):
    status: Whole
    stack: Whole  # [depth, column]
    levels: Whole  # [depth, row, city]
    costs: Whole  # [from, to]
    scratch: Whole  # [3, city]
    tour: Whole  # [city]: the next, in the best tour

    @classmethod
    def of(cls, cities: int, depths: int) -> "Tree":
        """With no city assigned, and the costs still to be filled in."""
        shapes = 4, (depths, 4), (depths, 5, cities), (cities, cities), (3, cities), cities
        tree = cls(*(np.zeros(shape, np.int64) for shape in shapes))
        tree.stack[:, TAKEN] = tree.levels[0, [NEXT, PREVIOUS]] = -1
        return tree


@lean_helper
def _augment(tree: Tree, level: Whole, source: int, limit: int) -> int:
    """Assign `source` by the shortest path. Returns its length, or `limit` if none is shorter."""
    costs, cities, price = tree.costs, len(tree.costs), level[PRICE]
    distance, via, closed = tree.scratch[0], tree.scratch[1], tree.scratch[2]
    for other in range(cities):
        distance[other], closed[other] = FAR, level[KEPT, other] * FAR
    city, offset, length, target = source, 0, 0, 0
    while city >= 0:
        length = limit
        for other in range(cities):
            through = offset + costs[city, other] + price[other] + closed[other]
            via[other] = city if through < distance[other] else via[other]
            distance[other] = smaller(distance[other], through)
            length = min(length, distance[other] + closed[other])
        tree.status[WORK] += 20 + 3 * cities // 2
        if length == limit:
            return limit
        target = 0
        while distance[target] + closed[target] != length:
            target += 1
        city, closed[target] = level[PREVIOUS, target], FAR
        offset = length - costs[max(city, 0), target] - price[target]
    for other in range(cities):
        price[other] += max(length - distance[other], 0)
    while target >= 0:
        city = level[PREVIOUS, target] = via[target]
        level[NEXT, city], target = target, level[NEXT, city]
    return length


@lean_helper
def _patch(tree: Tree, level: Whole, value: int, cycles: int) -> None:
    """Join the smallest cycle to another at least cost, until there is one or it is too dear."""
    costs, cities = tree.costs, len(tree.costs)
    cycle, size, after = tree.scratch[0], tree.scratch[1], tree.scratch[2]
    for city in range(cities):
        after[city] = level[NEXT, city]
    for _ in range(cycles - 1):
        small, least, one, two = size[:cycles].argmin(), tree.status[BEST] - value, -1, -1
        for city in range(cities):
            for other in range(cities if cycle[city] == small else 0):
                added = costs[city, after[other]] + costs[other, after[city]]
                change = added - costs[city, after[city]] - costs[other, after[other]]
                if change < least and cycle[other] != small:
                    least, one, two = change, city, other
        tree.status[WORK] += 2 * cities * (size[small] + 1)
        if one < 0:
            return
        for city in range(cities):
            cycle[city] = cycle[two] if cycle[city] == small else cycle[city]
        size[cycle[two]] += size[small]
        size[small], value = cities + 1, value + least
        after[one], after[two] = after[two], after[one]
    if value < tree.status[BEST]:
        tree.status[BEST] = value
        for city in range(cities):
            tree.tour[city] = after[city]


@lean_helper
def _open(tree: Tree, level: Whole, value: int) -> int:
    """List the free arcs of the subtour that has fewest. Returns how many."""
    cities, cycle, size = len(tree.costs), tree.scratch[0], tree.scratch[1]
    after, kept = level[NEXT], level[KEPT]
    cycle[:] = -1
    cycles, fewest, chosen = 0, cities + 1, 0
    for first in range(cities):
        if cycle[first] < 0:
            city, size[cycles], free = first, 0, 0
            while cycle[city] < 0:
                size[cycles] += 1
                cycle[city], free, city = cycles, free + 1 - kept[city], after[city]
            cycles += 1
            if free < fewest:
                fewest, chosen = free, first
    _patch(tree, level, value, cycles)
    count = 0
    while cycles > 1 and count < fewest:
        level[ARCS, count], chosen = chosen, after[chosen]
        count += 1 - kept[chosen]
    return count


@lean_kernel
def search(tree: Tree, cutoff: int, budget: int) -> None:
    """Go on for `budget` estimated nanoseconds. It first completes the root's assignment."""
    cities, status, depth = len(tree.costs), tree.status, tree.status[DEPTH]
    status[WORK] = 0
    for city in range(cities):
        if tree.levels[0, NEXT, city] < 0 and status[WORK] < budget:
            tree.stack[0, VALUE] += _augment(tree, tree.levels[0], city, FAR)
    while depth >= 0 and status[WORK] < budget:
        node, level = tree.stack[depth], tree.levels[depth]
        if node[TAKEN] < 0:
            node[LOW], node[HIGH] = 0, _open(tree, level, node[VALUE])
            if depth + 1 == len(tree.stack) and node[HIGH]:
                status[LOST], node[HIGH] = 1, 0
        else:
            tree.costs[node[TAKEN], level[NEXT, node[TAKEN]]] -= FAR
        room = min(cutoff, status[BEST]) - node[VALUE]
        if node[LOW] == node[HIGH] or room <= 0:
            node[TAKEN], depth = -1, depth - 1
            continue
        child = tree.levels[depth + 1]
        for row in range(ARCS):
            for city in range(cities):
                child[row, city] = level[row, city]
        for arc in range(node[LOW]):
            child[KEPT, level[NEXT, level[ARCS, arc]]] = 1
        city = node[TAKEN] = level[ARCS, node[LOW]]
        target, node[LOW] = level[NEXT, city], node[LOW] + 1
        child[NEXT, city] = child[PREVIOUS, target] = -1
        saved = tree.costs[city, target] + level[PRICE, target]
        tree.costs[city, target] += FAR
        status[WORK] += 100 + 6 * cities
        rise = _augment(tree, child, city, saved + room) - saved
        if rise < room:
            tree.stack[depth + 1, VALUE], depth = node[VALUE] + rise, depth + 1
    status[DEPTH] = depth
