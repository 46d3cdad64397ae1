"""Ticks as the user reads them: dates where the shop has a clock, and else its own units."""

from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._model.calendar import SECOND
from gpu_aco._model.instance import Instance
from gpu_aco._model.schedule import Schedule
from gpu_aco._steps.problem import NEVER_DUE, Whole

Moment = int | float | datetime


def moment(shop: Instance, ticks: int, *, ending: bool) -> Moment:
    if shop._calendar is None:
        return shop._in_units(ticks)
    return shop._calendar.moment(ticks, ending=ending and ticks > 0)


def ticks_at(shop: Instance, when: float | Fraction | datetime, place: str) -> Fraction:
    """The inverse of `moment`."""
    calendar = shop._calendar
    if calendar and isinstance(when, datetime):
        return calendar.worked(round((when - calendar.start) / SECOND)) / calendar.tick
    if calendar or isinstance(when, datetime):
        has, lacks = ("shop", "plan") if calendar else ("plan", "shop")
        raise InputError(f"{place}: the {has} has dates, and the {lacks} has none")
    return Fraction(str(when)) * shop.scale


def spans(shop: Instance, starts: Whole, ends: Whole) -> tuple[list[Moment], list[Moment]]:
    """Both ends of some work. Work of no length at closing time stays in the shift that ends."""
    if shop._calendar is None and shop.scale == 1:
        return starts.tolist(), ends.tolist()
    pairs = list(zip(starts.tolist(), ends.tolist(), strict=True))
    return (
        [moment(shop, start, ending=start == end) for start, end in pairs],
        [moment(shop, end, ending=True) for _, end in pairs],
    )


def work_spans(schedule: Schedule) -> tuple[list[Moment], list[Moment]]:
    """The `spans` of the operations, none of which is dated before its job or machine is there.

    Closing time and the next opening are one tick. An operation of no length moves to the opening
    if its job or machine comes only then, and so do those that follow it.
    """
    shop, steps, problem = schedule.shop, schedule.operations, schedule.shop._problem
    starts, ends = spans(shop, steps.start, steps.end)
    instant = np.flatnonzero(steps.start == steps.end)
    if shop._calendar and instant.size:
        jobs, stages = schedule.jobs, steps.machine
        machines = problem.by_machine.starts[stages] + steps.copy
        job_comes = np.zeros(shop.jobs, int) if problem.release is None else problem.release.copy()
        machine_comes, turns = problem.by_machine.ready.copy(), schedule.plan.turn[jobs, stages]
        for row in instant[np.lexsort((turns[instant], stages[instant], steps.start[instant]))]:
            job, machine, tick = jobs[row], machines[row], steps.start[row]
            if tick in (job_comes[job], machine_comes[machine], schedule.now):
                job_comes[job] = machine_comes[machine] = tick
                starts[row] = ends[row] = moment(shop, tick, ending=False)
    return starts, ends


def due_dates(shop: Instance, order: Sequence[int]) -> list[Moment | None]:
    """By position."""
    due = [NEVER_DUE] * shop.jobs if shop._problem.due is None else shop._problem.due.tolist()
    typed = shop._calendar.due_dates if shop._calendar else ()
    return [
        None
        if due[job] == NEVER_DUE
        else (typed and typed[job]) or moment(shop, due[job], ending=True)
        for job in order
    ]


def date_text(date: datetime) -> str:
    """As 2027-01-04 06:00, with seconds only where there are some."""
    return date.isoformat(" ", "auto" if date.second or date.microsecond else "minutes")
