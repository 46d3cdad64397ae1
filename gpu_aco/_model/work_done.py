"""How many pieces each job is, and how its work has differed from the plan."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._model.declaration import Constraint, Convert, Draft, Fields, Stored, Value, amount
from gpu_aco._model.tables import Entry

FINISHED, NOT_BEGUN = "finished", "not begun"
PIECES_LEFT = re.compile(r"(\d+(?:\.\d+)?) pieces?")


class Quantities(Constraint[Value]):
    """They change no time, which is for the whole job."""

    def take(self, given: Entry, draft: Draft) -> Callable[[], Fields]:
        counts = tuple(None if x.value is None else _plain(x) for x in draft.jobs.entries(given))
        draft.labels |= {self.name: counts} if any(counts) else {}
        return dict

    def give(self, shop: Stored, convert: Convert) -> Any:
        return shop._labels.get(self.name)


class WorkDone(Quantities[Value]):
    """By job and stage: "finished", "not begun", the time that is left, or as in "3 pieces"."""

    def take(self, given: Entry, draft: Draft) -> Callable[[], Fields]:
        found: dict[str, dict[str, str | float]] = {}
        for job, own in enumerate(draft.jobs.entries(given, {})):
            is_whole = own.value in (FINISHED, NOT_BEGUN) if isinstance(own.value, str) else False
            cells = [own] * len(draft.copies) if is_whole else draft.stages.entries(own)
            for stage, cell in zip(draft.stages.names, cells, strict=True):
                if cell.value is not None:
                    found.setdefault(draft.jobs.names[job], {})[stage] = _state(cell, job, draft)
        draft.labels |= {self.name: found} if found else {}
        return dict

    def give(self, shop: Stored, convert: Convert) -> Any:
        found: Mapping[str, Mapping[str, object]] = shop._labels.get(self.name, {})
        return {job: dict(states) for job, states in found.items()} or None


def _state(cell: Entry, job: int, draft: Draft) -> str | float:
    if not isinstance(cell.value, str):
        return _plain(cell)
    if pieces := PIECES_LEFT.fullmatch(cell.value):
        quantity = draft.labels.get("quantities", {job: None})[job]
        if not quantity or float(pieces[1]) > quantity:
            raise InputError(
                f"{cell.place}: {cell.value} cannot be left of {quoted(draft.jobs.names[job])}, "
                f"whose quantity is {quantity or 'not given'}"
            )
    elif cell.value not in (FINISHED, NOT_BEGUN):
        raise InputError(
            f"{cell.place}: {quoted(cell.value)} is not {FINISHED}, {NOT_BEGUN}, the time that is "
            "left, or as in '3 pieces'"
        )
    return cell.value


def _plain(cell: Entry) -> int | float:
    number = cell.number()
    return amount(number.numerator, number.denominator)
