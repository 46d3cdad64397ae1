"""From the text of cells to exact times."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gpu_aco._base.choices import UNIT_SECONDS
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import counted, quoted
from gpu_aco._files.read import vocabulary
from gpu_aco._files.read.reading import Reading
from gpu_aco._model.ticks import (
    Exact,
    Place,
    check_size,
    scale_exactly,
    ticks_of_floats,
    without_float_noise,
)

BLANKS = ("", "-", "\u2013", "\u2014")
UNITS = {word: unit for unit, spelled in vocabulary.UNITS.items() for word in spelled.split()}
_NUMBER = re.compile(
    r"(?P<sign>[-+\u2212]?)"
    r"(?P<digits>[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+|"
    r"[1-9][0-9]{0,2}(?P<group>[., '\u2019])[0-9]{3}(?:(?P=group)[0-9]{3})*"
    r"(?:(?!(?P=group))[.,][0-9]+)?)"
    r"(?P<exponent>e[-+]?0?[0-9]{1,2})?"
    rf"(?: ?(?P<unit>{'|'.join(UNITS)})\.?)?",
    re.IGNORECASE,
)
_CLOCK = re.compile(
    r"(?:([0-9]+) days?,? )?([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?"
    r"|([0-9]+) ?h ?([0-5]?[0-9]) ?(?:m|min)?"
)
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")  # 1,250: a thousand, or one and a bit?
_FLOAT = re.compile(r"[0-9]{1,11}(?:\.[0-9]{0,30})?(?:[eE][-+][0-9]{2})?")
_LONGEST = 60
ASK_ABOUT_EMPTY = (
    "if a job needs no time there, give --empty zero; if it passes the machine by, --empty skip"
)
_Error = Callable[[str, str], InputError]  # from a cell and its fault


def _tidy(cell: str) -> str:
    cell = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
    return cell.removeprefix("'").removeprefix('="').removesuffix('"')  # Excel's "this is text"


def is_time(cell: str) -> bool:
    if cell.isdecimal():
        return True
    return len(cell) <= _LONGEST and bool(
        _NUMBER.fullmatch(cell := _tidy(cell)) or _CLOCK.fullmatch(cell)
    )


def rough_value(cell: str) -> float | None:
    """Good enough to compare columns by; never used as a time."""
    if not is_time(cell) or len(cell) > _LONGEST:
        return None
    if clock := _CLOCK.fullmatch(cell := _tidy(cell)):
        return float(_minutes(clock))
    number = _NUMBER.fullmatch(cell)
    return float(_magnitude(number, _mark_shown(number) or ".")) if number else None


def unit_of(heading: str) -> str:
    """The unit that ends a heading, as in "Saw (min)"."""
    heading = re.sub(r" ?(/| per )[^()[\]]*(?=[)\]]$)", "", heading)  # "(min/piece)"
    if heading.lower().endswith(("(d)", "[d]")):
        return "d"
    last = re.search(r"(?:^|[\W_])([^\W\d_]+)\.?[)\]]?$", heading[-20:].lower())
    if not last or (len(last[1]) == 1 and heading[-1] not in ")]" and heading[-1].isupper()):
        return ""  # "Machine H"
    return UNITS.get(last[1], "")


def parse_times(
    rows: Sequence[Sequence[str]],
    place: Place,
    reading: Reading,
    *,
    units: Sequence[str] = (),
    separator: str = "",
) -> Exact:
    """Times for cells that run jobs by machines. `units` are the machines' own, where known."""
    machines = len(rows[0])
    check_size(len(rows), machines)
    cells = [cell for row in rows for cell in row]
    joined, stated = "".join(cells), set(units) - {""}
    is_whole = joined.isascii() and joined.isdigit() and all(cells) and max(map(len, cells)) < 12
    is_computed = reading.decimal != "comma" and any(len(x) > 15 and "." in x for x in cells[:200])
    if len(stated) < 2 and (is_whole or (is_computed and all(map(_FLOAT.fullmatch, cells)))):
        floats = np.fromiter(map(float, cells), float).reshape(-1, machines)
        if quick := ticks_of_floats(floats, place):
            return quick._replace(unit="".join(stated))

    def error(cell: str, fault: str) -> InputError:
        return InputError(f"{place(*divmod(cells.index(cell), machines))}: {fault}")

    notes: list[str] = []
    parsed = _parse_each(cells, error, reading, separator, notes)
    column_units = list(units) or [""] * machines
    keys = list(zip(cells, column_units * len(rows), strict=True))
    measured = {(x, own): (parsed[x][0], parsed[x][1] or own) for x, own in dict.fromkeys(keys)}
    used = {unit for value, unit in measured.values() if value}
    if "" in used and (len(used) > 2 or any(all(pair) for pair in parsed.values())):
        bare = next(key for key, (value, unit) in measured.items() if value and not unit)
        other = next(key for key, (value, unit) in measured.items() if value and unit)
        here, there = (place(*divmod(keys.index(key), machines)) for key in (bare, other))
        raise InputError(
            f"{here}: {quoted(bare[0])} has no unit, but {quoted(other[0])} at {there} has one; "
            "write all times alike, or --ignore a column that is not a machine"
        )
    unit = min(used - {""}, key=UNIT_SECONDS.__getitem__, default="")
    values = {
        key: value * (UNIT_SECONDS[own] // UNIT_SECONDS[unit]) if own and value else value
        for key, (value, own) in measured.items()
    }
    if len(used - {""}) > 1:
        notes.append(f"times converted to {unit}")
    exact = scale_exactly([values[key] for key in keys], machines, place)
    skips = _skips(rows, place) if reading.empty == "skip" else None
    return Exact(exact.ticks, exact.scale, skips, unit, (*notes, *exact.notes))


def _skips(rows: Sequence[Sequence[str]], place: Place) -> NDArray[np.bool_] | None:
    skips = np.array([[not is_time(cell) for cell in row] for row in rows])
    for job in np.flatnonzero(skips.all(axis=1))[:1].tolist():
        raise InputError(f"{place(job, 0)}: the job has no operation; all its times are empty")
    return skips if skips.any() else None


def _parse_each(
    cells: list[str], error: _Error, reading: Reading, separator: str, notes: list[str]
) -> dict[str, tuple[Fraction, str]]:
    """The value and unit of each distinct cell, with one decimal mark for the whole table."""
    parsed, numbers = {}, {}
    for cell in dict.fromkeys(cells):
        text = _tidy(cell) if len(cell) <= _LONGEST else "too long"
        if number := _NUMBER.fullmatch(text):
            numbers[cell] = number
        elif clock := _CLOCK.fullmatch(text):
            parsed[cell] = _minutes(clock), "min"
        elif text not in BLANKS:
            advice = "; open and save the workbook to work out its formulas" * text.startswith("=")
            raise error(cell, f"{quoted(cell)} is not a time{advice}")
        elif reading.empty in ("zero", "skip"):
            parsed[cell] = Fraction(0), ""
        else:
            raise error(cell, f"the time is missing; {ASK_ABOUT_EMPTY}")
    if any(unit for _, unit in parsed.values()):
        notes.append("h:mm times read as minutes")
    if blanks := sum(cells.count(cell) for cell in parsed if not parsed[cell][1]):
        meaning = "skipped" if reading.empty == "skip" else "0"
        notes.append(f"{counted(blanks, 'empty cell')} read as {meaning}")
    mark = {"comma": ",", "point": "."}.get(reading.decimal or shown_decimal(numbers), "")
    for cell, number in numbers.items():
        digits = number["digits"]
        if not mark and ("," in digits or ("." in digits and separator in (";", "\t"))):
            advice = "give --decimal point or --decimal comma"
            raise error(cell, f"{quoted(cell)} may hold decimals or thousands; {advice}")
        if _mark_shown(number) not in ("", mark):
            raise error(cell, f"{quoted(cell)} does not fit the table's decimal mark, '{mark}'")
        value = without_float_noise(_magnitude(number, mark or "."))
        if value and number["sign"] not in "+":
            raise error(cell, f"{quoted(cell)} is negative")
        parsed[cell] = value, UNITS.get((number["unit"] or "").casefold(), "")
    return parsed


def shown_decimal(cells: Iterable[str]) -> str:
    """Whether the first cell that proves a decimal mark has a "comma" or a "point"."""
    numbers = (_NUMBER.fullmatch(_tidy(cell)) for cell in cells if not cell.isdecimal())
    mark = next(filter(None, map(_mark_shown, filter(None, numbers))), "")
    return {",": "comma", ".": "point"}.get(mark, "")


def _mark_shown(number: re.Match[str]) -> str:
    """The decimal mark that this number proves, if any."""
    digits = number["digits"]
    marks = re.findall(r"[.,]", digits)
    if not marks or (_EITHER_WAY.fullmatch(digits) and not number["exponent"]):
        return ""
    if marks[-1] == number["group"]:
        return "." if marks[-1] == "," else ","
    return str(marks[-1])


def _magnitude(number: re.Match[str], mark: str) -> Fraction:
    digits = re.sub(rf"[^0-9{mark}]", "", number["digits"]).replace(",", ".")
    return Fraction(digits + (number["exponent"] or ""))


def _minutes(clock: re.Match[str]) -> Fraction:
    days, hours, minutes = int(clock[1] or 0), int(clock[2] or clock[5]), int(clock[3] or clock[6])
    return (days * 24 + hours) * 60 + minutes + Fraction((clock[4] or "0").replace(",", ".")) / 60


def with_units(head: list[str], below: list[str]) -> list[str]:
    """The headings with the units of the row below them. Empty if that is no row of units."""
    pairs = [*zip(head, below, strict=True)]
    own = [cell for heading, cell in pairs[1:] if cell not in ("", heading)]
    if not own or not all(unit_of(cell) or (cell == "-" and not below[0]) for cell in own):
        return []
    return [f"{h} ({u.strip('([])')})" if unit_of(u) and u != h else h for h, u in pairs]


@lru_cache(maxsize=256)
def stated_unit(heading: str) -> str:
    """A unit that has no fixed length is kept too, so that its numbers can be refused."""
    loose = re.search(r"(?i)(?<![\w./-])(weeks?|months?|shifts)[)\]]?$", heading)
    return loose[1].lower() if loose else unit_of(heading)


def without_unit(heading: str) -> str:
    bare = re.sub(r"\s*([(\[][^()[\]]*[)\]]|[\s_,/]+(in\s+)?\w+\.?)$", "", heading)
    return without_unit(bare) if bare not in ("", heading) and unit_of(heading) else heading
