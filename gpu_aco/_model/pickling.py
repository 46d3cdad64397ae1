"""An Instance's state as plain data, so that a pickle names no private class."""

from dataclasses import fields
from typing import Any

from gpu_aco._base import text
from gpu_aco._model.calendar import Calendar
from gpu_aco._model.tables import read_only
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.problem import Problem

State = dict[str, Any]


def flattened(state: State) -> State:
    problem, calendar = _fields_of(state["_problem"]), state["_calendar"]
    del problem["objective"]
    return {key: value for key, value in state.items() if key != "ticks"} | {
        "_problem": problem,
        "_calendar": calendar and _fields_of(calendar),
        "notes": [(type(note).__name__, str(note)) for note in state["notes"]],
    }


def restored(state: State) -> State:
    """Also from a pickle of the second release, which holds the objects themselves."""
    problem, calendar, notes = state["_problem"], state["_calendar"], state["notes"]
    if isinstance(problem, dict):
        calendar = calendar and Calendar(**calendar)
        notes = tuple(getattr(text, kind, str)(note) for kind, note in notes)
    else:
        problem = _fields_of(problem)
    shop = Problem(**problem | {"objective": Objective(flowtime=1)})
    made = {"_problem": shop, "ticks": read_only(shop.times), "_calendar": calendar, "notes": notes}
    return {"_labels": {}, "_resumed": None} | state | made


def _fields_of(value: Any) -> State:
    """Those that differ from their default."""
    found = {each: getattr(value, each.name) for each in fields(value)}
    return {each.name: own for each, own in found.items() if own is not each.default}
