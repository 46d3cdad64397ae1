"""A plan as a table with a row for each operation, in the user's names, units and dates."""

from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from gpu_aco._model.moments import date_text, due_dates, spans
from gpu_aco._model.schedule import Schedule
from gpu_aco._steps.problem import Whole

Cell = str | int | float | datetime | None
Row = dict[str, Cell]
LATE = "yes"


def operations_table(schedule: Schedule) -> Mapping[str, Sequence[Cell]]:
    """A plain shop has four columns. Each constraint adds those that show it."""
    shop, steps = schedule.shop, schedule.operations
    problem, jobs = shop._problem, np.array(schedule.order)[steps.position]
    starts, ends = spans(shop, steps.start, steps.end)
    table: dict[str, Sequence[Cell]] = {
        "job": picked(shop.job_names, jobs),
        "machine": picked(shop.machine_names, steps.machine),
        "start": starts,
        "end": ends,
    }
    if not problem.is_plain or shop._calendar:  # with copies or skips, times do not tell the order
        table["position"] = (steps.position + 1).tolist()
    if problem.copies is not None:
        table["copy"] = (steps.copy + 1).tolist()
    if shop.copy_names:
        labels = [name for stage in range(shop.machines) for name in shop._copy_labels(stage)]
        table["copy_name"] = picked(labels, problem.by_machine.starts[steps.machine] + steps.copy)
    if problem.overtaking:  # tells apart operations of no length that start together
        table["turn"] = (schedule.plan.turn[jobs, steps.machine] + 1).tolist()
    if problem.setups is not None:
        starts, ends = spans(shop, steps.setup_start, steps.setup_end)
        table["setup_start"] = _only(starts, steps.setup > 0)
        table["setup_end"] = _only(ends, steps.setup > 0)
    if problem.flow == "blocking":
        _, leaves = spans(shop, steps.end, steps.leave)
        table["blocked_until"] = _only(leaves, steps.leave > steps.end)
    if problem.waits is not None:
        waits = problem.waits[jobs, steps.machine]
        table["waits_until"] = _only(spans(shop, steps.leave, steps.leave + waits)[1], waits > 0)
    if problem.due is not None:
        table["due"] = picked(due_dates(shop, schedule.order), steps.position)
        table["late"] = picked(late_marks(schedule), steps.position)
    return table


def operation_rows(schedule: Schedule) -> list[Row]:
    table = operations_table(schedule)
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def operations_json(schedule: Schedule) -> list[Row]:
    """Dates are text."""
    return [
        {key: date_text(x) if isinstance(x, datetime) else x for key, x in row.items()}
        for row in operation_rows(schedule)
    ]


def late_marks(schedule: Schedule) -> list[Cell]:
    """By position."""
    return [LATE if is_late else "no" for is_late in schedule.is_late]


def picked(cells: Sequence[Cell], indices: Whole) -> list[Cell]:
    return [cells[index] for index in indices.tolist()]


def _only(cells: Sequence[Cell], wanted: NDArray[np.bool_]) -> list[Cell]:
    return [cell if keep else None for cell, keep in zip(cells, wanted.tolist(), strict=True)]
