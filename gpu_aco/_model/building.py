"""From times and constraints as a user gives them to a whole-number Problem."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import counted, quoted
from gpu_aco._model.constraints import CONSTRAINTS, MOST_COPIES
from gpu_aco._model.declaration import Draft, amount
from gpu_aco._model.tables import Axis, Entry, checked_names
from gpu_aco._model.ticks import Exact, table_of, ticks_of_array
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.problem import CANNOT, COST_LIMIT, Feature, Problem, Whole

Names = Iterable[object] | None

_WITH_ANY_FLOW = Feature.WEIGHTS | Feature.DUE | Feature.RELEASE | Feature.READY | Feature.SETUPS
_WITH_ANY_FLOW |= Feature.AFTER | Feature.FIRST | Feature.WAITS | Feature.UNBROKEN
_WITH_ANY_FLOW |= Feature.BLOCKING | Feature.NO_WAIT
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
    draft.products = Axis("product", checked_names("product", products, None))
    if (copies := CONSTRAINTS["copies"].take(draft.given("copies"), draft)) is not None:
        draft.copies = copies.tolist()
    is_unlike = table.dtype == object and any(map(_is_several, table.flat))
    if is_unlike:
        table = _by_machine(table, draft)
    draft.times = exact = draft.admit(times if isinstance(times, Exact) else ticks_of_array(table))
    for name, constraint in CONSTRAINTS.items():
        entry = draft.given(name)
        if entry.value is not None and (value := constraint.take(entry, draft)) is not None:
            (draft.labels if constraint.is_label else draft.fields)[name] = value
    ticks = exact.ticks if exact.scale == draft.scale else exact.at(draft.scale, "times")
    fields = _unlike_fields(ticks, draft) if is_unlike else {"times": ticks, "skips": exact.skips}
    for name, value in draft.fields.items():
        fields |= _shared_or_own(name, _in_ticks(value, draft.scale, name), draft.copies)
    problem = Problem(objective=Objective(flowtime=1), **fields)
    if problem.skips is not None and problem.waits is not None:
        waits = problem.waits * ~problem.skips
        problem = replace(problem, waits=waits if waits.any() else None)
    _check_routes(problem, draft)
    _check_combination(problem, draft)
    return problem, draft


def _in_ticks(value: Any, scale: int, name: str) -> Any:
    """With each Exact at the shop's scale. Where one is empty, it is later than any time."""
    if isinstance(value, list):
        return tuple(_in_ticks(own, scale, name) for own in value)
    if not isinstance(value, Exact):
        return value
    ticks = value.at(scale, name)
    return ticks if value.skips is None else np.where(value.skips, COST_LIMIT, ticks)


def _shared_or_own(name: str, value: Any, copies: list[int]) -> dict[str, Any]:
    """A table by machine is kept by stage if each stage's machines agree."""
    if not hasattr(Problem, f"own_{name}"):
        return {name: value}
    firsts = np.cumsum([0, *copies[:-1]])
    if not all(map(np.array_equal, value, (value[first] for first in firsts.repeat(copies)))):
        return {f"own_{name}": value}
    return {name: tuple(value[n] for n in firsts) if isinstance(value, tuple) else value[firsts]}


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


def _unlike_fields(own: Whole, draft: Draft) -> dict[str, Any]:
    cannot = False if draft.times.skips is None else draft.times.skips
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
    allowed = _WITH_ANY_FLOW
    allowed |= Feature.BREAKS if problem.features & IN_CLOCK_TIME else Feature.PLAIN
    if clash := problem.features & ~allowed:
        stages, causes = draft.stages.names, [clash.listed()]
        if problem.copies is not None and (given := draft.given("copies")).value is not None:
            causes.append(f"see {draft.stages.entries(given)[np.argmax(problem.copies > 1)].place}")
        for job, stage in np.argwhere(~problem.visits)[:1]:
            causes.append(f"{quoted(draft.jobs.names[job])} skips {quoted(stages[stage])}")
        if Feature.BREAKS in clash:
            stage = next(n for n, own in enumerate(problem.breaks) if own.size)
            causes.append(f"{quoted(stages[stage])} stops, so give all machines the same hours")
        causes += [_NO_OVERTAKING] * problem.overtaking
        raise InputError(
            f"{draft.given('flow').place}: {problem.flow} cannot be combined with "
            f"{'; '.join(causes)}"
        )
