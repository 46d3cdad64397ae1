"""Work on a machine that stops now and then. Breaks are [start, end] pairs, sorted and apart."""

import bisect
from collections.abc import Sequence

import numpy as np

from gpu_aco._steps.problem import Whole

Breaks = Sequence[Sequence[int]]


def work(breaks: Breaks, start: int, duration: int) -> int:
    """When work that may begin at `start` is over. It pauses for the breaks."""
    end = start + duration
    if duration and breaks:
        index = _first_not_over(breaks, start)
        while index < len(breaks) and breaks[index][0] < end:
            end += breaks[index][1] - max(breaks[index][0], start)
            index += 1
    return end


def worked(breaks: Breaks, start: int, end: int) -> int:
    """For how long the machine works between two moments."""
    paused = sum(max(min(stop, end) - max(begin, start), 0) for begin, stop in breaks)
    return max(end - start - paused, 0)


def open_time(breaks: Breaks | Whole, moments: Whole) -> Whole:
    """For how long the machine has worked by each moment."""
    begins, ends = np.array(breaks, np.int64).reshape(-1, 2).T
    begun, paused = np.searchsorted(begins, moments), np.append(0, np.cumsum(ends - begins))
    return np.maximum(moments, np.append(0, ends)[begun]) - paused[begun]


def clear_stretch(breaks: Breaks, start: int, length: int) -> int:
    """The first moment from `start` on at which the machine works for `length` without a break."""
    if length and breaks:
        index = _first_not_over(breaks, start)
        while index < len(breaks) and breaks[index][0] < start + length:
            start = breaks[index][1]
            index += 1
    return start


def start_to_end_at(breaks: Breaks, end: int, duration: int) -> int:
    """The first start at which the work is over at `end` or later."""
    if not breaks:
        return end - duration
    return bisect.bisect_left(range(end), end, key=lambda start: work(breaks, start, duration))


def _first_not_over(breaks: Breaks, moment: int) -> int:
    return bisect.bisect_right(breaks, moment, key=lambda pause: pause[1])
