"""What it takes to declare a constraint: how it is checked and stored, and how it is read back."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from gpu_aco._model.rounding import denominator, round_constraints
from gpu_aco._model.tables import Axis, Entry, Numbers, scaled
from gpu_aco._model.ticks import Exact
from gpu_aco._steps.problem import Problem, Whole

Value = TypeVar("Value")
Fields = dict[str, Any]  # of a Problem
Convert = Callable[[int, int], object]  # from ticks and their scale to a number


class Stored(Protocol):
    """An Instance, as far as its constraints are read from it."""

    @property
    def scale(self) -> int: ...
    @property
    def job_names(self) -> tuple[str, ...]: ...
    @property
    def product_names(self) -> tuple[str, ...]: ...
    @property
    def _problem(self) -> Problem: ...
    @property
    def _weight_scale(self) -> int: ...
    @property
    def _labels(self) -> Mapping[str, Any]: ...


class Draft:
    """A shop that is being checked. Its scale is known only once every time has been seen."""

    def __init__(self, jobs: Axis, stages: Axis, given: Mapping[str, object]) -> None:
        self.jobs, self.stages, self._given = jobs, stages, given
        self.copies = [1] * len(stages.names)
        self.product_names: tuple[str, ...] | None = None
        self.labels: dict[str, Any] = {}  # what an Instance keeps outside its Problem
        self.notes: list[str] = []
        self.timed: dict[str, Numbers | Exact] = {}  # by place
        self.weights: Numbers = np.zeros(0, object)
        self.ticks: dict[str, Whole] = {}  # `timed`, once `settle` has run
        self.scale = self.weight_scale = 1

    def given(self, keyword: str) -> Entry:
        return Entry.of(self._given.get(keyword), keyword)

    def by_machine(self, table: Entry, is_own: Callable[[Entry], bool]) -> list[list[Entry]]:
        """For each stage, the one entry that its machines share, or else one for each."""
        named = self.labels.get("copy_names") or [None] * len(self.copies)
        labels = map(copy_labels, self.stages.names, self.copies, named)
        return [
            Axis("machine", names).entries(entry) if is_own(entry) else [entry]
            for entry, names in zip(self.stages.entries(table), labels, strict=True)
        ]

    def shared_or_own(self, name: str, values: Sequence[Sequence[Any]]) -> tuple[str, list[Any]]:
        """The field and its values: by stage if each stage's machines agree, else by machine."""
        if all(np.array_equal(own[0], other) for own in values for other in own[1:]):
            return name, [own[0] for own in values]
        pairs = zip(values, self.copies, strict=True)
        return f"own_{name}", [x for own, count in pairs for x in list(own) * (count // len(own))]

    def settle(self, times: Exact) -> None:
        """Find the scale at which every time is a whole number of ticks."""
        exact = {"times": times} | {k: x for k, x in self.timed.items() if isinstance(x, Exact)}
        loose = {place: x for place, x in self.timed.items() if not isinstance(x, Exact)}
        loose, self.weights, notes = round_constraints(
            times.ticks, times.scale, loose, self.weights
        )
        self.notes += [*(note for table in exact.values() for note in table.notes), *notes]
        self.scale = math.lcm(*(x.scale for x in exact.values()), *map(denominator, loose.values()))
        self.weight_scale = denominator(self.weights)
        self.ticks = {place: scaled(values, self.scale, place) for place, values in loose.items()}
        for place, table in exact.items():
            is_kept = table is times and table.scale == self.scale
            factor = self.scale // table.scale
            self.ticks[place] = table.ticks if is_kept else scaled(table.ticks, factor, place)


class Constraint(Generic[Value]):
    """As an attribute of `Constraints`, it is also a keyword of Instance and a key of its JSON.

    The attribute is in the user's units, and is None where only the default was given.
    """

    def __init__(self, since_format: int) -> None:
        self.since_format = since_format

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, shop: Stored | None, owner: type | None = None) -> Value:
        return self if shop is None else self.give(shop, amount)  # type: ignore[return-value]

    def take(self, given: Entry, draft: Draft) -> Callable[[], Fields]:
        """Check a value that is not None. What it returns is called once the draft has settled."""
        raise NotImplementedError

    def give(self, shop: Stored, convert: Convert) -> Any:
        """The value, in a form that `take` accepts."""
        raise NotImplementedError

    def exact(self, shop: Stored) -> object:
        """The value, with nothing lost to floating point."""
        return self.give(shop, exact_amount)


def amount(ticks: int, scale: int) -> int | float:
    return ticks / scale if ticks % scale else ticks // scale


def exact_amount(ticks: int, scale: int) -> int | Fraction:
    return Fraction(ticks, scale) if ticks % scale else ticks // scale


def copy_labels(stage: str, count: int, names: Sequence[str] | None) -> tuple[str, ...]:
    """What a stage's machines are called."""
    return tuple(names or ([f"{stage} #{n + 1}" for n in range(count)] if count > 1 else [stage]))


def is_list(entry: Entry) -> bool:
    return isinstance(entry.value, list | tuple | Mapping) or getattr(entry.value, "ndim", 0) > 0


def by_stage(problem: Problem, values: Sequence[Value]) -> tuple[Value | tuple[Value, ...], ...]:
    """A value for each machine, as a value for each stage: several only where they differ."""
    stages = (tuple(values[a:b]) for a, b in pairwise(problem.by_machine.starts.tolist()))
    return tuple(own if len(set(own)) > 1 else own[0] for own in stages)
