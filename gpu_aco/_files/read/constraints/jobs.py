"""Reads what is stated job by job: the columns of constraints, and the rows of Progress."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from gpu_aco._base.choices import UNIT_SECONDS
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import listing, printable, quoted
from gpu_aco._files.read.cells import Cell, Names, Row, entries, key_of
from gpu_aco._files.read.columns import Column
from gpu_aco._files.read.constraints.machines import Machines
from gpu_aco._files.read.constraints.values import Values
from gpu_aco._files.read.draft import Draft
from gpu_aco._files.read.durations import without_unit
from gpu_aco._files.read.floor import Floor, choice_in
from gpu_aco._files.read.headings import phrase
from gpu_aco._files.read.reading import JOB_COLUMNS
from gpu_aco._files.read.stages import times_of
from gpu_aco._model.instance import Instance
from gpu_aco._model.tables import Entry
from gpu_aco._model.work_done import FINISHED, NOT_BEGUN

_TICKS = {"x", "yes", "y", "true"}
_STATES = {
    **dict.fromkeys(("finished", "done"), FINISHED),
    **dict.fromkeys(("not begun", "not started"), NOT_BEGUN),
    "running": "",
}
_WAIT_WORDS = r"(?i)(?<![^\W_])(max(imum)?\.?|longest|waits?|after)(?![^\W_])"


def job_keyword(
    key: str, columns: list[Column], draft: Draft, machines: Machines, values: Values
) -> Sequence[object]:
    if JOB_COLUMNS[key].is_by_stage:
        return _waits(columns, draft, machines, values)
    cells = columns[0].by_job()
    if key == "after":
        return _predecessors(cells, Names("job", draft.shop.job_names))
    return _frozen(cells, values) if key == "first" else entries(values.numbers(cells), cells)


def multiplied(shop: Instance, quantity: Column, values: Values) -> Instance:
    """With the times of whole jobs, not of one piece. An operation may have its own count."""
    cells = [
        cell if cell.text else max(own, key=lambda other: bool(other.text))
        for own in quantity.by_operation()
        for cell in (own if len(own) == shop.machines else own[:1] * shop.machines)
    ]
    if None in (numbers := values.numbers(cells)):
        raise cells[numbers.index(None)].error("the quantity is missing")
    counts, stages = np.reshape(np.array(numbers), (shop.jobs, -1)), Machines(shop, Floor()).stages
    each = counts.repeat([*map(len, stages)], axis=1)
    times = times_of(shop, stages, lambda time, job, machine: time * each[job, machine])
    return shop.replace(times=times, quantities=counts.max(axis=1))


def at_speed(shop: Instance, machines: Machines, values: Values, notes: list[str]) -> Instance:
    """Times are divided by the speed, and rounded up to a minute or to their own step."""
    cells = machines.column("speed")
    if all(cell.is_blank for cell in cells):
        return shop
    notes.append("times divided by Speed")
    speeds = values.numbers([cell._replace(text=cell.text.rstrip("% ")) for cell in cells])
    if 0 in speeds:
        raise cells[speeds.index(Fraction(0))].error("at a speed of 0 the machine never works")
    step = min(Fraction(1, shop.scale), Fraction(60, UNIT_SECONDS.get(values.unit, 6000)))

    def taken(time: Fraction, job: int, machine: int) -> Fraction:
        speed = (speeds[machine] or Fraction(1)) / (100 if "%" in cells[machine].text else 1)
        return math.ceil(time / speed / step) * step

    return shop.replace(times=times_of(shop, machines.stages, taken))


def _waits(
    columns: list[Column], draft: Draft, machines: Machines, values: Values
) -> list[list[Entry]]:
    """By job and stage. A table with a row for each operation has them all in one column."""
    table = [[Cell("", "")] * draft.shop.machines for _ in draft.shop.job_names]
    for column in (column for column in columns if column.is_filled):
        rows, stages = column.by_operation(), [*range(draft.shop.machines)]
        stages = stages if column.operations else [_stage_before(column, draft, machines)]
        if not rows or len(rows[0]) != len(stages):
            raise InputError(f"{quoted(column.heading)} does not fit the jobs and their stages")
        for own, cells in zip(table, rows, strict=True):
            for stage, cell in zip(stages, cells, strict=True):
                if own[stage].place:
                    raise cell.error(f"{own[stage].place} is for the same stage")
                own[stage] = cell
    times = iter(values.durations([cell for own in table for cell in own]))
    return [[Entry(next(times), cell.place) for cell in own] for own in table]


def _stage_before(column: Column, draft: Draft, machines: Machines) -> int:
    """The one that the heading names, or else the one whose times stand to its left."""
    rest = re.sub(_WAIT_WORDS, "", without_unit(column.heading)).strip(" _-:")
    left = [c for c in draft.columns if 0 <= c.index < column.index and "waits" not in c.option]
    is_named = "after" in phrase(column.heading).split()
    stage = machines.stage_of(rest, *(c.heading for c in left[-1:] if not is_named))
    if stage is not None:
        return stage
    raise InputError(
        f"{column.place}: {quoted(column.heading)} names none of the stages "
        f"({listing(machines.names)}); head it as in 'Wait after {printable(machines.names[0])}'"
    )


def _predecessors(cells: Sequence[Cell], jobs: Names) -> list[Entry]:
    try:
        return entries([[jobs.find(part) for part in jobs.split(cell)] for cell in cells], cells)
    except InputError as error:
        raise InputError(f"{error}; if that job is finished, remove its name here too") from None


def _frozen(cells: Sequence[Cell], values: Values) -> list[Entry]:
    """The jobs that have a number, by their numbers; then those that are ticked, as they stand."""
    ticked = [job for job, cell in enumerate(cells) if key_of(cell.text) in _TICKS]
    is_word = [key_of(cell.text) in {*_TICKS, "no", "n", "false"} for cell in cells]
    numbers = values.numbers(
        [c._replace(text="") if w else c for c, w in zip(cells, is_word, strict=True)]
    )
    ranked = sorted((number, job) for job, number in enumerate(numbers) if number)
    return [Entry(job, cells[job].place) for job in [*(job for _, job in ranked), *ticked]]


def progress(shop: Instance, machines: Machines, values: Values) -> list[dict[int, Entry]]:
    """By job and stage. A row without a machine speaks of the whole job."""
    jobs, found = Names("job", shop.job_names), [dict[int, Entry]() for _ in shop.job_names]
    for row in machines.floor.tables["progress"]:
        job, cell, state = jobs.find(row["job"]), row["machine"], _state(row, values)
        stages = machines.meant(cell, whole=False)
        if stages is None and state.value not in (FINISHED, NOT_BEGUN):
            raise cell.error("say at which machine that much is left")
        skips = shop._problem.skips
        route = {s for s in range(shop.machines) if skips is None or not skips[job, s]}
        for stage in route if stages is None else stages:
            if stage not in route or stage in found[job]:
                fault = "has another row for" if stage in route else "does not visit"
                raise cell.error(f"job {quoted(row['job'].text)} {fault} {machines.names[stage]}")
            found[job][stage] = state
    return found


def _state(row: Row, values: Values) -> Entry:
    status, time, pieces = row["state"], row["time"], row["pieces"]
    word = "" if status.is_blank else choice_in(status, _STATES).value
    left, count = values.durations([time])[0], values.numbers([pieces])[0]
    if bool(word) + (left is not None) + (count is not None) != 1:
        raise status.error("give one of: finished, not begun, the time left, or the pieces left")
    if count is not None:
        return Entry(f"{float(count):.15g} pieces", pieces.place)
    return Entry(word, status.place) if word else Entry(left, time.place)
