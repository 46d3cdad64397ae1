"""The parts of a survey, for the CPU and the GPU. cpu_reference/survey.py defines it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpu_aco._steps.problem import Problem, Whole
from gpu_aco._steps.survey import PRICE_BITS, SHARE_BITS
from gpu_aco.kernels import rule, scalar
from gpu_aco.kernels.layout import (
    FACTS_AT,
    FIELDS,
    FIRST_SLOTS,
    JOBS,
    MACHINES,
    ROWS,
    SPAN_RATE,
    START_AT,
    Shape,
)
from gpu_aco.kernels.memory import Cells


class Track(NamedTuple):
    """One order, and the tables that its survey fills in."""

    layout: Cells
    order: Cells
    states: Cells  # [position, row]: before each job, and after the last
    ends: Cells  # [position]
    slopes: Cells  # [position, machine]
    delay_bits: int
    from_the_back: bool


class Parts(NamedTuple):
    trace: Callable[[Track], int]
    delay_cost: Callable[[Track, int, int, bool, Cells], int]
    pass_back: Callable[[Track, int, Cells], None]
    try_job: Callable[[Cells, Cells, int, Cells], tuple[int, int]]


def copy_shares(problem: Problem) -> Whole:
    """Kernels multiply by these, as a GPU has no 64-bit division."""
    copies = np.ones(problem.machines, np.int64) if problem.copies is None else problem.copies
    return (1 << SHARE_BITS) // copies


def surveying(shape: Shape, access: rule.Access, at: Callable[[Cells, int], Cells]) -> Parts:
    inline, place, charge = access.inline, rule.placing(shape, access), rule.charging(access)
    priced = access._replace(price=inline(scalar.price), write=inline(scalar.forget))
    try_place, has_copies = rule.placing(shape, priced), shape.copies

    @inline
    def facts(layout: Cells, job: int) -> Cells:
        return at(layout, layout[FACTS_AT] + job * layout[FIELDS])

    @inline
    def trace(track: Track) -> int:
        """Fill in the states and ends. Returns the last position of the latest end."""
        layout, latest = track.layout, 0
        for row in range(layout[ROWS]):
            track.states[row] = layout[layout[START_AT] + row]
        for position in range(layout[JOBS]):
            state, job = at(track.states, position * layout[ROWS]), track.order[position]
            end = place(layout, facts(layout, job), (state, at(state, layout[ROWS]), 1))[0]
            track.ends[position] = end
            latest = position if end >= track.ends[latest] else latest
        return latest

    @inline
    def delay_cost(track: Track, position: int, last: int, is_latest: bool, spare: Cells) -> int:
        """The cost of delaying the machines from one end to `last`, before that position's job."""
        layout, delay = track.layout, 1 << track.delay_bits
        before, job = (
            at(track.states, position * layout[ROWS]),
            facts(layout, track.order[position]),
        )
        low = layout[FIRST_SLOTS + (last if track.from_the_back else 0)]
        high = layout[FIRST_SLOTS + (layout[MACHINES] if track.from_the_back else last + 1)]
        for row in range(layout[ROWS]):
            spare[row] = before[row] + delay * (low <= row < high)
        end, after = track.ends[position] + 0, at(before, layout[ROWS])
        later = min(max(place(layout, job, (spare, spare, 1))[0] - end, 0), delay)
        cost = charge(job, end + later) - charge(job, end) + layout[SPAN_RATE] * later * is_latest
        cost, slopes = cost << PRICE_BITS, at(track.slopes, position * layout[MACHINES])
        for machine in range(layout[MACHINES]):
            if has_copies:
                moved = most = 0
                for slot in range(layout[FIRST_SLOTS + machine], layout[FIRST_SLOTS + machine + 1]):
                    moved, most = moved + spare[slot] - after[slot], most + delay
            else:
                moved, most = spare[machine] - after[machine], delay
            cost += slopes[machine] * min(max(moved, 0), most)
        return cost

    @inline
    def pass_back(track: Track, position: int, shares: Cells) -> None:
        """Turn a row that holds the cumulative costs of delays into each machine's own slope."""
        row, reached = at(track.slopes, position * track.layout[MACHINES]), 0
        for turn in range(track.layout[MACHINES]):
            machine = track.layout[MACHINES] - 1 - turn if track.from_the_back else turn
            rise = max(row[machine] - reached, 0)
            row[machine] = (rise >> track.delay_bits) * shares[machine] >> SHARE_BITS
            reached += rise

    @inline
    def try_job(layout: Cells, state: Cells, job: int, prices: Cells) -> tuple[int, int]:
        end, waste = try_place(layout, facts(layout, job), (state, state, 1, prices))
        return waste >> PRICE_BITS, charge(facts(layout, job), end)

    return Parts(trace, delay_cost, pass_back, try_job)
