"""A result as tables: of operations, of jobs, of each machine's work, and of totals."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import printable
from gpu_aco._files.write.destination import PathLike
from gpu_aco._files.write.xlsx import SHEET_ROWS, Cell, Table, workbook
from gpu_aco._model.appraisal import baselines
from gpu_aco._model.instance import Instance
from gpu_aco._model.moments import amount, due_dates, moment, spans, work_spans
from gpu_aco._model.operations import LATE, calendar_totals, late_marks, operations_table, picked
from gpu_aco._model.result import Planned
from gpu_aco._model.schedule import DUE_KEYS, Schedule
from gpu_aco._steps.problem import Whole

# Work lists repeat the Schedule sheet, so a huge plan does without them.
_MOST_LISTED_OPERATIONS, _MOST_LISTED_MACHINES = 200_000, 200
_SUMMARY = (
    *("objective", "flowtime", "makespan", "u", "v"),
    *("lower_bound", "gap", "algorithm", "backend", "seed", "seconds", "stop_reason"),
    *("objective_name", *DUE_KEYS, "setups", "then"),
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
    schedule = result._schedule
    operations, summary = operations_table(schedule), _summary(result)
    size = len(schedule.operations.end)
    is_listed = size <= _MOST_LISTED_OPERATIONS and result._shop.machines <= _MOST_LISTED_MACHINES
    if not is_listed:
        summary["work_lists"] = "too many: filter the Schedule sheet by machine"
    sheets: list[tuple[str, Table]] = [
        ("Schedule", operations),
        ("Summary", {"key": list(summary), "value": list(summary.values())}),
        ("Jobs", _jobs_table(schedule)),
        *(_work_lists(schedule, operations) if is_listed else ()),
    ]
    return workbook(sheets, red_where=("late", LATE))


def _jobs_table(schedule: Schedule) -> Table:
    shop, steps, order = schedule.shop, schedule.operations, schedule.order
    table: dict[str, Sequence[Cell]] = {
        "position": range(1, len(order) + 1),
        "job": [shop.job_names[job] for job in order],
        **_products(schedule, np.arange(len(order))),
    }
    (starts, ends), first = work_spans(schedule), schedule.first_operations
    table["start"] = picked(starts, first)
    done = spans(shop, steps.start[first], np.array(schedule.completions))[1]
    last = [ends[row - 1] for row in (*first[1:], len(ends))]
    table["end"] = list(map(max, done, last))  # a wait may follow the last operation
    if shop._problem.due is not None:
        table["due"] = due_dates(shop, order)
        table["lateness"] = [None if t is None else amount(shop, t) for t in schedule.lateness]
        table["late"] = late_marks(schedule)
    return table


def _work_lists(schedule: Schedule, operations: Table) -> Iterator[tuple[str, Table]]:
    """Each machine's rows, copy by copy, with the columns in the order in which things happen."""
    steps = schedule.operations
    headings = (
        "setup_start",
        "setup_end",
        "start",
        "end",
        "blocked_until",
        "waits_until",
        "due",
        "late",
    )
    turns = schedule.plan.turn[np.array(schedule.order)[steps.position], steps.machine]
    for machine, name in enumerate(schedule.shop.machine_names):
        rows = np.flatnonzero(steps.machine == machine)
        rows = rows[np.lexsort((turns[rows], steps.copy[rows]))]
        yield (
            name,
            {
                **({"copy": (steps.copy[rows] + 1).tolist()} if steps.copy[rows].any() else {}),
                **{key: picked(operations[key], rows) for key in operations if key == "copy_name"},
                "position": (steps.position[rows] + 1).tolist(),
                "job": picked(operations["job"], rows),
                **_products(schedule, steps.position[rows]),
                **{key: picked(operations[key], rows) for key in headings if key in operations},
            },
        )


def _summary(result: Planned) -> dict[str, Cell]:
    shop = result._shop
    rows: dict[str, Cell] = {"instance": shop.name, "jobs": shop.jobs, "machines": shop.machines}
    rows |= {
        key: x
        for key in _SUMMARY
        if (x := getattr(result, key, None)) is not None or (key == "gap" and hasattr(result, key))
    }
    rows |= calendar_totals(result._schedule)
    if (seed := getattr(result, "seed", 0)) > 10**15:  # a cell would round it
        rows["seed"] = str(seed)
    if shop._unit:
        rows["time_unit"] = shop._unit
    if shop._calendar:
        rows["start"] = shop._calendar.start
        rows["finish"] = moment(shop, max(result._schedule.completions), ending=True)
    if freeze := getattr(result, "freeze", 0):
        rows["freeze"] = freeze
    for other in baselines(result):
        values = {"objective": other.objective, **other.measures}
        for key, value in values.items():
            if isinstance(value, int | float):
                rows[f"{other.key}_{key}"] = value
    return rows


def _products(schedule: Schedule, positions: Whole) -> Table:
    shop = schedule.shop
    if (products := shop.products) is None:
        return {}
    return {"product": [shop.product_names[products[schedule.order[at]]] for at in positions]}
