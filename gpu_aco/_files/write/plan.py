"""A plan as a workbook: its operations, totals and jobs, its load and delays, and work lists."""

from collections.abc import Iterator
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
    is_listed = is_small and shop._problem.by_machine.starts[-1] <= _MOST_LISTED_MACHINES
    if not is_listed:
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
        ("Jobs", jobs),
        ("Machine load", load_table(schedule)),
        *([("Why late", delays_table(schedule))] if is_small and any(schedule.is_late) else ()),
        *(_work_lists(schedule, operations) if is_listed else ()),
    ]
    return workbook(sheets, red_where=("late", LATE), footer=shop.name)


def _work_lists(schedule: Schedule, operations: Table) -> Iterator[tuple[str, Table]]:
    """Each machine's rows, with the columns that it needs, in the order in which things happen."""
    steps = schedule.operations
    for name, _, rows, _ in machines_of(schedule):
        if schedule.now is not None:  # nobody needs a list of what is done
            rows = rows[np.maximum(steps.leave, steps.start + 1)[rows] > schedule.now]
        table = {key: picked(operations[key], rows) for key in _JOB + _TIMES if key in operations}
        used = {key: cells for key, cells in table.items() if set(cells) != {None}}
        yield name, {"no.": range(1, len(rows) + 1), **used}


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
