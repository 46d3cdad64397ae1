"""Lines of bare numbers, laid out to fit a stated size."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Doubt, quoted
from gpu_aco._files.read.columns import Column
from gpu_aco._files.read.draft import Draft, Neighbour
from gpu_aco._files.read.grid import Grid, counts_up, is_numbering
from gpu_aco._files.read.lines import Line
from gpu_aco._files.read.reading import Reading
from gpu_aco._files.read.stages import draft_of

_OTHER = {"jobs": "machines", "machines": "jobs"}


class Size(NamedTuple):
    row: int
    jobs: int
    machines: int
    usual: str | None = None  # what a row is by the layout's own convention
    is_labelled: bool = False  # or else the two numbers could be the other way round
    is_suspect: bool = False  # more likely the other way round

    def swapped(self) -> "Size":
        return self._replace(jobs=self.machines, machines=self.jobs)


class _Layout(NamedTuple):
    size: Size
    rows: str
    lines: list[Line]
    cells: slice = slice(None)  # the times of a line
    note: str = ""
    others: Sequence[Neighbour] = ()  # the rest of each job's record


def extent(lines: list[Line], size: Size) -> int:
    """How many of the first lines hold the times; 0 if none fit."""
    cells = size.jobs * size.machines
    totals = accumulate(len(line.cells) for line in lines[:cells])
    wrapped = next((count for count, total in enumerate(totals, 1) if total == cells), 0)
    for count in len(lines), size.jobs, size.machines:
        if _layouts(lines[:count], size):
            return min(count, len(lines))
    return wrapped if wrapped == 1 or _wraps_evenly(lines[:wrapped], size.jobs) else 0


def read_matrix(body: list[Line], size: Size, reading: Reading, notes: Sequence[str] = ()) -> Draft:
    reading.refuse_columns()
    doubts: list[str] = []
    size, rows, lines, cells, note, others = _choose(body, size, reading.rows, doubts)
    jobs, machines = size.jobs, size.machines
    spots = [(line, c) for line in lines for c in range(len(line.cells))[cells]]
    names, columns = _route(lines, machines) if cells.step else [""] * machines, []
    for at, name in enumerate(names):
        own = spots[at::machines] if rows == "jobs" else spots[at * jobs : (at + 1) * jobs]
        columns.append(
            Column(at, "", name, [line.cells[c] for line, c in own], partial(_place, own))
        )
    draft = draft_of(columns, reading, [note or f"a row for each {rows[:-1]}", *doubts, *notes])
    return replace(draft, neighbours=list(others))


def _place(spots: list[tuple[Line, int]], job: int) -> str:
    return f"row {spots[job][0].number}, column {spots[job][1] + 1}"


def _layouts(body: list[Line], size: Size) -> list[_Layout]:
    """The ways in which the lines fit, with the sizes as given first."""
    found = []
    shape = len(body), {len(line.cells) for line in body}
    is_numbered = bool(body) and body[0].cells[0] in ("0", "1")
    is_numbered = is_numbered and counts_up([line.cells[0] for line in body])
    for own in [size] if size.is_labelled or size.jobs == size.machines else [size, size.swapped()]:
        n, m = own.jobs, own.machines
        if shape == (n, {2 * m}) and not (m == 1 < n and is_numbered):
            if own == size or _numbers_machines(body[0], m):
                note = "machine and time pairs"
                found.append(_Layout(own, "jobs", body, slice(1, None, 2), note))
        for rows, height, width in ("jobs", n, m), ("machines", m, n):
            if shape == (height, {width}):
                found.append(_Layout(own, rows, body))
            elif shape == (height, {width + 1}) and is_numbered and height > 1:
                note = f"a row for each {rows[:-1]}, after its number"
                found.append(_Layout(own, rows, body, slice(1, None), note))
        found += _records(body, own)
    return found


def _records(body: list[Line], size: Size) -> list[_Layout]:
    """Several lines for each job: its number first, and one that has a time for each machine."""
    period, rest = divmod(len(body), size.jobs)
    if rest or period < 2 or size.jobs < 2 or size.machines < 2:
        return []
    widths = [len(line.cells) for line in body]
    if widths != widths[:period] * size.jobs or widths[1:period].count(size.machines) != 1:
        return []
    if widths[0] == size.machines or not counts_up([line.cells[0] for line in body[::period]]):
        return []
    lines = body[widths.index(size.machines) :: period]
    is_dated = widths[:period] == [1, 1, size.machines]  # Liefooghe's layout: number, due, times
    others = []
    for at in (at for at in range(period) if widths[at] > (not at) and body[at] is not lines[0]):
        grid = Grid.of((line.number, line.cells[not at :]) for line in body[at::period])
        others.append(Neighbour("due" if is_dated else grid.row_place(0), grid))
    return [_Layout(size, "jobs", lines, note=f"{period} rows for each job", others=others)]


def _choose(body: list[Line], size: Size, rows: str | None, doubts: list[str]) -> _Layout:
    fitting = _layouts(body, size)
    sizes = f"row {size.row}: the sizes {size.jobs} and {size.machines}"
    if fitting and rows:
        if chosen := next((layout for layout in fitting if layout.rows == rows), None):
            return chosen
        raise InputError(f"{sizes} rule out --rows {rows}")
    either = InputError(
        f"{sizes} fit the times either way round; give --rows jobs or --rows machines"
    )
    if fitting:
        first, *others = fitting
        rivals = [layout for layout in others if layout.rows != first.rows]
        if rivals and size.jobs == size.machines > 1:
            if not size.usual:
                raise either
            first = first if first.rows == size.usual else rivals[0]
            if not size.is_labelled:
                doubts.append(Doubt(f"that is assumed (if not, give --rows {_OTHER[first.rows]})"))
        elif rivals and size.jobs < size.machines:
            if size.is_suspect:
                raise either
            said = f"assumed that row {size.row} counts jobs, then machines"
            doubts.append(Doubt(f"{said} (if not, give --rows {rivals[0].rows})"))
        return first
    if sum(len(line.cells) for line in body) == size.jobs * size.machines:
        if layout := rows or (size.usual if _wraps_evenly(body, size.jobs) else None):
            return _Layout(size, layout, body)
        if len(body) == 1 or _wraps_evenly(body, size.jobs):
            raise either
    raise _misfit(body, size)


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


def _wraps_evenly(body: list[Line], jobs: int) -> bool:
    """Whether each machine's times run over the same number of lines."""
    widths = [len(line.cells) for line in body]
    count = next((n for n, total in enumerate(accumulate(widths), 1) if total >= jobs), 0)
    period = widths[:count]
    return count > 1 and sum(period) == jobs and widths == period * (len(widths) // count)


def _numbers_machines(line: Line, machines: int) -> bool:
    return len(line.cells[::2]) == machines and is_numbering(line.cells[::2])


def _route(body: list[Line], machines: int) -> list[str]:
    """The machines' names, once every job is seen to visit them in the same order."""
    route = body[0].cells[::2]
    if not _numbers_machines(body[0], machines):
        raise InputError(
            f"row {body[0].number}: it has the length of machine and time pairs, "
            f"but {quoted(' '.join(route))} does not number {machines} machines"
        )
    for line in body:
        for step, (own, usual) in enumerate(zip(line.cells[::2], route, strict=True)):
            if own != usual:
                raise InputError(
                    f"row {line.number}, column {2 * step + 1}: machine {quoted(own)} where the "
                    f"first job has {usual}; in a flow shop all jobs take the same route"
                )
    first = min(map(int, route))
    return [f"M{int(number) - first + 1}" for number in route]
