"""Looks for the job prices that give the highest bound. Nothing here has to be exact."""

import math

import numpy as np
from numpy.typing import NDArray

from gpu_aco._bounds.lag_graph import Floats, Network, Table
from gpu_aco.kernels.cpu.lag_paths import count_uses

_MOMENTUM = 0.97
_SMOOTHING = 30  # how much more a step moves like jobs together than each alone
_REFRESH = 50  # steps between two shortlists


class PriceSearch:
    """Subgradient steps on a shortlist of jobs at each position. Their average is the answer."""

    def __init__(self, network: Network, prices: Floats, slopes: Floats) -> None:
        self._network, self._table = network, Table(network, np.float32)
        self._prices, self.average, self.slopes = prices, prices.copy(), slopes
        self._neighbourhoods = _neighbourhoods(network)
        sizes = network.kinds.sum(axis=1) + 1.0
        self._reach = np.sqrt(sizes / np.average(sizes, weights=network.counts))
        self._pace = 0.5 * network.flow * float(network.kinds[network.kind_of].std())
        self._heading = np.zeros(len(sizes))
        self._listed = min(int(4.5 * math.sqrt(network.jobs)), len(sizes))
        self._choices = np.zeros((0, 0), np.int32)
        self.steps = 0

    def step(self) -> int:
        """Returns its work in estimated nanoseconds."""
        network, work = self._network, 0
        graph, _ = network.graph(self._prices, self.slopes)
        if self.steps % _REFRESH == 0:
            self._choices = network.shortlist(graph, self._listed)
            work = 8 * network.jobs * len(network.kinds)
        self._table.fill(graph, self._choices, 0, network.jobs)
        uses = np.zeros_like(network.counts)
        count_uses(graph, self._choices, self._table.values, uses)
        self._move(network.counts - uses)
        # The line past the table is tightest as a tangent to the table's end.
        run, values = max(network.lags // 5, 1), self._table.values
        tangents = graph.slopes + (values[:, -2] - values[:, -2 - run]) / run
        self.slopes += 0.05 * (tangents - self.slopes)
        return work + 100_000 + network.jobs * (self._listed + 50) * (network.lags + 100) // 10

    def recover(self) -> None:
        """The bound fell: paths exploit the estimate past the table, or steps are too long."""
        if self._network.lengthen():
            self._table = Table(self._network, np.float32)
        else:
            self._pace *= 0.5

    def _move(self, missing: NDArray[np.int64]) -> None:
        self._heading += (1 - _MOMENTUM) * (missing * self._reach - self._heading)
        nearby = np.einsum("kb,k->b", self._neighbourhoods, self._heading)
        smooth = np.einsum("kb,b->k", self._neighbourhoods, nearby)
        change = self._heading / self._network.counts + _SMOOTHING * smooth
        self._prices += self._pace / math.sqrt(1 + self.steps / 100) * self._reach * change
        self.average += (self._prices - self.average) * 5 / (self.steps + 5)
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
