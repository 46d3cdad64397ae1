"""Between the wall clock and working time, from which the time that no machine works is cut."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from math import ceil
from typing import NamedTuple

Span = tuple[int, int]  # seconds: a start, and a later end
Spans = tuple[Span, ...]  # from the start of the plan, sorted and apart
Seconds = int | Fraction

DAY = 86_400
WEEK = 7 * DAY
SECOND = timedelta(seconds=1)


class Hours(NamedTuple):
    """When one machine works: in every `week` but for its `closures`, and in its `overtime`."""

    week: Spans
    closures: Spans
    overtime: Spans

    def idle(self, since: int, until: int) -> list[Span]:
        shut = [*weekly(gaps(self.week, 0, WEEK), until, since), *self.closures]
        return gaps([*gaps(shut, since, until), *self.overtime], since, until)

    @property
    def longest_shift(self) -> float:
        shut = gaps(self.week, 0, WEEK)
        shifts = gaps(weekly(shut, WEEK), 0, 2 * WEEK)  # one may run into the next week
        return max(end - begin for begin, end in shifts) if shut else float("inf")


@dataclass(frozen=True)
class Calendar:
    """Spans count seconds of the wall clock from `start`."""

    start: datetime
    tick: Fraction  # in seconds
    week: Spans = ((0, WEEK),)  # when some machine works, in every week
    holidays: Spans = ()  # when none works after all
    due_dates: tuple[datetime | None, ...] = ()  # by job, as the user meant them
    overtime: Spans = ()  # when one works after all
    # By stage: the Hours that its machines share, or those of each. Empty if all keep those above.
    hours: tuple[tuple[tuple[Spans, ...], ...], ...] = ()

    @property
    def is_clock(self) -> bool:
        """Whether no time is cut out."""
        return self.week == ((0, WEEK),) and not self.holidays

    def moment(self, ticks: int, *, ending: bool) -> datetime:
        """The wall clock. At a cut, an ending is the earlier moment and a beginning the later."""
        wall = self.wall(int(ticks) * self.tick, ending)
        try:
            return self.start + timedelta(microseconds=round(wall * 10**6))
        except OverflowError:
            return datetime.max if wall > 0 else datetime.min

    def closed(self, until_ticks: int) -> list[tuple[datetime, datetime]]:
        """The time that is cut out, from the start until work reaches `until_ticks`."""
        until = ceil(self.wall(int(until_ticks) * self.tick, ending=True))
        shut = Hours(self.week, self.holidays, self.overtime).idle(0, until)
        return [(self.start + begin * SECOND, self.start + end * SECOND) for begin, end in shut]

    def worked(self, wall: int) -> int:
        """The seconds of working time between the start and `wall` seconds after it."""
        return self._running_total(wall) - self._origin

    def wall(self, worked: Seconds, ending: bool) -> Seconds:
        """The inverse of `worked`."""
        worked += self._origin
        edges, totals, gained = self._exceptions
        passed = (bisect_left if ending else bisect_right)(totals, worked)
        if passed % 2:  # in overtime
            return edges[passed - 1] + worked - totals[passed - 1]
        weeks, rest = divmod(worked - gained[passed // 2], self._before[-1])
        if ending and not rest:
            weeks, rest = weeks - 1, self._before[-1]
        shift = (bisect_left if ending else bisect_right)(self._before, rest) - 1
        return weeks * WEEK + self.week[shift][0] + rest - self._before[shift]

    def _in_shifts(self, wall: int) -> int:
        weeks, rest = divmod(wall, WEEK)
        begun = bisect_right(self.week, (rest, WEEK))
        to_come = max(self.week[begun - 1][1] - rest, 0) if begun else 0
        return weeks * self._before[-1] + self._before[begun] - to_come

    def _running_total(self, wall: int) -> int:
        edges, totals, gained = self._exceptions
        if (passed := bisect_right(edges, wall)) % 2:
            return min(totals[passed - 1] + wall - edges[passed - 1], totals[passed])
        return self._in_shifts(wall) + gained[passed // 2]

    @cached_property
    def _origin(self) -> int:
        return self._running_total(0)

    @cached_property
    def _before(self) -> list[int]:
        """The week's working time ahead of each of its spans, and then in all."""
        return [0, *accumulate(end - begin for begin, end in self.week)]

    @cached_property
    def _exceptions(self) -> tuple[list[int], list[int], list[int]]:
        """The edges of holidays and overtime, the total at each, and the gain on the shifts."""
        edges, totals, gained = list[int](), list[int](), [0]
        for begin, end in sorted([*self.holidays, *self.overtime]):
            before = self._in_shifts(begin) + gained[-1]
            edges += begin, end
            totals += before, before + (end - begin) * ((begin, end) in self.overtime)
            gained.append(totals[-1] - self._in_shifts(end))
        return edges, totals, gained


def merged(spans: Iterable[Span]) -> list[Span]:
    """Sorted, with those that touch or overlap made one."""
    found: list[Span] = []
    for begin, end in sorted(spans):
        if found and begin <= found[-1][1]:
            found[-1] = found[-1][0], max(found[-1][1], end)
        elif begin < end:
            found.append((begin, end))
    return found


def gaps(spans: Iterable[Span], begin: int, end: int) -> list[Span]:
    """What `spans` leave free between `begin` and `end`."""
    edges = [begin, *(min(max(edge, begin), end) for span in merged(spans) for edge in span), end]
    return merged(zip(edges[::2], edges[1::2], strict=True))


def weekly(spans: list[Span], until: Seconds, since: int = 0) -> Iterator[Span]:
    """One week's spans, repeated in whole weeks that cover the time from `since` to `until`."""
    for week in range(since // WEEK, until // WEEK + 1) if spans else ():
        yield from ((begin + week * WEEK, end + week * WEEK) for begin, end in spans)
