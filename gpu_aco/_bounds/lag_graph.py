"""Two machines as paths through (position, lag), in whole numbers. See docs/bounds.md."""

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.problem import COST_LIMIT, Problem, Whole
from gpu_aco.kernels.cpu.lag_paths import Graph, fill_rows

Floats = NDArray[np.floating]


def magnitude(problem: Problem) -> int:
    """Exceeds every number in the relaxation at scale 1, even on paths that repeat a job."""
    return 64 * problem.cost(problem.jobs, 1) * problem.jobs * (int(problem.times.max()) + 1)


class Network:
    def __init__(self, problem: Problem, most_lags: int) -> None:
        self.kinds, kind_of, self.counts = np.unique(
            problem.times, axis=0, return_inverse=True, return_counts=True
        )
        self.kind_of, self.jobs = kind_of.ravel(), problem.jobs
        self.scale = min(256, COST_LIMIT // magnitude(problem))
        longest, self._most_lags = int(self.kinds.max()), most_lags
        self.unit = max(1, -(-2 * longest // (most_lags - 1)))
        self.lags = min(most_lags, max(5 * longest // (2 * self.unit) + 31 & -32, 32) + 1)
        self.flow, self.span = (
            self.scale * problem.objective.flowtime,
            self.scale * problem.objective.makespan,
        )
        self.constant = self.span * int(problem.times[:, 0].sum())
        self.steepest = (self.flow * np.arange(self.jobs, -1, -1) + self.span) * self.unit
        self._price_limit = self.scale * magnitude(problem) // (16 * self.jobs)
        first, second = self.kinds.T
        # Rounding both ways shortens the lag, and a shorter lag never costs more.
        self._moves = first.copy(), -(-first // self.unit), second // self.unit
        self._rounded_off = self.flow * (second % self.unit)

    def lengthen(self) -> bool:
        """Double the lags that tables hold from now on, if there is room."""
        before, self.lags = self.lags, min(2 * self.lags - 1, self._most_lags)
        return self.lags > before

    def graph(self, prices: Floats, slopes: Floats) -> tuple[Graph, Whole]:
        """Any floats will do: this makes them valid. Also returns the prices that it took."""
        prices, slopes = np.nan_to_num(prices), np.nan_to_num(slopes)
        whole = np.clip(prices, -self._price_limit, self._price_limit).astype(np.int64)
        slack = self.steepest - np.clip(slopes, 0, self.steepest).astype(np.int64)
        slack[-1] = 0
        slack = np.maximum.accumulate(slack[::-1])[::-1]
        costs = self._rounded_off - whole, self.steepest - slack
        return Graph(*self._moves, *costs, self.flow, self.flow * self.unit), whole

    def shortlist(self, graph: Graph, count: int) -> NDArray[np.int32]:
        """[position, count]: the cheapest kinds there, if the second machine never waits."""
        work, growth = graph.flow * graph.first, graph.rise - graph.drop
        choices = np.empty((self.jobs, count), np.int32)
        for low in range(0, self.jobs, 64):
            positions = np.arange(low, min(low + 64, self.jobs))[:, None]
            costs = (self.jobs - positions) * work + graph.slopes[positions] * growth + graph.fixed
            choices[low : low + 64] = np.argpartition(costs, count - 1, axis=1)[:, :count]
        choices.sort(axis=1)
        return choices


class Table:
    """The costs to go of a Graph, as kernels/cpu/lag_paths.py defines them."""

    def __init__(self, network: Network, number: type) -> None:
        self.values: np.ndarray = np.zeros((network.jobs + 1, network.lags), number)
        self.offsets: np.ndarray = np.zeros(
            network.jobs + 1, np.int64 if number is np.int64 else np.float64
        )
        self._scratch: np.ndarray = np.zeros(7 * network.lags, number)

    def fill(self, graph: Graph, choices: NDArray[np.int32], low: int, high: int) -> None:
        fill_rows(graph, choices, self.values, self.offsets, self._scratch, low, high)

    def value(self, network: Network, prices: Whole) -> int:
        """The cheapest path of an int64 table, with every price charged once."""
        path = int(self.offsets[0]) + int(self.values[0, 0])
        return path + int((prices * network.counts).sum()) + network.constant
