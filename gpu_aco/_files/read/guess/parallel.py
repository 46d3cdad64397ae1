"""Stages with a choice of machines. Read as a series they would be another shop, so we ask."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from gpu_aco._base.text import Doubt, listing
from gpu_aco._files.read.columns import Column, claimed
from gpu_aco._files.read.durations import is_time
from gpu_aco._files.read.grid import Grid
from gpu_aco._files.read.headings import MACHINES, NOT_TIMES, Kind, counts_machines, kind_of
from gpu_aco._files.read.reading import Reading, split_names
from gpu_aco._files.read.stages import as_stage

_TWO_LEVELS = re.compile(
    r"([^\W\d]+[ _]?\d+)(?:[\W_]*[^\W\d]+[ _]?\d+|[ ._-]?[a-d]|[._-]\d|(?<=stage \d) .+)", re.I
)
_ONE_OF_SEVERAL = re.compile(r"([^\W\d_]{3,}(?: [^\W\d_]{3,})*?)(?:[ _#-]*\d|[ _-][A-D])")
_TAG = re.compile(r"\b[^\W\d]+ ?\d+ ?[:=]|\([^\W\d][^()]*\)")  # of "M1: 10, M2: 21" or "10 (old)"
_JOINT = re.compile(
    r"\s*(?:[/|;+&(\n]|, |\b(?:or|ou|oder|o|lub|to)\b|(?<=\d)[-\u2013](?=\d))\s*|(?<=\d)\s+(?=\d)"
)
_DATE = re.compile(r".*\b\d{4}\b.*|.*\b0\d.*")


def stages_by_name(names: Sequence[str], reading: Reading, notes: list[str]) -> list[list[int]]:
    """The machines, grouped where their names show one stage, as S2M1 and S2M2 do."""
    bare = [re.sub(r" ?[(\[].*", "", name) for name in names]
    repeats = Counter(names)
    sure = [
        m[1] if (m := _TWO_LEVELS.fullmatch(b)) else n for b, n in zip(bare, names, strict=True)
    ]
    if any(len(group) > 1 for group in grouped(sure)) or max(repeats.values(), default=0) > 1:
        return grouped(sure)
    stems = [m[1] if (m := _ONE_OF_SEVERAL.fullmatch(name)) else name for name in bare]
    stems = [
        n if kind_of(n) is Kind.NUMBERED_MACHINE else s for s, n in zip(stems, names, strict=True)
    ]
    groups = grouped(stems)
    if reading.parallel not in (None, "series"):
        return groups
    if not reading.parallel and len(groups) > 1 and len(group := max(groups, key=len)) > 1:
        same = listing([names[index] for index in group])
        notes.append(Doubt(f"assumed that a job visits each of {same} (if not, give --parallel)"))
    return [[index] for index in range(len(names))]


def grouped(keys: Sequence[str]) -> list[list[int]]:
    groups: dict[object, list[int]] = {}
    for index, key in enumerate(keys):
        groups.setdefault(key or index, []).append(index)
    return list(groups.values())


def without_parallel(columns: list[Column], reading: Reading, notes: list[str]) -> list[Column]:
    """The columns of a table that has a header, with one for each stage."""
    spared = claimed(columns, reading)
    listed = split_names(reading.columns, [column.heading for column in columns])
    open_ = [
        c
        for c in columns
        if c not in spared and c.kind not in NOT_TIMES and c.heading and c.heading != reading.names
        if (c.index or c.kind in {*MACHINES, Kind.UNKNOWN}) and (not listed or c.heading in listed)
    ]
    stages: dict[int, list[Column]] = {c.index: s for c in open_ if len(s := _choices(c)) > 1}
    timed = [
        c for c in open_ if c.index not in stages and c.has_times and c.kind is not Kind.DOUBTFUL
    ]
    if reading.parallel or not listed:
        for places in stages_by_name([c.heading for c in timed], reading, notes):
            if len(places) > 1:
                stages |= {timed[at].index: [] for at in places}
                stages[timed[places[0]].index] = [timed[at] for at in places]
    return [own for c in columns for own in as_stage(stages.get(c.index, [c]), reading.parallel)]


def _choices(column: Column) -> list[Column]:
    """A column of cells such as 10/21, as a column for each of the times."""

    def split(cell: str) -> list[str]:
        if not cell or is_time(cell):
            return [cell]
        parts = [p.strip() for p in _JOINT.split(_TAG.sub("", cell).strip("([{ }])")) if p]
        parts = parts[0].split(",") if len(parts) == 1 and cell[0] in "([{" else parts
        is_date = (column.kind not in MACHINES or len(parts) == 3) and _DATE.fullmatch(cell)
        return parts if all(is_time(p) or p == "-" for p in parts) and not is_date else []

    sample = list(map(split, column.cells[:200]))
    if not all(sample) or max(map(len, sample), default=0) < 2:
        return [column]
    rows = [split(cell) or [cell] for cell in column.cells]
    count = max(map(len, rows))
    return [replace(column, cells=[[*r, *[""] * count][at] for r in rows]) for at in range(count)]


def without_stage_rows(grid: Grid, reading: Reading) -> tuple[Grid, dict[str, int]]:
    """Folds a row of stages into the header, and takes a row of machine counts as copies."""
    head, second = grid.rows[0], grid.rows[1 % len(grid.rows)]
    if len(grid.rows) > 2 and kind_of(second[0]) is Kind.MACHINE and not counts_machines(second[0]):
        for stages, names in (head, second), (second, head):
            if all(map(str.isdecimal, stages[1:])) and not any(map(is_time, names)):
                is_shared = len(set(stages)) < len(stages)
                pairs = zip(stages[1:], names[1:], strict=True)
                head = ["", *(f"Stage {stage} " * is_shared + name for stage, name in pairs)]
                grid = grid.without([1], head)
                break
    for index, (label, *cells) in enumerate(grid.rows if reading.parallel == "copies" else ()):
        if index and counts_machines(label):
            pairs = zip(head[1:], cells, strict=True)
            counts = {" ".join(name.split()): int(n[:9]) for name, n in pairs if n.isdecimal()}
            return grid.without([index]), counts
    return grid, {}
