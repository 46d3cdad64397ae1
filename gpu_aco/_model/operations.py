"""A plan as tables of operations and of jobs, in the user's names, units and dates."""

from collections.abc import Mapping, Sequence
from datetime import datetime, time, timedelta
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco._model.moments import amount, date_text, due_dates, moment, spans, work_spans
from gpu_aco._model.schedule import Schedule
from gpu_aco._steps.problem import Whole

Cell = str | int | float | datetime | None
Row = dict[str, Cell]
LATE = "yes"
DAY_END = time(23, 59, 59)  # how a due date without a time is shown


def operations_table(schedule: Schedule) -> Mapping[str, Sequence[Cell]]:
    """A plain shop has four columns. Each constraint adds those that show it."""
    shop, steps = schedule.shop, schedule.operations
    problem, jobs = shop._problem, np.array(schedule.order)[steps.position]
    starts, ends = work_spans(schedule)
    table: dict[str, Sequence[Cell]] = {
        "job": picked(shop.job_names, jobs),
        "machine": picked(shop.machine_names, steps.machine),
        "start": starts,
        "end": ends,
    }
    if (
        not problem.is_plain or shop._calendar or shop._resumed
    ):  # with copies or skips, times do not tell the order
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
    if problem.setups is not None and (products := shop.products):  # a replan may lack the job
        table["product"] = picked(shop.product_names, np.array(products)[jobs])
    if schedule.now is not None:
        table["as_of"] = [moment(shop, schedule.now, ending=False)] * len(jobs)
    return table


def operation_rows(schedule: Schedule) -> list[Row]:
    table = operations_table(schedule)
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def operations_json(schedule: Schedule) -> list[Row]:
    return [{key: as_json(x) for key, x in row.items()} for row in operation_rows(schedule)]


def finishes(schedule: Schedule) -> dict[str, Sequence[Any]]:
    """By position: when each job is complete, and how late that is."""
    shop, ends = schedule.shop, np.array(schedule.completions)
    table: dict[str, Sequence[Any]] = {"end": spans(shop, ends, ends)[1]}
    if shop._problem.due is None:
        return table
    table["due"] = due_dates(shop, schedule.order)
    table["lateness"] = [None if t is None else amount(shop, t) for t in schedule.lateness]
    if shop._calendar:
        unit = timedelta(seconds=float(shop._calendar.tick * shop.scale))
        dates = zip(table["due"], table["end"], strict=True)
        table["calendar_lateness"] = [due and tidy(past_due(due, end) / unit) for due, end in dates]
    return table | {"late": late_marks(schedule)}


def calendar_totals(schedule: Schedule) -> dict[str, float]:
    """Lateness with the closed hours counted, which overtime cannot raise. In the shop's unit."""
    if not schedule.shop._calendar or schedule.shop._problem.due is None:
        return {}
    late = list(compress(finishes(schedule)["calendar_lateness"], schedule.is_late))
    return {"calendar_tardiness": tidy(sum(late)), "calendar_max_tardiness": max(late, default=0)}


def finishes_json(schedule: Schedule) -> dict[str, Any]:
    """What a JSON result needs to be compared without its shop. It grows with the jobs alone."""
    table, keys = finishes(schedule), {"end": "completions", "due": "due_dates"}
    lists = {keys.get(key, key): list(map(as_json, table[key])) for key in table if key != "late"}
    unit = {"time_unit": schedule.shop._unit} if schedule.shop._unit else {}
    return {**unit, **calendar_totals(schedule), **lists}


def past_due(due: datetime, end: datetime) -> timedelta:
    """A due date without a time is shown as the day's last second, and means midnight."""
    return end - due - timedelta(seconds=due.time() == DAY_END)


def tidy(value: float) -> float:
    """Without the noise that arithmetic on floats leaves."""
    return int(value) if value == int(value) else round(value, 9)


def as_json(cell: Cell) -> Cell:
    return date_text(cell) if isinstance(cell, datetime) else cell


def moment_text(moment: float | datetime) -> str:
    return f"{moment:%a %Y-%m-%d %H:%M}" if isinstance(moment, datetime) else f"{moment:,.15g}"


def hours_text(hours: float) -> str:
    """Time on the calendar, in its two largest units: 2 d 5 h."""
    minutes = round(hours * 60) if hours < 24 else round(hours) * 60
    parts = {"d": minutes // 1440, "h": minutes // 60 % 24, "min": minutes % 60}
    return " ".join(f"{n:,} {unit}" for unit, n in parts.items() if n) or f"{hours * 3600:.0f} s"


def late_marks(schedule: Schedule) -> list[Cell]:
    """By position."""
    return [LATE if is_late else "no" for is_late in schedule.is_late]


def picked(cells: Sequence[Cell], indices: Whole) -> list[Cell]:
    return [cells[index] for index in indices.tolist()]


def _only(cells: Sequence[Cell], wanted: NDArray[np.bool_]) -> list[Cell]:
    return [cell if keep else None for cell, keep in zip(cells, wanted.tolist(), strict=True)]
