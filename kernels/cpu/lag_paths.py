"""Cheapest paths over (position, lag) when a job may be used any number of times.

A row's last entry starts a line, of slope slopes[position], that lies under the cost to go of
every longer lag. No slope may exceed the next one by more than flow * unit.
"""

from typing import Any

import numpy as np

from gpu_aco.kernels.cpu.jit import helper, kernel

_BLOCK = 16


@helper
def _look_ahead(row: Any, slope: int, lag_cost: int, ahead: Any) -> None:
    top = len(row) - 1
    for lag in range(len(ahead)):
        ahead[lag] = row[min(lag, top)] + slope * max(lag - top, 0) + lag_cost * lag


@helper
def _support(ahead: Any, slope: int, lines: Any, touch: Any) -> None:
    """For each lag, the highest line under ahead[lag:], and the lag where it touches."""
    last = len(ahead) - 1
    lines[last], touch[last] = ahead[last], last
    for lag in range(last - 1, -1, -1):
        lower = lines[lag + 1] - slope
        lines[lag] = min(lower, ahead[lag])
        touch[lag] = touch[lag + 1] if lower < ahead[lag] else lag


@kernel
def fill_rows(
    table: Any,
    slopes: Any,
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
    jobs, top = table.shape[0] - 1, table.shape[1] - 1
    ahead, lines = np.empty(2 * top, np.int64), np.empty(2 * top, np.int64)
    touch = np.empty(2 * top, np.int64)
    bases, leaders = np.empty(len(first), np.int64), np.zeros(top, np.int64)
    for position in range(high - 1, low - 1, -1):
        row = table[position]
        _look_ahead(table[position + 1], slopes[position + 1], flow * unit, ahead)
        _support(ahead, slopes[position], lines, touch)
        slope, weight = slopes[position], flow * (jobs - position)
        row[top] = 1 << 62
        for kind in range(len(first)):
            bases[kind] = weight * first[kind] + fixed[kind]
            row[top] = min(row[top], bases[kind] + lines[top - drop[kind] + rise[kind]])
        # With the slope taken off, costs vary little in a block, so one test rules out most jobs.
        for lag in range(2 * top):
            lines[lag] = ahead[lag] - slope * lag
        for shift in (1, 2, 4, 8):  # the least over _BLOCK lags
            for lag in range(2 * top - shift):
                lines[lag] = min(lines[lag], lines[lag + shift])
        for start in range(0, top, _BLOCK):
            stop, block = min(start + _BLOCK, top), start // _BLOCK
            for lag in range(start, stop):
                row[lag] = 1 << 62
            ceiling = 1 << 62
            for turn in range(-1, len(first)):
                kind = leaders[block] if turn < 0 else turn
                base, down, up = bases[kind], drop[kind], rise[kind]
                if down >= stop:
                    floor = ahead[np.uint64(up)] - slope * (stop - 1)
                else:
                    floor = lines[np.uint64(max(start - down, 0) + up)] + slope * (up - down)
                if base + floor >= ceiling:
                    continue
                highest = -(1 << 62)
                for lag in range(start, stop):
                    at = np.uint64(lag)  # unsigned, to spare the test for a negative index
                    row[at] = min(row[at], base + ahead[np.uint64(max(lag - down, 0) + up)])
                    highest = max(highest, row[at] - slope * lag)
                if highest < ceiling:
                    ceiling, leaders[block] = highest, kind


@kernel
def count_uses(
    table: Any,
    slopes: Any,
    first: Any,
    drop: Any,
    rise: Any,
    fixed: Any,
    flow: int,
    unit: int,
    uses: Any,
) -> None:
    """Count how often the cheapest path takes each kind of job."""
    jobs, top = table.shape[0] - 1, table.shape[1] - 1
    ahead, lines = np.empty(2 * top, np.int64), np.empty(2 * top, np.int64)
    touch = np.empty(2 * top, np.int64)
    lag = 0
    for position in range(jobs):
        _look_ahead(table[position + 1], slopes[position + 1], flow * unit, ahead)
        if lag == top:
            _support(ahead, slopes[position], lines, touch)
        onward = lines if lag == top else ahead
        for kind in range(len(first)):
            after = max(lag - drop[kind], 0) + rise[kind]
            base = flow * (jobs - position) * first[kind] + fixed[kind]
            if base + onward[after] == table[position, lag]:
                uses[kind] += 1
                lag = min(touch[after] if lag == top else after, top)
                break
