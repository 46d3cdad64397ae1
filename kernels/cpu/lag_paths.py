"""Cheapest paths over (position, lag) when a job may be used any number of times.

A table's row holds the cost to go from each lag, and last a slope. The longest lag in it stands
for all longer ones: with the slope, it gives a line that lies under their true cost. No slope may
exceed the next by more than `holding`.
"""

from typing import NamedTuple

from gpu_aco._steps.problem import COST_LIMIT, Whole
from gpu_aco.kernels.cpu.instructions import at, smaller
from gpu_aco.kernels.cpu.jit import inline_helper, lean_kernel


class Graph(NamedTuple):
    """Identical jobs are one kind. Lags are in units, and costs are scaled."""

    first: Whole  # [kind]: what its time on the first machine costs each job from it on
    drop: Whole  # [kind]: what it takes off the lag
    rise: Whole  # [kind]: and then adds
    fixed: Whole  # [kind]: what rounding took off its cost, less its price
    holding: int  # the cost of one unit of lag at one position


@inline_helper
def to_go(table: Whole, position: int, lag: int) -> int:
    top = table.shape[1] - 2
    return table[position, min(lag, top)] + table[position, top + 1] * max(lag - top, 0)


@lean_kernel
def fill_rows(graph: Graph, table: Whole, scratch: Whole, low: int, high: int) -> None:
    """Fill the rows from high - 1 down to low."""
    jobs, top = table.shape[0] - 1, table.shape[1] - 2
    ahead, beyond = at(scratch, 0), at(scratch, 2 * top)
    for position in range(high - 1, low - 1, -1):
        row, least = at(table, position * (top + 2)), COST_LIMIT
        slope = row[top + 1]
        for lag in range(2 * top - 1, -1, -1):
            ahead[lag] = graph.holding * lag + to_go(table, position + 1, lag)
            least = beyond[lag] = min(least, ahead[lag] - slope * lag)
        for lag in range(top + 1):
            row[lag] = COST_LIMIT
        for kind in range(len(graph.first)):
            cost = (jobs - position) * graph.first[kind] + graph.fixed[kind]
            drop, rise = graph.drop[kind], graph.rise[kind]
            waited, source, target = cost + ahead[rise], at(ahead, rise), at(row, drop)
            for lag in range(drop):  # the second machine waits for the job
                row[lag] = smaller(row[lag], waited)
            for lag in range(top - drop):
                target[lag] = smaller(target[lag], cost + source[lag])
            landing = top - drop + rise
            row[top] = min(row[top], cost + beyond[landing] + slope * landing)


@lean_kernel
def count_uses(graph: Graph, table: Whole, uses: Whole) -> None:
    """Count how often the cheapest path takes each kind of job."""
    jobs, top, lag = table.shape[0] - 1, table.shape[1] - 2, 0
    for position in range(jobs):
        least, chosen, landing = COST_LIMIT, 0, 0
        for kind in range(len(graph.first)):
            cost = (jobs - position) * graph.first[kind] + graph.fixed[kind]
            nearest = max(lag - graph.drop[kind], 0) + graph.rise[kind]
            for after in range(nearest, max(nearest, top if lag == top else 0) + 1):
                total = cost + graph.holding * after + to_go(table, position + 1, after)
                total -= table[position, top + 1] * (after - nearest)
                if total < least:
                    least, chosen, landing = total, kind, after
        uses[chosen] += 1
        lag = min(landing, top)
