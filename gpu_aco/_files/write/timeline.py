"""A schedule laid out for drawing: a lane for each machine, on one axis of time."""

import re
from collections.abc import Sequence
from datetime import datetime
from itertools import cycle
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco._base.checks import require_choice
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import counted, shorten
from gpu_aco._model.calendar import Span, gaps, merged
from gpu_aco._model.instance import Instance
from gpu_aco._model.machines import closed_hours, machines_of
from gpu_aco._model.moments import spans, work_spans
from gpu_aco._model.operations import finishes, moment_text, time_text, waits_of
from gpu_aco._model.schedule import Schedule
from gpu_aco._steps.problem import Whole

Places = NDArray[np.float64]

EPOCH = datetime(1970, 1, 1)
COLOURS = (  # eight hues, pale and then strong; red and grey are marks
    *("#aec7e8", "#ffbb78", "#98df8a", "#c5b0d5", "#c49c94", "#f7b6d2", "#dbdb8d", "#9edae5"),
    *("#6baed6", "#fd9d3c", "#5fbf62", "#a98bd0", "#d8b365", "#e88fcd", "#c3c43f", "#4cc7d4"),
)
_NAMED_COLOURS = {  # light enough for black lettering, and unlike the marks
    **dict(zip(("blue", "orange", "green", "purple", "brown", "pink"), COLOURS, strict=False)),
    **{"yellow": "#f5e663", "red": "#f4877f", "white": "#f6f1e3", "black": "#858585"},
    **dict.fromkeys(("grey", "gray", "silver"), "#b4b9bf"),
}
WAITS_A_LANE = 5  # many can be under way at once, so they are thin and take turns in their lane
_BAND, _ALL_BANDS = 0.015, 0.15  # the most that one closure and all take, beside the working time


class Timeline:
    """`work`, `setups`, `blocked` and `waits` have a row a bar: position, lane, left and right.

    `pauses` has first lane, last lane + 1, left and right. With a clock, the axis counts seconds,
    and time in which the whole shop is closed is squeezed into narrow bands. `knots` has a row for
    each bend: seconds since EPOCH, and place on the axis.
    """

    def __init__(self, schedule: Schedule) -> None:
        self.shop = shop = schedule.shop
        steps, jobs, closed = schedule.operations, finishes(schedule), closed_hours(schedule)
        horizon, machines = max(schedule.completions), machines_of(schedule)
        self.knots = _knots(shop, horizon, closed)
        waits = waits_of(schedule)
        self.lanes: list[str] = []
        (lane, wait_lane), pauses = np.zeros((2, len(waits))), []
        for index, (name, stage, rows, own) in enumerate(machines):
            lane[rows] = here = len(self.lanes)
            self.lanes.append(name)
            if alone := gaps([*gaps(own, 0, horizon), *closed], 0, horizon):
                pauses += [(here, here + 1, *x) for x in self._spans(*np.array(alone).T)]
            if index + 1 == shop._problem.by_machine.starts[stage + 1] and waits.any():
                if (held := np.flatnonzero((steps.machine == stage) & (waits > 0))).size:
                    turns = np.arange(len(held)) % WAITS_A_LANE / WAITS_A_LANE
                    wait_lane[held[np.argsort(steps.leave[held])]] = len(self.lanes) + turns
                    self.lanes.append(f"wait after {shop.machine_names[stage]}")
        pauses += [(0, len(self.lanes), *x) for x in self.knots[2:-1, 1].reshape(-1, 2)]
        self.pauses = np.reshape(pauses, (-1, 4))

        def bars(lanes: Places, starts: Whole, ends: Whole, wanted: NDArray[np.bool_]) -> Places:
            times = self._spans(starts[wanted], ends[wanted])
            return np.column_stack([steps.position[wanted], lanes[wanted], times])

        self.work = np.column_stack(
            [steps.position, lane, *map(self._places, work_spans(schedule))]
        )
        self.setups = bars(lane, steps.setup_start, steps.setup_end, steps.setup > 0)
        self.blocked = bars(lane, steps.end, steps.leave, steps.leave > steps.end)
        self.waits = bars(wait_lane, steps.leave, steps.leave + waits, waits > 0)
        self.starts = self.work[schedule.first_operations, 2]  # by position, as are the next three
        self.ends = self._places(jobs["end"])
        self.names = [shop.job_names[job] for job in schedule.order]
        self.due = self._places(jobs.get("due", [None] * shop.jobs))
        self.span = float(self.ends.max()) or 1.0
        now = np.array([] if schedule.now is None else [schedule.now], np.int64)
        self.now = self._spans(now, now + 1)[:, 0]  # empty unless it is a replan

    def _spans(self, starts: Whole, ends: Whole) -> Places:
        return np.column_stack([self._places(side) for side in spans(self.shop, starts, ends)])

    def _places(self, moments: Sequence[Any]) -> Places:
        """NaN for None."""
        if self.shop._calendar is None:
            return np.array(moments, float)
        return np.interp(_seconds(moments), *self.knots.T)


def _seconds(dates: Sequence[Any]) -> Places:
    return np.array([date and (date - EPOCH).total_seconds() for date in dates], float)


def _knots(shop: Instance, horizon: int, closed: list[Span]) -> Places:
    """The distant past, the start, both ends of each closure, and the distant future."""
    if not (calendar := shop._calendar):
        return np.empty((0, 2))
    breaks = np.array(closed, np.int64).reshape(-1, 2)
    closures: list[Any] = [*calendar.closed(horizon), *zip(*spans(shop, *breaks.T), strict=True)]
    edges = [date for closure in merged(closures) for date in closure]
    wall = _seconds([datetime.min, calendar.start, *edges, datetime.max])
    steps, worked = np.diff(wall), float((horizon - int(np.diff(breaks).sum())) * calendar.tick)
    band = max(round(worked * min(_BAND, _ALL_BANDS / (len(edges) // 2 or 1))), 1)
    steps[2:-1:2] = np.minimum(steps[2:-1:2], band)
    return np.column_stack([wall, np.concatenate([[0], np.cumsum(steps)]) - steps[0]])


def check_colouring(shop: Instance, colour_by: str) -> None:
    require_choice("colour_by", colour_by, ("job", "product"))
    if colour_by == "product" and shop.products is None:
        raise InputError("cannot colour by product: the shop has none; add a column Product")


def product_colours(shop: Instance) -> list[str]:
    """A product whose name has a colour gets that one, and the others get none like it."""
    words = (re.findall("[a-z]+", name.lower()) for name in shop.product_names)
    named = [next(filter(None, map(_NAMED_COLOURS.get, own)), "") for own in words]
    spare = cycle(x for at, x in enumerate(COLOURS) if COLOURS[at % 8] not in named)
    return [colour or next(spare) for colour in named]


def headline(schedule: Schedule) -> str:
    shop, totals = schedule.shop, schedule.measures()
    makespan, flowtime = (time_text(shop, x) for x in (totals["makespan"], totals["flowtime"]))
    late = "" if shop.due is None else f", {counted(sum(schedule.is_late), 'job')} late"
    if calendar := shop._calendar:
        dates = map(moment_text, (calendar.start, max(finishes(schedule)["end"])))
        return f"{shorten(shop.name)}: {' to '.join(dates)}{late}"
    return f"{shorten(shop.name)}: makespan {makespan}, total completion time {flowtime}{late}"
