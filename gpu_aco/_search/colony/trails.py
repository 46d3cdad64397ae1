"""The pheromone: what the orders of ants and walkers have shown about a shop.

The tables are whole numbers and lie where the backend's arrays do, so on CUDA it is CuPy that
evaporates them and deposits, on the device.
"""

from typing import NamedTuple

import numpy as np

from gpu_aco._search.colony.incumbent import Incumbent
from gpu_aco._search.colony.periods import Periods
from gpu_aco._search.colony.tuning import TRAILS
from gpu_aco._steps.ants import Array, on_host
from gpu_aco._steps.problem import Order
from gpu_aco._steps.survey import PRICE_BITS, Steps, Survey

_RATE_BITS = 14
_GUESSED = 1  # the orders that the first guess at the prices counts for


class Pheromone(NamedTuple):
    prices: Array  # [period, machine]: what a delay there has cost, on average
    losses: Array  # [period, job]: what the job adds there when it fits well, above the level
    levels: Array  # [period]: a job's mean charge there, in the latest order


class Trails:
    def __init__(self, periods: Periods, steps: Steps) -> None:
        self._periods, self._steps, self.deposits = periods, steps, 0

    def read(self) -> Pheromone:
        return Pheromone(*map(on_host, self._pheromone))

    def deposit(self, orders: Order, incumbent: Incumbent) -> None:
        """A loss falls fast and rises slowly, since ants will place a job where it fits well."""
        if not self.deposits:
            self._begin(incumbent)
        (prices, losses, levels), xp, count = self._pheromone, self._steps.xp, len(orders)
        slopes, wastes, charges = self._steps.survey(self._survey(orders, incumbent))
        means = charges.sum(axis=2) // charges.shape[2]
        fresh, levels[:] = (wastes + charges - means[:, :, None]).min(axis=0), means[-1]
        if not self.deposits:
            losses[:] = fresh
        self.deposits += count
        weight = min(count / min(self.deposits + _GUESSED, TRAILS.price_memory), 1)
        _blend(prices, slopes[:, self._middles].sum(axis=0) // count, weight)
        softness = (
            TRAILS.loss_rise * incumbent.scaled.typical * incumbent.stakes[self._periods.middles]
        )
        rise = xp.asarray(softness.astype(np.int64)[:, None] + 1)
        evaporated = max(1 - (1 - TRAILS.evaporation) ** count, count / self.deposits)
        _blend(losses, xp.minimum(fresh, losses + rise), evaporated)
        xp.minimum(losses, fresh + TRAILS.loss_lead * rise, out=losses)

    def _begin(self, incumbent: Incumbent) -> None:
        """The first guess is that every machine is worth the same."""
        xp, middles = self._steps.xp, self._periods.middles
        jobs, machines = incumbent.scaled.problem.times.shape
        each = incumbent.pressures[middles] * (1 << PRICE_BITS) / machines
        prices = xp.asarray(np.outer(each, np.ones(machines)).astype(np.int64))
        losses, levels = xp.zeros((len(middles), jobs), np.int64), xp.zeros(len(middles), np.int64)
        self._pheromone, self._middles = Pheromone(prices, losses, levels), xp.asarray(middles)

    def _survey(self, orders: Order, incumbent: Incumbent) -> Survey:
        return Survey(
            scaled=incumbent.scaled,
            orders=orders,
            spots=self._periods.spots(self.deposits),
            prices=self._pheromone.prices,
            delay_bits=max(int(incumbent.scaled.typical * TRAILS.probe_delay).bit_length() - 1, 0),
            from_the_back=bool(self.deposits.bit_count() % 2),  # half the time, in no short cycle
        )


def _blend(trail: Array, fresh: Array, share: float) -> None:
    """Evaporate `share` of the trail, and deposit as much of what is fresh."""
    rate, half = round(share * (1 << _RATE_BITS)), 1 << _RATE_BITS - 1
    trail += (fresh - trail) * rate + half >> _RATE_BITS
