"""From the columns of a shop's machines to its draft. A stage may have several machines."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Doubt, LeftOut, listing, quoted, shorten
from gpu_aco._files.read.columns import Column
from gpu_aco._files.read.draft import Draft
from gpu_aco._files.read.durations import ASK_ABOUT_EMPTY, UNITS, parse_times
from gpu_aco._files.read.reading import Reading
from gpu_aco._model.instance import Instance
from gpu_aco._model.ticks import Exact
from gpu_aco._steps.problem import CANNOT

_QUESTION = (
    "give --parallel copies if they are identical, --parallel unlike if each has its own times, "
    "--parallel fastest for one with the shortest, or --parallel series if a job visits them all "
    "(--ignore leaves out a column that holds no times)"
)
# What tells a stage's machines apart, as in Press 1, Press A (min) and S2M1.
_LAST_PART = re.compile(r"((?<=\d)[\W_]*[^\W\d]+[ _]?\d*|[\W_]*(\d+|\b[A-D]))(?= ?[(\[]|$)")


def as_stage(group: list[Column], way: str | None) -> list[Column]:
    """What --parallel makes of the alternative machines of one stage."""
    names = [column.heading for column in group]
    if len(set(names)) < len(names):
        names = [f"{name} ({number})" for number, name in enumerate(names, 1)]
    if len(group) < 2 or way == "series":
        return [replace(column, heading=name) for column, name in zip(group, names, strict=True)]
    if not way:
        raise InputError(f"{listing(names)} seem to be alternatives at one stage; {_QUESTION}")
    first = group[0]
    stem = _LAST_PART.sub("", names[0], 1) if way == "unlike" and names[0] == first.heading else ""
    copies = 1 if way == "fastest" else len(group)
    return [replace(first, heading=stem or first.heading, choices=group, copies=copies)]


def draft_of(
    stages: list[Column], reading: Reading, notes: list[str], jobs: Iterable[str] | None = None
) -> Draft:
    """Where a stage has a choice, a machine with an empty cell cannot take the job."""
    machines = [own for stage in stages for own in stage.choices or [stage]]
    has_choices = len(machines) > len(stages)
    times = parse_times(
        [*zip(*(column.cells for column in machines), strict=True)],
        lambda job, machine: machines[machine].where(job),
        replace(reading, empty="skip") if has_choices else reading,
        units=[column.unit for column in machines],
        separator=machines[0].separator,
    )
    table = _by_stage(times, stages, reading, notes) if has_choices else times._replace(notes=())
    names = [stage.heading for stage in stages] if all(stage.heading for stage in stages) else None
    are_unlike = reading.parallel in (None, "unlike")
    headings = ([own.heading for own in stage.choices if are_unlike] for stage in stages)
    named = [own if len(set(own)) == len(own) > 1 else None for own in headings]
    copies = [stage.copies for stage in stages]
    shop = Instance(table, job_names=jobs, machine_names=names, copies=copies, copy_names=named)
    return Draft(shop._with(_unit=times.unit), reading, [*notes, *times.notes])


def _by_stage(
    times: Exact, stages: list[Column], reading: Reading, notes: list[str]
) -> list[list[Any]]:
    """The keyword `times`, from those of every machine."""
    ends = accumulate((len(stage.choices) or 1 for stage in stages), initial=0)
    table = times_of(Instance(times), [range(*own) for own in pairwise(ends)])
    for at, stage in enumerate(stages):
        names = listing([*dict.fromkeys(own.heading for own in stage.choices)])
        for job, row in enumerate(table):
            if row[at] is None and reading.empty != "skip":
                if reading.empty != "zero":
                    fault = "no machine can take the job" if names else "the time is missing"
                    raise InputError(f"{stage.where(job)}: {fault}; {ASK_ABOUT_EMPTY}")
                row[at] = 0
            elif isinstance(row[at], list) and reading.parallel in ("copies", "fastest"):
                if reading.parallel == "copies" and any(row[at]):
                    fault = f"{stage.where(job)}: the times under {names} are not identical"
                    raise InputError(f"{fault}; give --parallel unlike or fastest, or equal times")
                row[at] = min(time for time in row[at] if time is not None)
        if names and reading.parallel == "fastest":
            notes.append(LeftOut(f"{names} read as one, with the shortest times"))
        elif names and reading.parallel == "copies":
            notes.append(f"{names} read as copies")
    return table


def require_one_route(routes: Sequence[Sequence[str]], place: Callable[[int], str]) -> None:
    """`routes` are the machines that each job names."""
    for job, route in enumerate(routes):
        if route != routes[0]:
            own, usual = (listing([*filter(None, names)]) for names in (route, routes[0]))
            raise InputError(
                f"{place(job)}: this job visits machines {own}, and the first {usual}; "
                "that is a job shop, and in a flow shop all jobs take the same route"
            )


def times_of(
    shop: Instance,
    stages: Sequence[Sequence[int]],
    change: Callable[[Fraction, int, int], Fraction] = lambda time, job, machine: time,
) -> list[list[Any]]:
    """The keyword `times`, for stages of the shop's machines."""

    def cell(job: int, row: list[int], machines: Sequence[int]) -> object:
        able = {m: Fraction(row[m], shop.scale) for m in machines if row[m] != CANNOT}
        times = [change(able[m], job, m) if m in able else None for m in machines]
        return times if len(set(times)) > 1 else times[0]

    rows = enumerate(shop._problem.machine_times.tolist())
    return [[cell(job, row, machines) for machines in stages] for job, row in rows]


def apply_units(machines: list[Column], beside: list[Column], notes: list[str]) -> None:
    """Writes into the cells any unit that an (mm:ss) heading or a column of units gives them."""
    has_units = any(column.unit for column in machines)
    units = next((column.cells for column in beside if _holds_units(column)), [])
    for column in machines:
        if re.search(r"(?i)(?<![:\w])m(m|in)?:s(s|ec)\b", column.heading):
            for row, cell in enumerate(column.cells):
                if clock := re.fullmatch(r"([0-9]{1,9}):([0-5][0-9])", cell):
                    column.cells[row] = f"{60 * int(clock[1]) + int(clock[2])} s"
        elif has_units and not column.unit:
            if stated := re.search(r"[(\[]([^\W\d_]{1,5}\.?)[)\]]$", column.heading):
                fault = f"{quoted(stated[1])} is not a unit that we can convert"
                raise InputError(f"{column.place}: {fault}; use s, min, h or d")
            notes.append(Doubt(f"assumed the others' unit for {shorten(column.label)}"))
        for row, (cell, unit) in enumerate(zip(column.cells, units, strict=False)):
            if cell[-1:].isdigit() and ":" not in cell:
                column.cells[row] = f"{cell} {unit}".strip()


def _holds_units(column: Column) -> bool:
    """A column of sizes may hold S, so single letters need a heading that says unit."""
    if not column.cells[0] or any(x and x.lower().rstrip(".") not in UNITS for x in column.cells):
        return False
    return max(map(len, column.cells)) > 1 or bool(re.match("(?i)uni|uom|einheit", column.heading))
