"""Works out what the blocks and tables beside the times hold, and makes columns of them."""

import re
from dataclasses import replace

import numpy as np

from gpu_aco._files.read.cells import Names, cell_at, key_of, phrase
from gpu_aco._files.read.columns import Column, column_of, columns_of
from gpu_aco._files.read.constraints.dates import is_date
from gpu_aco._files.read.draft import Draft, Neighbour
from gpu_aco._files.read.durations import is_time
from gpu_aco._files.read.floor import holds_changeovers
from gpu_aco._files.read.grid import Grid, counts_up
from gpu_aco._files.read.headings import NAMING, NOT_TIMES
from gpu_aco._files.read.job_columns import option_for
from gpu_aco._model.instance import Instance

_FACTORIES = r"(.* )?(n?factor(y|ies)|plants|lines|fabricas)( .*)?|n? ?f"
_RESULTS = r".*(seq|order|perm|solut|result|schedul|complet|start|end\b|finish|opt|best|total).*"
_MISFIT = "does not fit the number of jobs"


def with_neighbours(draft: Draft) -> Draft:
    left = list(draft.left)
    for neighbour in draft.neighbours:
        title, grid, _ = neighbour
        whole = column_of(title, place=grid.name or grid.row_place(0))
        if not any(is_time(cell) or is_date(cell) for row in grid.rows[:200] for cell in row):
            left.append(replace(whole, cells=[""]))
        elif _is_by_pair(grid, draft):
            left.append(replace(whole, pairs=grid, question="has a number for each pair of jobs"))
        else:
            found = _by_name(neighbour, draft.shop) or _by_name(
                neighbour._replace(grid=grid.transpose()), draft.shop
            )
            found = found or _by_position(neighbour, draft.shop)
            # A table of results may repeat the due dates, or the machines.
            known = {option_for(c.heading) or c.heading for c in draft.columns}
            new = [c for c in found if (option_for(c.heading) or c.heading) not in known]
            new = [c for c in new if not found[1:] or not neighbour.is_table or c.kind in NOT_TIMES]
            left += [replace(c, index=-1, question=_question(c, neighbour)) for c in new]
            if len(new) < len(found) or not found:
                left.append(replace(whole, question=_question_about_whole(neighbour, draft.shop)))
    return replace(draft, left=left)


def _is_by_pair(grid: Grid, draft: Draft) -> bool:
    jobs, machines = draft.shop.ticks.shape
    if len(grid.rows[0]) == jobs > 1 and len(grid.rows) in (jobs, jobs * machines):
        if all(is_time(cell) for cell in (*grid.rows[0][1:], *grid.rows[-1][:-1])):
            return True
    keys = {key_of(cell) for row in grid.rows for cell in row} if holds_changeovers(grid) else set()
    labels = [draft.shop.job_names, *(column.cells for column in draft.columns)]
    return any(2 * sum(key_of(n) in keys or "*" in keys for n in own) > jobs for own in labels)


def _by_name(neighbour: Neighbour, shop: Instance) -> list[Column]:
    """The columns of a table that has the jobs' names or numbers down its side, in any order."""
    title, grid, _ = neighbour
    if len(grid.rows) == 1 and len(row := grid.rows[0]) == 2 * shop.jobs:  # as AMPL lists pairs
        grid = Grid.of((grid.row_numbers[0], row[at : at + 2]) for at in range(0, len(row), 2))
    if not neighbour.is_table and len(grid.rows[0]) > max(shop.machines, 4) + 1:
        return []
    jobs = Names("job", shop.job_names)
    for key in range(min(3, len(grid.rows[0]) - 1)):
        labels = [row[key] for row in grid.rows]
        rows = {job: at for at, name in enumerate(labels) if (job := jobs.get(name)) is not None}
        last = labels[-shop.jobs :]
        if not rows and len(labels) - shop.jobs in (0, 1) and last[0] in "01" and counts_up(last):
            rows = dict(enumerate(range(len(labels) - shop.jobs, len(labels))))
        top = min(rows.values(), default=0) - 1
        is_one_each = (
            len(rows) == sum(jobs.get(name) is not None for name in labels) or last[0] in "01"
        )
        is_whole = len(rows) == shop.jobs or (rows and not is_time(labels[top + 1]))
        if is_one_each and is_whole and len(rows) > 1:
            top = next(
                (at for at in range(top, -1, -1) if not any(map(is_time, grid.rows[at]))), -1
            )
            by_job = [[rows.get(job, -1)] for job in range(shop.jobs)]
            columns = [replace(c, operations=by_job) for c in columns_of(grid, False)[key + 1 :]]
            for column in columns:
                own = grid.rows[top][column.index] if top >= 0 else ""
                is_titled = (
                    not columns[1:] and not option_for(own) and (option_for(title) or not own)
                )
                column.heading = title if is_titled else own or f"{title} {column.index - key}"
            return [
                column_of(c.heading, c.by_job(), grid.name or grid.row_place(0)) for c in columns
            ]
    return []


def _by_position(neighbour: Neighbour, shop: Instance) -> list[Column]:
    """Bare numbers: one for each job, several for each job, or one for each operation."""
    title, grid, _ = neighbour
    if len(grid.rows) == shop.jobs + 1 and not any(map(is_time, grid.rows[0])):
        return [c for c in columns_of(grid, True) if c.has_times]
    if len(grid.rows) != shop.jobs and (len(grid.rows[0]) == shop.jobs or len(grid.rows) == 1):
        grid = grid.transpose()
    is_aligned, width = len(grid.rows) == shop.jobs, len(grid.rows[0])
    spots = [
        (r, c) for r, row in enumerate(grid.rows) for c, x in enumerate(row) if x or is_aligned
    ]
    if len(spots) != shop.jobs and (not is_aligned or width > max(shop.machines, 4)):
        return []
    cells, place = (
        [cell_at(grid, *spot) for spot in spots],
        neighbour.grid.name or neighbour.grid.row_place(0),
    )
    if len(spots) == shop.jobs:
        return [column_of(title, cells, place)]
    if width == shop.machines and not title.startswith("row "):
        by_job = np.arange(len(cells)).reshape(-1, width).tolist()
        return [replace(column_of(title, cells, place), operations=by_job)]
    is_rows = grid.transposed and title.startswith("row ")
    names = [grid.column_place(at) if is_rows else f"{title}.{at + 1}" for at in range(width)]
    return [column_of(name, cells[at::width], place) for at, name in enumerate(names)]


def _question(column: Column, neighbour: Neighbour) -> str:
    """Job numbers, an order of the jobs, results and values that change nothing need none."""
    option, values = option_for(column.heading), sorted(column.values)
    if column.is_text or set(values) <= {0} or (set(values) == {1} and option in ("", "weights")):
        return ""
    is_order = (
        column.is_distinct
        and values == [values[0] + n for n in range(len(values))]
        and values[0] < 2
    )
    is_harmless = (
        is_order or column.kind in NAMING or re.fullmatch(_RESULTS, phrase(neighbour.title))
    )
    if option in ("", "products") and (is_harmless or neighbour.is_table or option):
        return ""
    return "has a number for each job"


def _question_about_whole(neighbour: Neighbour, shop: Instance) -> str:
    title, grid, is_table = neighbour
    numbers = [cell for row in grid.rows for cell in row if is_time(cell)]
    if re.fullmatch(_FACTORIES, phrase(title)) and len(numbers) == 1 and numbers != ["1"]:
        return f"counts {numbers[0]} factories, or lines side by side, and we plan only one line"
    if is_table or (re.fullmatch(_RESULTS, phrase(title)) and not option_for(title)):
        return ""
    if len(numbers) >= shop.jobs * (shop.jobs - 1) > 6:
        return "has enough numbers for each pair of jobs, but in no layout that we know"
    return (
        _MISFIT
        if option_for(title) in ("due", "release", "setup") and len(numbers) > max(shop.machines, 1)
        else ""
    )
