"""One depth-first search in a fixed number of lanes, which any number of threads can run."""

from collections.abc import Callable, Iterator
from typing import Generic, Protocol, TypeVar

import numpy as np

from gpu_aco._bounds.prover import CORES, LANES, SLICE
from gpu_aco._steps.problem import Whole
from gpu_aco.kernels.cpu.team import Team
from gpu_aco.kernels.cpu.tree import BEST, DEPTH, FRESH, HIGH, LOST, LOW, STATUS_CELLS, WORK

_FIRST_BUDGET, _OVERHEAD = 200_000, 20_000


class Arrays(Protocol):
    """A named tuple of arrays: all that one lane changes."""

    @property
    def status(self) -> Whole: ...

    @property
    def stack(self) -> Whole: ...

    def __iter__(self) -> Iterator[np.ndarray]: ...


Lane = TypeVar("Lane", bound=Arrays)


def root_status() -> Whole:
    status = np.zeros(STATUS_CELLS, np.int64)
    status[FRESH] = 1
    return status


class Tree(Generic[Lane]):
    """Lanes meet only between turns, when an idle one takes over some branches of a busy one."""

    def __init__(self, search: Callable[[Lane, int, int], None], team: Team, memory: int) -> None:
        """`search(lane, cutoff, budget)` is the kernel."""
        self._search, self._team, self._memory = search, team, memory
        self._busy, self._idle = list[Lane](), list[Lane]()
        self._budget, self._lanes = _FIRST_BUDGET, 1
        self.complete = True  # whether no branch has been dropped

    @property
    def exhausted(self) -> bool:
        return not self._busy

    def plant(self, root: Lane) -> int:
        """Start afresh from `root`, which it then owns. Returns the work of making one."""
        self._busy, self._idle = [root], []
        self._budget, self.complete = _FIRST_BUDGET, True
        size = sum(array.nbytes for array in root)
        self._lanes = min(self._memory // size, LANES)
        return 2 * _OVERHEAD + size // 16

    def grow(self, cutoff: int, best_cost: int) -> tuple[int, Lane | None]:
        """One turn. Returns its work, and the lane with the best order if that is a better one."""
        work = self._spread() if self._budget > _FIRST_BUDGET else 0
        lanes, waiting = self._busy, iter(self._busy)
        for lane in lanes:
            lane.status[BEST] = best_cost

        def serve(*_: int) -> None:
            for lane in waiting:
                self._search(lane, cutoff, self._budget)

        self._team.run(len(lanes), serve)
        self._budget = min(2 * self._budget, SLICE * CORES // LANES)
        self._busy = [lane for lane in lanes if lane.status[DEPTH] >= 0]
        self._idle += [lane for lane in lanes if lane.status[DEPTH] < 0]
        self.complete &= not any(lane.status[LOST] for lane in lanes)
        done = [int(lane.status[WORK]) + _OVERHEAD for lane in lanes]
        best = min(lanes, key=lambda lane: lane.status[BEST])
        work += max(*done, sum(done) // CORES)
        return work, best if best.status[BEST] < best_cost else None

    def _spread(self) -> int:
        """Split the open branches nearest the root, until every lane has some."""
        work = 0
        while len(self._busy) < self._lanes:
            offers = [(_first_open(lane), index) for index, lane in enumerate(self._busy)]
            depth, index = min(offers)
            giver = self._busy[index]
            if depth >= giver.status[DEPTH]:
                break
            taker = self._idle.pop() if self._idle else copy_of(giver)
            for mine, theirs in zip(taker, giver, strict=True):
                mine[...] = theirs
                work += _OVERHEAD // 8 + mine.nbytes // 8
            middle = giver.stack[depth, [LOW, HIGH]].sum() // 2
            giver.stack[depth, HIGH] = taker.stack[depth, LOW] = middle
            taker.stack[depth + 1 :, LOW] = taker.stack[depth + 1 :, HIGH]
            taker.status[DEPTH] -= taker.status[FRESH]
            taker.status[FRESH] = 0
            self._busy.append(taker)
        return work


def copy_of(lane: Lane) -> Lane:
    return type(lane)(*(array.copy() for array in lane))


def _first_open(lane: Arrays) -> int:
    """The least depth with an open branch, above the node at hand; or past the stack's end."""
    rows = lane.stack[: lane.status[DEPTH]]
    depths = np.flatnonzero(rows[:, LOW] < rows[:, HIGH])
    return int(depths[0]) if len(depths) else len(lane.stack)
