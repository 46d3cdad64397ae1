"""One instance from lines that begin with its size."""

from collections.abc import Callable

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._files.read.draft import Draft, Neighbour
from gpu_aco._files.read.durations import rough_value
from gpu_aco._files.read.grid import Grid
from gpu_aco._files.read.lines import Line
from gpu_aco._files.read.matrix import Size, extent, read_matrix
from gpu_aco._files.read.reading import Reading
from gpu_aco._files.read.sections import reldue_columns, sections
from gpu_aco._model.ticks import check_size


def read_from_size(lines: list[Line], reading: Reading, settle: Callable[[Size], Size]) -> Draft:
    """`settle` adds to the size what the rest of the file says about it."""
    if not (found := size_at(lines, 0)):
        fault = f"row {lines[0].number}: {quoted(lines[0].text)} is not 'jobs machines'"
        raise InputError(
            fault + "; if it counts factories, we plan only one" * (len(lines[0].cells) < 2)
        )
    size, start = settle(found[0]), found[1]
    try:
        check_size(size.jobs, size.machines)
    except InputError as error:
        raise InputError(f"row {size.row}: {error}") from None
    begin, end, fits = times_after(lines, size, start)
    if fits and end < len(lines) and len(lines[end].cells) == len(lines[end - 1].cells):
        while end < len(lines) and not lines[end].is_words:
            end += 1  # more rows than were announced
    draft = read_matrix(lines[begin:end], size, reading)
    above = [line for line in lines[start:begin] if not line.is_words]
    above += [Line(size.row, lines[0].cells[2:])] * (len(lines[0].cells) == 3)
    for line in above:  # a seed or a bound is far larger than a count of factories
        is_count = len(above) == 1 and 1 < (rough_value(line.text) or 0) <= min(size.jobs, 20)
        if is_count or line.number != size.row:
            title = "factories" if is_count else f"row {line.number}"
            draft.neighbours.append(Neighbour(title, Grid.of([line[:2]])))
    for block in sections(lines[end:], draft.shop.job_names):
        draft.left += (columns := reldue_columns(block, draft.shop.jobs))
        draft.neighbours += [block] * (not columns)
    if any(column.heading == "release" for column in draft.left):
        draft.reading = reading.implying(release="release")
    return draft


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
