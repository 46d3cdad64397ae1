"""From times and constraints as a user gives them to a whole-number Problem."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import cast

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import counted, quoted
from gpu_aco._model.constraints import CONSTRAINTS
from gpu_aco._model.declaration import Draft, amount
from gpu_aco._model.kinds import MOST_COPIES, Unitless
from gpu_aco._model.tables import Axis, Entry, checked_names
from gpu_aco._model.ticks import Exact, table_of, ticks_of_array
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.problem import CANNOT, COST_LIMIT, Feature, Problem

Names = Iterable[object] | None

_WITH_ANY_FLOW = (
    *(Feature.WEIGHTS, Feature.DUE, Feature.RELEASE, Feature.READY, Feature.SETUPS),
    *(Feature.AFTER, Feature.FIRST, Feature.WAITS, Feature.UNBROKEN),
    *(Feature.BLOCKING, Feature.NO_WAIT),
)
IN_CLOCK_TIME = Feature.WAITS | Feature.MAX_WAITS | Feature.UNBROKEN  # then closed hours are breaks
_NO_OVERTAKING = "set Overtaking to no, or give --no-overtaking"


def build(
    times: object, jobs: Names, stages: Names, products: Names, given: Mapping[str, object]
) -> tuple[Problem, Draft]:
    """The draft has the names, scales, labels and notes."""
    table = times.ticks if isinstance(times, Exact) else table_of(times)
    draft = Draft(
        Axis("job", checked_names("job", jobs, table.shape[0])),
        Axis("machine", checked_names("machine", stages, table.shape[1])),
        given,
    )
    draft.product_names = None if products is None else checked_names("product", products, None)
    if (copies := draft.given("copies")).value is not None:
        draft.copies = cast(Unitless[object], CONSTRAINTS["copies"]).values(copies, draft)
    is_unlike = table.dtype == object and any(map(_is_several, table.flat))
    if is_unlike:
        table = _by_machine(table, draft)
    exact = times if isinstance(times, Exact) else ticks_of_array(table)
    entries = ((constraint, draft.given(name)) for name, constraint in CONSTRAINTS.items())
    taken = [each.take(entry, draft) for each, entry in entries if entry.value is not None]
    draft.settle(exact)
    fields = {"times": draft.ticks["times"], "skips": exact.skips}
    if is_unlike:
        fields = _unlike_fields(draft, exact)
    for finish in taken:
        fields |= finish()
    problem = Problem(objective=Objective(flowtime=1), **fields)  # type: ignore[arg-type]
    if problem.skips is not None and problem.waits is not None:
        waits = problem.waits * ~problem.skips
        problem = replace(problem, waits=waits if waits.any() else None)
    _check_routes(problem, draft)
    _check_combination(problem, draft)
    return problem, draft


def _is_several(cell: object) -> bool:
    """A reader's Entry counts too, as only the slow way names its place."""
    return isinstance(cell, list | tuple) or getattr(cell, "ndim", 0) > 0


def _by_machine(table: np.ndarray, draft: Draft) -> np.ndarray:
    """The times with a column for each machine. Without `copies`, the lists say how many."""
    columns, is_free = [], draft.given("copies").value is None
    for stage, column in enumerate(table.T):
        cells = [Entry.of(cell, f"times[{job}][{stage}]") for job, cell in enumerate(column)]
        if is_free:
            draft.copies[stage] = next((len(x.items()) for x in cells if _is_several(x.value)), 1)
        count, rows = draft.copies[stage], []
        for job, entry in enumerate(cells):
            own = entry.items() if _is_several(entry.value) else [entry] * count
            if all(x.value is None for x in own) and _is_several(entry.value):
                raise InputError(
                    f"{entry.place}: no machine of {quoted(draft.stages.names[stage])} can take "
                    f"job {quoted(draft.jobs.names[job])}; to skip the stage, give no list"
                )
            if len(own) != count or count > MOST_COPIES:
                raise InputError(
                    f"{entry.place} has {counted(len(own), 'time')} for "
                    f"{counted(min(count, MOST_COPIES), 'machine')}"
                )
            rows.append([None if x.value is None else x.number() for x in own])
        columns.append(np.array(rows, object))
    return np.hstack(columns)


def _unlike_fields(draft: Draft, exact: Exact) -> dict[str, np.ndarray | None]:
    own = draft.ticks["times"]
    cannot = np.zeros(own.shape, bool) if exact.skips is None else exact.skips
    starts = np.cumsum([0, *draft.copies[:-1]])
    least = np.minimum.reduceat(np.where(cannot, COST_LIMIT, own), starts, axis=1)
    skips, own = least == COST_LIMIT, np.where(cannot, CANNOT, own)
    is_alike = np.array_equal(own, np.repeat(own[:, starts], draft.copies, axis=1))
    return {
        "times": np.ascontiguousarray(least * ~skips),
        "skips": skips if skips.any() else None,
        "own_times": None if is_alike else own,
        "copies": np.array(draft.copies) if max(draft.copies) > 1 else None,
    }


def _check_routes(problem: Problem, draft: Draft) -> None:
    jobs = draft.jobs.names
    visits = problem.visits
    for job in np.flatnonzero(~visits.any(axis=1))[:1]:
        raise InputError(f"times[{job}]: job {quoted(jobs[job])} has no operation")
    if problem.waits is not None and problem.max_waits is not None:
        goes_on = visits & (visits.cumsum(axis=1) < visits.sum(axis=1, keepdims=True))
        for job, stage in np.argwhere(goes_on & (problem.max_waits < problem.waits))[:1].tolist():
            cell = draft.stages.entries(draft.jobs.entries(draft.given("max_waits"))[job])[stage]
            limit, wait = (
                amount(int(x[job, stage]), draft.scale) for x in (problem.max_waits, problem.waits)
            )
            raise InputError(
                f"{cell.place}: job {quoted(jobs[job])} may wait {limit} at most after "
                f"{quoted(draft.stages.names[stage])}, but has to wait {wait}"
            )


def _check_combination(problem: Problem, draft: Draft) -> None:
    if problem.overtaking and problem.max_waits is not None:
        raise InputError(
            f"{draft.given('overtaking').place}: overtaking cannot be combined with a longest wait "
            f"(max_waits), since holding a job back upstream needs one order; {_NO_OVERTAKING}"
        )
    if problem.flow == "buffered":
        return
    allowed = Feature(sum(feature.value for feature in _WITH_ANY_FLOW))
    allowed |= Feature.BREAKS if problem.features & IN_CLOCK_TIME else Feature.PLAIN
    if clash := problem.features & ~allowed:
        given, causes = draft.given("copies"), [clash.listed()]
        if problem.copies is not None and given.value is not None:
            causes.append(f"see {draft.stages.entries(given)[np.argmax(problem.copies > 1)].place}")
        for job, stage in [] if problem.skips is None else np.argwhere(problem.skips)[:1].tolist():
            causes.append(
                f"{quoted(draft.jobs.names[job])} skips {quoted(draft.stages.names[stage])}"
            )
        for stage in [n for n, own in enumerate(problem.breaks) if own.size][:1]:
            stops = (
                f"{quoted(draft.stages.names[stage])} stops, so give all machines the same hours"
            )
            causes += [stops] * (Feature.BREAKS in clash)
        causes += [_NO_OVERTAKING] * problem.overtaking
        raise InputError(
            f"{draft.given('flow').place}: {problem.flow} cannot be combined with "
            f"{'; '.join(causes)}"
        )
