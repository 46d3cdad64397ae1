"""When each machine works, from the rows of shifts, holidays and downtime."""

from datetime import datetime

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._files.read.cells import Cell, Row, key_of
from gpu_aco._files.read.constraints.dates import Dates, seconds_of_day, weekdays
from gpu_aco._files.read.constraints.machines import Machines
from gpu_aco._model.calendar import DAY, SECOND, WEEK, Span, merged
from gpu_aco._model.shifts import LONGEST_PLAN, Hours

_OFF = {"off", "closed", "never"}
_FOREVER = 10 * 365 * DAY


def machine_hours(
    shifts: list[Row], closures: list[Row], machines: Machines, start: datetime, dates: Dates
) -> list[Hours]:
    """A machine's own shifts replace the shop's. Its downtime adds to the shop's holidays."""
    monday = -(start.weekday() * DAY + start.hour * 3600 + start.minute * 60 + start.second)
    weekly = [(row, machines.meant(row["machine"]), _shift(row, monday)) for row in shifts]
    closed = [
        (row, machines.meant(row["machine"]), _closure(row, start, dates)) for row in closures
    ]
    found = []
    for number, name in enumerate(machines.names):
        own = [shift for shift in weekly if number in (shift[1] or ())]
        own = own or [shift for shift in weekly if shift[1] is None]
        week = merged(span for *_, spans in own for span in spans) if shifts else [(0, WEEK)]
        never = f"machine {quoted(name)} never works"
        if not week:
            raise (own or weekly)[0][0]["from" if own else "machine"].error(
                f"{never}: it has no shift; add a row for it, or one for all machines"
            )
        stops = [(row, span) for row, whose, span in closed if whose is None or number in whose]
        hours = Hours(tuple(week), tuple(merged(span for _, span in stops)))
        if stops and hours.closures and hours.closures[-1][1] >= _FOREVER:
            row = max(stops, key=lambda stop: stop[1][1])[0]
            if hours.idle(0, _FOREVER) == [(0, _FOREVER)]:
                raise row["to"].error(f"{never}: it is down until {row['to'].text}")
            if hours.closures[-1][1] >= LONGEST_PLAN > hours.closures[-1][0]:
                raise row["to"].error(f"{never} again after {row['from'].text}")
        found.append(hours)
    return found


def _shift(row: Row, monday: int) -> list[Span]:
    """Within the plan's first week. A shift that does not end later ends on the next day."""
    if _OFF & {key_of(row[field].text) for field in ("days", "from")}:
        return []
    days = weekdays(row["days"])
    if row["from"].is_blank and row["to"].is_blank:
        return []
    begin, end = _time_of_day(row["from"]) % DAY, _time_of_day(row["to"])
    length = (end - begin) % DAY or DAY
    starts = [(monday + day * DAY + begin) % WEEK for day in days]
    return [
        span
        for at in starts
        for span in ((at, min(at + length, WEEK)), (0, at + length - WEEK))
        if span[0] < span[1]
    ]


def _time_of_day(cell: Cell) -> int:
    # A spreadsheet's 0.25 is 06:00, and not 00:25.
    if cell.text.startswith("0.") or (seconds := seconds_of_day(cell.text)) is None:
        raise _not_a_time(cell)
    return seconds


def _not_a_time(cell: Cell) -> InputError:
    fault = f"{quoted(cell.text)} is not a time of day" if cell.text else "the time is missing"
    return cell.error(f"{fault}; write it as in 06:00 or 22:30")


def _closure(row: Row, start: datetime, dates: Dates) -> Span:
    """Dates without a time are whole days, the last one included."""
    first, last = dates.read(row["from"]), row["to"]
    if last.is_blank and first.has_time:
        raise last.error(f"it does not say when the stop from {row['from'].text} ends")
    begin = (first.moment - start) // SECOND
    if last.is_blank:
        end = begin + DAY
    elif first.has_time and (seconds := seconds_of_day(last.text)) is not None:
        midnight = first.moment.replace(hour=0, minute=0, second=0)
        end = begin + ((seconds - (first.moment - midnight) // SECOND) % DAY or DAY)
    else:
        end = (dates.read(last).end - start) // SECOND
    if end <= begin:
        raise last.error(f"{quoted(last.text)} is not after {quoted(row['from'].text)}")
    return max(begin, -LONGEST_PLAN), min(end, LONGEST_PLAN)
