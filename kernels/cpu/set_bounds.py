"""The least that a prefix can cost once it is complete, for the search over job sets.

What depends only on the jobs left is worked out once for a set, and serves all its prefixes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.problem import COST_LIMIT, Whole
from gpu_aco.kernels.cpu.instructions import at, lowest_bit
from gpu_aco.kernels.cpu.jit import inline_helper, lean_helper
from gpu_aco.kernels.cpu.lag_paths import to_go
from gpu_aco.kernels.cpu.vectors import wide
from gpu_aco.kernels.memory import Cells

# Cells of Outlook.numbers. The first five are the objective's rates.
FLOW, SPAN, TARDY, LATE, WORST = range(5)
BITS, ALONE, TIGHTEN, COMPARE, CONSTANT = range(5, 10)
WEIGHT, DUE, RELEASE, NEEDS, JOB = range(5)  # columns of Outlook.jobs
WORK, TAIL, TIME, URGENT = range(4)  # planes of Outlook.machines
RANKED, BLEND_WORK, BLEND_TAIL = range(3)  # planes of Outlook.blends
# A summary of the jobs left. These cells are followed by three for each machine and one a blend.
COUNT, WEIGHTS, DATES, PRICES, PER_MACHINE = range(5)
SPAN_CELL, WORST_CELL, STATE = range(3)  # a prefix's row; the rule's state begins at STATE


class LagGuide(NamedTuple):
    """On two machines: after k jobs, the rest cost their prices and what `table` says, or more."""

    prices: Whole  # [job]
    table: Whole  # as lag_paths.py fills it; or empty
    scale: int  # of both
    lag_unit: int


class Outlook(NamedTuple):
    numbers: Whole
    jobs: Whole  # [job, column]
    machines: Whole  # [plane, machine, job]: WORK is -1 for a skip; URGENT lists jobs by date
    blends: Whole  # [plane, blend, rank], in Smith's order, with times << BITS
    shares: Whole  # [blend]: its first machine, the one past its last, then each machine's share
    guide: LagGuide
    paths: NDArray[np.integer]  # [set, machine], as set_paths.py fills it; or empty


@lean_helper
def summarise(outlook: Outlook, left: int, summary: Cells, copies: Cells) -> None:
    """`left` has a bit for each job to come. `copies` lists each machine's first slot."""
    _, machines, size = outlook.machines.shape
    jobs, columns, numbers = at(outlook.jobs, 0), outlook.jobs.shape[1], at(outlook.numbers, 0)
    count = weights = dates = prices = 0
    rest = left
    while rest:
        other, rest = lowest_bit(rest), rest & rest - 1
        job, prices = at(jobs, other * columns), prices + outlook.guide.prices[other]
        count, weights, dates = count + 1, weights + job[WEIGHT], dates + job[WEIGHT] * job[DUE]
    summary[COUNT], summary[WEIGHTS] = count, weights
    summary[DATES], summary[PRICES] = dates, prices
    for machine in range(machines):
        row, plane = at(outlook.machines, machine * size), machines * size
        width = copies[machine + 1] - copies[machine]
        load, shortest, tail, lateness = 0, COST_LIMIT, COST_LIMIT, -COST_LIMIT
        for rank in range(size):
            other = row[URGENT * plane + rank]
            if left >> other & 1 and row[WORK * plane + other] >= 0:
                load += row[WORK * plane + other]
                shortest = min(shortest, row[TIME * plane + other])
                tail = min(tail, row[TAIL * plane + other])
                if numbers[WORST]:
                    slack = jobs[other * columns + DUE] - row[TAIL * plane + other]
                    lateness = max(lateness, load // width - slack)
        cells = at(summary, PER_MACHINE + 3 * machine)
        cells[0], cells[2] = shortest, lateness
        cells[1] = -COST_LIMIT if tail == COST_LIMIT else (load + width - 1) // width + tail
    for blend in range(len(outlook.shares)):
        row, plane = at(outlook.blends, blend * size), len(outlook.shares) * size
        clock = total = 0
        for rank in range(size):
            other = row[RANKED * plane + rank]
            present = -(left >> other & 1)
            clock += row[BLEND_WORK * plane + rank] & present
            total += (clock + row[BLEND_TAIL * plane + rank]) * jobs[other * columns] & present
        summary[PER_MACHINE + 3 * machines + blend] = total


@inline_helper
def _priced(outlook: Outlook, summary: Cells, cost: int, free: Cells) -> int:
    """The two-machine bound of docs/bounds.md, from this prefix on."""
    numbers, guide = at(outlook.numbers, 0), outlook.guide
    position, lag = len(outlook.jobs) - summary[COUNT], (free[1] - free[0]) // guide.lag_unit
    so_far = cost + numbers[FLOW] * summary[COUNT] * free[0] + numbers[CONSTANT]
    return so_far - (-(summary[PRICES] + to_go(guide.table, position, lag)) // guide.scale)


@inline_helper
def can_beat(
    outlook: Outlook, left: int, summary: Cells, cost: int, row: Cells, free: Cells, cutoff: int
) -> bool:
    """Whether the prefix may yet cost less. `free` has each machine's earliest copy.

    It raises `free` and the row's span and worst tardiness to what they are bound to reach.
    """
    _, machines, size = outlook.machines.shape
    numbers, cells = at(outlook.numbers, 0), at(summary, PER_MACHINE)
    span, worst = wide(row[SPAN_CELL]), wide(row[WORST_CELL])
    flow = tardiness = late = 0
    if left:
        if len(outlook.guide.table) and _priced(outlook, summary, cost, free) >= cutoff:
            return False
        for machine in range(machines):
            if machine and numbers[TIGHTEN]:
                free[machine] = max(free[machine], free[machine - 1] + cells[3 * machine - 3])
            span = max(span, free[machine] + cells[3 * machine + 1])
            if len(outlook.paths):
                span = max(span, free[machine] + at(outlook.paths, left * machines)[machine])
            worst = max(worst, free[machine] + cells[3 * machine + 2])
        known = cost + numbers[SPAN] * span + numbers[WORST] * worst
        for blend in range(len(outlook.shares)):
            shares, start = at(outlook.shares, blend * (machines + 2)), 0
            for machine in range(shares[0], shares[1]):
                start += shares[2 + machine] * free[machine]
            total = summary[WEIGHTS] * start + cells[3 * machines + blend]
            flow = max(flow, -(-total >> numbers[BITS]))
            if known + numbers[FLOW] * flow >= cutoff:
                return False
        rest, own_flow = left if numbers[ALONE] else 0, 0
        while rest:
            other, rest = lowest_bit(rest), rest & rest - 1
            job = at(outlook.jobs, other * outlook.jobs.shape[1])
            times, end = at(outlook.machines, TIME * machines * size + other), job[RELEASE]
            for machine in range(machines):
                if times[machine * size] >= 0:
                    end = max(end, free[machine]) + times[machine * size]
            span, worst = max(span, end), max(worst, end - job[DUE])
            own_flow += job[WEIGHT] * end
            tardiness += job[WEIGHT] * max(end - job[DUE], 0)
            late += job[WEIGHT] * (end > job[DUE])
        flow = max(flow, own_flow)
        tardiness = max(tardiness, flow - summary[DATES])
    row[SPAN_CELL], row[WORST_CELL] = span if numbers[SPAN] else 0, worst if numbers[WORST] else 0
    cost += numbers[FLOW] * flow + numbers[TARDY] * tardiness + numbers[LATE] * late
    return cost + numbers[SPAN] * span + numbers[WORST] * worst < cutoff
