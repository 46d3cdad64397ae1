"""The sweeps of sweeps.py on two machines, where a move's exact cost takes a few steps.

Let a position's *wait* be the first machine's work up to and with it, less the second's before it.
A job ends at the second machine's work up to and with it, plus the largest wait so far. A move
shifts a run of waits by one amount, so links to the next larger wait give the new sum of maxima.
"""

from typing import Any

from numba import int64

from gpu_aco._tour_rule import ADJACENT, CONSTRUCT
from gpu_aco.kernels.cpu.jit import inline_helper, lean_kernel
from gpu_aco.kernels.cpu.simd import at

# The fields of a position. SUM and PEAK are of the running maximum of waits from there to the end.
WAIT, LARGER, SUM, PEAK = range(4)
_FIELDS = 4
_HIGHEST = (1 << 63) - 1


@inline_helper
def _link(times: Any, order: Any, jobs: int, low: int, high: int, lead: int, table: Any) -> None:
    """Renew positions low to high - 1. `lead` is machine 1's work less machine 2's before low."""
    for position in range(low, high):
        table[_FIELDS * position + WAIT] = lead + times[2 * order[position]]
        lead += times[2 * order[position]] - times[2 * order[position] + 1]
    end = _FIELDS * jobs
    table[end + WAIT], table[end + SUM], table[end + PEAK] = _HIGHEST, 0, -(1 << 62)
    for position in range(high - 1, low - 1, -1):
        cell = _FIELDS * position
        wait = table[cell + WAIT]
        larger = table[cell + LARGER] = _first_above(table, position + 1, wait)
        table[cell + SUM] = wait * (larger - position) + table[_FIELDS * larger + SUM]
        table[cell + PEAK] = max(wait, table[cell + _FIELDS + PEAK])


@inline_helper
def _first_above(table: Any, position: int, level: int) -> int:
    while table[_FIELDS * position + WAIT] <= level:
        position = table[_FIELDS * position + LARGER]
    return position


@inline_helper
def _tail(table: Any, position: int, level: int, flow: int, span: int) -> int:
    """What the largest waits cost from `position` on, when the largest before it is `level`."""
    above = _first_above(table, position, level)
    total = level * (above - position) + table[_FIELDS * above + SUM]
    return flow * total + span * max(level, table[_FIELDS * position + PEAK])


@lean_kernel
def swap_sweep(
    all_times: Any, flow: int, span: int, kind: int, first: int, end: int, tour: Any, tables: Any
) -> bool:
    jobs, times, order = len(tour), at(all_times, 0), at(tour, 0)
    table, sums = at(tables, 0), at(tables, _FIELDS * (jobs + 1))
    _link(times, order, jobs, int64(0), jobs, int64(0), table)
    changed, level = False, 0
    for position in range(first):
        level = max(level, table[_FIELDS * position + WAIT])
    for left in range(first, min(end, jobs - 1)):
        a, b, wait = (
            times[2 * order[left]],
            times[2 * order[left] + 1],
            table[_FIELDS * left + WAIT],
        )
        least, partner, between = _tail(table, left, level, flow, span), -1, -(1 << 62)
        sums[left + 1] = 0  # of the running maximum of the waits between the two jobs
        rise = next_rise = _first_above(table, left + 1, max(level, wait))
        for right in range(left + 1, left + 2 if kind == ADJACENT else jobs):
            more_a, more_b = times[2 * order[right]] - a, times[2 * order[right] + 1] - b
            shift, own = more_a - more_b, table[_FIELDS * right + WAIT]
            start = max(level, wait + more_a)
            last = max(start, between + shift, own - more_b)
            fixed = last + more_b * (right - left) + sums[right]
            if next_rise == right:
                next_rise = table[_FIELDS * right + LARGER]
            # Supposing that the maxima rise where they do now can only understate the cost.
            above = min(rise, right)
            total = fixed + start * (above - left) - sums[above] + shift * (right - above)
            total += last * (next_rise - right - 1) + table[_FIELDS * next_rise + SUM]
            if flow * total + span * max(last, table[_FIELDS * (right + 1) + PEAK]) < least:
                above = min(_first_above(table, left + 1, start - shift), right)
                total = fixed + start * (above - left) - sums[above] + shift * (right - above)
                cost = flow * total + _tail(table, right + 1, last, flow, span)
                if cost < least and (kind == ADJACENT or right > left + 1):
                    least, partner = cost, right
            between = max(between, own)
            sums[right + 1] = sums[right] + between
        if partner >= 0:
            order[left], order[partner], changed = order[partner], order[left], True
            _link(times, order, jobs, left, partner + 1, wait - a, table)
        level = max(level, table[_FIELDS * left + WAIT])
    return changed


@lean_kernel
def insertion_sweep(
    all_times: Any, flow: int, span: int, kind: int, first: int, end: int, tour: Any, tables: Any
) -> bool:
    jobs, times, order, table = len(tour), at(all_times, 0), at(tour, 0), at(tables, 0)
    changed = False
    for anchor in range(first, end):
        origin, others = (anchor, anchor) if kind == CONSTRUCT else (0, jobs - 1)
        while kind != CONSTRUCT and order[origin] != anchor:
            origin += 1
        job = order[origin]
        for place in range(origin, others):
            order[place] = order[place + 1]
        _link(times, order, others, int64(0), others, int64(0), table)
        a, b = times[2 * job], times[2 * job + 1]
        least, target, level, levels, lead, work = _HIGHEST, origin, 0, 0, 0, 0
        for place in range(others + 1):
            start = max(level, lead + a)
            cost = flow * (levels + start + work + a * (others - place))
            cost += _tail(table, place, start - a + b, flow, span)
            if cost < least or (cost == least and place == origin):
                least, target = cost, place
            if place < others:
                level = max(level, table[_FIELDS * place + WAIT])
                second = times[2 * order[place] + 1]
                levels, lead, work = (
                    levels + level,
                    lead + times[2 * order[place]] - second,
                    work + second,
                )
        for place in range(others, target, -1):
            order[place] = order[place - 1]
        order[target] = job
        changed |= target != origin
    return changed
