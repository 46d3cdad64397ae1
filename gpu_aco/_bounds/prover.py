"""What every bound or search that works a slice at a time has in common."""

from collections.abc import Iterator
from typing import NamedTuple

from gpu_aco._steps.problem import COST_LIMIT, Order, Whole

SLICE = 8_000_000  # estimated nanoseconds of wall time, as is all work
CORES = 2  # that work is reckoned for, so that no choice depends on the real number
LANES = 8  # tasks at once, however many threads there are
LEAST_SHARE = 0.02
_HEAD_START = 200_000_000  # the work that any run is taken to have behind it


class LagGuide(NamedTuple):
    """On two machines: after k jobs, the rest cost their prices and cost_to_go[k, lag] or more."""

    prices: Whole  # [job]
    cost_to_go: Whole  # its last column is what each lag past the table adds
    scale: int  # of both
    lag_unit: int


class Prover:
    """A subclass writes `_pieces`, a generator that yields the work of each short piece."""

    exact = False  # whether it goes on until it has the optimum

    def __init__(self) -> None:
        self.bound, self.work, self.finished = 0, 0, False
        self.written_off = 0  # work that no longer counts against its share
        self.best_cost = COST_LIMIT
        self.best_order: Order | None = None
        self.guide: LagGuide | None = None
        self._under_way = self._pieces()

    def learn(self, order: Order | None, cost: int) -> None:
        """Hear of an order found elsewhere, or just of a cost that it need not prove more than."""
        if cost < self.best_cost:
            self.best_order, self.best_cost = order, cost

    def advance(self, work: int = SLICE) -> None:
        """Do about `work`. Afterwards `best_cost` is lower if it has found a better order."""
        until = self.work + work
        for piece in self._under_way:
            self.work += piece
            if self.work >= until:
                return
        self.finished = True

    def share(self, search_work: int) -> float:
        """The work that it deserves for each unit of the search's, when that has done so much."""
        return LEAST_SHARE

    def _pieces(self) -> Iterator[int]:
        raise NotImplementedError


def share_by_prospects(most: float, patience: float, needed: float, search_work: int) -> float:
    """`most` if the work `needed` is within `patience` times the run so far, and else far less."""
    reach = patience * max(search_work, _HEAD_START) / max(needed, 1)
    return max(most * min(reach, 1) ** 2, LEAST_SHARE)


def share_for_few_jobs(needed: float, search_work: int) -> float:
    """The colony soon has the optimum of a few jobs, and then only the proof is left to do."""
    return share_by_prospects(min(1 + search_work / 40e6, 12), 60, needed, search_work)
