"""Two plans side by side, by job and in total. It needs their outputs alone, and no shop."""

import os
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from typing import Any

from gpu_aco._base.errors import InputError
from gpu_aco._base.public import public
from gpu_aco._base.text import printable
from gpu_aco._files.read.decoding import decode, load, naming
from gpu_aco._files.read.grid import unguarded
from gpu_aco._files.read.json_text import is_json, parse_json
from gpu_aco._files.read.plans import read_operations
from gpu_aco._files.read.sheets import is_workbook
from gpu_aco._files.write.destination import PathLike
from gpu_aco._model.operations import HOUR, LATE, as_json, past_due, tidy
from gpu_aco._model.result import JsonObject, Planned
from gpu_aco._model.schedule import DUE_KEYS
from gpu_aco._model.sequences import Listing, moment_in

_Jobs = dict[str, JsonObject]  # by name, in their order
_REMEDY = "`gpu-aco evaluate SHOP PLAN --output NEW.json` works them out"


@public
@dataclass(frozen=True)
class Comparison:
    """What docs/outputs.md lists: pairs of totals, a dictionary for each job, and notes."""

    totals: dict[str, list[Any]]
    jobs: list[JsonObject]
    notes: list[str]

    def to_dict(self) -> JsonObject:
        """The object that `gpu-aco compare --json` prints."""
        return dict(as_json(asdict(self)))


def compare(
    before: Planned | JsonObject | PathLike, after: Planned | JsonObject | PathLike
) -> Comparison:
    """Set two plans side by side. Their jobs are matched by name, and need not be the same.

    Parameters
    ----------
    before, after
        Each a Result, an Evaluation, its dictionary, or the path of any output.

    Raises
    ------
    InputError
        If one is no plan, or only one has dates.
    """
    notes: list[str] = []
    (old, old_totals), (new, new_totals) = (_read(plan, notes) for plan in (before, after))
    ends = [job["finish"] for job in (*old.values(), *new.values())]
    if len({isinstance(end, datetime) for end in ends if end is not None}) > 1:
        raise InputError("the plans have both dates and numbers; give both shops a --start")
    jobs = []
    for name in new | old:
        sides = {"before": old.get(name, {}), "after": new.get(name, {})}
        keys = ("position", "finish", "due", "late")
        row = {f"{key}_{side}": job.get(key) for key in keys for side, job in sides.items()}
        change = difference(row["finish_before"], row["finish_after"])
        jobs.append({"job": name, **row, "change": change})
    totals = {key: [old_totals.get(key), new_totals.get(key)] for key in old_totals | new_totals}
    return Comparison(totals, jobs, notes)


def difference(before: Any, after: Any) -> Any:
    """In hours between dates. None unless both are known."""
    if before is None or after is None:
        return None
    return tidy((after - before) / HOUR if isinstance(after, datetime) else after - before)


def _read(plan: Any, notes: list[str]) -> tuple[_Jobs, JsonObject]:
    """Its jobs and its totals."""
    name = f"the {type(plan).__name__}"
    if isinstance(plan, str | os.PathLike):
        with naming(name := printable(os.fsdecode(plan))):
            text = "" if is_workbook(data := load(plan)) else decode(data)[0]
            content = parse_json(text) if is_json(text) else None
        if content is None and (listing := read_operations(plan)):
            if text:  # a CSV puts ' before the sign of a formula
                listing = [({**x, "job": unguarded(str(x["job"]))}, at) for x, at in listing]
            return (jobs := _jobs(listing)), _totals(jobs)
        plan = content
    plan = plan.to_dict(brief=True) if isinstance(plan, Planned) else plan
    keys = {"job": "sequence", "end": "completions", "due": "due_dates", "late": "lateness"}
    try:
        lists = {column: plan[key] for column, key in keys.items() if key in plan}
        if "late" in lists:
            lists["late"] = [LATE if (x or 0) > 0 else "no" for x in lists["late"]]
        lists["position"] = range(1, max(len(plan["sequence"]), 1) + 1)  # one job at least
        rows = [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
        values = ("flowtime", "makespan", *DUE_KEYS, "setups")
        stated = {key: tidy(plan[key]) for key in values if key in plan}
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError(f"{name} is not a plan with times; from an order, {_REMEDY}") from None
    if "end" not in lists:
        notes.append(f"{name} is of an earlier release, and has no finishes; {_REMEDY}")
    jobs = _jobs([(row, f"{name}: position {row['position']}") for row in rows])
    return jobs, _totals(jobs) | stated


def _jobs(listing: Listing) -> _Jobs:
    """From rows of operations or of jobs. Without positions, the jobs finish in their order."""
    jobs, kinds = _Jobs(), set()
    for row, place in listing:
        keys = [key for key in ("waits_until", "due") if row.get(key) not in ("", None)]
        times = {key: _time(row[key], f"{place}, {key}") for key in {"end", *keys} & row.keys()}
        kinds |= {isinstance(time, datetime) for time in times.values()}
        if len(kinds) > 1:
            raise InputError(f"{place}: the plan has both dates and numbers for its times")
        name = printable(row["job"]).strip()
        finish = times.get("waits_until", times.get("end"))
        if name not in jobs or (finish and finish > jobs[name]["finish"]):
            position = _time(row.get("position") or 0, f"{place}, position")
            late = row.get("late") == LATE if times else None
            jobs[name] = dict(position=position, finish=finish, due=times.get("due"), late=late)
    names = sorted(jobs, key=lambda name: (jobs[name]["position"], jobs[name]["finish"]))
    return {name: jobs[name] | {"position": place} for place, name in enumerate(names, 1)}


def _time(cell: object, place: str) -> Any:
    """A date is rounded to the second, since a workbook holds it as a float."""
    if not isinstance(value := moment_in(cell, place), datetime):
        return tidy(value)
    return (value + timedelta(seconds=0.5 * (value.year < 9999))).replace(microsecond=0)


def _totals(jobs: _Jobs) -> JsonObject:
    ends, totals = [job["finish"] for job in jobs.values()], JsonObject(jobs=len(jobs))
    if None in ends:
        return totals
    late = [(j["due"], j["finish"]) for j in jobs.values() if j["late"] and j["due"] is not None]
    if isinstance(ends[0], datetime):
        totals["finish"], keys = max(ends), ("hours_late", "late_jobs", "most_hours_late")
        delays = [past_due(*pair) / HOUR for pair in late]
    else:
        totals |= {"makespan": max(ends), "flowtime": tidy(sum(ends))}
        keys, delays = DUE_KEYS, [end - due for due, end in late]
    if any(job["due"] is not None for job in jobs.values()):
        totals |= zip(keys, map(tidy, (sum(delays), len(late), max([0, *delays]))), strict=True)
    return totals
