"""Tables with a row for each operation: job, machine, duration."""

import re
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Doubt, LeftOut, listing, quoted
from gpu_aco._files.read import vocabulary
from gpu_aco._files.read.cells import key_of
from gpu_aco._files.read.columns import (
    SAMPLE,
    Column,
    claimed,
    column_of,
    columns_of,
    misspelt,
    named,
)
from gpu_aco._files.read.draft import Draft
from gpu_aco._files.read.durations import ASK_ABOUT_EMPTY, is_time, rough_value, shown_decimal
from gpu_aco._files.read.grid import Grid
from gpu_aco._files.read.guess.parallel import grouped, stages_by_name
from gpu_aco._files.read.guess.roles import names_column
from gpu_aco._files.read.guess.rows import without_totals
from gpu_aco._files.read.headings import MACHINES, NAMING, NOT_TIMES, Kind, kind_of, words
from gpu_aco._files.read.reading import Reading, split_names
from gpu_aco._files.read.stages import apply_units, as_stage, draft_of
from gpu_aco._model.ticks import check_size

_STEP_WORDS = set(vocabulary.STEP.split())
_Routes = dict[str, dict[str, int]]  # for each job, the row of each of its machines


def read_long_form(grid: Grid, reading: Reading, notes: list[str]) -> Draft | None:
    """The instance, or None if the table is not of this form."""
    kinds = [kind_of(heading) for heading in grid.rows[0]]
    may_be_long = not reading.rows and (Kind.MACHINE in kinds or len(kinds) == 3)
    if not may_be_long or _roles(columns_of(grid, True), reading) is None:
        return None
    grid = without_totals(grid, True, reading, notes)
    columns = columns_of(grid, True)
    if len(grid.rows) < 2 or (roles := _roles(columns, reading)) is None:
        raise InputError("there are totals, but no operations")
    job, machine, time, step = roles
    if reading.names is not None:
        names_column(columns, reading)  # which refuses a misspelt name
    spelled: dict[str, str] = {}
    machine.cells = [spelled.setdefault(key_of(name), name) for name in machine.cells]
    stage = _stage_column([c for c in columns if c not in (job, machine, time)], job, machine)
    routes = _routes(job, machine, step)
    line = _line(routes, machine, step, reading, notes)
    check_size(len(routes), len(line))
    rows = [[route.get(name, -1) for name in line] for route in routes.values()]
    for column in columns:
        column.operations, column.decimal = rows, shown_decimal(time.cells[:SAMPLE])
    left = [column for column in columns if column not in roles]
    apply_units([time], left, notes)
    pivoted = [
        replace(column_of(name, cells), separator=grid.separator, unit=time.unit)
        for name, cells in zip(line, zip(*time.by_operation(), strict=True), strict=True)
    ]
    stage_of = dict(zip(machine.cells, stage.cells, strict=True)) if stage else {}
    groups = grouped([stage_of[n] for n in line]) if stage else stages_by_name(line, reading, notes)
    groups = [[at] for at in range(len(line))] if reading.parallel == "series" else groups
    stages = [c for own in groups for c in as_stage([pivoted[at] for at in own], reading.parallel)]
    for name, own in zip(routes, rows, strict=True) if reading.empty in (None, "error") else ():
        for group in (group for group in groups if all(own[at] < 0 for at in group)):
            fault = f"job {quoted(name)} has no row for machine {quoted(line[group[0]])}"
            raise InputError(f"{fault}; {ASK_ABOUT_EMPTY}")
    said = f"a row for each operation, from columns {job.label}, {machine.label} and {time.label}"
    said += f", in the order of {step.label}" if step else ""
    notes[:0] = said, f"machines {listing([column.heading for column in stages], 30)}"
    taken = [column for column in columns if column in roles]
    return replace(draft_of(stages, reading, notes, routes), left=left, taken=taken)


def _stage_column(columns: list[Column], job: Column, machine: Column) -> Column | None:
    """A column that puts several machines in one stage. Names that repeat get their stage's."""
    for column in columns:
        if _STEP_WORDS & {*words(column.heading)} or column.kind is Kind.MACHINE:
            pairs = set(zip(column.cells, machine.cells, strict=True))
            if not 1 < len(set(column.cells)) < len(pairs):
                continue
            if len(pairs) == len(set(machine.cells)):
                return column
            steps = list(zip(job.cells, column.cells, machine.cells, strict=True))
            visits = {(name, own) for name, _, own in steps}
            if max(len({step[:2] for step in steps}), len(visits)) < len(set(steps)) == len(steps):
                machine.cells = [f"{column.heading} {stage} {own}" for _, stage, own in steps]
                return column
    return None


def _roles(
    columns: list[Column], reading: Reading
) -> tuple[Column, Column, Column, Column | None] | None:
    ignored, hint = claimed(columns, reading), misspelt(columns, reading)
    columns = [column for column in columns if column not in ignored]
    machines = [column for column in columns if column.kind is Kind.MACHINE]
    jobs = named(columns, reading.names) if reading.names is not None else []
    jobs = jobs or [column for column in columns if column.kind in NAMING]
    if len(columns) == 3 and not (machines and jobs):
        pairs = set(zip(columns[0].cells, columns[1].cells, strict=True))
        repeats = not columns[0].is_distinct and not columns[1].is_distinct
        if repeats and columns[1].is_text and len(pairs) == len(columns[0].cells):
            if columns[0].kind is not Kind.MACHINE and columns[1].kind not in MACHINES:
                if columns[1].kind not in NOT_TIMES or columns[1].heading == "variable":
                    return columns[0], columns[1], columns[2], None  # the shape says so
    if not machines or not jobs:
        return None
    stages = _STEP_WORDS | {"process"}
    machine = min(machines, key=lambda c: (bool(stages & {*words(c.heading)}), not c.is_text))
    job = min(jobs, key=lambda c: (c.is_distinct, c.kind is Kind.PRODUCT))
    rest = [c for c in columns if c not in (job, machine) and c.has_times]
    steps = [c for c in rest if _STEP_WORDS & {*words(c.heading)} and c.kind is not Kind.DURATION]
    times = [c for c in rest if c not in steps]
    times = [c for c in times if c.kind not in NOT_TIMES or c.heading == "value"]
    if job.is_distinct and not any(column.kind is Kind.DURATION for column in times):
        return None
    if not times and {"start", "end"} <= {column.heading.lower() for column in rest}:
        raise InputError("this is a schedule; the instance is the file with the processing times")
    if len(times) != 1:
        raise InputError(
            f"with a row for each operation, one column must hold the duration, but "
            f"{listing([c.label for c in times]) or 'none'} could; leave others out with --ignore"
            + hint
        )
    return job, machine, times[0], steps[0] if steps else None


def _routes(job: Column, machine: Column, step: Column | None) -> _Routes:
    """In the order of each job's steps."""
    routes: _Routes = {}
    name = ""
    for row, station in enumerate(machine.cells):
        name = job.cells[row] or name  # merged cells give the name once
        if not name or not station:
            raise InputError(f"{(machine if name else job).where(row)}: it is empty")
        route = routes.setdefault(name, {})
        if station in route:
            raise InputError(
                f"{machine.where(row)}: job {quoted(name)} is on machine {quoted(station)} "
                f"in {machine.where(route[station])} too; a job visits each machine once"
            )
        route[station] = row
    if step:
        rank = {cell: rough_value(cell) or 0 for cell in set(step.cells)}
        seen = {cell: at for at, cell in enumerate(dict.fromkeys(machine.cells))}
        for name, route in routes.items():
            ranked = sorted(route.items(), key=lambda i: (rank[step.cells[i[1]]], seen[i[0]]))
            routes[name] = dict(ranked)
    return routes


def _line(
    routes: _Routes, machine: Column, step: Column | None, reading: Reading, notes: list[str]
) -> list[str]:
    """The machines in the one order that all jobs follow."""
    names = list(dict.fromkeys(machine.cells))
    if chosen := split_names(reading.columns, names):
        if unknown := [name for name in chosen if name not in names]:
            raise InputError(f"--columns: no machine {quoted(unknown[0])} in {listing(names)}")
        if unused := [name for name in names if name not in chosen]:
            notes.append(LeftOut(f"machines left out: {listing(unused)}"))
        return chosen
    numbered = all(is_time(name) or kind_of(name) is Kind.NUMBERED_MACHINE for name in names)
    by_number = sorted(names, key=lambda n: [(len(w), w) for w in re.findall(r"\d+|\D+", n)])
    sorter: TopologicalSorter[str] = TopologicalSorter({name: () for name in names})
    for before, after in dict.fromkeys(p for route in routes.values() for p in pairwise(route)):
        sorter.add(after, before)
    try:
        line = list(sorter.static_order())
    except CycleError as cycle:
        if step or not numbered:
            raise InputError(
                f"the jobs do not pass {listing(cycle.args[1][1:])} in one order, as a flow shop "
                "needs; if the rows are only shuffled, give the order with --columns"
            ) from None
        notes.append(Doubt("rows are in no one order, so assumed that machines go by number"))
        return by_number
    # Sorting rows as text puts M10 before M2.
    return by_number if numbered and not step and line == sorted(line) else line
