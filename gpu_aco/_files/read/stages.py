"""From the columns of a shop's machines to its draft. A stage may have several machines."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import LeftOut, listing
from gpu_aco._files.read.columns import Column
from gpu_aco._files.read.draft import Draft
from gpu_aco._files.read.durations import ASK_ABOUT_EMPTY, is_time, parse_times, unit_of
from gpu_aco._files.read.reading import Reading
from gpu_aco._model.instance import Instance
from gpu_aco._model.ticks import Exact

_QUESTION = (
    "give --parallel copies if they are identical, --parallel unlike if each has its own times, "
    "--parallel fastest for one with the shortest, or --parallel series if a job visits them all "
    "(--ignore leaves out a column that holds no times)"
)
# What tells a stage's machines apart, as in Press 1, Press A (min) and S2M1.
_LAST_PART = re.compile(r"((?<=\d)[\W_]*[^\W\d]+[ _]?\d*|[\W_]*(\d+|\b[A-D]))(?= ?[(\[]|$)")


def as_stage(
    group: list[Column], reading: Reading, notes: list[str], default: str = ""
) -> list[Column]:
    """What --parallel, or else `default`, makes of the alternative machines of one stage."""
    names, way = [column.heading for column in group], reading.parallel or default
    if len(set(names)) < len(names):
        names = [f"{name} ({number})" for number, name in enumerate(names, 1)]
    if len(group) < 2 or way == "series":
        return [replace(column, heading=name) for column, name in zip(group, names, strict=True)]
    if not way:
        raise InputError(f"{listing(names)} seem to be alternatives at one stage; {_QUESTION}")
    if len(set(map(unit_of, names))) > 1:
        raise InputError(f"{listing(names)}: write the times of one stage in one unit")
    if way == "unlike":
        stem = _LAST_PART.sub("", names[0], 1) if names[0] == group[0].heading else ""
        return [
            replace(group[0], heading=stem or group[0].heading, unlike=group, copies=len(group))
        ]
    times, chosen = _parsed(group, Reading(empty="zero", decimal=reading.decimal)), []
    for job, ticks in enumerate(times.ticks.tolist()):
        cells = [column.cells[job] for column in group]
        if way == "copies" and len(set(ticks)) > 1:
            fault = f"{listing(names)} are not identical: job {job + 1} takes {listing(cells)}"
            raise InputError(f"{fault}; give --parallel unlike or fastest, or the same times")
        offers = [(tick, cell) for tick, cell in zip(ticks, cells, strict=True) if is_time(cell)]
        chosen.append(min(offers, default=(0, ""))[1])
    simpler = LeftOut(f"{listing(names)} read as one, with the shortest times")
    notes.append(f"{listing(names)} read as copies" if way == "copies" else simpler)
    return [replace(group[0], cells=chosen, copies=len(group) if way == "copies" else 1)]


def draft_of(
    stages: list[Column], reading: Reading, notes: list[str], jobs: Iterable[str] | None = None
) -> Draft:
    """Among unlike machines, one with an empty cell cannot take the job."""
    machines = [replace(own, unit=s.unit or own.unit) for s in stages for own in s.unlike or [s]]
    are_unlike = len(machines) > len(stages)
    times = _parsed(machines, replace(reading, empty="skip") if are_unlike else reading)
    table: Any = times._replace(notes=())
    if are_unlike:
        exact = times.ticks / np.array(Fraction(times.scale))
        exact = exact if times.skips is None else np.where(times.skips, np.array(None), exact)
        ends = np.cumsum([len(stage.unlike) or 1 for stage in stages])[:-1]
        table = [
            [
                _offers(stage, job, own, reading)
                for stage, own in zip(stages, np.split(row, ends), strict=True)
            ]
            for job, row in enumerate(exact)
        ]
    names = [stage.heading for stage in stages] if all(stage.heading for stage in stages) else None
    headings = ([machine.heading for machine in stage.unlike] for stage in stages)
    copy_names = [own if len(set(own)) == len(own) > 1 else None for own in headings]
    shop = Instance(
        table,
        job_names=jobs,
        machine_names=names,
        copies=[s.copies for s in stages],
        copy_names=copy_names,
    )
    return Draft(shop._with(_unit=times.unit), reading, [*notes, *times.notes])


def _offers(stage: Column, job: int, times: np.ndarray, reading: Reading) -> list[object] | None:
    if any(time is not None for time in times):
        return [*times]
    if reading.empty not in ("skip", "zero"):
        fault = "no machine can take the job" if stage.unlike else "the time is missing"
        raise InputError(f"{stage.where(job)}: {fault}; {ASK_ABOUT_EMPTY}")
    return None if reading.empty == "skip" else [0] * len(times)


def require_one_route(routes: Sequence[Sequence[str]], place: Callable[[int], str]) -> None:
    """`routes` are the machines that each job names."""
    for job, route in enumerate(routes):
        if route != routes[0]:
            own, usual = (listing([*filter(None, names)]) for names in (route, routes[0]))
            raise InputError(
                f"{place(job)}: this job visits machines {own}, and the first {usual}; "
                "that is a job shop, and in a flow shop all jobs take the same route"
            )


def _parsed(machines: list[Column], reading: Reading) -> Exact:
    def place(job: int, machine: int) -> str:
        return machines[machine].where(job)

    rows = list(zip(*(column.cells for column in machines), strict=True))
    units = [column.unit for column in machines]
    return parse_times(rows, place, reading, units=units, separator=machines[0].separator)
