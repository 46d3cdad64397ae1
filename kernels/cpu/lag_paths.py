"""Cheapest paths over (position, lag) when a job may be used any number of times."""

from typing import Any

from gpu_aco.kernels.cpu.jit import kernel


@kernel
def fill_rows(
    table: Any,
    first: Any,
    drop: Any,
    rise: Any,
    fixed: Any,
    flow: int,
    unit: int,
    low: int,
    high: int,
) -> None:
    """Fill the rows from high - 1 down to low, each from the row after it."""
    jobs, lags = table.shape[0] - 1, table.shape[1]
    ahead = table[0].repeat(2)
    for position in range(high - 1, low - 1, -1):
        row = table[position]
        for lag in range(2 * lags):
            ahead[lag] = table[position + 1, min(lag, lags - 1)] + flow * unit * lag
        for lag in range(lags):
            row[lag] = 1 << 62
        for kind in range(len(first)):
            base = flow * (jobs - position) * first[kind] + fixed[kind]
            idle = base + ahead[rise[kind]]
            for lag in range(drop[kind]):
                row[lag] = min(row[lag], idle)
            target, source = row[drop[kind] :], ahead[rise[kind] :]
            for lag in range(len(target)):
                target[lag] = min(target[lag], base + source[lag])


@kernel
def count_uses(
    table: Any, first: Any, drop: Any, rise: Any, fixed: Any, flow: int, unit: int, uses: Any
) -> None:
    """Count how often the cheapest path takes each kind of job."""
    jobs, top = table.shape[0] - 1, table.shape[1] - 1
    lag = 0
    for position in range(jobs):
        for kind in range(len(first)):
            after = max(lag - drop[kind], 0) + rise[kind]
            cost = flow * ((jobs - position) * first[kind] + unit * after) + fixed[kind]
            if cost + table[position + 1, min(after, top)] == table[position, lag]:
                uses[kind] += 1
                lag = min(after, top)
                break
