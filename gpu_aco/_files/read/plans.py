"""Reads a plan back: a result, a table however it has been sorted since, or a list of names."""

import csv
import math
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import chain, product

from gpu_aco._base.choices import DATE_ORDERS
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import printable
from gpu_aco._files.read.cells import Cell
from gpu_aco._files.read.constraints.dates import Dates
from gpu_aco._files.read.decoding import naming
from gpu_aco._files.read.durations import rough_value
from gpu_aco._files.read.grid import Grid, filled, is_numbering, split_text, unguarded
from gpu_aco._files.read.headings import NAMING, Kind, kind_of, words
from gpu_aco._files.read.json_text import is_json, parse_json
from gpu_aco._files.read.sheets import sheets_or_text
from gpu_aco._files.write.destination import PathLike
from gpu_aco._model.instance import Instance
from gpu_aco._model.order import Match, Mention, match, mentions_in, name_index
from gpu_aco._model.sequences import COLUMNS, Listing, moment_in

Known = Mapping[str, int]  # the row of each spelling of a job's name

_MOST_COMPARED = 200_000  # operations; a larger workbook is read from its Jobs sheet alone
_DATED = re.compile(r"start|end|finish|until|due|as_of")
_LOCAL_DATE = re.compile(r"\d{1,2}[-/.] ?\w+[-/.] ?\d|\d{4}[/.]\d+[/.]|\d{4}-\d+-\d+ \d:")
_RANK_WORDS = {"position", "pos", "sequence", "seq", "rank"}


def read_order(path: PathLike, instance: Instance, *, strict: bool) -> Match:
    """The jobs that the file lists, beside those of the instance."""
    names, known = instance.job_names, name_index(instance.job_names)
    with naming(os.fsdecode(path)):
        content = _content(path, "Jobs" if instance.ticks.size > _MOST_COMPARED else None, instance)
        if not isinstance(content, str):
            jobs = _from_sheets(content, known)
        elif is_json(content) and content.strip().split("\n")[0].strip() not in known:
            return match(names, _from_json(parse_json(content), names), strict=strict)
        else:
            jobs = _without_guards(_from_text(content, known, instance), known)
        listed = [str(job) for job, _ in jobs]
        is_numbered = len(listed) == len(names) and is_numbering(listed)
        if is_numbered and not any(map(str.isdecimal, known)):
            first = min(map(int, listed))  # row numbers, from 0 or from 1
            return Match([int(name) - first for name in listed], [])
        return match(names, jobs, strict=strict)


def read_operations(path: PathLike, shop: Instance | None = None) -> Listing:
    """Empty for a file that holds an order alone."""
    with naming(name := os.fsdecode(path)):
        content = _content(path, "Schedule", shop)
        if not isinstance(content, str):
            listed: Listing = next(filter(None, map(_operations_in_grid, content.values())), [])
        elif not all(re.search(column, content, re.IGNORECASE) for column in COLUMNS):
            listed = []
        elif is_json(content):
            listed = operations_in(parse_json(content))
        else:
            listed = _operations_in_grid(_restored(split_text(content), shop))
    return [(row, f"{printable(name)}: {place}") for row, place in listed]


def operations_in(result: object) -> Listing:
    """Those of a Result or an Evaluation, or of its dictionary."""
    stated = result.get("operations") if isinstance(result, Mapping) else None
    if not isinstance(rows := stated or getattr(result, "operations", None) or [], list):
        raise InputError("operations must be a list")
    for index, row in enumerate(rows):
        if not isinstance(row, Mapping) or not set(COLUMNS) <= set(row):
            raise InputError(f"operations[{index}] needs the keys {', '.join(COLUMNS)}")
    return [(row, f"operations[{index}]") for index, row in enumerate(rows)]


def _content(path: PathLike, only: str | None, shop: Instance | None) -> str | dict[str, Grid]:
    """The text, or the sheets by title: `only` that one, if there is one."""
    if isinstance(sheets := sheets_or_text(path, None, only), str):
        return sheets
    if not (shown := [sheet for sheet in sheets if sheet.title == only or not sheet.hidden]):
        raise InputError("the workbook is empty")
    return {sheet.title: _restored(sheet.grid, shop) for sheet in shown}


def _operations_in_grid(grid: Grid) -> Listing:
    for top, headings in enumerate(grid.rows[:30]):
        if set(COLUMNS) <= set(headings):
            rows = enumerate(dict(zip(headings, row, strict=True)) for row in grid.rows)
            return [(row, grid.row_place(at)) for at, row in rows if at > top and row["job"]]
    return []


def _from_sheets(grids: dict[str, Grid], known: Known) -> list[Mention]:
    """An edit to one of our two sheets must not pass unseen. Rows may be deleted from either."""
    if "Schedule" in grids and "Jobs" in grids and "position" in grids["Jobs"].rows[0]:
        both = [_from_grid(grids[title], known) for title in ("Schedule", "Jobs")]
        common = set.intersection(*({job for job, _ in jobs} for jobs in both))
        kept = ([mention for mention in jobs if mention.job in common] for jobs in both)
        for one, other in zip(*kept, strict=False):
            if one.job != other.job:
                raise InputError(
                    f"the sheets Schedule ({one.place}) and Jobs ({other.place}) give different "
                    "orders; delete the sheet that is out of date"
                )
    for grid in grids.values():
        is_schedule = grid.rows[0][:2] == ["job", "machine"]  # whose first jobs may be gone
        if is_schedule or not known.keys().isdisjoint(chain(*grid.rows[:2000])):
            return _from_grid(grid, known)
    return _from_grid(next(iter(grids.values())), known)


def _without_guards(jobs: list[Mention], known: Known) -> list[Mention]:
    """A file that has the bare sign of a formula was not written by us, and has no guards."""
    if any(str(job).startswith(tuple("-=+@")) for job, _ in jobs):
        return jobs
    return [
        Mention(bare if (bare := unguarded(str(job))) in known else job, at) for job, at in jobs
    ]


def _from_json(content: object, names: Sequence[str]) -> list[Mention]:
    if isinstance(content, dict) and not {"order", "sequence"} & set(content):
        raise InputError('expected a result, with "sequence" or "order", or a list of jobs')
    if isinstance(content, list) and not set(map(str, content)).isdisjoint(names):
        listed = list(map(str, content))
        if set(listed) == set(names) or set(listed) != set(map(str, range(len(names)))):
            content = listed  # order numbers are names, not rows
    return mentions_in(names, content)


def _from_text(text: str, known: Known, shop: Instance) -> list[Mention]:
    lines = [(line.strip(), f"row {n}") for n, line in enumerate(text.split("\n"), 1)]
    lines = [(line, at) for line, at in lines if line in known or line[:1] not in ("", "#")]
    whole = sum(line in known for line, _ in lines)  # names may hold separators
    is_list = whole * 2 > len(lines) or (
        whole and all(line in known or not known.keys() & _split(line, known) for line, _ in lines)
    )
    if is_list:
        return [Mention(*line) for line in lines[_is_heading(lines[0][0], known) :]]
    if len(lines) == 1:
        return mentions_in((), _split(lines[0][0], known))
    return _from_grid(_restored(split_text(text), shop), known)


def _split(line: str, known: Known) -> list[str]:
    splits = [re.split(r"->|\u2192|>", line), line.split("-")]
    try:
        splits += [next(csv.reader([line], delimiter=d, skipinitialspace=True)) for d in ",;\t "]
    except csv.Error as error:
        raise InputError(f"row 1: {error}") from None
    names = [[name.strip() for name in split if name.strip()] for split in splits]
    return max(names, key=lambda split: (sum(name in known for name in split), len(split)))


def _from_grid(grid: Grid, known: Known) -> list[Mention]:
    rows, width = grid.rows, max(map(filled, grid.rows[:30]), default=0)
    if not rows:
        raise InputError("it lists no jobs")
    spots = [(r, c) for r, row in enumerate(rows[:2000]) for c, cell in enumerate(row) if cell]
    jobs_listed = sum(rows[r][c] in known for r, c in spots)
    if len(rows) == 1 or jobs_listed == len(spots) == len({*known.values()}):
        return [Mention(rows[r][c], grid.place(r, c)) for r, c in spots]
    wide = ((r, row) for r, row in enumerate(rows[:30]) if filled(row) * 2 > width)
    headed = (r for r, row in wide if _is_ours(row) or any(_is_heading(x, known) for x in row))
    top = next(headed, -1)
    headings, body = rows[top] if top >= 0 else [""] * len(rows[0]), range(top + 1, len(rows))

    def fitness(column: int) -> tuple[int, ...]:
        names = {rows[row][column] for row in body}
        is_named = kind_of(headings[column]) in NAMING and not _is_rank(headings[column])
        count = len(names & known.keys())
        return count * 2 > len(names), is_named, count

    def opening(*wanted: str) -> list[int]:
        return [c for c, h in enumerate(headings) if "".join(words(h)[:1]) in wanted][:1]

    column = headings.index("job") if _is_ours(headings) else max(range(len(headings)), key=fitness)
    ranks = [c for c, heading in enumerate(headings) if c != column and _is_rank(heading)]
    keys = ranks[:1] or opening("start") + opening("end", "finish")
    is_by_operation = Kind.MACHINE in map(kind_of, headings)
    jobs: dict[object, list[int]] = {}
    for row in body:
        if rows[row][column] in known or kind_of(rows[row][0]) is not Kind.TOTAL:
            jobs.setdefault(rows[row][column] if is_by_operation else row, []).append(row)
    # An earlier job is no later on any machine, so sums rank jobs even where zero times tie.
    is_whole = len(set(map(len, jobs.values()))) == 1
    rank, keys = (math.fsum, keys) if is_whole else (min, keys[:1])
    ranked = sorted(
        jobs.values(), key=lambda own: [rank([_value(grid, r, key) for r in own]) for key in keys]
    )
    return [Mention(rows[own[0]][column], grid.row_place(own[0])) for own in ranked]


def _is_ours(headings: list[str]) -> bool:
    """Then the names need no looking for, which fails where most of the jobs are gone."""
    return {"job", "start", "end"} <= {*headings} and bool({"machine", "position"} & {*headings})


def _is_heading(cell: str, known: Known) -> bool:
    return cell not in known and (kind_of(cell) in NAMING or _is_rank(cell))


def _is_rank(heading: str) -> bool:
    return bool(_RANK_WORDS & set(words(heading)))


def _value(grid: Grid, row: int, column: int) -> float:
    cell = grid.rows[row][column]
    if cell.isdecimal() and len(cell) < 20:
        return int(cell)
    if (value := rough_value(cell)) is not None:
        return value
    moment = moment_in(cell, grid.place(row, column))
    return (moment - datetime.min).total_seconds() if isinstance(moment, datetime) else moment


def _restored(grid: Grid, shop: Instance | None) -> Grid:
    """Our headings and dates as we wrote them, where a spreadsheet has saved them its own way."""
    for top, row in enumerate(grid.rows[:30]):
        headings, body = [cell.lower().replace(" ", "_") for cell in row], grid.rows[top + 1 :]
        if body and {"job", "start"} <= set(headings):
            dated = [c for c, heading in enumerate(headings) if _DATED.search(heading)]
            typed = {r[c] for r in body for c in dated if _LOCAL_DATE.match(r[c])}
            dates = _plan_dates(typed, shop._calendar.start if shop and shop._calendar else None)
            for own, column in product(body, dated if dates else ()):
                own[column] = str(dates.get(own[column], own[column]))
            return replace(grid, rows=[*grid.rows[:top], headings, *body])
    return grid


def _plan_dates(typed: set[str], start: datetime | None) -> dict[str, datetime]:
    """Day and month go the way round that keeps the plan together, or near the shop's start."""
    cells = [Cell(text, "") for text in typed]

    def read(order: str | None) -> dict[str, datetime]:
        with suppress(InputError):
            dates = Dates(cells, order, start)
            return {cell.text: dates.read(cell).moment for cell in cells}
        return {}

    if (evident := read(None)) or not all(ways := list(map(read, DATE_ORDERS))):
        return evident
    for beside in [], [start] if start else []:
        spans = [max(dates) - min(dates) for dates in ([*way.values(), *beside] for way in ways)]
        if 4 * min(spans) < max(spans):
            return ways[spans.index(min(spans))]
    return {}  # they stay as they are, and are refused where they are needed
