"""One instance from lines that begin with its size."""

from collections.abc import Callable
from dataclasses import replace

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Doubt, quoted
from gpu_aco._files.read.cells import Cell
from gpu_aco._files.read.columns import Column, column_of
from gpu_aco._files.read.draft import Draft
from gpu_aco._files.read.lines import Line
from gpu_aco._files.read.matrix import Size, extent, read_matrix
from gpu_aco._files.read.reading import Reading
from gpu_aco._model.ticks import check_size


def read_from_size(lines: list[Line], reading: Reading, settle: Callable[[Size], Size]) -> Draft:
    """`settle` adds to the size what the rest of the file says about it."""
    if not (found := size_at(lines, 0)):
        raise InputError(f"row {lines[0].number}: {quoted(lines[0].text)} is not 'jobs machines'")
    size, start = settle(found[0]), found[1]
    try:
        check_size(size.jobs, size.machines)
    except InputError as error:
        raise InputError(f"row {size.row}: {error}") from None
    begin, end, fits = times_after(lines, size, start)
    if fits and end < len(lines) and len(lines[end].cells) == len(lines[end - 1].cells):
        while end < len(lines) and not lines[end].is_words:
            end += 1  # more rows than were announced
    skipped = [line for line in lines[start:begin] if not line.is_words]
    notes: list[str] = [Doubt(f"left out: row {line.number} ({line.text})") for line in skipped]
    rest = lines[end:]
    if not (left := _reldue(rest, size.jobs)) and rest:
        notes.append(
            Doubt(f"left out: everything from row {rest[0].number} ({quoted(rest[0].text)})")
        )
    return replace(read_matrix(lines[begin:end], size, reading, notes), left=left)


def size_at(lines: list[Line], start: int) -> tuple[Size, int] | None:
    """The size at `start`, on one line or two, and where the next line is."""
    head, after = lines[start], lines[start + 1 : start + 2]
    cells, usual = head.cells, "machines" if len(head.cells) > 2 else None
    if is_split := len(cells) == 1 and bool(after) and len(after[0].cells) == 1:
        cells, usual = cells + after[0].cells, "jobs"
    if len(cells) < 2 or not Line(0, cells[:2]).is_whole or "0" in cells[:2]:
        return None
    return Size(head.number, int(cells[0]), int(cells[1]), usual), start + 1 + is_split


def times_after(lines: list[Line], size: Size, start: int) -> tuple[int, int, bool]:
    """Where the times begin and end, and whether they fit. A seed or bounds may come first."""
    while start < len(lines) and lines[start].is_words:
        start += 1
    reach = min(len(lines), start + size.jobs * size.machines + 3 * size.jobs + 3)
    end = next((i for i in range(start, reach) if lines[i].is_words), reach)
    for begin in range(start, min(start + 4, end)):
        if count := extent(lines[begin:end], size):
            return begin, begin + count, True
        if len(lines[begin].cells) > 1 or min(size.jobs, size.machines) < 2:
            break
    return start, next((i for i in range(end, len(lines)) if lines[i].is_words), len(lines)), False


def _reldue(lines: list[Line], jobs: int) -> list[Column]:
    """The section `Reldue`, whose rows are release, due date, deadline and weight; -1 is none."""
    rows = lines[1 : jobs + 1]
    if not lines or lines[0].cells != ["Reldue"] or [len(row.cells) for row in rows] != [4] * jobs:
        return []
    if any(line.cells[0] != "LB" for line in lines[jobs + 1 :]):
        return []
    found = []
    for at, name in enumerate(("release", "due", "latest", "weights")):
        cells = [Cell(row.cells[at], f"row {row.number}, column {at + 1}") for row in rows]
        found.append(column_of(name, [c._replace(text="") if c.text == "-1" else c for c in cells]))
    return [column for column in found if any(column.cells)]
