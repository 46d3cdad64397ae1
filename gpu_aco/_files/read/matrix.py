"""Lines of bare numbers, laid out to fit a stated size."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Doubt, quoted
from gpu_aco._files.read.columns import Column
from gpu_aco._files.read.draft import Draft, Neighbour
from gpu_aco._files.read.grid import Grid, counts_up, is_numbering
from gpu_aco._files.read.lines import Line
from gpu_aco._files.read.reading import Reading
from gpu_aco._files.read.stages import draft_of, require_one_route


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
