"""Groups positions into periods, so that tables by position stay small on long orders."""

from typing import NamedTuple

import numpy as np

from gpu_aco._search.colony.tuning import TRAILS
from gpu_aco._steps.problem import Order


class Periods(NamedTuple):
    starts: Order  # [period]: its first position
    sizes: Order

    @classmethod
    def of(cls, jobs: int) -> "Periods":
        starts, longest = [0], -(-jobs // TRAILS.periods)
        while (start := starts[-1]) < jobs:
            starts.append(start + min(longest, 1 + min(start, jobs - 1 - start) // TRAILS.taper))
        return cls(np.array(starts[:-1], np.int32), np.diff(starts).astype(np.int32))

    @property
    def middles(self) -> Order:
        return self.starts + (self.sizes - 1) // 2

    def of_steps(self) -> Order:
        """[step], and one more for the finished order."""
        periods = np.arange(len(self.sizes), dtype=np.int32)
        return np.append(periods.repeat(self.sizes), periods[-1])

    def spots(self, turn: int) -> Order:
        """A position in each period. Successive turns go through them all."""
        return self.starts + turn % self.sizes
