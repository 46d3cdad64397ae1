"""Dates, times of day and days of the week, as people type them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

from gpu_aco._base.text import quoted
from gpu_aco._files.read.cells import Cell, key_of
from gpu_aco._files.read.headings import words
from gpu_aco._model.calendar import DAY

# English, German, French and Spanish. Any start of a name will do, if it fits only one.
_MONTHS = """
january januar janvier enero, february februar fevrier febrero, march marz mrz mars marzo,
april avril abril, may mai mayo, june juni juin junio, july juli juillet julio,
august aout agosto, september septembre septiembre, october oktober octobre octubre,
november novembre noviembre, december dezember decembre diciembre
"""
_WEEKDAYS = """
mondays montag lundi lunes, tuesdays dienstag mardi martes, wednesdays weds mittwoch mercredi
miercoles, thursdays donnerstag jeudi jueves, fridays freitag vendredi viernes,
saturdays samstag samedi sabado, sundays sonntag dimanche
"""
_DAY_GROUPS = {
    "week ?days?|work(ing)? ?days?": "mon-fri",
    "week ?ends?": "sat-sun",
    r"daily|every ?day|all( days| week)?|\*": "mon-sun",
}
_TIME = re.compile(
    r"(?P<hour>\d{1,2})(?: ?[:.h] ?(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.?m?\.?|h|uhr)?"
)
_NAME = r"[^\W\d_]{2,12}"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th|er)?"
_YEAR = r"(?P<year>\d{4}|\d\d(?![:.h]\d| ?[ap]\.?m))"
_FORMS = [
    re.compile(rf"(?:(?P<weekday>{_NAME})\.?,? )??{form}(?:(?:,? (?:at |um |- )?|t)(?P<time>.+))?")
    for form in (
        r"(?P<year>\d{4}) ?[-/.年] ?(?P<month>\d{1,2}) ?[-/.月] ?(?P<day>\d{1,2})[.日]?",
        rf"(?P<day>\d{{1,2}})\. ?(?P<month>\d{{1,2}})\.(?: ?{_YEAR})?",
        rf"(?P<one>\d{{1,2}})[-/](?P<other>\d{{1,2}})(?:[-/]{_YEAR})?",
        rf"{_DAY}\.?[-/ ]?(?:of |de )?(?P<month>{_NAME})\.?(?:,?[-/ ]?(?:de )?{_YEAR})?",
        rf"(?P<month>{_NAME})\.?[-/ ]?{_DAY}(?:(?:, ?|[-/ ]){_YEAR})?",
    )
]
_EARLIEST_YEAR = 1970
EXAMPLE = "2027-01-04 06:00"


class Typed(NamedTuple):
    """A date that was typed with or without a time."""

    moment: datetime
    has_time: bool

    @property
    def end(self) -> datetime:
        """A date alone lasts to the end of its day."""
        is_last = self.moment.date() == datetime.max.date()
        return self.moment if self.has_time or is_last else self.moment + timedelta(days=1)


def _number_of(name: str, table: str, shortest: int) -> int | None:
    name = "".join(words(name))
    fits = [
        number
        for number, names in enumerate(table.split(","))
        if len(name) >= shortest and any(full.startswith(name) for full in names.split())
    ]
    return fits[0] if len(fits) == 1 or name == "di" else None  # Dienstag, not dimanche


def seconds_of_day(text: str) -> int | None:
    """From 0 to 24:00. None if the text is no time of day."""
    text = {"noon": "12:00", "midnight": "24:00"}.get(text := key_of(text), text)
    if not (time := _TIME.fullmatch(re.sub(r"^(\d\d?)([0-5]\d)$", r"\1:\2", text))):
        return None
    hour = int(time["hour"])
    if time["half"]:
        hour = hour % 12 + 12 * (time["half"] == "p") if 1 <= hour <= 12 else 25
    second = round(float((time["second"] or "0").replace(",", ".")))
    seconds = 3600 * hour + 60 * int(time["minute"] or 0) + second
    return seconds if seconds <= DAY else None


def weekdays(cell: Cell) -> list[int]:
    """Monday is 0."""
    text = key_of(cell.text)
    for group, meaning in _DAY_GROUPS.items():
        text = re.sub(rf"(?<!\w)({group})(?!\w)", meaning, text)
    text = re.sub(r"\.? ?([-\u2010-\u2015]|\.\.+|\b(to|thru|through|until|bis)\b) ?", "-", text)
    days: list[int] = []
    for part in filter(None, re.split(r"\band\b|[\s,;+&/]", text)) if text else [""]:
        ends = [_number_of(name, _WEEKDAYS, 2) for name in part.split("-")]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            raise cell.error(f"{quoted(cell.text)} does not name days, as Mon-Fri or Sat, Sun do")
        days += [(first + step) % 7 for step in range((last - first) % 7 + 1)]
    return days


def _match(text: str) -> re.Match[str] | None:
    text = key_of(text[:80]).removeprefix("'")
    text = re.sub(r"(?<=:\d\d)(\.\d+)? ?(z|utc|[-+]\d\d:?\d\d)$", "", text)  # all times are local
    for match in filter(None, (form.fullmatch(text) for form in _FORMS)):
        month = match.groupdict().get("month") or "1"
        is_month = month.isdecimal() or _number_of(month, _MONTHS, 3) is not None
        is_day = not match["weekday"] or _number_of(match["weekday"], _WEEKDAYS, 2) is not None
        if is_month and is_day and (not match["time"] or seconds_of_day(match["time"]) is not None):
            return match
    return None


def is_date(text: str) -> bool:
    return not text.isdecimal() and _match(text) is not None


class Dates:
    """Reads the dates of one file, in which day and month always come the same way round."""

    def __init__(self, cells: Iterable[Cell], order: str | None, near: datetime | None) -> None:
        self._near, self._order, self._is_told = near, order, order is not None
        for match in [] if order else filter(None, (_match(cell.text) for cell in cells)):
            is_day = [int(match.groupdict().get(key, 0)) > 12 for key in ("one", "other")]
            if sum(is_day) == 1:
                self._order = "day-first" if is_day[0] else "month-first"
                break

    def among(self, cells: Iterable[Cell]) -> "Dates":
        """The same, for the cells of another file."""
        return Dates(cells, self._order if self._is_told else None, self._near)

    def read(self, cell: Cell) -> Typed:
        if not (match := _match(cell.text)):
            raise cell.error(f"{quoted(cell.text)} is not a date, such as {EXAMPLE}")
        day, month = self._day_and_month(match, cell)
        if not match["year"] and not self._near:
            raise cell.error(f"{quoted(cell.text)} has no year; write it as in {EXAMPLE}")
        seconds = timedelta(seconds=seconds_of_day(match["time"] or "0") or 0)
        near = self._near or datetime.min
        years = [int(match["year"].rjust(4, "0"))] if match["year"] else [-1, 0, 1]
        found = []
        for year in years:
            year += (2000 if year < 100 else 0) if match["year"] else near.year
            with suppress(ValueError, OverflowError):
                found.append(datetime(year, month, day) + seconds)
        if not found:
            way = f", read {self._order} (see --dates)" if "one" in match.groupdict() else ""
            raise cell.error(f"there is no such day as {quoted(cell.text)}{way}")
        if found[0].year < _EARLIEST_YEAR:
            raise cell.error(
                f"{quoted(cell.text)} is too long ago; is it a number in a cell that shows dates?"
            )
        return Typed(min(found, key=lambda moment: abs(moment - near)), bool(match["time"]))

    def _day_and_month(self, match: re.Match[str], cell: Cell) -> tuple[int, int]:
        if "one" not in match.groupdict():
            named = _number_of(match["month"], _MONTHS, 3)
            day, month = int(match["day"]), int(match["month"]) if named is None else named + 1
            is_dotted = match.re is _FORMS[1]  # day first wherever dots are the custom
            is_swapped = is_dotted and self._is_told and self._order == "month-first"
            return (month, day) if is_swapped else (day, month)
        one, other = int(match["one"]), int(match["other"])
        if self._order is None and one != other and max(one, other) <= 12:
            raise cell.error(
                f"day and month could be either way round in {quoted(cell.text)}; "
                "give --dates day-first or --dates month-first"
            )
        return (other, one) if self._order == "month-first" else (one, other)
