"""Looks for the job prices that give the highest bound. Nothing here has to be exact."""

import math

import numpy as np

from gpu_aco._bounds.lag_graph import Floats, Network
from gpu_aco._steps.problem import Whole

_MOMENTUM = 0.97
_SMOOTHING = 30  # how much more a step moves like jobs together than each alone


class PriceSearch:
    """Subgradient steps. The prices swing, and their average is usually better."""

    def __init__(self, network: Network, prices: Floats) -> None:
        self._network, self.prices, self.average = network, prices, prices.copy()
        self._neighbourhoods = _neighbourhoods(network)
        sizes = network.kinds.sum(axis=1) + 1.0
        self._reach = np.sqrt(sizes / np.average(sizes, weights=network.counts))
        self._pace = 0.5 * network.flow * float(network.kinds[network.kind_of].std())
        self._heading = np.zeros(len(sizes))
        self.steps = 0

    def move(self, uses: Whole) -> None:
        """Raise the prices of the kinds that the cheapest path leaves out."""
        missing = self._network.counts - uses
        self._heading += (1 - _MOMENTUM) * (missing * self._reach - self._heading)
        nearby = np.einsum("kb,k->b", self._neighbourhoods, self._heading)
        smooth = np.einsum("kb,b->k", self._neighbourhoods, nearby)
        change = self._heading / self._network.counts + _SMOOTHING * smooth
        self.prices += self._pace / math.sqrt(1 + self.steps / 100) * self._reach * change
        self.average += (self.prices - self.average) * 5 / (self.steps + 5)
        self.steps += 1


def _neighbourhoods(network: Network) -> Floats:
    """[kind, bump]: smooth bumps over the ranks of a job's two times."""
    bumps = []
    for times in network.kinds.T:
        ranks = np.searchsorted(np.sort(times[network.kind_of]), times) / network.jobs
        bumps.append(np.exp(-(((ranks[:, None] - np.linspace(-0.1, 1.1, 6)) / 0.3) ** 2)))
    grid = np.einsum("ka,kb->kab", *bumps).reshape(len(network.kinds), -1)
    crowding = np.einsum("kb,b->k", grid, np.einsum("kb,k->b", grid, network.counts))
    return grid / np.sqrt(crowding)[:, None]
