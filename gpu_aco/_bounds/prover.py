"""What every bound or search that works a slice at a time has in common."""

from collections.abc import Iterator

from gpu_aco._steps.problem import COST_LIMIT, Order, Problem

SLICE = 8_000_000  # estimated nanoseconds, as is all work
PIECE = SLICE // 4  # for one call of a kernel
LEAST_SHARE = 0.02


class Prover:
    """A subclass writes `_pieces`, a generator that yields the work of each short piece."""

    exact = False  # whether it goes on until it has the optimum

    def __init__(self, problem: Problem) -> None:
        self.bound, self.work, self.finished = 0, 0, False
        self.best_cost = COST_LIMIT
        self.best_order: Order | None = None
        self._problem, self._under_way = problem, self._pieces()

    def learn(self, order: Order | None, cost: int) -> None:
        """Hear of an order, or just of a cost that it need not prove more than."""
        if cost < self.best_cost:
            self.best_order, self.best_cost = order, cost

    def advance(self, work: int = SLICE) -> int:
        """Do about `work`, and return how much. A better order that it finds lowers `best_cost`."""
        before = self.work
        while self.work < before + work and not self.finished:
            try:
                self.work += next(self._under_way)
            except StopIteration:
                self.finished = True
        return self.work - before

    def stop(self) -> None:
        """Release its memory."""
        self._under_way = iter(())

    def share(self, search_work: int) -> float:
        """How much of the work allowed for proofs it deserves, when the search has done so much."""
        raise NotImplementedError

    def _pieces(self) -> Iterator[int]:
        raise NotImplementedError
