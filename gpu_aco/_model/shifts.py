"""From shifts and holidays to a calendar, and to the breaks that are left once it is cut."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._model.calendar import DAY, WEEK, Calendar, Span, gaps, merged, weekly
from gpu_aco._model.instance import Instance
from gpu_aco._model.tables import scaled
from gpu_aco._model.ticks import Exact
from gpu_aco._steps.problem import Feature, Problem

LONGEST_PLAN = 100 * 365 * DAY
_MOST_BREAKS = 2_000_000
_ONE_PATH = (Feature.WEIGHTS | Feature.DUE | Feature.RELEASE | Feature.READY | Feature.SETUPS) | (
    Feature.COPIES | Feature.SKIPS | Feature.BREAKS | Feature.AFTER | Feature.FIRST
)


class Hours(NamedTuple):
    """When one machine works, in seconds from the start of the plan."""

    week: tuple[Span, ...]
    closures: tuple[Span, ...]

    def idle(self, since: int, until: int) -> list[Span]:
        idle = merged([*weekly(gaps(self.week, 0, WEEK), until, since), *self.closures])
        return gaps(gaps(idle, since, until), since, until)


def shared_calendar(start: datetime, tick: Fraction, machines: Sequence[Hours]) -> Calendar:
    """Cuts out the time in which none of the machines works."""
    kinds = set(machines)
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
    return Calendar(start, tick, tuple(week), tuple(holidays))


def breaks_for(shop: Instance, calendar: Calendar, machines: Sequence[Hours]) -> list[Exact]:
    """Each machine's breaks, with those that it has already, for as long as any order takes."""
    problem, until = shop._problem, WEEK
    # Counted in steps, of which both a tick and a second are whole multiples.
    tick, second = calendar.tick.numerator, calendar.tick.denominator
    given = [[(a * tick, b * tick) for a, b in own.tolist()] for own in problem.breaks]
    while True:
        idle = {
            hours: merged(
                (calendar.worked(begin) * second, calendar.worked(end) * second)
                for begin, end in hours.idle(0, until)
            )
            for hours in set(machines)
        }
        pauses = [idle[hours] for hours in machines]
        if given:
            pauses = [merged([*own, *more]) for own, more in zip(pauses, given, strict=True)]
        end = _latest_end(problem, pauses, tick)
        if end > calendar.worked(until) * second and problem.within(_ONE_PATH):
            weeks = [calendar.worked(wall) * second for wall in range(0, until + 1, WEEK)]
            end = min(end, _end_of_longest_path(problem, pauses, weeks, tick) or end)
        if end <= calendar.worked(until) * second:
            return [_exact(own[: bisect_left(own, (end,))], shop.scale * tick) for own in pauses]
        if until >= LONGEST_PLAN or sum(map(len, pauses)) > _MOST_BREAKS:
            raise InputError(
                f"the plan could run for over {until // (365 * DAY)} years; "
                "check the unit of the times, the release dates and the shifts"
            )
        until = min(2 * until, LONGEST_PLAN)


def _exact(pauses: list[Span], scale: int) -> Exact:
    divisor = math.gcd(scale, *chain.from_iterable(pauses))
    ticks = scaled(np.array(pauses, object).reshape(-1, 2) // divisor, 1, "breaks")
    return Exact(ticks, scale // divisor)


def _latest_end(problem: Problem, pauses: list[list[Span]], tick: int) -> int:
    """No order ends later than if each machine waited for the one before to finish every job."""
    now = tick * _last_arrival(problem)
    for machine, own in enumerate(pauses):
        left = tick * int(problem.times[:, machine].sum())
        if problem.setups is not None:
            left += tick * sum(problem.setups[machine].max(axis=0)[problem.products].tolist())
        for begin, end in own[bisect_left(own, now, key=lambda pause: pause[1]) :]:
            if now + left <= begin:
                break
            left, now = left - max(begin - now, 0), end
        now += left
    return now


def _last_arrival(problem: Problem) -> int:
    return max(0 if x is None else int(x.max()) for x in (problem.release, problem.ready))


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
    worked = []
    for own in set(map(tuple, pauses)):
        lost = [0, *accumulate(end - begin for begin, end in own)]
        begun = [bisect_left(own, (edge,)) for edge in weeks]
        done = [
            edge - lost[count] + (max(own[count - 1][1] - edge, 0) if count else 0)
            for edge, count in zip(weeks, begun, strict=True)
        ]
        worked.append([after - before for before, after in pairwise(done)])
    least = [min(week) for week in zip(*worked, strict=True)]
    first = bisect_left(weeks, tick * _last_arrival(problem))
    needed = path + problem.machines * max(least)  # the weeks in which it moves on may be lost
    count = bisect_left(list(accumulate(least[first:])), needed) + 1
    return weeks[first + count] if first + count < len(weeks) else None
