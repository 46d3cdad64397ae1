"""What it takes to declare a constraint: how it is checked, and how it is read back."""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeAlias, TypeVar

from gpu_aco._base.checks import plain
from gpu_aco._model.tables import Axis, Entry
from gpu_aco._model.ticks import Exact
from gpu_aco._steps.problem import Problem

if TYPE_CHECKING:
    from gpu_aco._model.instance import Instance

Shop: TypeAlias = "Instance"
Value = TypeVar("Value")
By = Literal["job", "stage", "machine", "job and stage"]
Convert = Callable[[int, int], object]  # from ticks and their scale to a number


def is_list(entry: Entry) -> bool:
    return isinstance(entry.value, list | tuple | Mapping) or getattr(entry.value, "ndim", 0) > 0


class Draft:
    """A shop that is being checked. Its scale is final only once every time has been seen."""

    times: Exact

    def __init__(self, jobs: Axis, stages: Axis, given: Mapping[str, Any]) -> None:
        self.jobs, self.stages, self._given = jobs, stages, given
        self.products = Axis("product", ())
        self.copies = [1] * len(stages.names)
        self.fields: dict[str, Any] = {}  # of the Problem, with each table of times as an Exact
        self.labels: dict[str, Any] = {}  # what an Instance keeps outside its Problem
        self.notes: list[str] = []
        self.scale = self.weight_scale = 1

    def given(self, keyword: str) -> Entry:
        return Entry.of(self._given.get(keyword), keyword)

    def cells(self, table: Entry, by: By, is_own: Callable[[Entry], bool] = is_list) -> list[Entry]:
        """In one list. A stage's entry stands for each of its machines, unless it `is_own`."""
        if by == "job":
            return self.jobs.entries(table)
        if by == "stage":
            return self.stages.entries(table)
        if by == "job and stage":
            return [cell for row in self.jobs.entries(table) for cell in self.stages.entries(row)]
        named, cells = self.labels.get("copy_names") or [None] * len(self.copies), []
        labels = map(copy_labels, self.stages.names, self.copies, named)
        for entry, own in zip(self.stages.entries(table), labels, strict=True):
            cells += Axis("machine", own).entries(entry) if is_own(entry) else [entry] * len(own)
        return cells

    def admit(self, times: Exact) -> Exact:
        """Make the shop's scale fine enough for these times, and keep their notes."""
        self.scale = math.lcm(self.scale, times.scale)
        self.notes += [note for note in times.notes if note not in self.notes]
        return times


class Constraint(Generic[Value]):
    """As an attribute of `Constraints`, it is also a keyword of Instance and a key of its JSON.

    The attribute is in the user's units, and is None where only the default was given.
    """

    is_label = False  # a label is kept beside the Problem, which has no use for it

    def __init__(self, since_format: int) -> None:
        self.since_format = since_format

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, shop: Any, owner: type | None = None) -> Value:
        return self if shop is None else self.give(shop, amount)  # type: ignore[return-value]

    def take(self, given: Entry, draft: Draft) -> Any:
        """Check a value that is not None. Returns what is kept, or None if it is the default."""
        raise NotImplementedError

    def give(self, shop: Shop, convert: Convert) -> Any:
        """What was kept, in a form that `take` accepts."""
        if self.is_label:
            return copy.deepcopy(shop._labels.get(self.name))

        def shown(value: Any) -> Any:
            is_table = isinstance(value, list | tuple)
            return tuple(map(shown, value)) if is_table else self.shown(value, shop, convert)

        if own := plain(getattr(shop._problem, f"own_{self.name}", None)):
            return by_stage(shop._problem, shown(own))
        value = plain(getattr(shop._problem, self.name))
        return None if value in (None, ()) else shown(value)

    def shown(self, cell: Any, shop: Shop, convert: Convert) -> object:
        """One cell of what was kept, as the user knows it."""
        return cell

    def exact(self, shop: Shop) -> object:
        """The value, with nothing lost to floating point."""
        return self.give(shop, exact_amount)


def amount(ticks: int, scale: int) -> int | float:
    return ticks / scale if ticks % scale else ticks // scale


def as_number(value: int | Fraction) -> int | float:
    return amount(value.numerator, value.denominator)


def exact_amount(ticks: int, scale: int) -> int | Fraction:
    return Fraction(ticks, scale) if ticks % scale else ticks // scale


def copy_labels(stage: str, count: int, names: Sequence[str] | None) -> tuple[str, ...]:
    """What a stage's machines are called."""
    return tuple(names or ([f"{stage} #{n + 1}" for n in range(count)] if count > 1 else [stage]))


def by_stage(problem: Problem, values: Sequence[Value]) -> tuple[Value | tuple[Value, ...], ...]:
    """A value for each machine, as a value for each stage: several only where they differ."""
    stages = (tuple(values[a:b]) for a, b in pairwise(problem.by_machine.starts.tolist()))
    return tuple(own if len(set(own)) > 1 else own[0] for own in stages)
