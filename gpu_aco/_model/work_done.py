"""How many pieces each job is, and how its work has differed from the plan."""

import re
from typing import Any

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._model.declaration import Constraint, Draft, Value, as_number
from gpu_aco._model.tables import Entry

FINISHED, NOT_BEGUN = "finished", "not begun"
PIECES_LEFT = re.compile(r"(\d+(?:\.\d+)?) pieces?")


class Quantities(Constraint[Value]):
    """They change no time, which is for the whole job."""

    is_label = True

    def take(self, given: Entry, draft: Draft) -> Any:
        cells = draft.jobs.entries(given)
        counts = tuple(None if cell.value is None else as_number(cell.number()) for cell in cells)
        return counts if any(counts) else None


class WorkDone(Constraint[Value]):
    """By job and stage: "finished", "not begun", the time that is left, or as in "3 pieces"."""

    is_label = True

    def take(self, given: Entry, draft: Draft) -> Any:
        found: dict[str, dict[str, str | float]] = {}
        for job, own in enumerate(draft.jobs.entries(given)):
            is_whole = own.value in (FINISHED, NOT_BEGUN) if isinstance(own.value, str) else False
            cells = [own] * len(draft.copies) if is_whole else draft.stages.entries(own)
            for stage, cell in zip(draft.stages.names, cells, strict=True):
                if cell.value is not None:
                    found.setdefault(draft.jobs.names[job], {})[stage] = _state(cell, job, draft)
        return found or None


def _state(cell: Entry, job: int, draft: Draft) -> str | float:
    if not isinstance(cell.value, str):
        return as_number(cell.number())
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
