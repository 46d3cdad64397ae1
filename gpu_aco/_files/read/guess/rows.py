"""Drops the rows that are not jobs. Where a row's label and its numbers disagree, it asks."""

import math
import re
from collections.abc import Callable
from functools import lru_cache, partial
from statistics import fmean, median
from typing import NamedTuple

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Doubt, listing, quoted, shorten
from gpu_aco._files.read.durations import is_time, rough_value, with_units
from gpu_aco._files.read.grid import Grid, filled
from gpu_aco._files.read.headings import (
    NAMING,
    NOT_TIMES,
    Kind,
    counts_machines,
    describes_machines,
    kind_of,
    words,
)
from gpu_aco._files.read.reading import Reading, split_names

_FOOTERS = {"capacity", "available", "availability", "utilisation", "utilization", "count"}
_COMMENT = re.compile(r"#(?!\W*\d)|//")  # "#1042" is an order
Rows = list[list[str]]
_Summary = Callable[[list[float]], float]


class _Verdict(NamedTuple):
    is_total: bool
    doubt: str = ""  # why the user has to confirm it


def without_remarks(grid: Grid, has_header: bool, notes: list[str]) -> Grid:
    """Drop comments, a footer and repeats of the header; fold a row of units into the header."""
    rows, head = grid.rows, grid.rows[0]
    gone = [
        index
        for index, row in enumerate(rows[has_header:], has_header)
        if (_COMMENT.match(row[0]) or (has_header and row == head))
        and not any(map(is_time, row[1:]))
    ]
    if has_header and len(rows) > 2 and not any(map(is_time, rows[1])):
        if folded := with_units(head, rows[1]):
            head, gone = folded, [1, *gone]
        elif filled(rows[1]) == 1 and not head[0] and kind_of(rows[1][0]) in NAMING:
            head, gone = [rows[1][0], *head[1:]], [1, *gone]  # the name of a pandas index
    gone += _footer(grid, has_header)
    return _without(grid, gone, "rows", notes, head if has_header else None)


def _without(
    grid: Grid, gone: list[int], what: str, notes: list[str], header: list[str] | None = None
) -> Grid:
    if not gone:
        return grid
    labels = [f"{grid.row_place(at)} ({shorten(_label(grid.rows[at]))})" for at in sorted({*gone})]
    notes.append(Doubt(f"{what} left out: {listing(labels, 4)}"))
    return grid.without(gone, header)


def _footer(grid: Grid, has_header: bool) -> range:
    """Lone remarks at the end. Straight under the table, a short one is a job without times."""
    rows, numbers = grid.rows, grid.row_numbers
    start = len(rows)
    while start > has_header + 1 and len(rows[0]) > 1 and _is_remark(rows[start - 1]):
        start -= 1
    longest = max(len(row[0].split()) for row in rows[max(0, start - 50) : start])
    for index in range(start, len(rows)):
        text = " ".join(rows[index]).strip()
        set_apart = numbers[index] - numbers[index - 1] > 1 and kind_of(text) != Kind.NUMBERED_JOB
        if set_apart or len(text.split()) > longest + 1 or re.match(r"\D+: ", text):
            return range(index, len(rows))
    return range(0)


def _is_remark(row: list[str]) -> bool:
    if filled(row) == 2 and row[0].endswith(":"):
        return True
    return filled(row) == 1 and not any(map(is_time, row))


def without_totals(grid: Grid, has_header: bool, reading: Reading, notes: list[str]) -> Grid:
    if reading.totals is None:
        _note_odd_rows(grid, has_header, gone := _found(grid, has_header), notes)
        return _without(grid, gone, "totals", notes)
    rows = {str(number): index for index, number in enumerate(grid.row_numbers)}
    numbers = [name for name in split_names(reading.totals, []) if name.lower() != "none"]
    if unknown := [number for number in numbers if number not in rows]:
        raise InputError(f"--totals: {quoted(unknown[0])} is not the number of a row")
    return _without(grid, [rows[number] for number in numbers], "totals", notes)


def _note_odd_rows(grid: Grid, has_header: bool, gone: list[int], notes: list[str]) -> None:
    """A word above or below J1, J2, J3 may label something else, in a language that we lack."""
    rows = [row for row in range(has_header, len(grid.rows)) if row not in gone[-3:]]
    if len(rows) < 4:
        return
    stems = {re.sub(r"\d+|^[A-Z]$", "0", grid.rows[row][0]) for row in rows[1:-1][:200]}
    if len(stems) == 1 and "0" in min(stems):
        for row in rows[0], rows[-1]:
            if re.fullmatch(r"\D{3,}", label := grid.rows[row][0]):
                flag = f"--totals {grid.row_numbers[row]}"
                notes.append(Doubt(f"assumed that {quoted(label)} is a job (if not, give {flag})"))


def _found(grid: Grid, has_header: bool) -> list[int]:
    heads = grid.rows[0] if has_header else [""] * len(grid.rows[0])
    columns = [c for c in range(1, len(heads)) if kind_of(heads[c]) not in NOT_TIMES]
    doubts, jobs, section = dict[int, str](), Rows(), 0  # the doubts are by total
    for index, row in enumerate(grid.rows[has_header:], has_header):
        after_total = index == has_header or index - 1 in doubts
        verdict = _judge(row, columns, jobs, section, after_total, len(grid.rows) - 1 - index)
        if verdict.is_total:
            doubts[index], section = verdict.doubt, len(jobs)
        else:
            jobs.append(row)
    for index in filter(doubts.get, doubts):
        label, numbers = _label(grid.rows[index]), [str(grid.row_numbers[at]) for at in doubts]
        copies = "; --parallel copies takes it for the machines at each stage"
        raise InputError(
            f"{grid.row_place(index)}, {quoted(label)}, may not be a job: {doubts[index]}; list "
            f"the rows that are not jobs, as in --totals {','.join(numbers[:30])}, or give "
            f"--totals none{copies * counts_machines(label)}"
        )
    return [*doubts]


def _judge(
    row: list[str], columns: list[int], jobs: Rows, section: int, after_total: bool, left: int
) -> _Verdict:
    """A subtotal sums the jobs from `section` on. `left` counts the rows below this one."""
    label, is_last = re.sub(r"\d+", "0", _label(row)), not left  # one look-up serves J1 to J9999
    is_indexed = is_time(label) and len(row) > 1 and _mentions_total(row[1])
    if is_indexed or _mentions_total(label):
        is_sum = _summarises(row, jobs, columns) or _summarises(row, jobs[section:], columns)
        if is_indexed:
            return _Verdict(is_sum)
        is_plain = _is_total_label(label) and not re.search(r"\d", label)
        if is_sum:
            is_repeat = len(jobs) - section == 1 and not is_plain
            return _Verdict(True, "it repeats the row above" * is_repeat)
        is_expected = is_last or after_total
        return _Verdict(is_plain, "" if is_expected else "it is not the sum of the rows above")
    if jobs and (kind_of(label) is Kind.STATISTIC or _FOOTERS.intersection(words(label)[:1])):
        ways: list[_Summary] = [min, max, fmean, median]
        if after_total or any(_summarises(row, jobs, columns, way) for way in ways):
            return _Verdict(True)
        return _Verdict(is_last, "its name could be a summary's")
    if (len(jobs) < 3 or left < 4) and describes_machines(label):
        is_footer = after_total and bool(jobs) and not counts_machines(label)
        return _Verdict(True, "" if is_footer else "its name says something about the machines")
    if is_last and len(jobs) >= (3 if label else 2) and not re.search(r"\d", label):
        doubt = "it is the sum of the rows above" if label and len(columns) < 3 else ""
        return _Verdict(_summarises(row, jobs, columns), doubt)
    return _Verdict(False)


def _label(row: list[str]) -> str:
    """The first cell; or, if that is empty, the first that holds words."""
    return row[0] or next((cell for cell in row if cell and not is_time(cell)), "")


@lru_cache(maxsize=4096)
def _mentions_total(label: str) -> bool:
    return label == "\u03a3" or any(kind_of(word) is Kind.TOTAL for word in words(label))


def _is_total_label(cell: str) -> bool:
    """Both "Grand total" and "Total (min)" are; an order for "Total Fitness Ltd" is not."""
    if kind_of(cell) is not Kind.TOTAL and kind_of(cell) is not Kind.DOUBTFUL:
        return False
    kinds = [kind_of(word) for word in words(cell) if len(word) > 3 or kind_of(word) is Kind.TOTAL]
    plain = {"grand", "general", "generale", "geral", "load", "work"} & set(words(cell))
    strange = kinds.count(Kind.UNKNOWN) + kinds.count(Kind.PROCESS) - len(plain)
    return Kind.TOTAL in kinds and strange <= 0


def _summarises(row: list[str], above: Rows, columns: list[int], way: _Summary = sum) -> bool:
    values = {c: value for c in columns if above and (value := rough_value(row[c]))}
    found = (way([rough_value(own[c]) or 0 for own in above]) for c in values)
    is_close = partial(math.isclose, abs_tol=0.5 * (way is fmean))
    return bool(values) and all(map(is_close, values.values(), found))
