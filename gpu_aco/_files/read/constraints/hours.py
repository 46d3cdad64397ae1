"""When each machine works, from the rows of shifts, holidays and downtime."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from gpu_aco._base.text import Unsure, quoted
from gpu_aco._files.read.cells import Cell, Row, key_of
from gpu_aco._files.read.constraints.dates import Dates, is_date, seconds_of_day, weekdays
from gpu_aco._files.read.constraints.machines import NUMBER, Machines
from gpu_aco._model.calendar import DAY, SECOND, WEEK, Hours, Span, gaps, merged, weekly
from gpu_aco._model.shifts import LONGEST_PLAN

_OFF = {"off", "closed", "never"}
_FOREVER = 10 * 365 * DAY


class _Rule(NamedTuple):
    row: Row
    whose: dict[int, int]  # how closely it names each of its machines
    spans: list[Span]


def machine_hours(
    machines: Machines, start: datetime, dates: Dates, notes: list[str]
) -> list[Hours]:
    """By machine. A row of Shifts that has a date is overtime."""
    tables = machines.floor.tables
    monday = -((start - datetime.min) // SECOND % WEEK)  # datetime.min is a Monday
    rules: dict[str, list[_Rule]] = {"shifts": [], "overtime": [], "closures": [], "dated": []}
    for kind, row in [(title, row) for title in rules for row in tables.get(title, ())]:
        if kind == "closures":
            spans = [_closure(row, start, dates)]
        elif is_date(row["days"].text):
            midnight = dates.read(row["days"]).moment.replace(hour=0, minute=0, second=0)
            kind, spans = "dated", [_on_day(row, (midnight - start) // SECOND)]
        else:
            spans = _shift(row, monday)
        rules[kind].append(_Rule(row, machines.named(row["machine"]), spans))
    found = []
    for machine, name in enumerate(machines.labels):
        own = {kind: [x for x in rules[kind] if machine in x.whose] for kind in rules}
        week = [(0, WEEK)]
        if tables["shifts"]:
            week = merged([*_shifts(own["shifts"], machine, notes), *_spans(own["overtime"])])
        if not week:
            row = own["shifts"][-1].row if own["shifts"] else tables["shifts"][0]
            raise row["from" if own["shifts"] else "machine"].error(
                f"machine {quoted(NUMBER.sub('', name))} never works: it has no shift; "
                "add a row for it, or one for all machines"
            )
        # Overtime holds on a holiday, but not against a stop that has times or a machine.
        down = _spans(x for x in own["closures"] if x.whose[machine] or ":" in x.row["from"].text)
        overtime = [gap for span in _spans(own["dated"]) for gap in gaps(down, *span)]
        found.append(Hours(tuple(week), tuple(_spans(own["closures"])), tuple(overtime)))
        _require_work(found[-1], own["closures"], name)
    return found


def _spans(rules: Iterable[_Rule]) -> list[Span]:
    return merged(span for rule in rules for span in rule.spans)


def _shifts(rules: list[_Rule], machine: int, notes: list[str]) -> list[Span]:
    """A machine's own rows replace its stage's, and those the shop's."""
    closest = max((rule.whose[machine] for rule in rules), default=0)
    own = [rule for rule in rules if rule.whose[machine] == closest]
    if len(own) < len(rules):
        cell, loses_hours = own[0].row["machine"], _spans(own) != _spans(rules)
        said = f"the shifts of {cell.text} replace the common ones"
        warning = Unsure(f"{cell.place}: {said}; to add hours, use a sheet Overtime")
        notes.append(warning if loses_hours else said)
    return _spans(own)


def _require_work(hours: Hours, stops: list[_Rule], name: str) -> None:
    since, until = hours.closures[-1] if hours.closures else (0, 0)
    is_always_down = until >= _FOREVER and hours.idle(0, _FOREVER) == [(0, _FOREVER)]
    if is_always_down or until >= LONGEST_PLAN > since:
        last = max(stops, key=lambda stop: stop.spans[0][1]).row["to"]
        raise last.error(f"machine {quoted(name)} never works again: it is down until {last.text}")


def _shift(row: Row, monday: int) -> list[Span]:
    """Within the plan's first week."""
    if _OFF & {key_of(row[field].text) for field in ("days", "from")}:
        return []
    days = weekdays(row["days"])
    if row["from"].is_blank and row["to"].is_blank:
        return []
    spans = [_on_day(row, (monday + day * DAY) % WEEK) for day in days]
    return gaps(gaps(weekly(spans, 0, -2 * WEEK), 0, WEEK), 0, WEEK)


def _on_day(row: Row, midnight: int) -> Span:
    """A shift that does not end later than it begins ends on the next day."""
    begin = midnight + _time_of_day(row["from"]) % DAY
    return begin, begin + ((midnight + _time_of_day(row["to"]) - begin) % DAY or DAY)


def _time_of_day(cell: Cell) -> int:
    # A spreadsheet's 0.25 is 06:00, and not 00:25.
    if cell.text.startswith("0.") or (seconds := seconds_of_day(cell.text)) is None:
        fault = f"{quoted(cell.text)} is not a time of day" if cell.text else "the time is missing"
        raise cell.error(f"{fault}; write it as in 06:00 or 22:30")
    return seconds


def _closure(row: Row, start: datetime, dates: Dates) -> Span:
    """Dates without a time are whole days, the last one included."""
    first, last = dates.read(row["from"]), row["to"]
    if last.is_blank and first.has_time:
        raise last.error(f"it does not say when the stop from {row['from'].text} ends")
    begin = (first.moment - start) // SECOND
    if last.is_blank:
        end = begin + DAY
    elif first.has_time and (seconds := seconds_of_day(last.text)) is not None:
        end = begin + ((seconds - (first.moment - datetime.min).seconds) % DAY or DAY)
    else:
        end = (dates.read(last).end - start) // SECOND
    if end <= begin:
        raise last.error(f"{quoted(last.text)} is not after {quoted(row['from'].text)}")
    return max(begin, -LONGEST_PLAN), min(end, LONGEST_PLAN)
