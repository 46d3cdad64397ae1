"""Lines of bare numbers under a stated size: the times that fit it, and the blocks around them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Doubt, quoted
from gpu_aco._files.read.columns import Column
from gpu_aco._files.read.decoding import naming
from gpu_aco._files.read.draft import Draft, Neighbour
from gpu_aco._files.read.durations import is_time, rough_value
from gpu_aco._files.read.grid import Grid, counts_up, is_numbering
from gpu_aco._files.read.headings import Kind, kind_of
from gpu_aco._files.read.lines import Line, spaced
from gpu_aco._files.read.reading import Reading
from gpu_aco._files.read.stages import draft_of, require_one_route
from gpu_aco._model.ticks import check_size


class Size(NamedTuple):
    row: int
    jobs: int
    machines: int
    usual: str | None = None  # what a row is by the layout's own convention
    is_labelled: bool = False  # or else the two numbers could be the other way round
    is_suspect: bool = False  # more likely the other way round

    def swapped(self) -> "Size":
        return self._replace(jobs=self.machines, machines=self.jobs)


class Sized(NamedTuple):
    """Where the parts of an instance are, as indices of lines."""

    size: Size
    start: int
    below: int  # the first line after the size
    begin: int  # of the times
    end: int
    fits: bool


class _Layout(NamedTuple):
    size: Size
    rows: str
    lines: list[Line]
    cells: slice = slice(None)  # the times of a line
    note: str = ""
    others: Sequence[Neighbour] = ()  # the rest of each job's record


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
    with naming(f"row {size.row}"):
        check_size(size.jobs, size.machines)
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


def extent(lines: list[Line], size: Size) -> int:
    """How many of the first lines hold the times; 0 if none fit."""
    cells = size.jobs * size.machines
    totals = accumulate(len(line.cells) for line in lines[:cells])
    wrapped = next((count for count, total in enumerate(totals, 1) if total == cells), 0)
    counts = len(lines), size.jobs, size.machines, 3 * size.jobs, 2 * size.jobs, wrapped
    starts = (lines[:count] for count in counts)
    return next((len(start) for start in starts if start and _layouts(start, size)), 0)


def read_matrix(body: list[Line], size: Size, reading: Reading, notes: Sequence[str] = ()) -> Draft:
    reading.refuse_columns()
    (size, rows, lines, times, note, others), doubts = _choose(body, size, reading.rows)
    cells = [cell for line in lines for cell in line.cells[times]]

    def column(at: int, name: str) -> Column:
        n, m = size.jobs, size.machines
        own = slice(at, None, m) if rows == "jobs" else slice(at * n, (at + 1) * n)

        def where(job: int) -> str:
            spots = [(line.number, c + 1) for line in lines for c in range(len(line.cells))[times]]
            return "row {}, column {}".format(*spots[own][job])

        return Column(at, "", name, cells[own], where)

    names = _machines_of_pairs(lines) if times.step else [""] * size.machines
    columns = [column(at, name) for at, name in enumerate(names)]
    draft = draft_of(columns, reading, [f"a row for each {rows[:-1]}{note}", *doubts, *notes])
    return replace(draft, neighbours=list(others))


def _layouts(body: list[Line], size: Size, may_wrap_anywhere: bool = False) -> list[_Layout]:
    """The ways in which the lines fit, with the sizes as given first."""
    found, widths = [], [len(line.cells) for line in body]
    is_numbered = len(body) > 1 and body[0].cells[0] in ("0", "1")
    is_numbered = is_numbered and counts_up([line.cells[0] for line in body])
    shape = len(body), set(widths)
    for own in [size] if size.is_labelled or size.jobs == size.machines else [size, size.swapped()]:
        n, m = own.jobs, own.machines
        if shape == (n, {2 * m}) and not (m == 1 and is_numbered):
            if own == size or is_numbering(body[0].cells[::2]):
                note = ", of machine and time pairs"
                found.append(_Layout(own, "jobs", body, slice(1, None, 2), note))
        for rows, height, width in ("jobs", n, m), ("machines", m, n):
            if shape == (height, {width}):
                found.append(_Layout(own, rows, body))
            elif shape == (height, {width + 1}) and is_numbered:
                found.append(_Layout(own, rows, body, slice(1, None), ", after its number"))
        found += _records(body, widths, own)
    if not found and sum(widths) == size.jobs * size.machines:
        if may_wrap_anywhere or len(body) == 1 or _wraps_evenly(widths, size.jobs):
            return [_Layout(size, rows, body) for rows in ("jobs", "machines")]
    return found


def _records(body: list[Line], widths: list[int], size: Size) -> list[_Layout]:
    """Several lines for each job: its number first, and one that has a time for each machine."""
    record = widths[: len(body) // size.jobs]
    if min(size.jobs, size.machines) < 2 or widths != record * size.jobs:
        return []
    fields = [body[at :: len(record)] for at in range(len(record))]
    if record.count(size.machines) != 1 or not (times := record.index(size.machines)):
        return []
    if not counts_up([line.cells[0] for line in fields[0]]):
        return []
    fields[0] = [line._replace(cells=line.cells[1:]) for line in fields[0]]
    lines = fields.pop(times)
    grids = [Grid.of(line[:2] for line in field) for field in fields]
    title = "due" * (record == [1, 1, size.machines])  # Liefooghe's layout: number, due, times
    others = [Neighbour(title or grid.row_place(0), grid) for grid in grids if grid.rows]
    return [_Layout(size, "jobs", lines, note=", in a numbered record", others=others)]


def _wraps_evenly(widths: list[int], jobs: int) -> bool:
    """Whether each machine's times run over the same number of lines."""
    count = next((n for n, total in enumerate(accumulate(widths), 1) if total == jobs), 0)
    return count > 1 and widths == widths[:count] * (len(widths) // count)


def _choose(body: list[Line], size: Size, rows: str | None) -> tuple[_Layout, list[Doubt]]:
    fitting = {layout.rows: layout for layout in reversed(_layouts(body, size, bool(rows)))}
    sizes = f"row {size.row}: the sizes {size.jobs} and {size.machines}"
    if not fitting:
        raise _misfit(body, size)
    if rows and rows not in fitting:
        raise InputError(f"{sizes} rule out --rows {rows}")
    if rows or len(fitting) == 1 or size.jobs == size.machines == 1:
        return fitting[rows or min(fitting)], []
    as_given = [way for way, layout in fitting.items() if layout.size == size]
    if len(as_given) == 1 and not (size.is_suspect and size.jobs < size.machines):
        way, is_sure = as_given[0], size.jobs > size.machines
        said = f"assumed that row {size.row} counts jobs, then machines"
    elif len(as_given) == 2 and size.usual and body[1:]:
        way, is_sure, said = size.usual, size.is_labelled, "that is assumed"
    else:
        raise InputError(
            f"{sizes} fit the times either way round; give --rows jobs or --rows machines"
        )
    return fitting[way], [] if is_sure else [assumed(way, said)]


def assumed(rows: str, said: str) -> Doubt:
    return Doubt(f"{said} (if not, give --rows {'machines' if rows == 'jobs' else 'jobs'})")


def _misfit(body: list[Line], size: Size) -> InputError:
    n, m, widths = size.jobs, size.machines, [len(line.cells) for line in body]
    shapes = (n, 2 * m), (n, m), (m, n)
    height, width = max(shapes, key=lambda shape: (widths.count(shape[1]), shape[0] == len(body)))
    claim = f"row {size.row} announces {n} jobs x {m} machines"
    for line, own in zip(body, widths, strict=True):
        if own != width:
            return InputError(f"row {line.number} has {own} numbers, not {width}: {claim}")
    advice = "" if size.is_labelled else "; if that row holds times, give --no-header"
    return InputError(f"{claim}, but {len(body)} rows of times follow, not {height}{advice}")


def _machines_of_pairs(body: list[Line]) -> list[str]:
    if not is_numbering(route := body[0].cells[::2]):
        raise InputError(
            f"row {body[0].number}: it has the length of machine and time pairs, "
            f"but {quoted(' '.join(route))} does not number {len(route)} machines"
        )
    require_one_route([line.cells[::2] for line in body], lambda job: f"row {body[job].number}")
    first = min(map(int, route))
    return [f"M{int(number) - first + 1}" for number in route]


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
