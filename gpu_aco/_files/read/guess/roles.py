"""Decides which column names the jobs and which are machines. In doubt, it asks."""

import math
import re
from statistics import median

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Doubt, listing, quoted
from gpu_aco._files.read.columns import SAMPLE, Column, find_column
from gpu_aco._files.read.durations import is_time
from gpu_aco._files.read.grid import counts_up
from gpu_aco._files.read.headings import MACHINES, NAMING, NOT_TIMES, Kind
from gpu_aco._files.read.reading import Reading, flag_for

_MEASURE = re.compile(r"(?i)\b(kg|lbs?|mm|cm|eur|usd|gbp|weeks?|kw|months?|year)\b")
_BROKEN_NUMBER = re.compile(r"[=#].*|[-+]?(nan|inf|infinity)", re.IGNORECASE)


def names_column(columns: list[Column], reading: Reading) -> Column | None:
    """Among `columns`, the one that names the jobs."""
    if reading.names is not None:
        is_none = str(reading.names).lower() == "none"
        return None if is_none else find_column(columns, reading.names, "--names")
    first = columns[0] if columns and columns[0].index == 0 else None
    headed = [c for c in columns if c.kind in NAMING and any(c.cells)]
    if first and first.is_text and first.kind not in NOT_TIMES | {Kind.NUMBERED_MACHINE}:
        if first.kind is not Kind.PROCESS or not first.has_times:
            headed.append(first)
    if not any(not _is_row_counter(c) for c in headed):
        unknown = [c for c in columns[:2] if c.is_text and c.kind is Kind.UNKNOWN]
        headed += [c for c in unknown if c.is_distinct and not c.has_times and c.index < 2]
    if headed:
        return min(headed, key=_unfitness_for_names)
    if first is None or len(columns) == 1 or first.kind in MACHINES | NOT_TIMES:
        return None
    return first if _first_column_names_jobs(first, columns[1:], reading) else None


def _unfitness_for_names(column: Column) -> tuple[object, ...]:
    is_index = _is_row_counter(column) and not re.search("job|order", column.heading.lower())
    return not (column.is_distinct and all(column.cells)), is_index, column.index


def _is_row_counter(column: Column) -> bool:
    return column.cells[0] in ("0", "1") and counts_up(column.cells)


def _first_column_names_jobs(first: Column, rest: list[Column], reading: Reading) -> bool:
    """For a first column of numbers under a heading that says nothing."""
    if not any(column.heading for column in rest):
        if len(first.cells) > 3 and counts_up(first.cells):
            return True
        if len(first.cells) < 3 or not first.is_distinct or not _is_far_larger(first, rest):
            return False
    elif not first.heading or first.kind is Kind.MACHINE:
        return True
    elif reading.columns is not None:
        return first.is_distinct
    elif _is_one_of_a_series(first, rest[:1]):
        return False
    elif len(first.cells) > 2 and counts_up(first.cells):
        return True
    elif not first.is_distinct:
        return False
    raise InputError(
        f"{quoted(first.label)} may hold job numbers or a machine's times; "
        f"give --names {quoted(first.heading or first.place.split()[1])} or --names none"
    )


def _is_one_of_a_series(column: Column, beside: list[Column]) -> bool:
    """As A is beside B, or Cell 1 beside Cell 2."""
    own, *others = (re.sub(r"\d+|\b\w$", "", c.heading) for c in (column, *beside))
    return own in others


def machine_columns(columns: list[Column], notes: list[str]) -> list[Column]:
    """Among `columns`, the machines. The user's --ignore has been applied."""
    timed = [c for c in columns if c.kind not in NOT_TIMES and _should_hold_times(c)]
    if not timed or not any(column.heading for column in columns):
        return timed
    rest, odd = [column for column in columns if column not in timed], []
    for column in [c for c in timed if c.kind not in MACHINES]:
        if _is_sum_of(column, [c for c in timed if c is not column]) or _is_index(column, columns):
            timed.remove(column)
    for column in timed[:SAMPLE]:
        others = [c for c in timed if c is not column]
        _ask_about(column, _doubt(column, others))
        odd += [column.heading] * _stands_out(column, others)
    for column in rest if timed else ():
        _ask_about(column, _doubt_about_rest(column, timed))
    if odd and len(odd) < len(timed):
        flag = f"--ignore {quoted(','.join(odd))}"
        notes.append(Doubt(f"assumed times under {listing(odd)} (if not, give {flag})"))
    return timed


def _doubt_about_rest(column: Column, machines: list[Column]) -> str:
    """A heading such as Due or Quantity is believed, unless it stands among the machines."""
    is_within, cells = machines[0].index < column.index < machines[-1].index, column.cells[:SAMPLE]
    if column.kind is Kind.UNKNOWN and column.heading and is_within:
        is_near_times = all(re.search(r"(?<!\w)\d", cell) for cell in cells)
        return f"it stands among them, but holds {quoted(cells[0])}" * is_near_times
    is_vague = column.kind is Kind.OTHER and not (column.option or _MEASURE.search(column.heading))
    if not (is_vague or is_within) or column.kind not in NOT_TIMES - {Kind.TOTAL, Kind.STATISTIC}:
        return ""
    is_varied = len(set(column.values)) > 2 and not counts_up(column.cells)
    usual = [median(machine.values) for machine in machines]
    is_alike = is_varied and min(usual) / 2 <= median(column.values) <= 2 * max(usual)
    is_alike &= max(column.values) <= 3 * max(max(machine.values) for machine in machines)
    is_alike &= all(map(is_time, cells))
    return "its heading suggests not, but it looks like the other times" * is_alike


def _ask_about(column: Column, doubt: str) -> None:
    if not doubt:
        return
    name = quoted(column.heading or column.place.split()[1])
    use = f"use it with {flag_for(column.option)} {name}, " if column.option else ""
    raise InputError(
        f"{column.place}, {quoted(column.heading)}, may not be a machine: {doubt}; "
        f"{use}leave it out with --ignore {name}, or list the machines with --columns"
    )


def _stands_out(column: Column, others: list[Column]) -> bool:
    """A heading that we do not know, beside some that we do or over far smaller numbers."""
    if not column.heading or column.kind is not Kind.UNKNOWN or not others:
        return False
    if _is_one_of_a_series(column, [others[0], others[-1]]):
        return False
    is_small = all(3 * max(column.values) < median(other.values) for other in others)
    return is_small or all(other.kind in MACHINES for other in others)


def _should_hold_times(column: Column) -> bool:
    if column.kind in MACHINES:
        return True
    if column.has_times:
        return not column.is_text or len(column.cells) < 10 or bool(column.heading)
    return any(_BROKEN_NUMBER.fullmatch(cell) for cell in column.cells[:1])


def _is_index(column: Column, columns: list[Column]) -> bool:
    is_leading = column.index == 0 and (not column.heading or len(column.cells) > 2)
    return is_leading and _is_row_counter(column) and not _is_one_of_a_series(column, columns[1:2])


def _is_sum_of(column: Column, others: list[Column]) -> bool:
    is_plausible = len(column.cells) > 3 or column.kind is Kind.DURATION or not column.heading
    if len(others) < 2 or not is_plausible or _is_one_of_a_series(column, others[:1]):
        return False
    rows = zip(column.values, *(other.values for other in others), strict=True)
    return any(column.values) and all(math.isclose(total, sum(rest)) for total, *rest in rows)


def _doubt(column: Column, others: list[Column]) -> str:
    """Why a column of numbers may be something other than times."""
    if column.is_text or not others:
        return ""
    if column.kind in MACHINES:
        is_odd = column.kind is Kind.PROCESS and min(column.values) > 20_000
        return "its numbers look like dates" if is_odd and _is_far_larger(column, others) else ""
    if not column.heading:
        return "it has no heading (or a row has too many cells)"
    if column.kind in (Kind.DOUBTFUL, Kind.DURATION, Kind.MACHINE):
        return "its heading could mean something else"
    if _is_one_of_a_series(column, [others[0], others[-1]]):
        return ""
    if sum(other.kind is Kind.NUMBERED_MACHINE for other in others) > 1:
        return "the other machines are numbered"
    if re.fullmatch(r"[dwrq]_?[ji]?", column.heading.lower()):
        return "that letter usually stands for a due date, weight, release or quantity"
    if any(re.fullmatch(r"0\d{2,}", cell) for cell in column.cells[:SAMPLE]):
        return "its numbers have leading zeros"
    is_shuffled = sorted(column.values) == [*range(1, max(len(column.values), 5) + 1)]
    if is_shuffled or (len(column.values) > 3 and counts_up(column.cells)):
        return "it numbers the jobs"
    if _is_far_larger(column, others):
        return "its numbers are far larger than the other times"
    return ""


def _is_far_larger(column: Column, others: list[Column]) -> bool:
    typical = median(column.values)
    return all(typical > 5 * max(max(other.values), 4) for other in others)
