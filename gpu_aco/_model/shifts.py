"""From shifts and holidays to a calendar, and to the breaks that are left once it is cut."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time
from fractions import Fraction
from itertools import accumulate, chain, pairwise
from typing import Any

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._model.building import IN_CLOCK_TIME
from gpu_aco._model.calendar import DAY, SECOND, WEEK, Calendar, Hours, Span, gaps, merged
from gpu_aco._model.constraints import CONSTRAINTS
from gpu_aco._model.declaration import exact_amount
from gpu_aco._model.instance import Instance
from gpu_aco._model.ticks import Exact, Place, scaled
from gpu_aco._steps.problem import CANNOT, Feature, Problem
from gpu_aco.cpu_reference.breaks import open_time
from gpu_aco.cpu_reference.plan import of_order

LONGEST_PLAN = 100 * 365 * DAY
_MOST_BREAKS = 2_000_000
_MOMENTS = ("due", "release", "ready", "breaks")
_ONE_PATH = (Feature.WEIGHTS | Feature.DUE | Feature.RELEASE | Feature.READY | Feature.SETUPS) | (
    Feature.COPIES | Feature.SKIPS | Feature.BREAKS | Feature.AFTER | Feature.FIRST
)


def shared_calendar(start: datetime, tick: Fraction, stages: Sequence[Sequence[Hours]]) -> Calendar:
    """Cuts out the time in which none of the machines works."""
    kinds = set(chain.from_iterable(stages))
    holidays = [
        holiday
        for since, until in merged(span for hours in kinds for span in hours.closures)
        for holiday in gaps(
            (span for hours in kinds for span in gaps(hours.idle(since, until), since, until)),
            since,
            until,
        )
    ]
    week = merged(span for hours in kinds for span in hours.week)
    overtime = merged(span for hours in kinds for span in hours.overtime)
    kept = tuple(tuple(map(tuple, own)) for own in stages if len(kinds) > 1)  # as plain data
    return Calendar(start, tick, tuple(week), tuple(holidays), (), tuple(overtime), kept)


def with_hours(
    shop: Instance, now: object = None, place: Place = "times[{}][{}]".format, **keywords: Any
) -> Instance:
    """The shop with its machines' closed hours as breaks, for as long as any plan takes.

    A replan's are counted from `now`. `place` and `keywords` say where a fault came from.
    """
    calendar = shop._calendar
    if calendar and shop._problem.features & IN_CLOCK_TIME and not calendar.is_clock:
        shop = _in_clock_time(shop, calendar)
    if not (calendar := shop._calendar) or not calendar.hours:
        return shop
    stages = zip(calendar.hours, shop.copies or [1] * shop.machines, strict=True)
    machines = [Hours(*own[n % len(own)]) for own, count in stages for n in range(count)]
    shop = _without_misfits(shop, [own.longest_shift / calendar.tick for own in machines], place)
    since = (now - calendar.start) // SECOND if isinstance(now, datetime) else None
    breaks, end = _breaks(shop, calendar, machines, since)
    edges = pairwise(shop._problem.by_machine.starts)
    shop = shop._rebuilt(breaks=[breaks[a:b] for a, b in edges], **keywords)
    if shop._problem.wait_limits is not None:
        ends = of_order(shop._problem, range(shop.jobs)).end
        for job, stage in np.argwhere(ends > math.floor(end * shop.scale))[:1].tolist():
            raise InputError(
                f"{place(job, stage)}: job {quoted(shop.job_names[job])} cannot keep its longest "
                "waits in any week, given the machines' shifts"
            )
    return shop


def _in_clock_time(shop: Instance, calendar: Calendar) -> Instance:
    """With the time that was cut out put back."""
    unit = calendar.tick * shop.scale

    def clocked(value: Any) -> object:
        if isinstance(value, tuple):
            return [*map(clocked, value)]
        return value and calendar.wall(value * unit, ending=False) / unit

    def due(value: Fraction | None, date: datetime | None) -> object:
        if value is None or date is None:
            return value and calendar.wall(value * unit, ending=True) / unit
        is_end_of_day = date.time() == time(23, 59, 59)
        return (Fraction(str((date - calendar.start) / SECOND)) + is_end_of_day) / unit

    given = {key: CONSTRAINTS[key].give(shop, exact_amount) for key in _MOMENTS}
    moments = {key: clocked(value) for key, value in given.items()}
    moments["due"] = given["due"] and [*map(due, given["due"], calendar.due_dates)]
    hours = (
        calendar.hours
        or (((calendar.week, calendar.holidays, calendar.overtime),),) * shop.machines
    )
    shop = shop._rebuilt(**moments)
    clock = Calendar(calendar.start, unit / shop.scale, due_dates=calendar.due_dates, hours=hours)
    return shop._with(_calendar=clock)


def _without_misfits(shop: Instance, longest: list[float], place: Place) -> Instance:
    """A machine cannot take unbroken work that is longer than any of its shifts."""
    problem, starts = shop._problem, shop._problem.by_machine.starts
    if problem.unbroken is None:
        return shop
    is_too_long = (problem.machine_times > longest) & np.repeat(problem.unbroken, np.diff(starts))
    times = np.where(is_too_long, CANNOT, problem.machine_times)
    has_none = np.maximum.reduceat(times, starts[:-1], axis=1) == CANNOT
    for job, stage in np.argwhere(has_none & (problem.times > 0))[:1].tolist():
        raise InputError(
            f"{place(job, stage)}: job {quoted(shop.job_names[job])} must not pause at "
            f"{quoted(shop.machine_names[stage])}, but takes longer than any weekly shift there"
        )
    return shop._with(_problem=replace(problem, own_times=times)) if is_too_long.any() else shop


def _breaks(
    shop: Instance, calendar: Calendar, machines: list[Hours], since: int | None
) -> tuple[list[Exact], Fraction]:
    """Each machine's breaks, with those that it has already; and the time until which they hold."""
    problem, until = shop._problem, WEEK
    # Counted in steps, of which both a tick and a second are whole multiples.
    tick, second = calendar.tick.numerator, calendar.tick.denominator

    def worked(wall: int) -> int:
        return calendar.worked(wall) * second

    given = [tuple(map(tuple, (own * tick).tolist())) for own in problem.by_machine.breaks]
    kinds = list(zip(machines, given, strict=True))
    begin = max(tick * _last_arrival(problem), worked(since or 0))
    said = (x for own in (shop.progress or {}).values() for x in own.values())
    running = math.ceil(sum(x for x in said if not isinstance(x, str)) * shop.scale)
    while True:
        idle = {
            (hours, own): merged([*own, *((worked(a), worked(b)) for a, b in hours.idle(0, until))])
            for hours, own in set(kinds)
        }
        pauses = [idle[kind] for kind in kinds]
        end = _latest_end(problem, pauses, tick, begin, running)
        end += _lost_weeks(problem, machines, calendar.tick) * WEEK * second
        if end > worked(until) and problem.within(_ONE_PATH) and since is None:
            weeks = [*map(worked, range(0, until + 1, WEEK))]
            end = min(end, _end_of_longest_path(problem, pauses, weeks, tick) or end)
        if end <= worked(until):
            scale = shop.scale * tick
            exact = {k: _exact(own[: bisect_left(own, (end,))], scale) for k, own in idle.items()}
            return [exact[kind] for kind in kinds], Fraction(end, scale)
        if until >= LONGEST_PLAN or sum(map(len, idle.values())) > _MOST_BREAKS:
            raise InputError(
                f"the plan could run for over {until // (365 * DAY)} years; "
                "check the unit of the times, the release dates and the shifts"
            )
        until = min(2 * until, LONGEST_PLAN)


def _exact(pauses: list[Span], scale: int) -> Exact:
    divisor = math.gcd(scale, *chain.from_iterable(pauses))
    ticks = scaled(np.array(pauses, object).reshape(-1, 2) // divisor, 1, "breaks")
    return Exact(ticks, scale // divisor)


def _latest_end(problem: Problem, pauses: list[list[Span]], tick: int, now: int, more: int) -> int:
    """No plan ends later than if each stage, at its slowest, waited for all of the one before.

    Unbroken work counts only in stretches that hold any operation, and twice, since an operation
    leaves less than its own length unused. `more` is further work at each stage.
    """
    for stage, (first, last) in enumerate(pairwise(problem.by_machine.starts)):
        times = np.maximum(problem.machine_times[:, first:last], 0)
        is_unbroken = problem.unbroken is not None and bool(problem.unbroken[stage])
        work = more + int(times.max(axis=1).sum()) * (1 + is_unbroken)
        if problem.setups is not None:
            work += sum(problem.setups[stage].max(axis=0)[problem.products].tolist())
        machines = zip(pauses[first:last], times.max(axis=0).tolist(), strict=True)
        now = max(_done(own, now, tick * work, tick * x * is_unbroken) for own, x in machines)
        now += 0 if problem.waits is None else tick * int(problem.waits[:, stage].max())
    return now


def _done(pauses: list[Span], now: int, left: int, least_stretch: int) -> int:
    for begin, end in pauses[bisect_left(pauses, now, key=lambda pause: pause[1]) :]:
        if now + max(left, least_stretch) <= begin:
            break
        left, now = left - (begin - now) * (begin - now >= least_stretch), end
    return now + left


def _lost_weeks(problem: Problem, machines: list[Hours], tick: Fraction) -> int:
    """The hours come round every week that has no closure, so a job that is held up loses one."""
    if problem.wait_limits is not None or problem.flow == "blocking":
        waits = 0 if problem.waits is None else int(problem.waits.sum())
        held = problem.jobs + math.ceil(waits * tick / WEEK)
    else:  # by a job ahead of it, on a machine with other hours
        stages = pairwise(problem.by_machine.starts)
        bound = (len(problem.first) + sum(map(bool, problem.after))) * problem.overtaking
        held = bound * sum(len(set(machines[first:last])) > 1 for first, last in stages)
    closures = merged((max(a, 0), b) for hours in set(machines) for a, b in hours.closures)
    return held and held + sum((end - begin) // WEEK + 2 for begin, end in closures)


def _last_arrival(problem: Problem) -> int:
    moments = problem.release, problem.by_machine.ready
    return max(0 if x is None else int(x.max()) for x in moments)


def _end_of_longest_path(
    problem: Problem, pauses: list[list[Span]], weeks: list[int], tick: int
) -> int | None:
    """A far earlier end for a long line with one order, or None if it is not within `weeks`.

    Each step of a critical path goes to a later job or a later stage. In a week in which the path
    stays at one stage, it works for at least as long as the stage that works least.
    """
    times = problem.times
    if problem.setups is not None:
        times = times + problem.setups.max(axis=1)[:, problem.products].reshape(times.T.shape).T
    path = tick * (int(times.max(axis=1).sum()) + int(times.max(axis=0).sum()))
    worked = [np.diff(open_time(own, np.array(weeks))) for own in set(map(tuple, pauses))]
    least = np.min(worked, axis=0).tolist()
    first = bisect_left(weeks, tick * _last_arrival(problem))
    needed = path + problem.machines * max(least)  # the weeks in which it moves on may be lost
    count = bisect_left(list(accumulate(least[first:])), needed) + 1
    return weeks[first + count] if first + count < len(weeks) else None
