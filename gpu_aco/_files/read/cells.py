"""Cells that know their place, and small tables whose columns are found by their headings."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Unread, listing, quoted
from gpu_aco._files.read.durations import stated_unit, without_unit
from gpu_aco._files.read.grid import Grid
from gpu_aco._files.read.headings import phrase, words
from gpu_aco._model.tables import Entry

_BLANKS = {"", "-", "\u2013", "\u2014", "n/a", "none", "null", "nat"}
_EVERY = {"*", "all", "any", "other", "others", "all others", "all machines", "shop", "whole shop"}
_REMARKS = {"note", "notes", "comment", "comments", "reason", "description", "name", "shift", "why"}
_HEADER_ROWS = 20


class Cell(NamedTuple):
    text: str
    place: str
    unit: str = ""  # of a bare number, where a heading states it
    separator: str = ""  # of the file, which is evidence for its decimal mark
    decimal: str = ""  # the mark, where other cells of the file show it

    @property
    def is_blank(self) -> bool:
        return self.text.casefold() in _BLANKS

    @property
    def means_all(self) -> bool:
        return key_of(self.text) in _EVERY

    def error(self, fault: str) -> InputError:
        return InputError(f"{self.place}: {fault}")


Row = dict[str, Cell]


def cell_at(grid: Grid, row: int, column: int, heading: str = "") -> Cell:
    place = grid.place(row, column, heading)
    return Cell(grid.rows[row][column], place, stated_unit(heading), grid.separator)


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """Saw, saw and SAW are one name."""
    return " ".join(normalize("NFKC", name).casefold().split())


class Names:
    """The jobs or the machines, as people retype them."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        self.kind, self.names = kind, names
        numbered = list(enumerate(names))[::-1]
        self._numbers = {key_of(without_unit(name)): n for n, name in numbered}
        self._numbers |= {key_of(name): n for n, name in numbered}
        self._exact = {name: n for n, name in numbered}

    def get(self, name: str) -> int | None:
        found = self._exact.get(name, self._numbers.get(key_of(name)))
        return self._numbers.get(key_of(without_unit(name))) if found is None else found

    def find(self, cell: Cell) -> int:
        if (number := self.get(cell.text)) is None:
            raise cell.error(
                f"there is no {self.kind} {quoted(cell.text)}; "
                f"the {self.kind}s are {listing(self.names)}"
            )
        return number

    def split(self, cell: Cell) -> list[Cell]:
        """The names that a cell lists."""
        if cell.is_blank or self.get(cell.text) is not None:
            return [] if self.get(cell.text) is None else [cell]
        for separator in "[;\n]", "[,;\n]", r"[,;\n+&/|]|\band\b", r"[,;\s]":
            parts = [part.strip(" '\"") for part in re.split(separator, cell.text.strip("[]"))]
            if all(self.get(part) is not None for part in parts if part):
                break
        else:
            parts = [part.strip() for part in re.split("[,;\n]", cell.text)]
        return [cell._replace(text=part) for part in parts if part]


def find_headings(grid: Grid, headings: Mapping[str, str]) -> tuple[int, dict[str, int]]:
    """The header's row, and the column of each field. `headings` are patterns, by field."""
    best: tuple[int, dict[str, int]] = 0, {}
    for index, row in enumerate(grid.rows[:_HEADER_ROWS]):
        found: dict[str, int] = {}
        for column, heading in enumerate(row):
            said = phrase(without_unit(heading)) or phrase(heading)
            fits = (field for field, pattern in headings.items() if re.fullmatch(pattern, said))
            if field := next((field for field in fits if field not in found), None):
                found[field] = column
        best = max(best, (index, found), key=lambda header: len(header[1]))
    return best


def is_remark(heading: str) -> bool:
    return not heading or not _REMARKS.isdisjoint(words(heading))


def rows_of(
    grid: Grid, headings: Mapping[str, str], required: Sequence[str], notes: list[str]
) -> list[Row]:
    """A cell for every field of every row. A field without a column is blank."""
    top, columns = find_headings(grid, headings)
    header = grid.rows[top]
    if missing := [field for field in required if field not in columns]:
        raise InputError(
            f"{grid.name}, {grid.row_place(top)}: there is no column headed "
            f"{quoted(missing[0].capitalize())}; there are {listing([*filter(None, header)])}"
        )
    if left := [h for c, h in enumerate(header) if c not in columns.values() and not is_remark(h)]:
        notes.append(Unread(f"left out of {grid.name}: {listing(left)}"))
    return [
        {field: Cell("", f"{grid.name}, {grid.row_place(row)}") for field in headings}
        | {field: cell_at(grid, row, column, header[column]) for field, column in columns.items()}
        for row in range(top + 1, len(grid.rows))
        if any(grid.rows[row][column] for column in columns.values())
        and not grid.rows[row][0].startswith("# ")
    ]


def entries(values: Sequence[object], cells: Sequence[Cell]) -> list[Entry]:
    return [Entry(value, cell.place) for value, cell in zip(values, cells, strict=True)]
