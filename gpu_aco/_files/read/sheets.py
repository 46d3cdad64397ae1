"""Grids from xlsx, xls and ods workbooks."""

import io
import re
import warnings
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import shorten
from gpu_aco._files.read.durations import is_time
from gpu_aco._files.read.grid import MOST_CELLS, Grid, cell_text, filled, split_text
from gpu_aco._files.read.workbook_xml import Markup, Range, survey

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SHEET_ROWS = 1_048_576


@dataclass(frozen=True, eq=False)
class Sheet:
    title: str
    grid: Grid
    hidden: bool
    notes: tuple[str, ...]

    @property
    def has_times(self) -> bool:
        """False for a cover page, whose numbers are few and stand alone."""
        counts = [sum(map(is_time, row)) for row in self.grid.rows[:200]]
        return max(counts, default=0) > 1 or sum(counts) * 2 > len(counts) > 2


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def workbook_sheets(data: bytes, only: str | None = None) -> list[Sheet]:
    """The sheets that are not empty, or `only` the one of that title."""
    from python_calamine import PasswordError

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            return list(_sheets(data, only))
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError("the workbook has a password; save a copy without one") from None
    except BaseException as error:  # a damaged part can provoke anything, even a panic in Rust
        cause = shorten(error, 100)
        raise InputError(f"this is not a readable xlsx, xls or ods workbook ({cause})") from None


def _sheets(data: bytes, only: str | None) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    markups = survey(data) if data.startswith(_ZIP) else {}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for sheet in book.sheets_metadata:
        if sheet.typ != SheetTypeEnum.WorkSheet or only not in (None, sheet.name):
            continue
        markup = markups.get(sheet.name, Markup({}))
        cells = None if markup.is_scattered else book.get_sheet_by_name(sheet.name)
        rows = cells.to_python(skip_empty_area=False) if cells else _streamed(data, sheet.name)
        merged = (cells and cells.merged_cell_ranges) or markup.merged
        grid = _unmerged(Grid.of(_texts(rows, markup, sheet.name)), merged)
        if len(grid.column_numbers) == 1 and all(re.search("[;,\t]", r[0]) for r in grid.rows):
            grid = split_text("\n".join(row[0] for row in grid.rows))  # a CSV pasted into column A
        notes = ("the workbook hides rows or columns, which are read like the rest",)
        if grid.rows:
            is_hidden = sheet.visible != SheetVisibleEnum.Visible
            yield Sheet(sheet.name, grid, is_hidden, notes * markup.hides)


def _unmerged(grid: Grid, merged: Sequence[Range]) -> Grid:
    """Repeats the value of a merged range in each of its rows and columns that the table uses.

    Words are only repeated downwards, since those that span columns are titles.
    """

    def within(numbers: list[int], first: int, last: int) -> range:
        return range(bisect_right(numbers, first), bisect_right(numbers, last + 1))

    for (top, left), (bottom, right) in merged:
        rows, columns = (
            within(grid.row_numbers, top, bottom),
            within(grid.column_numbers, left, right),
        )
        if rows and columns and (value := grid.rows[rows[0]][columns[0]]):
            width = len(columns) if is_time(value) and filled(grid.rows[rows[0]]) > 1 else 1
            for row in rows:
                grid.rows[row][columns[0] : columns[0] + width] = [value] * width
    return grid


def _streamed(data: bytes, title: str) -> Iterable[Sequence[object]]:
    """Slow, but needs no memory for the empty space between far-flung cells."""
    from openpyxl import load_workbook

    sheet = load_workbook(io.BytesIO(data), read_only=True, data_only=True)[title]
    sheet.reset_dimensions()  # the size that a sheet states is often wrong
    return sheet.iter_rows(values_only=True)


def _texts(
    rows: Iterable[Sequence[object]], markup: Markup, title: str
) -> Iterator[tuple[int, list[str]]]:
    cells, last = 0, max(markup.shown, default=0)  # which may hold nothing but formulas
    for number, (row, _) in enumerate(zip_longest(rows, range(last), fillvalue=()), 1):
        if (cells := cells + len(row)) > MOST_CELLS or number > _SHEET_ROWS:
            raise InputError(f"sheet {shorten(title)} is over {MOST_CELLS:,} cells")
        texts = list(map(cell_text, row))
        for column, text in markup.shown.get(number, ()):
            texts += [""] * (column - len(texts))
            texts[column - 1] = text
        while texts and not texts[-1]:
            texts.pop()
        yield number, texts
