"""Each machine's sequence, from a plan's rows of operations."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import listing, quoted
from gpu_aco._model.instance import Instance
from gpu_aco._model.order import name_index
from gpu_aco._model.schedule import Schedule
from gpu_aco._steps.plan import NO_COPY
from gpu_aco._steps.problem import Whole
from gpu_aco.cpu_reference.plan_check import PlanFault, check_turns

GONE = -1
COLUMNS = ("job", "machine", "start", "end")
Listing = Sequence[tuple[Mapping[str, object], str]]  # rows by column, each with its place


class Listed(NamedTuple):
    """An operation as a plan has it."""

    start: float | datetime
    turn: float | datetime
    end: float | datetime
    job: int  # or GONE
    stage: int
    copy: int  # NO_COPY if the plan names none, or one that cannot take the job
    row: Mapping[str, object]
    place: str


def listed_operations(shop: Instance, rows: Listing, *, strict: bool) -> list[Listed]:
    """By start. Unless `strict`, operations may be missing, or be of jobs that are gone."""
    jobs, stages = name_index(shop.job_names), name_index(shop.machine_names)
    visits, found, seen = shop._problem.visits, list[Listed](), set()
    for row, place in rows:
        job, stage = jobs.get(str(row["job"]), GONE), stages.get(str(row["machine"]))
        if stage is None or (job != GONE and not visits[job, stage]):
            job = GONE
        if job == GONE and strict:
            raise InputError(f"{place}: the shop has no operation of {_named(row)}")
        if job != GONE and (job, stage) in seen:
            raise InputError(f"{place}: the operation of {_named(row)} is listed twice")
        seen.add((job, stage))
        start, end = (moment_in(row[key], f"{place}, {key}") for key in ("start", "end"))
        if len({type(start), type(end), type(found[0].start if found else start)}) > 1:
            raise InputError(f"{place}: the plan has both dates and numbers for its times")
        if stage is not None:
            turn = moment_in(row.get("turn") or row.get("position") or 0, f"{place}, turn")
            copy = _copy(shop, job, stage, row, place, strict)
            found.append(Listed(start, turn, end, job, stage, copy, row, place))
    for job, stage in np.argwhere(visits).tolist() if strict else ():
        if (job, stage) not in seen:
            missing = {"job": shop.job_names[job], "machine": shop.machine_names[stage]}
            raise InputError(f"the plan leaves out the operation of {_named(missing)}")
    return sorted(found, key=lambda each: each[:3])


def sequences(shop: Instance, listed: list[Listed], order: Sequence[int]) -> tuple[Whole, Whole]:
    """Turns and copies, by job and stage. One not listed follows its neighbour in `order`."""
    turn, copy = np.full(shop.ticks.shape, -1), np.full(shop.ticks.shape, NO_COPY)
    for rank, operation in enumerate(each for each in listed if each.job != GONE):
        at = operation.job, operation.stage
        turn[at], copy[at] = rank, operation.copy
    ranked, positions = turn[list(order)], np.arange(len(order))[:, None]
    neighbour = np.maximum.accumulate(np.where(ranked < 0, 0, positions), axis=0)
    turn[list(order)] = np.take_along_axis(ranked, neighbour, axis=0) * len(order) + positions
    return turn, copy


def check_precedence(shop: Instance, listed: list[Listed]) -> None:
    """Raises InputError if a job starts before one that `first` or `after` puts ahead of it."""
    starts = np.zeros(shop.ticks.shape, np.int64)
    for rank, (_, together) in enumerate(groupby(listed, lambda operation: operation.start)):
        for operation in together:
            starts[operation.job, operation.stage] = rank
    try:
        check_turns(shop._problem, starts)
    except PlanFault as fault:
        named = {"job": shop.job_names[fault.job], "machine": shop.machine_names[fault.stage]}
        raise InputError(f"{_named(named)} {fault.fault}") from None


def other_copies(schedule: Schedule, rows: Listing) -> list[str]:
    """The places of the rows that name another machine than the schedule takes."""
    shop, found = schedule.shop, []
    jobs, stages = name_index(shop.job_names), name_index(shop.machine_names)
    for row, place in rows:
        job, stage = jobs.get(str(row["job"])), stages.get(str(row["machine"]))
        if job is not None and stage is not None and (row.get("copy") or row.get("copy_name")):
            if set(_named_copies(shop, stage, row)) - {None, schedule.plan.copy[job, stage]}:
                found.append(place)
    return found


def _named(row: Mapping[str, object]) -> str:
    return f"job {quoted(row['job'])} at {quoted(row['machine'])}"


def moment_in(cell: object, place: str) -> float | datetime:
    text = str(cell)
    with suppress(ValueError):
        if np.isfinite(number := float(text.replace(",", "."))):
            return number
    try:
        return datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise InputError(
            f"{place}: {quoted(cell)} is not a number, or a date such as 2027-01-04 06:00"
        ) from None


def _named_copies(shop: Instance, stage: int, row: Mapping[str, object]) -> list[int | None]:
    """The machine of each of its two columns: NO_COPY if there is no such, None if it is empty."""
    labels = shop._copy_labels(stage)
    known = name_index(labels) | {str(number + 1): number for number in range(len(labels))}
    given, name = str(row.get("copy") or "").removesuffix(".0"), str(row.get("copy_name"))
    return [known.get(given, NO_COPY) if given else None, name_index(labels).get(name)]


def _copy(
    shop: Instance, job: int, stage: int, row: Mapping[str, object], place: str, strict: bool
) -> int:
    """A name outlasts the removal of another machine, so it goes before the number."""
    labels, problem, given = shop._copy_labels(stage), shop._problem, quoted(row.get("copy"))
    numbered, named = _named_copies(shop, stage, row)
    if strict and named is not None and numbered not in (None, named):
        raise InputError(f"{place}: copy {given} is not {quoted(labels[named])}; change both")
    if (copy := numbered if named is None else named) is None and len(labels) > 1:
        return NO_COPY
    if (copy := copy or 0) == NO_COPY:
        fault = f"there is no copy {given}; the stage has {listing(labels)}"
    elif job != GONE and problem.machine_times[job, problem.by_machine.starts[stage] + copy] < 0:
        fault = f"{quoted(labels[copy])} cannot take job {quoted(row['job'])}"
    else:
        return copy
    if strict:
        raise InputError(f"{place}: {fault}")
    return NO_COPY
