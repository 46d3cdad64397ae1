"""What every reader returns: a shop's times, and the rest of its file, not yet interpreted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from gpu_aco._base.errors import InputError
from gpu_aco._files.read.columns import Column, find_columns
from gpu_aco._files.read.floor import Floor
from gpu_aco._files.read.grid import Grid
from gpu_aco._files.read.reading import Broken, Reading
from gpu_aco._model.instance import Instance

_Read = TypeVar("_Read")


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
        return [c for c in among if c.option == option and c not in ignored and c.is_filled]


Found = list[Draft | Broken]  # the instances of one file


def attempt(name: str, read: Callable[..., _Read], *given: object) -> _Read | Broken:
    """One of a file's several instances. If it is broken, the others can still be read."""
    try:
        found = read(*given)
    except InputError as error:
        return Broken(name, str(error))
    return replace(found, name=name) if name and isinstance(found, Draft) else found


def placed(draft: Draft | Broken, place: str) -> Draft | Broken:
    return replace(draft, cause=f"{place}: {draft.cause}") if isinstance(draft, Broken) else draft


def noted(found: Found, *notes: str, beside: Sequence[Neighbour] = ()) -> Found:
    for draft in (draft for draft in found if isinstance(draft, Draft)):
        draft.notes += notes
        draft.neighbours += beside
    return found
