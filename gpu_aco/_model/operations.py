"""A plan as tables of operations and of jobs, in the user's names, units and dates."""

from collections.abc import Mapping, Sequence
from datetime import datetime, time, timedelta
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco._model.instance import Instance
from gpu_aco._model.moments import date_text, due_dates, moment, spans, work_spans
from gpu_aco._model.schedule import Schedule
from gpu_aco._steps.problem import Whole

Cell = str | int | float | datetime | None
Row = dict[str, Cell]
Table = Mapping[str, Sequence[Cell]]  # columns of one length, by heading
HOUR = timedelta(hours=1)
LATE = "yes"
DAY_END = time(23, 59, 59)  # how a due date without a time is shown


def operations_table(schedule: Schedule) -> Table:
    """A plain shop has four columns. Each constraint adds those that show it."""
    shop, steps = schedule.shop, schedule.operations
    problem, jobs = shop._problem, schedule.jobs
    starts, ends = work_spans(schedule)
    table: dict[str, Sequence[Cell]] = {
        "job": picked(shop.job_names, jobs),
        "machine": picked(shop.machine_names, steps.machine),
        "start": starts,
        "end": ends,
    }
    # With copies or skips, times do not tell the order.
    if not problem.is_plain or shop._calendar or shop._resumed:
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
        waits = waits_of(schedule)
        table["waits_until"] = _only(spans(shop, steps.leave, steps.leave + waits)[1], waits > 0)
    if problem.due is not None:
        by_job = finishes(schedule)
        table |= {key: picked(by_job[key], steps.position) for key in ("due", "late")}
    if shop.products is not None:  # a replan reads it back, for a job that is gone
        table["product"] = picked(shop.product_names, np.array(shop.products)[jobs])
    if shop.quantities is not None:
        table["quantity"] = picked(shop.quantities, jobs)
    if schedule.now is not None:
        table["as_of"] = [moment(shop, schedule.now, ending=False)] * len(jobs)
    return table


def operation_rows(schedule: Schedule) -> list[Row]:
    table = operations_table(schedule)
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def waits_of(schedule: Schedule) -> Whole:
    """The wait after each operation."""
    steps, waits = schedule.operations, schedule.shop._problem.waits
    return np.zeros_like(steps.end) if waits is None else waits[schedule.jobs, steps.machine]


def finishes(schedule: Schedule) -> dict[str, Sequence[Any]]:
    """By position: when each job is complete, and how late that is."""
    shop, ends = schedule.shop, np.array(schedule.completions)
    table: dict[str, Sequence[Any]] = {"end": spans(shop, ends, ends)[1]}
    if shop._calendar and (schedule.operations.start == schedule.operations.end).any():
        ends_of_work = work_spans(schedule)[1]
        last: Sequence[Any] = picked(ends_of_work, np.roll(schedule.first_operations, -1) - 1)
        table["end"] = list(map(max, table["end"], last))  # work of no length may be dated later
    if shop._problem.due is None:
        return table
    table["due"] = due_dates(shop, schedule.order)
    table["lateness"] = [None if t is None else shop._in_units(t) for t in schedule.lateness]
    if shop._calendar:
        unit = timedelta(seconds=float(shop._calendar.tick * shop.scale))
        dates = zip(table["due"], table["end"], strict=True)
        table["calendar_lateness"] = [due and tidy(past_due(due, end) / unit) for due, end in dates]
    return table | {"late": [LATE if is_late else "no" for is_late in schedule.is_late]}


def finishes_json(schedule: Schedule) -> dict[str, Any]:
    """What a result needs to be compared without its shop. It grows with the jobs alone."""
    table, keys = finishes(schedule), {"end": "completions", "due": "due_dates"}
    found = {keys.get(key, key): as_json(table[key]) for key in table if key != "late"}
    if "calendar_lateness" in table:
        late = [0, *compress(table["calendar_lateness"], schedule.is_late)]
        found |= {"calendar_tardiness": tidy(sum(late)), "calendar_max_tardiness": max(late)}
    return found | ({"time_unit": schedule.shop._unit} if schedule.shop._unit else {})


def past_due(due: datetime, end: datetime) -> timedelta:
    """A due date without a time is shown as the day's last second, and means midnight."""
    return end - due - timedelta(seconds=due.time() == DAY_END)


def tidy(value: float) -> float:
    """Without the noise that arithmetic on floats leaves."""
    return int(value) if value == int(value) else round(value, 9)


def as_json(data: Any) -> Any:
    """With its dates as text."""
    if isinstance(data, dict):
        return {key: as_json(x) for key, x in data.items()}
    if isinstance(data, list):
        return list(map(as_json, data))
    return date_text(data) if isinstance(data, datetime) else data


def moment_text(when: float | datetime) -> str:
    return f"{when:%a %Y-%m-%d %H:%M}" if isinstance(when, datetime) else f"{when:,.15g}"


def with_unit(shop: Instance, heading: str) -> str:
    return f"{heading} ({shop._unit})" if shop._unit else heading


def time_text(shop: Instance, length: float) -> str:
    return f"{length:{',' if isinstance(length, int) else ',.15g'}} {shop._unit}".rstrip()


def calendar_text(length: timedelta) -> str:
    """In its two largest units: 2 d 5 h."""
    minutes = round(length / HOUR) * 60 if length.days else round(length / HOUR * 60)
    parts = {"d": minutes // 1440, "h": minutes // 60 % 24, "min": minutes % 60}
    return " ".join(f"{n:,} {unit}" for unit, n in parts.items() if n) or f"{length.seconds} s"


def picked(cells: Sequence[Cell], indices: Whole) -> list[Cell]:
    return [cells[index] for index in indices.tolist()]


def _only(cells: Sequence[Cell], wanted: NDArray[np.bool_]) -> list[Cell]:
    return [cell if keep else None for cell, keep in zip(cells, wanted.tolist(), strict=True)]
