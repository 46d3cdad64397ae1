"""Tells apart the tables that share a sheet or a file: side by side, stacked, or in one list."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Unread, listing
from gpu_aco._files.read.draft import Draft, Found, Neighbour, attempt, noted, placed
from gpu_aco._files.read.durations import is_time, rough_value
from gpu_aco._files.read.floor import holds_changeovers, sheet_grid
from gpu_aco._files.read.grid import Grid, counts_up, filled
from gpu_aco._files.read.guess.table import read_table
from gpu_aco._files.read.headings import (
    NAMING,
    NOT_TIMES,
    Kind,
    kind_of,
    option_for,
    says_other_data,
    words,
)
from gpu_aco._files.read.reading import Broken, Reading
from gpu_aco._files.read.sheets import Sheet

_INSTANCE = {"instance", "instancia", "instanz", "instancja", "istanza", "scenario", "dataset"}


def read_sheets(sheets: list[Sheet], reading: Reading) -> dict[str, Found]:
    """By title, what each sheet with times holds."""
    shown = [sheet for sheet in sheets if not sheet.hidden]
    tables = [sheet for sheet in shown if sheet.has_times]
    plain = [sheet for sheet in tables if not _holds_constraints(sheet.title, sheet.grid)]
    tables = plain or tables or shown[:1] or sheets
    if not tables:
        raise InputError("the workbook is empty")
    neighbours = [Neighbour(s.title, sheet_grid(s), True) for s in shown if s not in tables]
    hidden = listing([sheet.title for sheet in sheets if sheet not in shown + tables])
    notes = [Unread(f"hidden sheets left out: {hidden}")] if hidden else []
    found: dict[str, Found] = {}
    for sheet in tables:
        name = f"sheet {sheet.title}"
        own = _read_several(sheet.grid, reading) or [attempt("", read_table, sheet.grid, reading)]
        said = [*sheet.notes, *[name] * (len(sheets) > 1), *notes]
        found[sheet.title] = noted([placed(draft, name) for draft in own], *said, beside=neighbours)
    return found


def _holds_constraints(title: str, grid: Grid) -> bool:
    """Changeovers, or due dates and the like. A sheet "Due today" may still hold times."""
    option, header = option_for(title), grid.rows[_header_row(grid)]
    if holds_changeovers(grid) or option == "setup":
        return True
    if option in ("due", "release", "weights") and min(len(header), len(grid.rows)) < 3:
        return True
    return bool(header[1:]) and all(option_for(h) or kind_of(h) in NOT_TIMES for h in header[1:])


def read_tables(grid: Grid, reading: Reading) -> Found:
    return (_read_several(grid, reading) if grid.rows else []) or [read_table(grid, reading)]


def _read_several(whole: Grid, reading: Reading) -> Found:
    """The tables of processing times, with the others as neighbours. Empty for a single table."""
    grids = [beside for below in _stacked(whole) for beside in _side_by_side(below)]
    if len(grids) == 1:
        named = _by_instance(whole, reading)
        return [attempt(name, read_table, grid, reading) for name, grid in named]
    wanted = [grid for grid in grids if not says_other_data(_title(grid))]
    wanted = [grid for grid in wanted if not _holds_constraints(_title(grid), grid)]
    main, found, others = max(wanted or grids[:1], key=_timed_cells), Found(), []
    for grid in grids:
        draft = attempt(_title(grid), read_table, grid, reading)
        is_alike = grid is main or (grid in wanted and _is_like(grid, draft, main))
        if is_alike and not (found and _is_schedule(draft, found[0])):
            found.append(draft)
        else:
            others.append(Neighbour(_title(grid) or f"the table at {grid.place(0, 0)}", grid, True))
    return noted(found if found[1:] else [replace(found[0], name="")], beside=others)


def _title(grid: Grid) -> str:
    return next((next(filter(None, row)) for row in reversed(grid.rows[: _header_row(grid)])), "")


def _timed_cells(grid: Grid) -> int:
    """Of the columns that could be machines, so that a list of settings counts for little."""
    header = grid.rows[_header_row(grid)]
    columns = [c for c, heading in enumerate(header) if not says_other_data(heading)]
    return sum(is_time(row[c]) for row in grid.rows[:200] for c in columns)


def _is_like(grid: Grid, draft: Draft | Broken, main: Grid) -> bool:
    own, other = (set(table.rows[_header_row(table)]) - {""} for table in (grid, main))
    is_table = isinstance(draft, Draft) and min(draft.shop.ticks.shape) > 1
    return is_table or len(own & other) > max(1, len(own) // 2)


def _is_schedule(draft: Draft | Broken, first: Draft | Broken) -> bool:
    """Start and completion times only ever rise along the line, far past any processing time."""
    if isinstance(draft, Broken) or isinstance(first, Broken) or draft.shop.machines < 2:
        return False
    rises, times = (np.diff(draft.shop.ticks, axis=1) >= 0).all(), first.shop.times
    last_start = (np.nansum(times, axis=0) - np.nanmax(times, axis=0)).max()
    return bool(rises and np.nanmax(draft.shop.times) >= max(last_start, np.nanmax(times) + 1e-9))


def _is_header(row: list[str]) -> bool:
    first, *rest = [cell for cell in row if cell] or [""]
    is_counted = len(rest) > 1 and rest[0] == "1" and counts_up(rest)
    is_numbered = is_counted and kind_of(first) in (Kind.JOB, Kind.MACHINE)
    return bool(rest) and (is_numbered or not any(map(is_time, row)))


def _header_row(grid: Grid) -> int:
    """The last row of words above the numbers."""
    rows = grid.rows[:60]
    data = next((i for i, r in enumerate(rows) if any(map(is_time, r)) and not _is_header(r)), 1)
    return max(data - 1, 0)


def _stacked(grid: Grid) -> list[Grid]:
    """Cuts above each later header, unless it only repeats the first at the top of a page."""
    rows, head = grid.rows, _header_row(grid)
    cuts, top, last = [0], head, head  # the current table's header, and its last row of times
    for index in range(head + 1, len(rows) - 1):
        row = rows[index]
        if (is_time(row[-1]) and not row[0].isalpha()) or not _is_header(row):
            last = index if filled(row) > 1 and any(map(is_time, row)) else last
        elif last > top and any(map(is_time, rows[index + 1])):
            is_titled = index > last + 1 and all(filled(r) == 1 for r in rows[last + 1 : index])
            if is_titled or _begins_table(grid, index, top):
                cuts.append(last + 1)
                top = index
    return [grid.keep(range(*cut)) for cut in pairwise([*cuts, len(rows)])] if cuts[1:] else [grid]


def _begins_table(grid: Grid, index: int, top: int) -> bool:
    """For a row of words, which could also be a job with broken times or a page's header."""
    row, header = grid.rows[index], grid.rows[top]
    if row == header:
        below, first = grid.rows[index + 1][0], grid.rows[top + 1][0]
        return below == first != "" and grid.rows[index - 1][0] != first
    is_apart = grid.row_numbers[index] > grid.row_numbers[index - 1] + 1 or row[0] == header[0]
    return is_apart and any(kind_of(cell) not in (Kind.UNKNOWN, Kind.NUMBERED_JOB) for cell in row)


def _side_by_side(grid: Grid) -> list[Grid]:
    """Cuts at an empty column, where headings begin again or the rows no longer line up."""
    head, numbers = _header_row(grid), grid.column_numbers
    header, body = grid.rows[head], grid.rows[head + 1 : head + 200]
    gaps = [c for c in range(1, len(numbers)) if numbers[c] > numbers[c - 1] + 1]
    if kind_of(header[0]) in NAMING:
        gaps = sorted({*gaps, *(c for c in range(2, len(header) - 1) if header[c] == header[0])})
    cuts = [0]
    for start, end in pairwise([*gaps, len(numbers)]):
        left, right = slice(cuts[-1], start), slice(start, end)
        repeats = _is_header(header) and bool(set(header[left]) & set(header[right]) - {""})
        repeats |= _restates([row[left] for row in body], [row[right] for row in body])
        sticks_out = any(any(row[right]) and not any(row[left]) for row in body)
        has_labels = not any(is_time(row[start]) for row in body)
        has_header = all(cell and not is_time(cell) for cell in header[right])
        is_box = has_labels and not has_header and not any(body[-1][right] if body else "-")
        if start - cuts[-1] > 1 and (repeats or (end - start > 1 and (is_box or sticks_out))):
            cuts.append(start)
    spans = [range(*span) for span in pairwise([*cuts, len(numbers)])]
    return [grid.transpose().keep(span).transpose() for span in spans] if cuts[1:] else [grid]


def _restates(left: list[list[str]], right: list[list[str]]) -> bool:
    """Whether the right has the left's shape, and either its jobs or their completion times."""
    if len(left) < 3 or len(right[0]) < 2:
        return False
    if len(left[0]) == len(right[0]) and not any(is_time(row[0]) for row in left):
        return {row[0] for row in left} == {row[0] for row in right}
    times, ends = (np.array([[rough_value(c) or 0 for c in r] for r in x]) for x in (left, right))
    if times.shape[1] - ends.shape[1] not in (0, 1):
        return False
    return bool((np.diff(ends) > 0).all() and ends.max() > times.sum(axis=0).max())


def _by_instance(grid: Grid, reading: Reading) -> list[tuple[str, Grid]]:
    """The rows of each name in a column headed Instance, if there is one."""
    head = _header_row(grid)
    worded = [cell for cell in grid.rows[head] if not is_time(cell)]  # machines may be numbers
    is_header = reading.header or filled(worded) > 1
    for column, heading in enumerate(grid.rows[head][:60] if is_header else ()):
        found = words(heading)
        if found and found[0] in _INSTANCE and all(kind_of(w) is Kind.JOB for w in found[1:]):
            groups: dict[str, list[int]] = {}
            name = ""
            for index in range(head + 1, len(grid.rows)):
                name = grid.rows[index][column] or name  # merged cells give the name once
                groups.setdefault(name, []).append(index)
            if 1 < len(groups) <= (len(grid.rows) - head) // 2:
                rest = replace(grid, rows=[[*r[:column], "", *r[column + 1 :]] for r in grid.rows])
                return [(name, rest.keep([head, *rows])) for name, rows in groups.items()]
    return []
