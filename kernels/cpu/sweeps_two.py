"""The sweeps of sweeps.py for two machines, on the table of waits.py."""

from numba import int64

from gpu_aco._steps.ants import Array
from gpu_aco._steps.tour_rule import ADJACENT, CONSTRUCT
from gpu_aco.kernels.cpu.instructions import at
from gpu_aco.kernels.cpu.jit import inline_helper, lean_kernel
from gpu_aco.kernels.cpu.waits import FIELDS, LARGER, SUM, WAIT, first_above, link, tail, tail_from
from gpu_aco.kernels.memory import Cells

_Line = tuple[Cells, Cells, Cells, int, int]  # the times, the order, its table, and u and v


@lean_kernel
def swap_sweep(
    matrix: Array, flow: int, span: int, kind: int, first: int, end: int, tour: Array, tables: Array
) -> bool:
    jobs, times, order = len(tour), at(matrix, 0), at(tour, 0)
    table, sums = at(tables, 0), at(tables, FIELDS * (jobs + 1))
    link(times, order, jobs, int64(0), jobs, int64(0), table)
    changed, level = False, 0
    for position in range(first):
        level = max(level, table[FIELDS * position + WAIT])
    for left in range(first, min(end, jobs - 1)):
        a, b = times[2 * order[left]], times[2 * order[left] + 1]
        wait = table[FIELDS * left + WAIT]
        least, partner, between = tail(table, left, level, flow, span), -1, -(1 << 62)
        sums[left + 1] = 0  # of the running maximum of the waits between the two jobs
        rise = next_rise = first_above(table, left + 1, max(level, wait))
        for right in range(left + 1, left + 2 if kind == ADJACENT else jobs):
            more_a, more_b = times[2 * order[right]] - a, times[2 * order[right] + 1] - b
            shift, own = more_a - more_b, table[FIELDS * right + WAIT]
            start = max(level, wait + more_a)
            last = max(start, between + shift, own - more_b)
            fixed = last + more_b * (right - left) + sums[right]
            if next_rise == right:
                next_rise = table[FIELDS * right + LARGER]
            # Supposing that the maxima rise where they do now can only understate the cost.
            above = min(rise, right)
            total = fixed + start * (above - left) - sums[above] + shift * (right - above)
            if flow * total + tail_from(table, right + 1, last, next_rise, flow, span) < least:
                above = min(first_above(table, left + 1, start - shift), right)
                total = fixed + start * (above - left) - sums[above] + shift * (right - above)
                cost = flow * total + tail(table, right + 1, last, flow, span)
                if cost < least and (kind == ADJACENT or right > left + 1):
                    least, partner = cost, right
            between = max(between, own)
            sums[right + 1] = sums[right] + between
        if partner >= 0:
            order[left], order[partner], changed = order[partner], order[left], True
            link(times, order, jobs, left, partner + 1, wait - a, table)
        level = max(level, table[FIELDS * left + WAIT])
    return changed


@inline_helper
def _best_later(line: _Line, jobs: int, level: int, origin: int, sums: Cells) -> tuple[int, int]:
    """The least cost from `origin` on if its job moves later or stays, and that place."""
    times, order, table, flow, span = line
    b = times[2 * order[origin] + 1]
    shift, between, work = b - times[2 * order[origin]], -(1 << 62), 0
    least, target = tail(table, origin, level, flow, span), origin
    above = first_above(table, origin + 1, level - shift)
    rise = first_above(table, origin + 1, max(level, table[FIELDS * origin + WAIT]))
    sums[origin + 1] = 0
    for place in range(origin + 1, jobs):
        own, longer = table[FIELDS * place + WAIT], times[2 * order[place] + 1] - b
        between, work = max(between, own), work + longer
        sums[place + 1] = sums[place] + between
        last, split = max(level, between + shift, own - longer), min(above, place + 1)
        total = work + last + level * (split - origin - 1)
        total += sums[place + 1] - sums[split] + shift * (place + 1 - split)
        if rise == place:
            rise = table[FIELDS * place + LARGER]
        if flow * total + tail_from(table, place + 1, last, rise, flow, span) < least:
            cost = flow * total + tail(table, place + 1, last, flow, span)
            if cost < least:
                least, target = cost, place
    return least, target


@inline_helper
def _best_earlier(line: _Line, levels: Cells, origin: int, least: int, target: int) -> int:
    """The best place, given the best one from `origin` on."""
    times, order, table, flow, span = line
    a, b = times[2 * order[origin]], times[2 * order[origin] + 1]
    rise, peak, summit, change = origin, origin, -(1 << 62), 0
    later_rise = first_above(table, origin + 1, levels[origin + 1])
    for place in range(origin - 1, -1, -1):
        own = table[FIELDS * place + WAIT]
        if own >= summit:
            peak, summit = place, own
        rise = place if own > levels[place] else rise
        change += b - times[2 * order[place] + 1] - levels[place + 1]
        start = max(levels[place], own - times[2 * order[place]] + a)
        last, above = max(start, summit + a - b), rise
        for exact in range(2):
            total = change + start * (above - place + 1) + (a - b) * (origin - above)
            if above < origin:
                total += table[FIELDS * above + SUM] - table[FIELDS * peak + SUM]
                total += summit * (origin - peak)
            after = first_above(table, origin + 1, last) if exact else later_rise
            cost = flow * total + tail_from(table, origin + 1, last, after, flow, span)
            if cost > least or (cost == least and target == origin):
                break
            if exact:
                least, target = cost, place
            above = min(first_above(table, place, start - a + b), origin)
    return target


@lean_kernel
def insertion_sweep(
    matrix: Array, flow: int, span: int, kind: int, first: int, end: int, tour: Array, tables: Array
) -> bool:
    times, order, table = at(matrix, 0), at(tour, 0), at(tables, 0)
    levels, sums = at(tables, FIELDS * (len(tour) + 1)), at(tables, (FIELDS + 1) * (len(tour) + 1))
    line, changed, stale_below = (times, order, table, flow, span), False, len(tour)
    for anchor in range(first, end):
        origin, jobs = 0, len(tour)
        if kind == CONSTRUCT:
            origin, jobs, stale_below = anchor, anchor + 1, anchor + 1
        if stale_below:
            link(times, order, jobs, int64(0), stale_below, int64(0), table)
            for position in range(jobs):
                levels[position + 1] = max(levels[position], table[FIELDS * position + WAIT])
        while kind != CONSTRUCT and order[origin] != anchor:
            origin += 1
        best = _best_later(line, jobs, levels[origin], origin, sums)
        target = _best_earlier(line, levels, origin, *best)
        stale_below = 0
        if target != origin:
            changed, stale_below = True, max(origin, target) + 1
            job, way = order[origin], 1 if target > origin else -1
            for place in range(origin, target, way):
                order[place] = order[place + way]
            order[target] = job
    return changed
