"""Two plans side by side, by job and in total. It needs their rows alone, and no shop."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from gpu_aco._base.errors import InputError
from gpu_aco._base.public import public
from gpu_aco._model.operations import LATE, as_json, past_due, tidy

Rows = Iterable[Mapping[str, Any]]  # as `Result.operations`; a row for each job will also do
_HOUR = timedelta(hours=1)


class _Finish(NamedTuple):
    position: int | None = None
    end: Any = None  # a date or a number, as `due` is
    due: Any = None
    late: bool | None = None


@public
@dataclass(frozen=True)
class Comparison:
    """Two plans side by side. What a plan does not say is None.

    Attributes
    ----------
    jobs
        A dictionary for each job of either plan: `job`, the `change` in its finish, and its
        `position`, `finish`, `due` and `late`, each with `_before` and `_after`. Between dates
        a change is in hours on the calendar. A job has no position in a plan that lacks it.
    totals
        Pairs of before and after, by name.
    notes
        What could not be compared, and why.
    """

    jobs: list[dict[str, Any]]
    totals: dict[str, tuple[Any, Any]]
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The object that `gpu-aco compare --json` prints. Dates are text."""
        return {
            "totals": {key: list(map(as_json, pair)) for key, pair in self.totals.items()},
            "jobs": [{key: as_json(x) for key, x in job.items()} for job in self.jobs],
            "notes": list(self.notes),
        }


def compare_rows(before: Rows, after: Rows) -> Comparison:
    """Jobs go by name, in the order of the second plan; those that it lacks come last."""
    plans = _finishes(before), _finishes(after)
    ends = [job.end for plan in plans for job in plan.values() if job.end is not None]
    if len({isinstance(end, datetime) for end in ends}) > 1:
        raise InputError("one plan has dates and the other has not; give both the same --start")
    jobs = []
    for name in plans[1] | plans[0]:
        old, new = (plan.get(name, _Finish()) for plan in plans)
        row = {"job": name, "change": difference(old.end, new.end)}
        for key, *pair in zip(("position", "finish", "due", "late"), old, new, strict=True):
            row[f"{key}_before"], row[f"{key}_after"] = pair
        jobs.append(row)
    first, second = (_totals(list(plan.values())) for plan in plans)
    return Comparison(jobs, {key: (first.get(key), second.get(key)) for key in first | second})


def difference(before: Any, after: Any) -> Any:
    """In hours between dates. None unless both are known."""
    if before is None or after is None:
        return None
    return tidy((after - before) / _HOUR if isinstance(after, datetime) else after - before)


def _finishes(rows: Rows) -> dict[str, _Finish]:
    """By position. A plain shop's table has none, but its jobs finish in their order."""
    last: dict[str, _Finish] = {}
    for row in rows:
        name, end = row["job"], row.get("waits_until") or row["end"]
        if name not in last or end > last[name].end:
            late = row["late"] == LATE if "late" in row else None
            last[name] = _Finish(row.get("position"), end, row.get("due"), late)
    names = sorted(last, key=lambda name: (last[name].position or 0, last[name].end))
    return {name: last[name]._replace(position=place) for place, name in enumerate(names, 1)}


def _totals(jobs: list[_Finish]) -> dict[str, Any]:
    ends, totals = [job.end for job in jobs], dict[str, Any](jobs=len(jobs))
    if None in ends:
        return totals
    late = [job for job in jobs if job.late and job.due is not None]
    if isinstance(ends[0], datetime):
        totals["finish"], keys = max(ends), ("hours_late", "most_hours_late")
        delays = [past_due(job.due, job.end) / _HOUR for job in late]
    else:
        totals |= {"makespan": max(ends), "flowtime": tidy(sum(ends))}
        keys, delays = ("tardiness", "max_tardiness"), [job.end - job.due for job in late]
    if jobs[0].late is not None:
        totals["late_jobs"] = len(late)
        totals |= zip(keys, map(tidy, (sum(delays), max(delays, default=0))), strict=True)
    return totals
