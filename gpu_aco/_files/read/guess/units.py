"""The units that a table states in its headings, or in a column of their own."""

import re

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Doubt, listing, quoted
from gpu_aco._files.read.columns import Column
from gpu_aco._files.read.durations import is_unit, unit_of


def heading_units(machines: list[Column], notes: list[str]) -> list[str]:
    units = [unit_of(column.heading) for column in machines]
    bare = [c for c, unit in zip(machines, units, strict=True) if not unit and not _is_mm_ss(c)]
    if any(units) and bare:
        for column in bare:
            if stated := re.search(r"[(\[]([^\W\d_]{1,5}\.?)[)\]]$", column.heading):
                raise InputError(
                    f"{column.place}: {quoted(stated[1])} is not a unit that we can convert; "
                    "use s, min, h or d"
                )
        notes.append(Doubt(f"assumed the others' unit for {listing([c.label for c in bare])}"))
    return units


def spelled_out(times: Column, columns: list[Column]) -> list[str]:
    """The cells, with any unit that a column of units or an (mm:ss) heading gives them."""
    cells = times.cells
    if _is_mm_ss(times):
        clocks = (re.fullmatch(r"([0-9]{1,9}):([0-5][0-9])", cell) for cell in cells)
        cells = [
            f"{60 * int(c[1]) + int(c[2])} s" if c else cell
            for c, cell in zip(clocks, cells, strict=True)
        ]
    for column in columns:
        if _holds_units(column):
            pairs = zip(cells, column.cells, strict=True)
            return [
                f"{cell} {unit}".strip() if cell[-1:].isdigit() and ":" not in cell else cell
                for cell, unit in pairs
            ]
    return cells


def _is_mm_ss(column: Column) -> bool:
    return bool(re.search(r"(?<![:\w])m(m|in)?:s(s|ec)\b", column.heading.lower()))


def _holds_units(column: Column) -> bool:
    """A column of sizes may hold S, so single letters need a heading that says unit."""
    if not is_unit(column.cells[0]) or not all(is_unit(cell) or not cell for cell in column.cells):
        return False
    return max(map(len, column.cells)) > 1 or bool(
        re.match("uni|uom|einheit", column.heading.lower())
    )
