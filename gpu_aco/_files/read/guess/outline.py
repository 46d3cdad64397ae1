"""Finds the table within a grid: its header, and which way it runs."""

import re
from itertools import accumulate
from statistics import median_high

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Doubt, listing
from gpu_aco._files.read.durations import is_time
from gpu_aco._files.read.grid import Grid, counts_up, filled
from gpu_aco._files.read.headings import MACHINES, NAMING, NOT_TIMES, NUMBERED, Kind, kind_of, words
from gpu_aco._files.read.matrix import assumed
from gpu_aco._files.read.reading import Reading

_SAMPLE = 60  # rows that are searched for the header, and that stand for the rest
_CORNERS = NAMING | {Kind.MACHINE}


def find_header(grid: Grid, reading: Reading, notes: list[str]) -> tuple[Grid, bool]:
    """The grid from its header down, and whether it has one."""
    rows = grid.rows[:_SAMPLE]
    timed = [any(map(is_time, row)) for row in rows]
    usual = median_high([filled(r) for r, t in zip(rows, timed, strict=True) if t] or [2])
    scores = {}
    for index, row in enumerate(rows):
        is_title = filled(row) == 1 and bool(row[0]) and usual > 1
        if not is_title and (not timed[index] or _is_numbered_header(rows[index:])):
            known = sum(kind_of(cell) is not Kind.UNKNOWN for cell in set(row[:_SAMPLE]))
            excess = (filled(row) - usual) * (grid.separator == " ")  # the words of a title
            lacks_corner = not row[0] and all(kind_of(c) in NUMBERED for c in row[1:_SAMPLE])
            missing = usual - filled(row) - lacks_corner
            scores[index] = min(known, usual) - 2 * max(0, missing, excess)
        elif timed[index] and not is_title and not row[0].endswith(":"):
            if filled(row) >= usual or any(score > 0 for score in scores.values()):
                break
    has_header = bool(scores) and reading.header is not False
    if has_header:
        # Of equals, take the lowest, unless the row below could be a job with broken times.
        start = max(scores, key=lambda i: (scores[i], i if grid.separator == " " else -i))
    else:
        lone = [filled(row) == 1 and not t for row, t in zip(rows, timed, strict=True)]
        start = lone.index(False) if False in lone else 0
        has_header = bool(reading.header)
        if reading.header is None:
            _refuse_possible_header(grid, start)
    header = None
    for upper in range(max(start - 1, 0), min(start + 1, len(rows) - 1)) if has_header else ():
        if header := _under_stages(rows[upper], rows[upper + 1]):
            start = upper + 1
            break
    if not start:
        return grid, has_header
    titles = [next(filter(None, row)) for row in rows[:start]]
    notes.append(Doubt(f"title left out ({listing(titles, 3)})"))
    return grid.without(range(start), header), has_header


def _under_stages(upper: list[str], lower: list[str]) -> list[str]:
    """One header for two, where "Stage 2" spans several machines."""
    stages = list(accumulate(upper, _carried_on))
    spanned = [s for s, m in zip(stages, lower, strict=True) if m and kind_of(m) not in NOT_TIMES]
    spanned = [stage for stage in spanned if kind_of(stage) is Kind.NUMBERED_MACHINE]
    kinds = {kind_of(m) for s, m in zip(stages, lower, strict=True) if s in spanned[:-1]}
    if any(map(is_time, lower)) or not 1 < len(set(spanned)) < len(spanned) or kinds - MACHINES:
        return []
    return [
        f"{stage} {own}" if stage in spanned and kind_of(own) not in NOT_TIMES else own or top
        for top, stage, own in zip(upper, stages, lower, strict=True)
    ]


def _carried_on(before: str, cell: str) -> str:
    return cell or before  # a merged cell


def _is_numbered_header(rows: list[list[str]]) -> bool:
    corner, *rest = rows[0]
    if kind_of(corner) in _CORNERS or _names_both_axes(corner):
        return not (len(rows) > 1 and words(corner)[:1] == words(rows[1][0])[:1])
    if corner == "":
        below = [row[0] for row in rows[1:]]
        return counts_up(list(filter(None, rest))) or not any(map(is_time, below))
    if corner == "0" and len(rest) > 1 and counts_up(rows[0]):
        return True  # pandas without its index
    return sum(kind_of(cell) in MACHINES for cell in rest) > max(1, len(rest) // 2)


def _names_both_axes(corner: str) -> bool:
    kinds = {kind_of(part) for part in re.split(r"[/\\|]", corner)}
    return Kind.MACHINE in kinds and bool(kinds & NAMING)


def _refuse_possible_header(grid: Grid, start: int) -> None:
    first, *below = grid.rows[start : start + _SAMPLE]
    alike = {tuple(w for w in words(row[0]) if not w.isdigit()) for row in below}
    own = tuple(w for w in words(first[0]) if not w.isdigit())
    odd_label = len(below) > 1 and len(alike) == 1 and own not in alike
    counting = len(first) > 3 and counts_up(first[1:]) and first[1] in ("0", "1", "2")
    if (odd_label and own) or (counting and not any(counts_up(row[1:]) for row in below)):
        if kind_of(first[0]) not in (Kind.NUMBERED_JOB, Kind.NUMBERED_MACHINE):
            raise InputError(
                f"{grid.row_place(start)} ({listing(first, 5)}) may be a header or hold times; "
                "give --header or --no-header"
            )


def rows_are_machines(grid: Grid, has_header: bool, reading: Reading, notes: list[str]) -> bool:
    if reading.rows:
        return reading.rows == "machines"
    body = grid.rows[has_header:][:_SAMPLE]
    if not has_header and all(is_time(row[0]) or not row[0] for row in body):
        _note_blocks(grid, notes)
        rows = _unlabelled_rows(len(grid.rows), len(body[0]))
        notes.append(assumed(rows, f"no labels, so assumed a row for each {rows[:-1]}"))
        return rows == "machines"
    corner, *across = grid.rows[0][:_SAMPLE] if has_header else [""]
    down = [row[0] for row in body]
    for_jobs = _lean(across, MACHINES) + _lean(down, {Kind.NUMBERED_JOB})
    for_machines = _lean(down, MACHINES) + _lean(across, {Kind.NUMBERED_JOB})
    is_counted = all(len(cell) == 1 or cell.isdecimal() for cell in across)
    if all(re.match(r"(?i)machine|m\d" if is_counted else "(?i)machine", cell) for cell in down):
        for_machines += _lean(down, {Kind.NUMBERED_MACHINE})  # textbooks head the jobs' row "Job"
    if not _names_both_axes(corner):
        for_jobs += 1.5 * (kind_of(corner) in NAMING)
        for_machines += 1.5 * (kind_of(corner) is Kind.MACHINE)
    if for_jobs == for_machines > 0:
        raise InputError("the labels fit either way round; give --rows jobs or --rows machines")
    if for_jobs == for_machines:
        notes.append(assumed("jobs", "assumed a row for each job"))
    return for_machines > for_jobs


def _note_blocks(grid: Grid, notes: list[str]) -> None:
    numbers = grid.row_numbers
    cuts = [at for at in range(1, len(numbers)) if numbers[at] > numbers[at - 1] + 1]
    if cuts and cuts[0] > 1 and cuts == list(range(cuts[0], len(numbers), cuts[0])):
        advice = "if they are instances, put a title such as 'Instance 1' above each"
        notes.append(Doubt(f"{len(cuts) + 1} blocks of rows read as one ({advice})"))


def _lean(labels: list[str], wanted: set[Kind]) -> float:
    kinds = [kind_of(label) for label in labels]
    return float(sum(kind in wanted for kind in kinds) > kinds.count(Kind.UNKNOWN) / 2)


def _unlabelled_rows(height: int, width: int) -> str:
    """Lines have more jobs than machines, which decides only where the difference is plain."""
    if height > width or width == 1:
        return "jobs"
    if width >= max(10, 2 * height):
        return "machines"
    raise InputError(
        f"a grid of {height} rows and {width} columns has no labels to say which are the jobs; "
        "give --rows jobs or --rows machines"
    )
