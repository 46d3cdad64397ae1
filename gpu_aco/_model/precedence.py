"""The constraints that put some jobs ahead of others."""

from graphlib import CycleError, TopologicalSorter
from typing import Any

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._model.declaration import Constraint, Draft, Value
from gpu_aco._model.tables import Entry


class After(Constraint[Value]):
    def take(self, given: Entry, draft: Draft) -> Any:
        jobs, entries = draft.jobs, draft.jobs.entries(given)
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
        return after if any(after) else None


class First(Constraint[Value]):
    def take(self, given: Entry, draft: Draft) -> Any:
        names, after, frozen = draft.jobs.names, draft.fields.get("after"), dict[int, None]()
        for entry in given.items():
            if (job := draft.jobs.find(*entry)) in frozen:
                raise InputError(f"{entry.place}: job {quoted(names[job])} is listed twice")
            for earlier in after[job] if after else ():
                if earlier not in frozen:
                    raise InputError(
                        f"{entry.place}: job {quoted(names[job])} is frozen ahead of "
                        f"{quoted(names[earlier])}, which has to come earlier"
                    )
            frozen[job] = None
        return tuple(frozen)
