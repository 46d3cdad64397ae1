"""A schedule laid out for drawing: a lane for each copy of a machine, on one axis of time."""

from collections.abc import Sequence
from datetime import datetime
from itertools import groupby, pairwise
from typing import cast

import numpy as np
from numpy.typing import NDArray

from gpu_aco._base.checks import require_choice
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import counted, shorten
from gpu_aco._model.calendar import Calendar
from gpu_aco._model.instance import Instance
from gpu_aco._model.moments import Moment, due_dates, spans, work_spans
from gpu_aco._model.result import Planned
from gpu_aco._steps.problem import Whole

Places = NDArray[np.float64]

EPOCH = datetime(1970, 1, 1)
_BAND, _ALL_BANDS = 0.015, 0.15  # the most that one closure and all take, beside the working time


class Timeline:
    """`work`, `setups` and `blocked` have a row a bar: position, lane, left and right.

    With a clock, the axis counts seconds, and time in which the whole shop is closed is squeezed
    into narrow bands. `knots` has a row for each bend: seconds since EPOCH, and place on the axis.
    """

    def __init__(self, result: Planned) -> None:
        self.shop, schedule = result._shop, result._schedule
        shop, horizon = self.shop, max(schedule.completions)
        self.knots = _knots(shop._calendar, horizon) if shop._calendar else np.empty((0, 2))
        steps = schedule.operations
        used = np.ones(shop.machines, np.int64)
        np.maximum.at(used, steps.machine, steps.copy + 1)
        self._first_lane = np.concatenate([[0], np.cumsum(used)])
        self.lanes = [
            name for stage, count in enumerate(used) for name in shop._copy_labels(stage)[:count]
        ]
        whose = np.column_stack([steps.position, self._first_lane[steps.machine] + steps.copy])

        def bars(starts: Whole, ends: Whole, wanted: NDArray[np.bool_]) -> Places:
            return np.hstack([whose[wanted], self._spans(starts[wanted], ends[wanted])])

        self.work = np.column_stack([whose, *map(self._places, work_spans(schedule))])
        self.setups = bars(steps.setup_start, steps.setup_end, steps.setup > 0)
        self.blocked = bars(steps.end, steps.leave, steps.leave > steps.end)
        self.starts = self.work[schedule.first_operations, 2]  # by position, as are the next three
        self.ends = np.maximum.reduceat(self.work[:, 3], schedule.first_operations)
        self.is_late = np.array(schedule.is_late)
        self.due = np.full(shop.jobs, np.nan)
        dates = due_dates(shop, result.order)
        self.due[[date is not None for date in dates]] = self._places(
            [date for date in dates if date is not None]
        )
        self.span = float(self.ends.max()) or 1.0
        self.pauses = self._pauses(horizon)

    def _pauses(self, horizon: int) -> Places:
        """A row for each time that no work is done: first lane, last lane + 1, left and right."""
        machines, rows = self.shop._problem.by_machine, []

        def add(first: int, end: int, times: Places) -> None:
            rows.append(np.hstack([np.full((len(times), 2), [first, end]), times]))

        def pauses_of(machine: int) -> list[tuple[int, int]]:
            pauses = [*machines.breaks[machine].tolist(), [0, machines.ready[machine]]]
            return [(a, min(b, horizon)) for a, b in pauses if a < min(b, horizon)]

        for stage, (lane, end) in enumerate(pairwise(self._first_lane.tolist())):
            own = map(pauses_of, machines.starts[stage] + np.arange(end - lane))
            for shown, alike in groupby(own):  # neighbours that stop together share their bars
                first, lane = lane, lane + len(list(alike))
                if shown:
                    add(first, lane, self._spans(*np.array(shown).T))
        add(0, len(self.lanes), self.knots[2:-1, 1].reshape(-1, 2))
        return np.vstack(rows)

    def _spans(self, starts: Whole, ends: Whole) -> Places:
        return np.column_stack([self._places(side) for side in spans(self.shop, starts, ends)])

    def _places(self, moments: Sequence[Moment]) -> Places:
        if self.shop._calendar is None:
            return np.array(moments, float)
        return np.interp(_seconds(cast(list[datetime], moments)), *self.knots.T)


def _seconds(dates: Sequence[datetime]) -> Places:
    return np.array([(date - EPOCH).total_seconds() for date in dates])


def _knots(calendar: Calendar, horizon: int) -> Places:
    """The distant past, the start, both ends of each closure, and the distant future."""
    closures = [date for closure in calendar.closed(horizon) for date in closure]
    wall = _seconds([datetime.min, calendar.start, *closures, datetime.max])
    steps, worked = np.diff(wall), float(horizon * calendar.tick)
    band = max(round(worked * min(_BAND, _ALL_BANDS / (len(closures) // 2 or 1))), 1)
    steps[2:-1:2] = np.minimum(steps[2:-1:2], band)
    return np.column_stack([wall, np.concatenate([[0], np.cumsum(steps)]) - steps[0]])


def check_colouring(shop: Instance, colour_by: str) -> None:
    require_choice("colour_by", colour_by, ("job", "product"))
    if colour_by == "product" and shop.products is None:
        raise InputError("cannot colour by product: the shop has none; add a column Product")


def headline(result: Planned) -> str:
    shop, totals = result._shop, result._schedule.measures()
    unit = f" {shop._unit}" if shop._unit else ""
    parts = [f"makespan {totals['makespan']:,.12g}{unit}"]
    parts.append(f"total completion time {totals['flowtime']:,.12g}{unit}")
    if (late := totals["late_jobs"]) is not None:
        parts.append(f"{counted(late, 'job')} late")
    return f"{shorten(shop.name)}: {', '.join(parts)}"
