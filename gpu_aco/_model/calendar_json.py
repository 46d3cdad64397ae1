"""A calendar as the JSON of an instance holds it."""

from collections.abc import Mapping
from datetime import datetime
from fractions import Fraction

from gpu_aco._base.choices import UNIT_SECONDS
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._model.calendar import WEEK, Calendar, Spans, gaps, merged
from gpu_aco._model.instance import Instance
from gpu_aco._model.tables import Axis, Entry

_KEYS = ("start", "week", "holidays", "due_dates")


def calendar_json(calendar: Calendar) -> dict[str, object]:
    dates = [date and date.isoformat(" ") for date in calendar.due_dates]
    parts = calendar.start.isoformat(" "), calendar.week, calendar.holidays, dates
    overtime = {"overtime": calendar.overtime} if calendar.overtime else {}
    return {**dict(zip(_KEYS, parts, strict=True)), **overtime}


def calendar_of(stored: Entry, hours: Entry, shop: Instance) -> Calendar:
    if not (isinstance(stored.value, Mapping) and stored.value.keys() >= {*_KEYS} and shop._unit):
        raise InputError(f"{stored.place} needs the keys {', '.join(_KEYS)}, and a unit beside it")
    start, week, holidays, due = (Entry(stored.value[k], f"{stored.place}.{k}") for k in _KEYS)
    if not (shifts := gaps(gaps(_spans(week), 0, WEEK), 0, WEEK)):
        raise InputError(f"{week.place}: no machine ever works")
    dates = Axis("job", shop.job_names).entries(due)
    stages = [] if hours.value is None else Axis("machine", shop.machine_names).entries(hours)
    return Calendar(
        _moment(start),
        Fraction(UNIT_SECONDS[shop._unit], shop.scale),
        tuple(shifts),
        _spans(holidays),
        tuple(None if date.value is None else _moment(date) for date in dates),
        _spans(Entry(stored.value.get("overtime", []), f"{stored.place}.overtime")),
        tuple(tuple(map(_hours, stage.items() or [stage])) for stage in stages),
    )


def _hours(machine: Entry) -> tuple[Spans, ...]:
    if len(parts := tuple(map(_spans, machine.items()))) != 3 or not parts[0]:
        raise InputError(f"{machine.place} must list a week's shifts, closures and overtime")
    return parts


def _moment(entry: Entry) -> datetime:
    try:
        return datetime.fromisoformat(str(entry.value)).replace(tzinfo=None)
    except ValueError:
        raise InputError(f"{entry.place}: {quoted(entry.value)} is not an ISO date") from None


def _spans(table: Entry) -> Spans:
    pairs = [[int(edge.number(signed=True)) for edge in span.items()] for span in table.items()]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"{table.place} must list pairs of a start and an end, in seconds")
    return tuple(merged((begin, end) for begin, end in pairs))
