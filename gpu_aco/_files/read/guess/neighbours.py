"""Works out what the blocks and tables beside the times hold, and makes columns of them."""

import re
from dataclasses import replace

import numpy as np

from gpu_aco._files.read.cells import Cell, Names, cell_at, key_of
from gpu_aco._files.read.columns import SAMPLE, Column, column_of
from gpu_aco._files.read.draft import Draft, Neighbour
from gpu_aco._files.read.durations import is_time
from gpu_aco._files.read.floor import holds_changeovers
from gpu_aco._files.read.grid import Grid, counts_up, is_numbering
from gpu_aco._files.read.headings import NAMING, NOT_TIMES, counts_machines, option_for, phrase
from gpu_aco._model.instance import Instance

_FACTORIES = r"(.* )?(n?factor(y|ies)|plants|lines|fabricas)( .*)?|n? ?f"
_RESULTS = r"seq|order|perm|solut|result|schedul|complet|start|\bend|finish|opt|best|total"


def with_neighbours(draft: Draft) -> Draft:
    for neighbour in draft.neighbours:
        if neighbour.title.lower() == "reldue" and _takes_reldue(neighbour.grid, draft):
            continue
        counts = [cell for row in neighbour.grid.rows[:SAMPLE] for cell in row if cell.isdecimal()]
        are_copies = len(counts) == draft.shop.machines and not counts_up(counts)
        if not are_copies or set(counts) == {"1"} or not counts_machines(neighbour.title):
            draft.left += _columns(neighbour, draft)
        elif draft.reading.parallel == "copies":
            draft.shop = draft.shop.replace(copies=list(map(int, counts)))
        else:
            question = "counts the machines at each stage (--parallel copies uses it)"
            draft.left.append(replace(_whole(neighbour), question=question))
    return draft


def _takes_reldue(grid: Grid, draft: Draft) -> bool:
    """A row for each job of release, due date, a third value and weight, in which -1 is none."""
    if (len(grid.rows), len(grid.column_numbers)) != (draft.shop.jobs, 4):
        return False
    for at, name in enumerate(("release", "due", "latest", "weights")):
        cells = [cell_at(grid, row, at) for row in range(draft.shop.jobs)]
        column = column_of(name, [c._replace(text="") if c.text == "-1" else c for c in cells])
        if column.is_filled:
            draft.left.append(column)
            draft.reading = draft.reading.implying(**{name: name} if name == "release" else {})
    return True


def _whole(neighbour: Neighbour) -> Column:
    return column_of(neighbour.title, place=neighbour.grid.name or neighbour.grid.row_place(0))


def _columns(neighbour: Neighbour, draft: Draft) -> list[Column]:
    """Those that have a value for each job. One without cells stands for the rest."""
    grid, is_table, whole = neighbour.grid, neighbour.is_table, _whole(neighbour)
    if grid.rows and _is_by_pair(grid, draft):
        return [replace(whole, pairs=grid, question="has a number for each pair of jobs")]
    cells = [(n, x) for n, row in zip(grid.row_numbers, grid.rows, strict=True) for x in row if x]
    if not is_table and len(cells) == draft.shop.jobs:  # perhaps over several lines
        grid = Grid.of((number, [cell]) for number, cell in cells)
    elif len(grid.rows) == 1 and len(cells) == 2 * draft.shop.jobs:  # AMPL's pairs of job and value
        grid = Grid.of((a[0], [a[1], b[1]]) for a, b in zip(cells[::2], cells[1::2], strict=True))
    found = _by_job(grid, neighbour, draft.shop) or _by_job(grid.transpose(), neighbour, draft.shop)
    # A table of results may repeat the due dates, or the machines.
    known = {c.option or c.heading for c in draft.columns if is_table}
    new = [c for c in found if (c.option or c.heading) not in known]
    new = [c for c in new if not (found[1:] and is_table) or c.kind in NOT_TIMES]
    new = [replace(c, place=whole.place, question=_question(c, neighbour)) for c in new]
    if len(new) == len(found) > 0:
        return new
    numbers = [cell for _, cell in cells if is_time(cell)]
    whole.question = _question_about_rest(neighbour, numbers, draft.shop)
    return [*new, whole if numbers else replace(whole, cells=[""])]


def _is_by_pair(grid: Grid, draft: Draft) -> bool:
    jobs, machines = draft.shop.ticks.shape
    if len(grid.rows[0]) == jobs > 1 and len(grid.rows) in (jobs, jobs * machines):
        if all(is_time(cell) for cell in (*grid.rows[0][1:], *grid.rows[-1][:-1])):
            return True
    keys = {key_of(cell) for row in grid.rows for cell in row} if holds_changeovers(grid) else set()
    labels = [draft.shop.job_names, *(column.cells for column in draft.columns)]
    return any(2 * sum(key_of(n) in keys or "*" in keys for n in own) > jobs for own in labels)


def _by_job(grid: Grid, neighbour: Neighbour, shop: Instance) -> list[Column]:
    """The columns of a grid that has a row for each job."""
    title, width = neighbour.title, len(grid.column_numbers)
    rows, first = _rows_of_jobs(grid, shop)
    if not rows or not (neighbour.is_table or width <= max(shop.machines, 4) + 1):
        return []
    above = reversed(grid.rows[: min(row for row in rows if row >= 0)])
    header = next((row for row in above if not any(map(is_time, row))), [""] * width)
    columns = []
    for at, own in list(enumerate(header))[first:]:
        if width == first + 1 and not option_for(own) and (option_for(title) or not own):
            own = title
        elif not own:
            is_row = grid.transposed and title.startswith("row ")
            own = grid.column_place(at) if is_row else f"{title}.{at + 1 - first}"
        cells = [cell_at(grid, row, at) if row >= 0 else Cell("", title) for row in rows]
        columns.append(column_of(own, cells))
    if option_for(title) == "setup" and len(columns) == shop.machines > 1 and not any(header):
        cells = [cell for column in columns for cell in column.by_job()]
        by_job = np.arange(len(cells)).reshape(-1, shop.jobs).T.tolist()
        return [replace(column_of(title, cells), operations=by_job)]
    return columns


def _rows_of_jobs(grid: Grid, shop: Instance) -> tuple[list[int], int]:
    """Each job's row, or -1, by name or else by position; and the first column of values."""
    jobs, width = Names("job", shop.job_names), len(grid.column_numbers)
    for key in range(min(3, width - 1)):
        labels = [row[key] for row in grid.rows]
        named = [(job, at) for at, x in enumerate(labels) if (job := jobs.get(x)) is not None]
        if len(rows := dict(named)) == len(named) > 1:
            if len(rows) == shop.jobs or not is_time(labels[named[0][1]]):
                return [rows.get(job, -1) for job in range(shop.jobs)], key + 1
    top, labels = len(grid.rows) - shop.jobs, [row[0] for row in grid.rows[-shop.jobs :]]
    if top == 0 or (top == 1 and not any(map(is_time, grid.rows[0]))):
        if width == 1 or not any(label[:1].isalpha() for label in labels):
            is_numbered = width > 1 and labels[0] in ("0", "1") and counts_up(labels)
            return list(range(top, len(grid.rows))), int(is_numbered)
    return [], 0


def _question(column: Column, neighbour: Neighbour) -> str:
    """Job numbers, an order of the jobs, results and values that change nothing need none."""
    option, values = column.option, set(column.values)
    if column.is_text or values == {0} or (values == {1} and option in ("", "weights", "quantity")):
        return ""
    is_known = neighbour.is_table or bool(re.search(_RESULTS, phrase(neighbour.title)))
    is_harmless = not option and (is_numbering(column.cells) or is_known or column.kind in NAMING)
    is_harmless = is_harmless or option == "products" or (option == "quantity" and is_known)
    return "" if is_harmless else "has a number for each job"


def _question_about_rest(neighbour: Neighbour, numbers: list[str], shop: Instance) -> str:
    title, option = phrase(neighbour.title), option_for(neighbour.title)
    if re.fullmatch(_FACTORIES, title) and len(numbers) == 1 and numbers != ["1"]:
        return f"counts {numbers[0]} factories, or lines side by side, and we plan only one line"
    if neighbour.is_table or (re.search(_RESULTS, title) and not option):
        return ""
    if len(numbers) >= shop.jobs * (shop.jobs - 1) > 6:
        return "has enough numbers for each pair of jobs, but in no layout that we know"
    is_list = option in ("due", "release", "setup") and len(numbers) > shop.machines
    return "does not fit the number of jobs" * is_list
