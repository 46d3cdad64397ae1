"""Bounds from one stage's queue. Its copies count as one machine that is that much faster."""

import heapq
import itertools

import numpy as np

from gpu_aco._bounds.relaxed import Relaxed
from gpu_aco._bounds.unlike import last_end
from gpu_aco._steps.problem import Order, Whole

# With few jobs it pays to leave some out: one by one, from the shortest heads and tails.
_FEW_JOBS, _MOST_LEFT_OUT, _TRIED = 60, 10, 3


def by_ratio(work: Whole, weights: Whole) -> Order:
    """Smith's order, least work for its weight first. Floats could misplace a near tie."""
    if (weights == weights[0]).all():
        return np.argsort(work, kind="stable").astype(np.int32)
    pairs = zip(work.tolist(), weights.tolist(), strict=True)
    keys = [(not weight, (time << 128) // (weight or 1)) for time, weight in pairs]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int32)


class Queue:
    """The jobs that visit a stage, each with its setup moved up against its work."""

    def __init__(self, shop: Relaxed, stage: int, staggered: bool) -> None:
        """`staggered` spends more time to follow each job's own arrival."""
        self.rows = rows = np.flatnonzero(shop.visits[:, stage])
        self.times, self.tails = shop.times[rows, stage], shop.tails[rows, stage]
        self._clock, self._staggered = shop.stages[stage].clock, staggered
        self._stage = shop.stages[stage]
        self._copies = min(len(self._stage.free), len(rows))
        self._starts = self._clock.at(shop.heads[rows, stage])
        self._work = self.times + shop.setups[rows, stage]
        self._arrivals = self._starts - shop.setups[rows, stage]
        # The first job on each copy may have been set up for while it was on its way.
        self._changes = int(np.sort(shop.entries[rows, stage])[: -self._copies].sum())
        self._free = self._clock.at(np.sort(self._stage.free))
        self._first_start = int(shop.heads[rows, stage].min())
        self._opens = int(self._arrivals.min())

    def ends(self) -> Whole:
        """The earliest that one, two and more jobs can be through."""
        ends = self._after(np.sort(self._work).cumsum())
        if self._staggered:
            ends = np.sort(self._interrupted(None))
        ends = np.maximum(ends, np.sort(self._starts + self.times))
        # Of any k jobs, one copy takes a full share.
        shares = np.sort(self.times).cumsum()[np.arange(len(self.times)) // self._copies]
        ends = np.maximum(ends, self._starts.min() + shares)
        load = int(self.times.sum()) + self._changes
        ends[-1] = max(ends[-1], int(self._starts.min()) - (-load // self._copies))
        return self._clock.first_shows(ends)

    def last_unlike_end(self) -> int:
        """When all jobs can be through, given each machine's own times, state and breaks."""
        return last_end(self._stage, self._first_start, self._changes)

    def last_delivery(self) -> int:
        """A bound on the makespan, from all of the jobs or from some (Carlier)."""
        kept = np.arange(len(self.rows))
        best = self._delivery(kept, self._changes)
        is_worthwhile = self._copies > 1 and len(kept) <= _FEW_JOBS
        for _ in range(min(len(kept) - 1, _MOST_LEFT_OUT) if is_worthwhile else 0):
            shortest = (np.argsort(x[kept], kind="stable") for x in (self._starts, self.tails))
            fewer = [np.delete(kept, at) for order in shortest for at in order[:_TRIED]]
            bounds = [self._delivery(rows, 0) for rows in fewer]
            best, kept = max(best, *bounds), fewer[bounds.index(max(bounds))]
        return best

    def _delivery(self, kept: Whole, changes: int) -> int:
        """Each machine in use waits for one of these jobs, and sees another out."""
        used = slice(min(self._copies, len(kept)))
        firsts = np.maximum(np.sort(self._starts[kept])[used], self._free[used])
        waits = itertools.accumulate((firsts + np.sort(self.tails[kept])[used]).tolist())
        load = int(self.times[kept].sum()) + changes
        return min(-(-(load + wait) // count) for count, wait in enumerate(waits, 1))

    def weighted_ends(self, weights: Whole) -> int:
        """The least weighted sum of the jobs' ends here (Smith; Eastman, Even and Isaacs)."""
        order = by_ratio(self._work, weights)
        queued = int(weights[order] @ self._work[order].cumsum())
        own = (self._copies - 1) * int(weights @ self._work)
        return self._opens * int(weights.sum()) - (-(2 * queued + own) // (2 * self._copies))

    def lateness(self, due: Whole) -> int:
        """The least that some job is complete after its date (Jackson)."""
        here = due - self.tails
        if self._staggered:
            return int((self._clock.first_shows(self._interrupted(here)) - here).max())
        order = np.argsort(here, kind="stable")
        ends = self._clock.first_shows(self._after(self._work[order].cumsum()))
        return int((ends - here[order]).max())

    def fewest_late(self, due: Whole, counted: np.ndarray) -> int:
        """How many of the counted jobs must be late (Moore and Hodgson)."""
        room = self._clock.at((due - self.tails)[counted]) - self._opens
        kept, load = list[int](), 0
        for limit, work in sorted(zip(room.tolist(), self._work[counted].tolist(), strict=True)):
            heapq.heappush(kept, -work)
            if (load := load + work) > limit * self._copies:
                load += heapq.heappop(kept)
        return len(room) - len(kept)

    def _after(self, load: Whole) -> Whole:
        return self._opens - (-load // self._copies)

    def _interrupted(self, ranks: Whole | None) -> Whole:
        """Each job's end if the lowest rank, or else the least work left, always goes ahead."""
        left, rank = self._work.tolist(), None if ranks is None else ranks.tolist()
        arrivals = [time * self._copies for time in self._arrivals.tolist()]
        coming = sorted(range(len(left)), key=arrivals.__getitem__, reverse=True)
        waiting, ends, now = list[tuple[int, int]](), [0] * len(left), arrivals[coming[-1]]
        while coming or waiting:
            if not waiting:
                now = max(now, arrivals[coming[-1]])
            while coming and arrivals[coming[-1]] <= now:
                job = coming.pop()
                heapq.heappush(waiting, ((rank or left)[job], job))
            job = heapq.heappop(waiting)[1]
            spell = min(left[job], arrivals[coming[-1]] - now) if coming else left[job]
            now, left[job] = now + spell, left[job] - spell
            if left[job]:
                heapq.heappush(waiting, ((rank or left)[job], job))
            ends[job] = -(-now // self._copies)
        return np.array(ends, np.int64)
