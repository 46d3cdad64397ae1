"""The kinds of constraint that hold numbers, flags or names."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gpu_aco._base.checks import plain, require_choice, require_flag
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import counted, quoted
from gpu_aco._model.calendar import merged
from gpu_aco._model.declaration import By, Constraint, Convert, Draft, Shop, Value, is_list
from gpu_aco._model.rounding import date_decimals, weight_decimals
from gpu_aco._model.tables import Entry, Number, checked_names, each_once
from gpu_aco._model.ticks import Exact, exact_numbers
from gpu_aco._steps.problem import COST_LIMIT


class Times(Constraint[Value]):
    """A table of times. An empty cell is 0, or with `unbounded` is later than any time."""

    def __init__(
        self, since_format: int, by: By, *, unbounded: bool = False, signed: bool = False
    ) -> None:
        super().__init__(since_format)
        self._by, self._is_unbounded, self._is_signed = by, unbounded, signed

    def take(self, given: Entry, draft: Draft) -> Any:
        cells = draft.cells(given, self._by)
        numbers = [0 if cell.value is None else cell.number(self._is_signed) for cell in cells]
        shape = (len(draft.jobs.names), -1) if self._by == "job and stage" else (-1,)
        times = self._admitted(numbers, shape, draft)
        if not self._is_unbounded:
            return times if times.ticks.any() else None
        is_empty = np.reshape([cell.value is None for cell in cells], shape)
        return None if is_empty.all() else times._replace(skips=is_empty)

    def shown(self, cell: int, shop: Shop, convert: Convert) -> object:
        return None if cell == COST_LIMIT else convert(cell, shop.scale)

    def _admitted(self, numbers: list[Number], shape: tuple[int, ...], draft: Draft) -> Exact:
        decimals = date_decimals(numbers, draft.times.ticks, draft.times.scale)
        times = draft.admit(exact_numbers(numbers, decimals, self.name))
        return times._replace(ticks=times.ticks.reshape(shape))


class Breaks(Times[Value]):
    """Pairs of a start and an end. A machine's list may be an Exact, which a reader has checked."""

    def take(self, given: Entry, draft: Draft) -> Any:
        def checked(machine: Entry) -> Exact:
            if isinstance(machine.value, Exact):
                return draft.admit(machine.value)
            pauses = merged(map(_pause, machine.items())) if machine.value is not None else []
            return self._admitted([time for pause in pauses for time in pause], (-1, 2), draft)

        tables = each_once(checked, draft.cells(given, self._by, _lists_machines))
        return tables if any(own.ticks.size for own in tables) else None

    def exact(self, shop: Shop) -> object:
        shared = [Exact(own, shop.scale) for own in shop._problem.breaks]  # far quicker to check
        return shared or super().exact(shop)


class Weights(Constraint[Value]):
    def take(self, given: Entry, draft: Draft) -> Any:
        numbers = [1 if cell.value is None else cell.number() for cell in draft.jobs.entries(given)]
        decimals = weight_decimals(numbers, draft.times.ticks, draft.times.scale, draft.scale)
        weights = exact_numbers(numbers, decimals, self.name)
        draft.weight_scale = weights.scale
        draft.notes += weights.notes
        return weights.ticks if (weights.ticks != weights.scale).any() else None

    def shown(self, cell: int, shop: Shop, convert: Convert) -> object:
        return convert(cell, shop._weight_scale)


class Counts(Constraint[Value]):
    """Whole numbers from 1 to `most`. An empty cell is 1."""

    def __init__(self, since_format: int, by: By, most: int) -> None:
        super().__init__(since_format)
        self._by, self._most = by, most

    def take(self, given: Entry, draft: Draft) -> Any:
        cells = draft.cells(given, self._by)
        counts = [1 if cell.value is None else cell.count(self._most) for cell in cells]
        return np.array(counts) if max(counts) > 1 else None


class Flags(Constraint[Value]):
    """One for each stage."""

    def take(self, given: Entry, draft: Draft) -> Any:
        flags = [cell.value is not None and _flag(cell) for cell in draft.stages.entries(given)]
        return np.array(flags) if any(flags) else None


class Setting(Constraint[Value]):
    """One of a few words, or else a flag."""

    def __init__(self, since_format: int, *choices: str, label: bool = False) -> None:
        super().__init__(since_format)
        self._choices, self.is_label = choices, label

    def take(self, given: Entry, draft: Draft) -> Any:
        if not self._choices:
            return _flag(given)
        require_choice(given.place, given.value, self._choices)
        return given.value


class CopyNames(Constraint[Value]):
    is_label = True

    def take(self, given: Entry, draft: Draft) -> Any:
        found = tuple(map(_copy_names, draft.stages.entries(given), draft.copies))
        return found if any(found) else None


def _flag(cell: Entry) -> bool:
    require_flag(cell.place, plain(cell.value))
    return bool(cell.value)


def _copy_names(stage: Entry, count: int) -> tuple[str, ...] | None:
    if stage.value is None:
        return None
    names = [name.value for name in stage.items()]
    if len(names) != count:
        raise InputError(
            f"{stage.place} has {counted(len(names), 'name')} for {counted(count, 'machine')}; "
            "`copies` says how many a stage has"
        )
    try:
        return checked_names("machine", names, count)
    except InputError as error:
        raise InputError(f"{stage.place}: {error}") from None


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


def _pause(pause: Entry) -> tuple[Any, Any]:
    pair = [entry.number(signed=True) for entry in pause.items()]
    if len(pair) != 2 or pair[0] > pair[1]:
        raise InputError(f"{pause.place}: {quoted(pause.value)} is not a start and a later end")
    return max(pair[0], 0), max(pair[1], 0)
