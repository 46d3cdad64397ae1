"""What every reader returns: a shop's times, and the rest of its file, not yet interpreted."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import ParamSpec

from gpu_aco._base.errors import InputError
from gpu_aco._files.read.columns import Column, find_columns
from gpu_aco._files.read.durations import parse_times
from gpu_aco._files.read.floor import Floor
from gpu_aco._files.read.job_columns import option_for
from gpu_aco._files.read.reading import Broken, Reading
from gpu_aco._model.instance import Instance
from gpu_aco._model.ticks import Exact

_Given = ParamSpec("_Given")


@dataclass
class Draft:
    shop: Instance  # the times, the names, and whatever else the format states beyond doubt
    reading: Reading  # the user's flags, and those that the format implies
    notes: list[str] = field(default_factory=list)
    left: list[Column] = field(default_factory=list)  # by job, but neither times nor names
    taken: list[Column] = field(default_factory=list)  # the rest, which a flag can still name
    floor: Floor | None = None  # where the same file describes it
    name: str = ""
    advice: str = ""  # how to use what is left, if not through flags

    @property
    def columns(self) -> list[Column]:
        return sorted([*self.taken, *self.left], key=lambda c: (c.index < 0, c.index))

    def suggested(self, option: str) -> list[Column]:
        """The columns that look as if they were meant for an option. --ignore rules one out."""
        columns = self.columns
        ignored = find_columns(columns, self.reading.ignore if columns else None, "--ignore")
        among = columns if option == "products" else self.left
        return [c for c in among if option_for(c) == option and c not in ignored and any(c.cells)]


Found = list[Draft | Broken]  # the instances of one file
_Names = Iterable[str] | None


def draft_of(
    times: Exact, reading: Reading, notes: list[str], jobs: _Names = None, machines: _Names = None
) -> Draft:
    shop = Instance(times._replace(notes=()), job_names=jobs, machine_names=machines)
    return Draft(shop, reading, [*notes, *times.notes])


def draft_of_columns(
    machines: list[Column], units: list[str], jobs: _Names, reading: Reading, notes: list[str]
) -> Draft:
    def place(job: int, machine: int) -> str:
        return machines[machine].where(job)

    rows = list(zip(*(column.cells for column in machines), strict=True))
    times = parse_times(rows, place, reading, units=units, separator=machines[0].separator)
    names, copies = [c.heading for c in machines], [c.copies for c in machines]
    draft = draft_of(times, reading, notes, jobs, names if all(names) else None)
    return replace(draft, shop=draft.shop._changed(copies=copies)) if set(copies) != {1} else draft


def attempt(
    name: str, read: Callable[_Given, Draft], *given: _Given.args, **named: _Given.kwargs
) -> Draft | Broken:
    """One of a file's several instances. If it is broken, the others can still be read."""
    try:
        draft = read(*given, **named)
    except InputError as error:
        return Broken(name, str(error))
    return replace(draft, name=name or draft.name)


def noted(found: Found, *notes: str) -> Found:
    return [replace(d, notes=[*d.notes, *notes]) if isinstance(d, Draft) else d for d in found]
