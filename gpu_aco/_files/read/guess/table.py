"""An instance from a table, as a planner might have saved it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import listing, quoted, shorten
from gpu_aco._files.read.columns import SAMPLE, Column, claimed, columns_of, find_columns, misspelt
from gpu_aco._files.read.draft import Draft
from gpu_aco._files.read.durations import is_time, shown_decimal, unit_of
from gpu_aco._files.read.grid import Grid, filled, unguarded
from gpu_aco._files.read.guess.long_form import read_long_form
from gpu_aco._files.read.guess.outline import find_header, rows_are_machines
from gpu_aco._files.read.guess.parallel import without_parallel, without_stage_rows
from gpu_aco._files.read.guess.roles import machine_columns, names_column
from gpu_aco._files.read.guess.rows import without_remarks, without_totals
from gpu_aco._files.read.headings import Kind
from gpu_aco._files.read.reading import Reading, split_names
from gpu_aco._files.read.stages import apply_units, draft_of, require_one_route

_PAIR = re.compile(r"(?i)(m|mc|ma[cqs]\w*?)[ _]?(\d+)\|(t|p|pt|d|proc\w*?|time|dur\w*?)[ _]?\2\b.*")


def read_table(grid: Grid, reading: Reading, said: Sequence[str] = ()) -> Draft:
    """`said` are the notes so far."""
    if not grid.rows:
        raise InputError("there are no times in it")
    notes = list(said)
    grid, has_header = find_header(grid, reading, notes)
    grid = without_remarks(grid, has_header, notes)
    if not grid.rows:
        raise InputError("there are only remarks in it")
    if len(grid.rows) == has_header:
        raise InputError(f"there are no times below {grid.row_place(0)} ({listing(grid.rows[0])})")
    if not has_header and reading.empty in (None, "error"):
        _refuse_ragged(grid)
    if has_header and (long_form := read_long_form(grid, reading, notes)):
        return long_form
    grid = _without_pairs(grid, reading) if has_header else grid
    if rows_are_machines(grid, has_header, reading, notes):
        if has_header or not all(is_time(row[0]) for row in grid.rows):
            notes.append("a row for each machine")
        grid = grid.transpose()
        has_header = has_header or not any(map(is_time, grid.rows[0]))
    grid, copies = without_stage_rows(grid, reading) if has_header else (grid, {})
    grid = without_totals(grid, has_header, reading, notes)
    if len(grid.rows) == has_header:
        raise InputError("there are labels, but no times")
    columns = [replace(c, copies=copies.get(c.heading, 1)) for c in columns_of(grid, has_header)]
    columns = without_parallel(columns, reading, notes) if has_header else columns
    return _read_columns(grid, columns, reading, notes)


def _read_columns(grid: Grid, columns: list[Column], reading: Reading, notes: list[str]) -> Draft:
    chosen = [*dict.fromkeys(find_columns(columns, reading.columns, "--columns"))]
    spoken_for = chosen + claimed(columns, reading)
    free = [column for column in columns if column not in spoken_for]
    names = names_column(free if reading.names is None else columns, reading)
    try:
        machines = chosen or machine_columns([c for c in free if c is not names], notes)
    except InputError as question:
        raise InputError(f"{question}{misspelt(columns, reading)}") from None
    if not machines:
        top = len(grid.rows) - len(columns[0].cells)
        raise InputError(
            f"no column holds times ({listing([c.label for c in columns])}; "
            f"{grid.row_place(top)} is {listing(grid.rows[top])}); list the machines with --columns"
        )
    if grid.separator and not grid.transposed:
        _refuse_split_decimals(columns)
    left = [column for column in columns if column not in (*machines, names)]
    apply_units([own for stage in machines for own in stage.choices or [stage]], left, notes)
    if any(c.heading and c.kind is not Kind.NUMBERED_MACHINE for c in machines):
        notes.insert(0, f"machines {listing([c.label for c in machines], 30)}")
    if names:
        kind = names.place.split()[0]
        notes.insert(0, f"names from {kind} {shorten(names.heading or names.place.split()[1])}")
    timed = [replace(column, heading=unguarded(column.heading)) for column in machines]
    draft = draft_of(timed, reading, notes, _job_names(names, notes) if names else None)
    decimal = shown_decimal(cell for column in machines for cell in column.cells[:SAMPLE])
    for column in left:
        column.decimal = decimal
    return replace(draft, left=left, taken=[c for c in columns if c not in left])


def _without_pairs(grid: Grid, reading: Reading) -> Grid:
    """Under m1, t1, m2, t2, each job names its machines, which have to be the same for all."""
    header, *body = grid.rows
    named_at = [c for c, pair in enumerate(pairwise(header)) if _PAIR.fullmatch("|".join(pair))]
    ignored = split_names(reading.ignore, header)
    if len(named_at) < 2 or reading.columns or header[named_at[0]] in ignored:
        return grid
    routes = [[row[c] for c in named_at] for row in body]
    if len({name for route in routes for name in route} - {""}) > len(named_at):
        return grid  # too many to be names, so they are times
    require_one_route(routes, lambda job: grid.row_place(job + 1))
    rows = [[cell * (c not in named_at) for c, cell in enumerate(row)] for row in grid.rows]
    for c, name in zip(named_at, routes[0], strict=True):
        unit = unit_of(header[c + 1])
        rows[0][c + 1] = "M" * name.isdecimal() + name + f" ({unit})" * bool(unit)
    return replace(grid, rows=rows).without([])


def _refuse_ragged(grid: Grid) -> None:
    """With nothing to hold their places, short rows do not show which times are missing."""
    short = [at for at, row in enumerate(grid.rows) if not row[-1] and all(row[: filled(row)])]
    if len(short) > (grid.separator != " "):
        fault = f"{grid.row_place(short[0])} has {filled(grid.rows[short[0]])} numbers"
        reason = "this may be a job shop, and in a flow shop all jobs take the same route"
        raise InputError(f"{fault}, but others have {len(grid.rows[0])}; {reason}")


def _refuse_split_decimals(columns: list[Column]) -> None:
    """A stray separator pushes a row's last cell past the header, and shifts its times."""
    last = columns[-1]
    if not last.heading and not all(last.cells) and any(column.heading for column in columns):
        for row in (row for row, cell in enumerate(last.cells) if is_time(cell)):
            raise InputError(
                f"{last.where(row)}: {quoted(last.cells[row])} is past the last heading, "
                "so the row has too many cells"
            )


def _job_names(column: Column, notes: list[str]) -> list[str]:
    names = list(map(unguarded, column.cells))
    if "" in names:
        raise InputError(
            f"{column.where(names.index(''))}: the job has no name; add one, or give --names none"
        )
    if column.is_distinct:
        return names
    seen: Counter[str] = Counter()
    for job, name in enumerate(list(names)):
        seen[name] += 1
        if seen[name] > 1 and column.kind is not Kind.PRODUCT:
            raise InputError(
                f"{column.where(job)}: {quoted(name)} is also the name in "
                f"{column.where(names.index(name))}; rename one, "
                "or give --names with another column or none"
            )
        names[job] = name if seen[name] == 1 else f"{name} ({seen[name]})"
    notes.append("repeated names numbered")
    return names
