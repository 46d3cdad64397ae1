"""Puts due dates, release dates and working hours on one axis of working time."""

from dataclasses import replace
from datetime import datetime
from fractions import Fraction

from gpu_aco._base.choices import UNIT_SECONDS
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Doubt, quoted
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
from gpu_aco._model.shifts import Hours, breaks_for, shared_calendar
from gpu_aco._model.tables import Entry
from gpu_aco._steps.problem import NEVER_DUE, Whole


def timed(
    draft: Draft,
    keywords: Keywords,
    cells: dict[str, list[Cell]],
    values: Values,
    machines: Machines,
    floor_values: Values,
) -> Instance:
    """The shop with `keywords` and its calendar. `cells` hold the due and release dates."""
    shop, notes, floor = draft.shop, draft.notes, machines.floor
    moments = {key: values.moments(own, signed=key == "due") for key, own in cells.items()}
    if ready := _ready_cells(machines, values.unit):
        cells["ready"], moments["ready"] = ready, floor_values.moments(ready)
    shifts, closures = floor.tables["shifts"], floor.tables["closures"]
    if not values.start:
        for row in (shifts + closures)[:1]:
            raise row["from"].error(f"shifts and holidays need a calendar; {ASK_FOR_START}")
        if any(coded_dates(own) for own in cells.values()):
            notes.append(Doubt("numbers that look like dates are read as times, without --start"))
        return shop.replace(**keywords, **{k: entries(moments[k], cells[k]) for k in cells})

    seconds = UNIT_SECONDS[values.unit]
    hours = machine_hours(shifts, closures, machines, values.start, floor_values.dates)
    calendar = shared_calendar(values.start, Fraction(seconds, shop.scale), hours)
    for key, own in moments.items():
        worked = [_working_time(moment, calendar, seconds, key == "due") for moment in own]
        keywords[key] = entries(worked, cells[key])
    shop = shop._with(_calendar=calendar).replace(**keywords)
    shop = _with_breaks(shop, hours, keywords.get("flow"))
    assert shop._calendar
    due_dates = _due_dates(shop._calendar, shop._problem.due, moments.get("due"), shop.jobs)
    notes.append(
        f"starting {values.start:%Y-%m-%d %H:%M}{', in working time' * bool(shifts or closures)}"
    )
    if late := sum(date < values.start for date in filter(None, due_dates)):
        notes.append(Doubt(f"{late} due before the start"))
    return shop._with(_calendar=replace(shop._calendar, due_dates=due_dates))


def _ready_cells(machines: Machines, unit: str) -> list[Cell]:
    floor = machines.floor
    own_unit = unit_in(floor.settings.get("unit"))
    if own_unit not in ("", unit) and {"setups", "breaks"} & floor.keywords.keys():
        raise floor.settings["unit"].error(f"the floor is in {own_unit}, but the times in {unit}")
    cells = [cell._replace(unit=cell.unit or own_unit) for cell in machines.column("ready")]
    return cells if any(cell.text for cell in cells) else []


def _working_time(
    moment: Moment, calendar: Calendar, seconds: int, is_due: bool
) -> Fraction | None:
    """A date without a time is due at the end of its day, and free from the beginning."""
    if not isinstance(moment, Typed):
        return moment
    worked = calendar.worked(((moment.end if is_due else moment.moment) - calendar.start) // SECOND)
    return Fraction(worked if is_due else max(worked, 0), seconds)


def _with_breaks(shop: Instance, hours: list[Hours], flow: object) -> Instance:
    assert shop._calendar
    if len(set(hours)) == 1:
        return shop
    breaks = breaks_for(shop, shop._calendar, hours)
    idle = [name for name, own in zip(shop.machine_names, breaks, strict=True) if own.ticks.size]
    if idle and shop.flow != "buffered":
        raise InputError(
            f"{Entry.of(flow, 'flow').place}: {shop.flow} cannot be combined with breaks, and "
            f"{quoted(idle[0])} stops while another machine works; give all the same hours"
        )
    return shop.replace(breaks=breaks)


def _due_dates(
    calendar: Calendar, due: Whole | None, typed: list[Moment] | None, jobs: int
) -> tuple[datetime | None, ...]:
    """The end of a day is shown as its last second, so that it keeps its date."""
    found: list[datetime | None] = []
    for ticks, moment in zip(
        [NEVER_DUE] * jobs if due is None else due.tolist(), typed or [None] * jobs, strict=True
    ):
        if isinstance(moment, Typed):
            found.append(moment.end if moment.end == moment.moment else moment.end - SECOND)
        else:
            found.append(None if ticks == NEVER_DUE else calendar.moment(ticks, ending=ticks != 0))
    return tuple(found)
