"""Two machines as paths through (position, lag), in whole numbers. See docs/bounds.md."""

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.problem import COST_LIMIT, Problem, Whole
from gpu_aco.kernels.cpu.lag_paths import Graph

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
        reach = 3 * int(self.kinds.max()) // 2  # a longer table proves next to nothing more
        self.unit = max(1, -(-reach // (most_lags - 2)))
        self.lags = min(most_lags, max(reach // self.unit + 2, 33))
        self.flow = self.scale * problem.objective.flowtime
        self.span = self.scale * problem.objective.makespan
        self.constant = self.span * int(problem.times[:, 0].sum())
        self.steepest = (self.flow * np.arange(self.jobs, -1, -1) + self.span) * self.unit
        self._price_limit = self.scale * magnitude(problem) // (16 * self.jobs)
        first, second = self.kinds.T
        # Rounding both ways shortens the lag, and a shorter lag never costs more.
        self._moves = self.flow * first, -(-first // self.unit), second // self.unit
        self._rounded_off = self.flow * (second % self.unit)

    def graph(self, prices: Floats) -> tuple[Graph, Whole]:
        """Any floats will do: this makes them valid. Also returns the prices that it took."""
        whole = np.nan_to_num(prices).clip(-self._price_limit, self._price_limit).astype(np.int64)
        return Graph(*self._moves, self._rounded_off - whole, self.flow * self.unit), whole

    def table(self, slopes: Floats) -> Whole:
        """With only its last row and its slopes filled in. Any floats will do here too."""
        slack = self.steepest - np.nan_to_num(slopes).clip(0, self.steepest).astype(np.int64)
        slack[-1] = 0
        table = np.empty((self.jobs + 1, self.lags + 1), np.int64)
        table[-1] = self.steepest[-1] * np.arange(self.lags + 1)
        table[:, -1] = self.steepest - np.maximum.accumulate(slack[::-1])[::-1]
        return table
