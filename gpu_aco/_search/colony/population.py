"""Good orders that are kept unlike each other, and the children that they have."""

import numpy as np
from numpy.typing import NDArray

from gpu_aco._search.colony.tuning import BREEDING
from gpu_aco._steps.problem import Order, Whole
from gpu_aco.cpu_reference.draws import mix


class Population:
    def __init__(self, orders: Order, costs: Whole, size: int) -> None:
        best = np.argsort(costs, kind="stable")[: min(size, BREEDING.most_members)]
        self._orders, self._costs = orders[best], costs[best]
        self._places = _places(self._orders)

    @property
    def least(self) -> int:
        return int(self._costs.min())

    def children(self, count: int, state: int) -> Order:
        """Each has a stretch of its father where he has it, and the rest in its mother's order."""
        members, jobs = self._orders.shape
        draws = mix(state, np.arange((BREEDING.tournament + 5) * count, dtype=np.uint64)).astype(
            np.int64
        )
        fathers, lengths, starts, ends, others, *rivals = draws.reshape(-1, count)
        entrants, fathers = np.column_stack(rivals) % members, fathers % members
        mothers = self._orders[entrants[np.arange(count), self._costs[entrants].argmin(axis=1)]]
        lengths = 1 + lengths[:, None] % jobs
        # A stretch may hang over an end, so that the ends are passed on as often as the middle.
        starts = starts[:, None] % (jobs + lengths - 1) - (lengths - 1)

        def outside(places: Order) -> NDArray[np.bool_]:
            return (places < starts) | (places >= starts + lengths)

        children, gaps = self._orders[fathers], outside(np.arange(jobs, dtype=np.int32))
        children[gaps] = mothers[outside(self._places[fathers[:, None], mothers])]
        near = BREEDING.end_positions
        _swap(children[:: BREEDING.mutants], ends % (2 * near) - near, others)
        return children

    def admit(self, orders: Order, costs: Whole, spacing: float) -> None:
        """Each order may replace its nearest member, or the worst if none is within `spacing`.

        Distance is how far apart two orders have a job, on average. Without this rule one family
        takes over, and with it its first and last jobs, which annealing hardly ever changes.
        """
        best = np.sort(np.argsort(costs, kind="stable")[: BREEDING.most_members])
        hopeful = best[costs[best] <= self._costs.max()]
        for index, places in zip(hopeful.tolist(), _places(orders[hopeful]), strict=True):
            distances = np.abs(self._places - places).sum(axis=1)
            rival = distances.argmin()
            if distances[rival] > spacing * len(places):
                rival = self._costs.argmax()
            if costs[index] <= self._costs[rival]:
                self._orders[rival], self._costs[rival] = orders[index], costs[index]
                self._places[rival] = places


def _swap(orders: Order, firsts: Whole, seconds: Whole) -> None:
    """One pair of positions in each order, counted round and round."""
    rows = np.arange(len(orders))
    first, second = (positions[rows] % orders.shape[1] for positions in (firsts, seconds))
    orders[rows, first], orders[rows, second] = orders[rows, second], orders[rows, first]


def _places(orders: Order) -> Order:
    """[order, job]: its position."""
    places = np.empty_like(orders)
    places[np.arange(len(orders))[:, None], orders] = np.arange(orders.shape[1])
    return places
