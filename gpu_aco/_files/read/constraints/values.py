"""From the cells of constraints and settings to numbers, moments and choices."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction

from gpu_aco._base.choices import DATE_ORDERS, UNIT_SECONDS
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._files.read.cells import Cell, Row
from gpu_aco._files.read.constraints.dates import EXAMPLE, Dates, Typed, is_date, seconds_of_day
from gpu_aco._files.read.draft import Draft
from gpu_aco._files.read.durations import is_time, parse_times, shown_decimal
from gpu_aco._files.read.floor import Floor, choice_in, unit_in
from gpu_aco._files.read.reading import Reading
from gpu_aco._model.calendar import DAY, SECOND
from gpu_aco._model.instance import Instance

ASK_FOR_START = f'say when the plan begins, as in --start "{EXAMPLE}"'
ASK_FOR_UNIT = "the times state no unit; give --unit s, min, h or d"
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_DAY_FORMS = {6: ("%y%m%d", "%d%m%y", "%m%d%y"), 8: ("%Y%m%d", "%d%m%Y", "%m%d%Y")}  # by length
_NO_DATES = Dates([], None, None)
_NEAR = timedelta(days=3 * 365)

Moment = Fraction | Typed | None  # a number is working time since the start


@dataclass(frozen=True)
class Values:
    unit: str  # of the times; empty where nothing states it
    decimal: str | None
    start: datetime | None = None
    dates: Dates = _NO_DATES

    def numbers(self, cells: Sequence[Cell]) -> list[Fraction | None]:
        """For cells that are not times, such as weights. None where a cell is blank."""
        for cell in cells:
            if not cell.is_blank and (not is_time(cell.text) or not cell.text[-1].isdigit()):
                raise cell.error(f"{quoted(cell.text)} is not a number")
        return Values("", self.decimal).durations([cell._replace(unit="") for cell in cells])

    def durations(self, cells: Sequence[Cell]) -> list[Fraction | None]:
        """A bare number is in its heading's unit, or else in that of the times."""
        by_unit: dict[str, dict[str, Cell]] = {}
        for cell in cells:
            if not cell.is_blank:
                by_unit.setdefault(cell.unit, {}).setdefault(cell.text, cell)
        found = {unit: self._parsed([*own.values()]) for unit, own in by_unit.items()}
        return [found.get(cell.unit, {}).get(cell.text) for cell in cells]

    def _parsed(self, cells: list[Cell]) -> dict[str, Fraction]:
        if cells[0].unit not in ("", *UNIT_SECONDS):
            raise cells[0].error(f"{quoted(cells[0].unit)} cannot be converted; use s, min, h or d")
        decimal = self.decimal or shown_decimal(cell.text for cell in cells) or cells[0].decimal
        times = parse_times(
            [[cell.text] for cell in cells],
            lambda row, _: cells[row].place,
            Reading(decimal=decimal),
            units=[cells[0].unit or self.unit],
            separator=cells[0].separator,
        )
        if times.unit and not self.unit:
            raise cells[0].error(f"{quoted(cells[0].text)} is in {times.unit}, but {ASK_FOR_UNIT}")
        tick = Fraction(UNIT_SECONDS[times.unit], UNIT_SECONDS[self.unit]) if times.unit else 1
        values = (Fraction(ticks, times.scale) * tick for ticks in times.ticks.ravel().tolist())
        return {cell.text: value for cell, value in zip(cells, values, strict=True)}

    def moments(self, cells: Sequence[Cell], signed: bool = False) -> list[Moment]:
        """Dates, or times since the start."""
        clocks = [cell.text for cell in cells if ":" in cell.text and is_time(cell.text)]
        are_durations = None in map(seconds_of_day, clocks)  # as 26:00 shows
        dates = [self._date(cell, are_durations) for cell in cells]
        coded, bare = coded_dates(cells), [c for c in cells if is_time(c.text) and not c.unit]
        if self.start and coded and all(abs(d.moment - self.start) < _NEAR for d in coded.values()):
            dates = [date or coded.get(cell.text) for cell, date in zip(cells, dates, strict=True)]
        elif self.start and not self.decimal and bare and _could_be_days(bare, self.start):
            raise bare[0].error(
                f"{quoted(bare[0].text)} may be a date or a time; write dates as in {EXAMPLE}; for "
                "times, put a unit such as (min) in the heading, or give --decimal point"
            )
        texts = ["" if date else cell.text for cell, date in zip(cells, dates, strict=True)]
        signs = [-1 if signed and text.startswith(("-", "\u2212")) else 1 for text in texts]
        unsigned = zip(cells, texts, signs, strict=True)
        numbers = self.durations([cell._replace(text=x[sign < 0 :]) for cell, x, sign in unsigned])
        return [
            date if number is None else self._since_start(sign * number, cell)
            for cell, date, sign, number in zip(cells, dates, signs, numbers, strict=True)
        ]

    def _since_start(self, number: Fraction, cell: Cell) -> Moment:
        """Days run on the wall clock: nobody means five days as 120 working hours."""
        if self.start and cell.unit == "d" != self.unit:
            with suppress(OverflowError):
                return Typed(self.start + round(number * UNIT_SECONDS[self.unit]) * SECOND, True)
        return number

    def _date(self, cell: Cell, are_durations: bool) -> Typed | None:
        if is_date(cell.text):
            if not self.start:
                raise cell.error(f"{quoted(cell.text)} is a date; {ASK_FOR_START}")
            return self.dates.read(cell)
        is_clock = (":" in cell.text and not are_durations) or re.search("(?i)[ap]m$", cell.text)
        if self.start and is_clock and (seconds := seconds_of_day(cell.text)) is not None:
            wait = (seconds - (self.start - datetime.min).seconds) % DAY
            return Typed(self.start + wait * SECOND, True)
        if not cell.is_blank and not is_time(cell.text):
            raise cell.error(
                f"{quoted(cell.text)} is neither a number nor a date, such as {EXAMPLE}"
            )
        return None


def _could_be_days(cells: Sequence[Cell], start: datetime) -> bool:
    """Whether numbers such as 270105, 05012027 or 5.1 are all days of the plan in one form."""
    texts = [cell.text.zfill(len(cell.text) + len(cell.text) % 2) for cell in cells]
    forms: Sequence[str] = _DAY_FORMS.get(len(texts[0]), ())
    if "." in texts[0]:  # beside times with a decimal point, these are numbers too
        texts = [f"{cell.text}.{start.year}" for cell in cells]
        forms = ("%d.%m.%Y",) if cells[0].decimal != "point" else ()
    for form in forms if all(len(t) == len(texts[0]) or "." in t for t in texts) else ():
        reach = _NEAR * (10 if "Y" in form else 1)
        with suppress(ValueError):
            if all(abs(datetime.strptime(text, form) - start) < reach for text in texts):
                return True
    return False


def coded_dates(cells: Sequence[Cell]) -> dict[str, Typed]:
    """The numbers as dates, if they all could be: 20270104, or 46391 as spreadsheets count."""
    found = {}
    for cell in (cell for cell in cells if is_time(cell.text)):
        try:
            number = float(cell.text.replace(",", "."))
            if 40_000 < number < 60_000 and not cell.unit:
                moment = _SPREADSHEET_EPOCH + round(number * DAY) * SECOND
                found[cell.text] = Typed(moment, not number.is_integer())
            elif 20_000_000 < number < 21_000_000:
                found[cell.text] = Typed(datetime.strptime(cell.text, "%Y%m%d"), False)
            else:
                return {}
        except ValueError:
            return {}
    return found


def setting(name: str, reading: Reading, stated: Row) -> Cell | None:
    flag = getattr(reading, name, None)
    return stated.get(name) if flag is None else Cell(str(flag).strip(), f"--{name}")


def values_for(draft: Draft, floor: Floor, job_dates: list[Cell]) -> Values:
    """Its dates are the floor's. If the jobs are in the same file, theirs are written alike."""
    reading, stated = draft.reading, floor.settings
    rows = floor.rows("closures", "machines", "overtime", "shifts")
    dated = [row[key] for row in rows for key in ("from", "to", "ready", "days") if key in row]
    dated += (Cell(str(x), "") for x, _ in floor.by_stage("ready", draft.shop.machine_names))
    dated = [*job_dates * (not floor.prefix), *dated, *stated.values()]
    own = draft.floor.settings if draft.floor else {}
    unit = draft.shop._unit or unit_in(setting("unit", reading, stated | own))
    said, begins = (setting(name, reading, stated) for name in ("dates", "start"))
    order, start = said and str(choice_in(said, {way: way for way in DATE_ORDERS}).value), None
    if begins:
        evidence = [begins] if reading.start is not None else [begins, *dated]
        start = Dates(evidence, order, None).read(begins).moment
        if not unit:
            raise InputError(f"a plan with dates needs a unit, but {ASK_FOR_UNIT}")
    return Values(unit, reading.decimal, start, Dates(dated, order, start))


def now_and_hold(shop: Instance, now: object, hold: object) -> tuple[datetime | Fraction, ...]:
    """The moment of a replan, and the end of its hold: dates if the shop has them."""
    start = shop._calendar.start if shop._calendar else None
    if now is None:
        raise InputError(f'--from needs the clock, as in --now "{EXAMPLE if start else 480}"')
    cell = Cell(str(now).strip(), "--now")
    values = Values(shop._unit, None, start, Dates([cell], None, start))
    if isinstance(hold, timedelta):
        hold = f"{hold.total_seconds()} s"
    length = values.durations([Cell(str(hold or 0).strip(), "--hold")])[0] or Fraction(0)
    if start is None:
        number = values.moments([cell])[0]
        if not isinstance(number, Fraction):
            raise cell.error("give a number")
        return number, number + length
    date = values.dates.read(cell).moment
    if date < start:
        raise cell.error(f"{cell.text} is before the shop's start, {start:%Y-%m-%d %H:%M}")
    seconds = min(float(length * UNIT_SECONDS[shop._unit]), (datetime.max - date).days * 86_400)
    return date, date + timedelta(seconds=seconds)
