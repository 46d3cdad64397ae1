"""Puts due dates, release dates and working hours on one axis of working time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from functools import partial
from itertools import chain

from gpu_aco._base.choices import UNIT_SECONDS
from gpu_aco._base.text import Doubt, Unsure
from gpu_aco._files.read.cells import Cell, entries
from gpu_aco._files.read.constraints.dates import Typed
from gpu_aco._files.read.constraints.hours import machine_hours
from gpu_aco._files.read.constraints.machines import Machines
from gpu_aco._files.read.constraints.setups import Keywords
from gpu_aco._files.read.constraints.values import ASK_FOR_START, Moment, Values, coded_dates
from gpu_aco._files.read.draft import Draft
from gpu_aco._files.read.floor import unit_in
from gpu_aco._model.calendar import SECOND, Calendar
from gpu_aco._model.instance import Instance
from gpu_aco._model.shifts import shared_calendar, with_hours
from gpu_aco._steps.problem import NEVER_DUE


def timed(
    draft: Draft, keywords: Keywords, cells: dict[str, list[Cell]], values: Values, line: Machines
) -> Instance:
    """The shop with `keywords` and its calendar. `cells` hold the due and release dates."""
    shop, notes, floor = draft.shop, draft.notes, line.floor
    dates = values.dates.among(chain(*cells.values())) if floor.prefix else values.dates
    of_jobs = replace(values, dates=dates)
    moments = {key: of_jobs.moments(own, signed=key == "due") for key, own in cells.items()}
    if ready := _ready_cells(line, values.unit):
        cells["ready"], moments["ready"] = ready, values.moments(ready)
    if not values.start:
        for row in floor.rows("shifts", "overtime", "closures")[:1]:
            raise row["from"].error(f"shifts and holidays need a calendar; {ASK_FOR_START}")
        if any(coded_dates(own) for own in cells.values()):
            notes.append(Doubt("numbers that look like dates are read as times, without --start"))
        return shop.replace(**keywords, **_by_key(moments, cells, line))

    seconds = UNIT_SECONDS[values.unit]
    hours = machine_hours(line, values.start, values.dates, notes)
    stages = [own if len(set(own)) > 1 else own[:1] for own in line.by_stage(hours)]
    calendar = shared_calendar(values.start, Fraction(seconds, shop.scale), stages)
    worked = {key: _working_times(own, calendar, seconds, key) for key, own in moments.items()}
    shop = shop._with(_calendar=calendar)._rebuilt(**keywords, **_by_key(worked, cells, line))
    assert shop._calendar
    ticks = [NEVER_DUE] * shop.jobs if shop._problem.due is None else shop._problem.due.tolist()
    typed = moments.get("due") or [None] * shop.jobs
    due_dates = tuple(map(partial(_due_date, shop._calendar), ticks, typed))
    shop = shop._with(_calendar=replace(shop._calendar, due_dates=due_dates))
    told = {key: keywords[key] for key in keywords.keys() & {"flow"}}
    shop = with_hours(shop, place=partial(_place, draft, line), **told)
    is_cut = shop._calendar and not shop._calendar.is_clock
    notes.append(f"starting {values.start:%Y-%m-%d %H:%M}{', in working time' * bool(is_cut)}")
    if late := sum(date < values.start for date in filter(None, due_dates)):
        notes.append(Doubt(f"{late} due before the start"))
    if is_cut and shop.flow == "no-wait":
        way = "if it must not, set Unbroken to all, or give --unbroken all"
        notes.append(Unsure(f"a no-wait job may still pause while the shop is closed; {way}"))
    return shop


def _by_key(
    moments: Mapping[str, Sequence[object]], cells: dict[str, list[Cell]], machines: Machines
) -> Keywords:
    found = {key: entries(moments[key], cells[key]) for key in cells}
    return {key: machines.by_stage(own) if key == "ready" else own for key, own in found.items()}


def _place(draft: Draft, machines: Machines, job: int, stage: int) -> str:
    """The cell of an operation's time."""
    own = (c for c in draft.taken if machines.stage_of(c.heading) == stage and c.cells[job])
    return next((column.where(job) for column in own), f"times[{job}][{stage}]")


def _ready_cells(machines: Machines, unit: str) -> list[Cell]:
    floor = machines.floor
    own_unit = unit_in(floor.settings.get("unit"))
    if own_unit not in ("", unit) and {"setups", "breaks"} & floor.keywords.keys():
        raise floor.settings["unit"].error(f"the floor is in {own_unit}, but the times in {unit}")
    cells = [cell._replace(unit=cell.unit or own_unit) for cell in machines.column("ready")]
    return cells if any(cell.text for cell in cells) else []


def _working_times(moments: list[Moment], calendar: Calendar, unit: int, key: str) -> list[Moment]:
    """A date without a time is due at the end of its day, and free from the beginning."""

    def worked(date: Typed) -> int:
        when = date.end if key == "due" else max(date.moment, calendar.start)
        return calendar.worked((when - calendar.start) // SECOND)

    return [Fraction(worked(x), unit) if isinstance(x, Typed) else x for x in moments]


def _due_date(calendar: Calendar, ticks: int, typed: Moment) -> datetime | None:
    """The end of a day is shown as its last second, so that it keeps its date."""
    if isinstance(typed, Typed):
        return typed.end if typed.end == typed.moment else typed.end - SECOND
    return None if ticks == NEVER_DUE else calendar.moment(ticks, ending=ticks != 0)
