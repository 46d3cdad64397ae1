"""What every reader returns: a shop's times, and the rest of its file, not yet interpreted."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple, ParamSpec

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import LeftOut, listing
from gpu_aco._files.read.columns import Column, find_columns
from gpu_aco._files.read.durations import is_time, parse_times, unit_of
from gpu_aco._files.read.floor import Floor
from gpu_aco._files.read.grid import Grid
from gpu_aco._files.read.job_columns import option_for
from gpu_aco._files.read.reading import Broken, Reading
from gpu_aco._model.instance import Instance
from gpu_aco._model.ticks import Exact

_Given = ParamSpec("_Given")


_QUESTION = (
    "give --parallel copies if they are identical, --parallel fastest to plan with one machine "
    "and the shortest times, or --parallel series if a job visits them all "
    "(--ignore leaves out a column that holds no times)"
)


class Neighbour(NamedTuple):
    title: str  # by which a flag names it
    grid: Grid
    is_table: bool = False  # with headings, rather than a block of numbers


@dataclass
class Draft:
    shop: Instance  # the times, the names, and whatever else the format states beyond doubt
    reading: Reading  # the user's flags, and those that the format implies
    notes: list[str] = field(default_factory=list)
    left: list[Column] = field(default_factory=list)  # by job, but neither times nor names
    taken: list[Column] = field(default_factory=list)  # the rest, which a flag can still name
    neighbours: list[Neighbour] = field(default_factory=list)  # the file's other blocks and tables
    floor: Floor | None = None  # where the same file describes it
    name: str = ""
    advice: str = ""  # how to use what is left, if not through flags

    @property
    def columns(self) -> list[Column]:
        return sorted([*self.taken, *self.left], key=lambda c: (c.index < 0, c.index))

    @property
    def ignored(self) -> list[Column]:
        return find_columns(self.columns, self.reading.ignore if self.columns else None, "--ignore")

    def suggested(self, option: str) -> list[Column]:
        """The columns that look as if they were meant for an option. --ignore rules one out."""
        ignored = self.ignored
        among = self.columns if option == "products" else self.left
        return [
            c for c in among if option_for(c.heading) == option and c not in ignored and c.is_filled
        ]


Found = list[Draft | Broken]  # the instances of one file
_Names = Iterable[str] | None


def draft_of(
    times: Exact, reading: Reading, notes: list[str], jobs: _Names = None, machines: _Names = None
) -> Draft:
    shop = Instance(times._replace(notes=()), job_names=jobs, machine_names=machines)
    return Draft(shop, reading, [*notes, *times.notes])


def as_stage(group: list[Column], reading: Reading, notes: list[str]) -> list[Column]:
    """What --parallel makes of the alternative machines of one stage."""
    names = [column.heading for column in group]
    if len(set(names)) < len(names):
        names = [f"{name} ({number})" for number, name in enumerate(names, 1)]
    if len(group) < 2 or reading.parallel == "series":
        return [replace(column, heading=name) for column, name in zip(group, names, strict=True)]
    if not reading.parallel:
        raise InputError(f"{listing(names)} seem to be alternatives at one stage; {_QUESTION}")
    if len(set(map(unit_of, names))) > 1:
        raise InputError(f"{listing(names)}: write the times of one stage in one unit")
    rows, are_copies = (
        list(zip(*(c.cells for c in group), strict=True)),
        reading.parallel == "copies",
    )
    lenient = Reading(empty="zero", decimal=reading.decimal)
    times = parse_times(rows, lambda job, at: group[at].where(job), lenient).ticks.tolist()
    chosen = []
    for job, (cells, ticks) in enumerate(zip(rows, times, strict=True), 1):
        if are_copies and len(set(ticks)) > 1:
            raise InputError(
                f"{listing(names)} are not identical: job {job} takes {listing(cells)}; "
                "give --parallel fastest, or the same times"
            )
        offers = [(tick, cell) for tick, cell in zip(ticks, cells, strict=True) if is_time(cell)]
        chosen.append(min(offers, default=(0, ""))[1])
    how = "as copies" if are_copies else "as one, with the shortest times"
    notes.append((str if are_copies else LeftOut)(f"{listing(names)} read {how}"))
    return [replace(group[0], cells=chosen, copies=len(group) if are_copies else 1)]


def draft_of_columns(
    stages: list[Column], units: list[str], jobs: _Names, reading: Reading, notes: list[str]
) -> Draft:
    """`units` are those of the stages, where any is stated."""
    machines = [machine for stage in stages for machine in stage.unlike or [stage]]
    counts = [len(stage.unlike) or 1 for stage in stages]
    rows = list(zip(*(column.cells for column in machines), strict=True))
    times = parse_times(
        rows,
        lambda job, machine: machines[machine].where(job),
        reading if max(counts) == 1 else replace(reading, empty="skip"),
        units=[unit for unit, count in zip(units, counts, strict=False) for _ in range(count)],
        separator=machines[0].separator,
    )
    names = [stage.heading for stage in stages] if all(stage.heading for stage in stages) else None
    copies = [len(stage.unlike) or stage.copies for stage in stages]
    listed: Any = times._replace(notes=())
    if max(counts) > 1:
        exact = np.where(
            False if times.skips is None else times.skips,
            None,
            times.ticks / np.array(Fraction(times.scale)),
        )
        listed = [[own.tolist() for own in np.split(row, np.cumsum(counts)[:-1])] for row in exact]
    shop = Instance(listed, job_names=jobs, machine_names=names, copies=copies)
    return Draft(shop._with(_unit=times.unit), reading, [*notes, *times.notes])


def attempt(
    name: str, read: Callable[_Given, Draft], *given: _Given.args, **named: _Given.kwargs
) -> Draft | Broken:
    """One of a file's several instances. If it is broken, the others can still be read."""
    try:
        draft = read(*given, **named)
    except InputError as error:
        return Broken(name, str(error))
    return replace(draft, name=name or draft.name)


def beside(found: Found, neighbours: list[Neighbour]) -> Found:
    return [
        replace(d, neighbours=[*d.neighbours, *neighbours]) if isinstance(d, Draft) else d
        for d in found
    ]


def noted(found: Found, *notes: str) -> Found:
    return [replace(d, notes=[*d.notes, *notes]) if isinstance(d, Draft) else d for d in found]
