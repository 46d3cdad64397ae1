"""The kinds of constraint that hold numbers, flags or names."""

from collections.abc import Callable, Mapping
from itertools import islice
from typing import Any, Literal

import numpy as np

from gpu_aco._base.checks import plain, require_choice, require_flag
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import counted, quoted
from gpu_aco._model.declaration import (
    Constraint,
    Convert,
    Draft,
    Fields,
    Stored,
    Value,
    by_stage,
    is_list,
)
from gpu_aco._model.tables import Entry, Number, checked_names, scaled
from gpu_aco._model.ticks import Exact
from gpu_aco._steps.problem import COST_LIMIT, Whole

By = Literal["job", "stage", "machine", "job and stage"]
MOST_COPIES = 256


class Times(Constraint[Value]):
    """A table of times. An empty cell is 0, or with `unbounded` is later than any time."""

    def __init__(
        self, since_format: int, by: By, *, unbounded: bool = False, signed: bool = False
    ) -> None:
        super().__init__(since_format)
        self._by, self._signed, self._empty = by, signed, COST_LIMIT if unbounded else 0

    def take(self, given: Entry, draft: Draft) -> Callable[[], Fields]:
        if self._by == "machine":
            rows = draft.by_machine(given, is_list)
        elif self._by == "job and stage":
            rows = [draft.stages.entries(_or_empty(row)) for row in draft.jobs.entries(given)]
        else:
            rows = [(draft.jobs if self._by == "job" else draft.stages).entries(given)]
        cells = [cell for row in rows for cell in row]
        filled = np.array([cell.value is not None for cell in cells])
        numbers = [cell.number(self._signed) for cell in cells if cell.value is not None]
        draft.timed[self.name] = np.array(numbers, object)

        def finish() -> Fields:
            name = self.name
            ticks: Whole = np.full(len(cells), self._empty, np.int64)
            ticks[filled] = draft.ticks[name]
            if self._by == "machine":
                each = iter(ticks.tolist())
                name, values = draft.shared_or_own(name, [[*islice(each, len(x))] for x in rows])
                ticks = np.array(values, np.int64)
            elif self._by == "job and stage":
                ticks = ticks.reshape(len(rows), -1)
            return {name: ticks} if (ticks != self._empty).any() else {}

        return finish

    def give(self, shop: Stored, convert: Convert) -> Any:
        def shown(ticks: int | list[int]) -> object:
            if isinstance(ticks, list):
                return tuple(map(shown, ticks))
            return None if ticks == COST_LIMIT else convert(ticks, shop.scale)

        problem = shop._problem
        if self._by == "machine" and (own := getattr(problem, f"own_{self.name}")) is not None:
            return by_stage(problem, [shown(ticks) for ticks in own.tolist()])
        table = getattr(problem, self.name)
        return None if table is None else shown(table.tolist())


class Weights(Constraint[Value]):
    def take(self, given: Entry, draft: Draft) -> Callable[[], Fields]:
        numbers = [1 if cell.value is None else cell.number() for cell in draft.jobs.entries(given)]
        draft.weights = np.array(numbers, object)
        return lambda: (
            {self.name: scaled(draft.weights, draft.weight_scale, self.name)}
            if (draft.weights != 1).any()
            else {}
        )

    def give(self, shop: Stored, convert: Convert) -> Any:
        table = getattr(shop._problem, self.name)
        scale = shop._weight_scale
        return None if table is None else tuple(convert(x, scale) for x in table.tolist())


class Unitless(Constraint[Value]):
    """A list of counts or flags, by job or by stage. `check` gives the value of a cell."""

    def __init__(
        self, since_format: int, by: By, check: Callable[[Entry], int], empty: int
    ) -> None:
        super().__init__(since_format)
        self._by, self._check, self._empty = by, check, empty

    def values(self, given: Entry, draft: Draft) -> list[int]:
        cells = (draft.jobs if self._by == "job" else draft.stages).entries(given)
        return [self._empty if cell.value is None else self._check(cell) for cell in cells]

    def take(self, given: Entry, draft: Draft) -> Callable[[], Fields]:
        table = np.array(self.values(given, draft))
        return lambda: {self.name: table} if (table != self._empty).any() else {}

    def give(self, shop: Stored, convert: Convert) -> Any:
        table = getattr(shop._problem, self.name)
        return None if table is None else tuple(table.tolist())


class Setting(Constraint[Value]):
    """One of a few words, or else a flag. A `label` is kept beside the Problem."""

    def __init__(self, since_format: int, *choices: str, label: bool = False) -> None:
        super().__init__(since_format)
        self._choices, self._is_label = choices, label

    def take(self, given: Entry, draft: Draft) -> Callable[[], Fields]:
        if self._choices:
            require_choice(given.place, given.value, self._choices)
        fields = {self.name: given.value if self._choices else flag(given)}
        draft.labels |= fields if self._is_label else {}
        return dict if self._is_label else lambda: fields

    def give(self, shop: Stored, convert: Convert) -> Any:
        return shop._labels.get(self.name) if self._is_label else getattr(shop._problem, self.name)


class CopyNames(Constraint[Value]):
    def take(self, given: Entry, draft: Draft) -> Callable[[], Fields]:
        found: list[tuple[str, ...] | None] = []
        for entry, count in zip(draft.stages.entries(given), draft.copies, strict=True):
            names = None if entry.value is None else [name.value for name in entry.items()]
            if names is not None and len(names) != count:
                raise InputError(
                    f"{entry.place} has {counted(len(names), 'name')} for "
                    f"{counted(count, 'machine')}; `copies` says how many a stage has"
                )
            try:
                found.append(names and checked_names("machine", names, count))  # type: ignore[arg-type]
            except InputError as error:
                raise InputError(f"{entry.place}: {error}") from None
        draft.labels |= {self.name: tuple(found)} if any(found) else {}
        return dict

    def give(self, shop: Stored, convert: Convert) -> Any:
        return shop._labels.get(self.name)


class Breaks(Constraint[Value]):
    """A machine's list may be an Exact, which a reader has checked."""

    def take(self, given: Entry, draft: Draft) -> Callable[[], Fields]:
        stages = draft.by_machine(given, _lists_machines)
        places = [[f"{self.name}[{s}][{c}]" for c in range(len(x))] for s, x in enumerate(stages)]
        for entries, own in zip(stages, places, strict=True):
            draft.timed |= zip(own, map(_merged_breaks, entries), strict=True)

        def finish() -> Fields:
            tables = [[draft.ticks[place] for place in own] for own in places]
            name, values = draft.shared_or_own(self.name, tables)
            return {name: tuple(values)} if any(map(len, values)) else {}

        return finish

    def give(self, shop: Stored, convert: Convert) -> Any:
        problem, scale = shop._problem, shop.scale
        shown = tuple(
            tuple((convert(start, scale), convert(end, scale)) for start, end in own.tolist())
            for own in problem.own_breaks or problem.breaks
        )
        return by_stage(problem, shown) if problem.own_breaks else shown or None

    def exact(self, shop: Stored) -> object:
        shared = [Exact(own, shop.scale) for own in shop._problem.breaks]  # far quicker to check
        return shared or super().exact(shop)


def flag(cell: Entry) -> bool:
    require_flag(cell.place, plain(cell.value))
    return bool(cell.value)


def _or_empty(row: Entry) -> Entry:
    return Entry({}, row.place) if row.value is None else row


def _lists_machines(stage: Entry) -> bool:
    """Whether the entry has a list of breaks for each machine, and not one for all."""
    if isinstance(stage.value, Exact | Mapping) or not is_list(stage):
        return isinstance(stage.value, Mapping)
    return any(
        item.value is None
        or isinstance(item.value, Exact)
        or (is_list(item) and all(map(is_list, item.items())))
        for item in stage.items()
    )


def _merged_breaks(machine: Entry) -> np.ndarray | Exact:
    """One machine's breaks, sorted, with those that touch or overlap made one."""
    if isinstance(machine.value, Exact):
        return machine.value
    pairs = []
    for pause in [] if machine.value is None else machine.items():
        pair = [entry.number(signed=True) for entry in pause.items()]
        if len(pair) != 2 or pair[0] > pair[1]:
            raise InputError(f"{pause.place}: {quoted(pause.value)} is not a start and a later end")
        pairs.append([max(time, 0) for time in pair])
    merged: list[list[Number]] = []
    for start, end in sorted(pairs):
        if merged and start <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], end)
        elif start < end:
            merged.append([start, end])
    return np.array(merged, object).reshape(-1, 2)
