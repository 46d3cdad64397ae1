"""Surveys, for the CPU and the GPU. cpu_reference/survey.py defines them."""

from collections.abc import Callable
from types import ModuleType
from typing import NamedTuple

import numpy as np

from gpu_aco._steps.problem import Problem
from gpu_aco._steps.survey import PRICE_BITS, SHARE_BITS, Survey, Surveyed
from gpu_aco.kernels import rule, scalar
from gpu_aco.kernels.arguments import Int32, Int32s, Int64s
from gpu_aco.kernels.layout import (
    FACTS_AT,
    FIELDS,
    FIRST_SLOTS,
    MACHINES,
    ROWS,
    SPAN_RATE,
    START_AT,
    Layouts,
    Shape,
)
from gpu_aco.kernels.memory import Cells


class Tracks(NamedTuple):
    """The orders, and the tables that their survey fills in."""

    layout: Int32s
    shares: Int64s  # 1 / (a machine's copies), as a GPU has no 64-bit division
    orders: Int32s
    spots: Int32s
    prices: Int64s
    states: Int32s  # [order, position, row]: before each job, after the last, and a spare a lane
    ends: Int32s  # [order, position], and then the last position of the latest end
    slopes: Int64s
    wastes: Int64s
    charges: Int64s
    order_count: Int32
    jobs: Int32
    periods: Int32
    delay_bits: Int32
    from_the_back: Int32


class Surveying:
    """What both backends' steps share. So many `lanes` follow one order together."""

    xp: ModuleType
    lanes: int

    def __init__(self, problem: Problem) -> None:
        copies = np.ones(problem.machines, np.int64) if problem.copies is None else problem.copies
        self._layouts, self._shares = Layouts(problem), self.xp.asarray((1 << SHARE_BITS) // copies)
        self._layout: object = None

    def survey(self, survey: Survey) -> Surveyed:
        layout, (count, jobs) = self._layouts.scaled(survey.scaled), survey.orders.shape
        xp, periods = self.xp, len(survey.spots)
        if layout is not self._layout:
            self._layout, self._uploaded = layout, xp.asarray(layout)
        slopes = xp.zeros((count, jobs, layout[MACHINES]), np.int64)
        found = Surveyed(slopes, *xp.empty((2, count, periods, jobs), np.int64))
        given = map(xp.ascontiguousarray, map(xp.asarray, (survey.orders, survey.spots)))
        states = xp.empty((count, jobs + 1 + self.lanes, layout[ROWS]), np.int32)
        tables = survey.prices, states, xp.empty((count, jobs + 1), np.int32), *found
        numbers = count, jobs, periods, survey.delay_bits, survey.from_the_back
        self.fill_in(Tracks._make([self._uploaded, self._shares, *given, *tables, *numbers]))
        return found

    def fill_in(self, tracks: Tracks) -> None:
        raise NotImplementedError


def surveying(
    shape: Shape,
    access: rule.Access,
    at: Callable[[Cells, int], Cells],
    lanes: int,
    wait_for_lanes: Callable[[], None],
) -> tuple[Callable[[Tracks, int, int], None], Callable[[Tracks, int, int, int], None]]:
    """Compile follow(tracks, order, lane), and for after it try_job(tracks, order, period, job)."""
    inline, place, charge = access.inline, rule.placing(shape, access), rule.charging(access)
    priced = access._replace(price=inline(scalar.price), write=inline(scalar.forget))
    try_place, has_copies = rule.placing(shape, priced), shape.copies

    @inline
    def facts(layout: Cells, job: int) -> Cells:
        return at(layout, layout[FACTS_AT] + job * layout[FIELDS])

    @inline
    def state_at(tracks: Tracks, order: int, position: int) -> Cells:
        return at(
            tracks.states, (order * (tracks.jobs + 1 + lanes) + position) * tracks.layout[ROWS]
        )

    @inline
    def slopes_at(tracks: Tracks, order: int, position: int) -> Cells:
        return at(tracks.slopes, (order * tracks.jobs + position) * tracks.layout[MACHINES])

    @inline
    def trace(tracks: Tracks, order: int) -> None:
        """Fill in the states and ends."""
        layout, state, latest = at(tracks.layout, 0), state_at(tracks, order, 0), 0
        jobs, ends = (
            at(tracks.orders, order * tracks.jobs),
            at(tracks.ends, order * (tracks.jobs + 1)),
        )
        for row in range(layout[ROWS]):
            state[row] = layout[layout[START_AT] + row]
        for position in range(tracks.jobs):
            before, state = state, at(state, layout[ROWS])
            ends[position] = place(layout, facts(layout, jobs[position]), (before, state, 1))[0]
            latest = position if ends[position] >= ends[latest] else latest
        ends[tracks.jobs] = latest

    @inline
    def delay_cost(tracks: Tracks, order: int, position: int, last: int, spare: Cells) -> int:
        """The cost of delaying the machines from one end to `last`, before that position's job."""
        layout, delay = at(tracks.layout, 0), 1 << tracks.delay_bits
        before, ends = state_at(tracks, order, position), at(tracks.ends, order * (tracks.jobs + 1))
        job = facts(layout, at(tracks.orders, order * tracks.jobs)[position])
        low = layout[FIRST_SLOTS + (last if tracks.from_the_back else 0)]
        high = layout[FIRST_SLOTS + (layout[MACHINES] if tracks.from_the_back else last + 1)]
        for row in range(layout[ROWS]):
            spare[row] = before[row] + delay * (low <= row < high)
        end, after = ends[position] + 0, at(before, layout[ROWS])
        later = min(max(place(layout, job, (spare, spare, 1))[0] - end, 0), delay)
        span = layout[SPAN_RATE] * later * (position == ends[tracks.jobs])
        cost = charge(job, end + later) - charge(job, end) + span << PRICE_BITS
        slopes = slopes_at(tracks, order, position)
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
    def pass_back(tracks: Tracks, row: Cells, machines: int) -> None:
        """Turn a row that holds the cumulative costs of delays into each machine's own slope."""
        reached = 0
        for turn in range(machines):
            machine = machines - 1 - turn if tracks.from_the_back else turn
            rise = max(row[machine] - reached, 0)
            row[machine] = (rise >> tracks.delay_bits) * tracks.shares[machine] >> SHARE_BITS
            reached += rise

    @inline
    def follow(tracks: Tracks, order: int, lane: int) -> None:
        """One lane places the jobs. On the way back, each lane delays its own machines."""
        machines, spare = tracks.layout[MACHINES], state_at(tracks, order, tracks.jobs + 1 + lane)
        if lane == 0:
            trace(tracks, order)
        for position in range(tracks.jobs - 1, 0, -1):
            row = slopes_at(tracks, order, position - 1)
            wait_for_lanes()
            for machine in range(lane, machines, lanes):
                row[machine] = delay_cost(tracks, order, position, machine, spare)
            wait_for_lanes()
            if lane == 0:
                pass_back(tracks, row, machines)

    @inline
    def try_job(tracks: Tracks, order: int, period: int, job: int) -> None:
        layout, state = at(tracks.layout, 0), state_at(tracks, order, tracks.spots[period])
        prices, its_facts = at(tracks.prices, period * layout[MACHINES]), facts(layout, job)
        cell = (order * tracks.periods + period) * tracks.jobs + job
        end, waste = try_place(layout, its_facts, (state, state, 1, prices))
        at(tracks.wastes, cell)[0] = waste >> PRICE_BITS
        at(tracks.charges, cell)[0] = charge(its_facts, end)

    return follow, try_job
