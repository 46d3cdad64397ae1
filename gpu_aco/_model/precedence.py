"""The constraints that put some jobs ahead of others."""

from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from typing import Any

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._model.declaration import Constraint, Convert, Draft, Fields, Stored, Value
from gpu_aco._model.tables import Axis, Entry


class After(Constraint[Value]):
    def take(self, given: Entry, draft: Draft) -> Callable[[], Fields]:
        after = _after(draft.jobs, given)
        return lambda: {self.name: after}

    def give(self, shop: Stored, convert: Convert) -> Any:
        return getattr(shop._problem, self.name) or None


class First(After[Value]):
    def take(self, given: Entry, draft: Draft) -> Callable[[], Fields]:
        first = _first(draft.jobs, given, _after(draft.jobs, draft.given("after")))
        return lambda: {self.name: first}


def _after(jobs: Axis, table: Entry) -> tuple[tuple[int, ...], ...]:
    entries = [] if table.value is None else jobs.entries(table)
    after = tuple(
        () if entry.value is None else tuple(sorted({jobs.find(*x) for x in entry.items()}))
        for entry in entries
    )
    try:
        TopologicalSorter(dict(enumerate(after))).prepare()
    except CycleError as circle:
        path = " after ".join(quoted(jobs.names[job]) for job in circle.args[1][::-1])
        place = entries[circle.args[1][0]].place
        raise InputError(f"{place}: the jobs go in a circle: {path}") from None
    return after if any(after) else ()


def _first(jobs: Axis, table: Entry, after: tuple[tuple[int, ...], ...]) -> tuple[int, ...]:
    frozen: dict[int, None] = {}
    for entry in [] if table.value is None else table.items():
        job = jobs.find(*entry)
        if job in frozen:
            raise InputError(f"{entry.place}: job {quoted(jobs.names[job])} is listed twice")
        for earlier in after[job] if after else ():
            if earlier not in frozen:
                raise InputError(
                    f"{entry.place}: job {quoted(jobs.names[job])} is frozen ahead of "
                    f"{quoted(jobs.names[earlier])}, which has to come earlier"
                )
        frozen[job] = None
    return tuple(frozen)
