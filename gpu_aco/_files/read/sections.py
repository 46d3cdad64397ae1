"""Cuts the text around a file's times into titled blocks, such as SSD, Reldue and Duedate."""

import re
from collections.abc import Sequence

from gpu_aco._files.read.columns import Column, columns_of
from gpu_aco._files.read.draft import Neighbour
from gpu_aco._files.read.durations import is_time
from gpu_aco._files.read.grid import Grid
from gpu_aco._files.read.headings import Kind, kind_of
from gpu_aco._files.read.lines import Line, spaced


def sections(lines: list[Line], jobs: Sequence[str]) -> list[Neighbour]:
    """A block runs to the next title, or to a row of another width."""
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


def reldue_columns(block: Neighbour, jobs: int) -> list[Column]:
    """A row for each job of release, due date, a third value and weight, in which -1 is none."""
    grid = block.grid
    if block.title.lower() != "reldue" or (len(grid.rows), len(grid.rows[0])) != (jobs, 4):
        return []
    columns = columns_of(grid, False)
    for column, name in zip(columns, ("release", "due", "latest", "weights"), strict=True):
        column.heading, column.cells = name, [cell * (cell != "-1") for cell in column.cells]
    return [column for column in columns if column.is_filled]
