"""An instance that begins with a line of sizes, and the blocks of numbers around its times."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from gpu_aco._base.errors import InputError
from gpu_aco._files.read.draft import Draft, Neighbour
from gpu_aco._files.read.durations import is_time, rough_value
from gpu_aco._files.read.grid import Grid
from gpu_aco._files.read.headings import Kind, kind_of
from gpu_aco._files.read.lines import Line, spaced
from gpu_aco._files.read.matrix import Size, extent, read_matrix
from gpu_aco._files.read.reading import Reading
from gpu_aco._model.ticks import check_size


class Sized(NamedTuple):
    """Where the parts of an instance are, as indices of lines."""

    size: Size
    start: int
    below: int  # the first line after the size
    begin: int  # of the times
    end: int
    fits: bool


def sized_at(lines: list[Line], start: int) -> Sized | None:
    """The size at `start`, on one line or two, and its times. A seed or bounds may come first."""
    head, after = lines[start], lines[start + 1 : start + 2]
    cells, usual = head.cells, "machines" if len(head.cells) > 2 else None
    if is_split := len(cells) == 1 and bool(after) and len(after[0].cells) == 1:
        cells, usual = cells + after[0].cells, "jobs"
    if len(cells) < 2 or not Line(0, cells[:2]).is_whole or 0 in map(int, cells[:2]):
        return None
    size, below = Size(head.number, int(cells[0]), int(cells[1]), usual), start + 1 + is_split
    top = next((at for at in range(below, len(lines)) if not lines[at].is_words), len(lines))
    reach = min(len(lines), top + (size.jobs + 1) * (size.machines + 3))
    end = next((at for at in range(top, reach) if lines[at].is_words), reach)
    for begin in range(top, min(top + 4, end)):
        if count := extent(lines[begin:end], size):
            return Sized(size, start, below, begin, begin + count, True)
        if len(lines[begin].cells) > 1 or min(size.jobs, size.machines) < 2:
            break
    return Sized(size, start, below, top, end, False)


def read_sized(lines: list[Line], own: Sized, stop: int, reading: Reading) -> Draft:
    """`stop` is where the next instance starts."""
    size, head, end = own.size, lines[own.start], min(own.end, stop)
    try:
        check_size(size.jobs, size.machines)
    except InputError as error:
        raise InputError(f"row {size.row}: {error}") from None
    if end < stop and len(lines[end].cells) == len(lines[end - 1].cells):
        end = next((at for at in range(end, stop) if lines[at].is_words), stop)  # rows too many
    draft = read_matrix(lines[own.begin : end], size, reading)
    above = [line for line in lines[own.below : own.begin] if not line.is_words]
    above += [Line(size.row, head.cells[2:])] * (len(head.cells) == 3)
    for line in above:  # a seed or a bound is far larger than a count of factories
        is_count = len(above) == 1 and 1 < (rough_value(line.text) or 0) <= min(size.jobs, 20)
        if is_count or line.number != size.row:
            title = "factories" if is_count else f"row {line.number}"
            draft.neighbours.append(Neighbour(title, Grid.of([line[:2]])))
    draft.neighbours += sections(lines[end:stop], draft.shop.job_names)
    return draft


def sections(lines: list[Line], jobs: Sequence[str]) -> list[Neighbour]:
    """Blocks such as SSD and Duedate. Each runs to the next title, or a row of another width."""
    blocks: list[tuple[str, list[tuple[int, list[str]]]]] = []
    title, names = "", set(jobs)
    for line in lines:
        label, cells = ("", line.cells) if line.is_whole and not line.label else _split(line, names)
        title = title if kind_of(label) is Kind.NUMBERED_MACHINE else label or title
        if cells:
            name, rows = blocks[-1] if blocks else ("", [])
            width = len(rows[0][1]) if rows else 0
            if title or len(cells) > width or (len(cells) < width and not name):
                blocks.append((title, []))
            blocks[-1][1].append((line.number, cells))
            title = ""
    return [Neighbour(name or f"row {rows[0][0]}", Grid.of(rows)) for name, rows in blocks]


def _split(line: Line, jobs: set[str]) -> tuple[str, list[str]]:
    """The words that open a line, and its cells. A job's name is a cell."""
    cells = re.sub(r"^param |/(?!\d)|[][{};=|]|:(?!\d\d)", " ", spaced(line.text)).split()
    if len(cells) > 1 and jobs.issuperset(cells) and not is_time(cells[0]):
        return "", ["", *cells]  # the top of a matrix
    is_cell = [is_time(x) or x in jobs or kind_of(x) is Kind.NUMBERED_JOB for x in cells]
    first = [*is_cell, True].index(True)
    first += first == len(cells) - 1 > 0 and kind_of(" ".join(cells[-2:])) is Kind.NUMBERED_MACHINE
    return " ".join(cells[:first]), cells[first:]
