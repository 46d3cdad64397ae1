"""A plan as a workbook: its operations, totals and jobs, its load and delays, and work lists."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import printable
from gpu_aco._files.write.destination import PathLike
from gpu_aco._files.write.xlsx import SHEET_ROWS, workbook
from gpu_aco._model.appraisal import baselines
from gpu_aco._model.delays import delays_table
from gpu_aco._model.instance import Instance
from gpu_aco._model.machines import load_table, machines_of
from gpu_aco._model.moments import moment
from gpu_aco._model.operations import LATE, Row, Table, finishes, operations_table, picked
from gpu_aco._model.result import Planned
from gpu_aco._model.schedule import DUE_KEYS, Schedule
from gpu_aco._steps.problem import Whole

# Work lists repeat the Schedule sheet, so a huge plan does without them.
_MOST_LISTED_OPERATIONS, _MOST_LISTED_MACHINES = 200_000, 200
_SUMMARY = (
    *("instance", "jobs", "machines", "objective", "flowtime", "makespan", "u", "v"),
    *("lower_bound", "gap", "algorithm", "backend", "seed", "seconds", "stop_reason"),
    *("objective_name", "version", *DUE_KEYS, "calendar_tardiness", "calendar_max_tardiness"),
    *("time_unit", "setups", "then", "freeze"),
)
_JOB = ("job", "product", "quantity")
_TIMES = ("setup_start", "start", "end", "blocked_until", "waits_until", "due", "late")
# Programs read these sheets, so their columns keep their places, and new ones go last.
_JOBS_SHEET = (
    *("position", "job", "product", "start", "end", "due", "lateness", "late"),
    *("quantity", "calendar_lateness"),
)
_STAGE_SHEET = (
    *("copy", "position", "job", "product", "setup_start", "setup_end", "start", "end"),
    *("blocked_until", "due", "late", "quantity", "waits_until"),
)


def check_fits(shop: Instance, path: PathLike) -> None:
    """Raise InputError if `path` is a workbook, and a sheet cannot hold the shop's schedule."""
    skips = shop._problem.skips
    rows = shop.jobs * shop.machines - (0 if skips is None else int(skips.sum()))
    if Path(path).suffix.lower() == ".xlsx" and rows >= SHEET_ROWS:
        raise InputError(
            f"cannot write {printable(path)}: {rows:,} operations do not fit a worksheet, "
            f"which has {SHEET_ROWS:,} rows; use .csv"
        )


def plan_workbook(result: Planned) -> bytes:
    schedule, shop = result._schedule, result._shop
    operations, summary = operations_table(schedule), _summary(result)
    is_small = len(operations["job"]) <= _MOST_LISTED_OPERATIONS
    is_listed = is_small and shop.machines <= _MOST_LISTED_MACHINES
    if not is_listed or shop._problem.by_machine.starts[-1] > _MOST_LISTED_MACHINES:
        summary["work_lists"] = "too many: filter the Schedule sheet by machine"
    first = schedule.first_operations
    jobs: Table = {
        "position": range(1, shop.jobs + 1),
        **{key: picked(operations[key], first) for key in (*_JOB, "start") if key in operations},
        **finishes(schedule),
    }
    sheets: list[tuple[str, Table]] = [
        ("Schedule", operations),
        ("Summary", {"key": list(summary), "value": list(summary.values())}),
        ("Jobs", {key: jobs[key] for key in _JOBS_SHEET if key in jobs}),
        *(_work_lists(schedule, operations) if is_listed else ()),
        ("Machine load", load_table(schedule)),
        *([("Why late", delays_table(schedule))] if is_small and any(schedule.is_late) else ()),
    ]
    return workbook(sheets, red_where=("late", LATE), footer=shop.name)


def _work_lists(schedule: Schedule, operations: Table) -> Iterator[tuple[str, Table]]:
    """With one order, a list for each stage. Then one for each machine that has none by that."""
    shop, steps, machines = schedule.shop, schedule.operations, machines_of(schedule)
    # After a replan, nobody needs a list of what is done.
    is_left = np.maximum(steps.leave, steps.start + 1) > (schedule.now or 0)
    stages = () if shop.overtaking else shop.machine_names
    operations = {**operations, "position": (steps.position + 1).tolist()}

    def listed(rows: Whole, keys: Iterable[str]) -> Table:
        return {k: picked(operations[k], rows[is_left[rows]]) for k in keys if k in operations}

    for stage, name in enumerate(stages):
        rows = np.concatenate([each.rows for each in machines if each.stage == stage])
        keys = _STAGE_SHEET if steps.copy[rows].any() else _STAGE_SHEET[1:]
        yield name, listed(rows, keys)
    for name, _, rows, _ in machines if len(machines) <= _MOST_LISTED_MACHINES else ():
        if name not in stages:
            used = {k: x for k, x in listed(rows, _JOB + _TIMES).items() if set(x) != {None}}
            yield name, {"no.": range(1, len(used["job"]) + 1), **used}


def _summary(result: Planned) -> Row:
    shop, values = result._shop, result.to_dict(brief=True)
    rows = {key: values[key] for key in _SUMMARY if key in values}
    if rows.get("seed", 0) > 10**15:  # a cell would round it
        rows["seed"] = str(rows["seed"])
    if shop._calendar:
        rows["start"] = shop._calendar.start
        rows["finish"] = moment(shop, max(result._schedule.completions), ending=True)
    for other in baselines(result):
        measures = {"objective": other.objective, **other.measures}
        rows |= {f"{other.key}_{key}": x for key, x in measures.items() if x is not None}
    return rows
