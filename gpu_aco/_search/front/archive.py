"""The plans found so far that no other beats on both objectives."""

from typing import NamedTuple

import numpy as np

from gpu_aco._steps.plan import Plan
from gpu_aco._steps.problem import Order, Whole


class Archive(NamedTuple):
    """It is replaced and never changed, so another thread can read it at any time."""

    costs: Whole  # [point, 2]: the first rises, and the second falls
    orders: Order  # [point, position]
    plans: list[Plan | None]  # where the order does not fix the plan

    def joined(self, costs: Whole, orders: Order, plan: Plan | None = None) -> "Archive":
        """Of equal points, the oldest stays."""
        rivals = np.searchsorted(self.costs[:, 0], costs[:, 0], side="right") - 1
        new = np.flatnonzero((rivals < 0) | (costs[:, 1] < self.costs[rivals, 1]))
        if not len(new):
            return self
        costs, orders = np.vstack([self.costs, costs[new]]), np.vstack([self.orders, orders[new]])
        ranked = np.lexsort(costs.T[::-1])
        lowest = np.minimum.accumulate(costs[ranked, 1])
        kept = ranked[np.append(True, lowest[1:] < lowest[:-1])]
        return Archive(costs, orders, self.plans + [plan] * len(new)).only(kept.tolist())

    def only(self, rows: list[int]) -> "Archive":
        return Archive(self.costs[rows], self.orders[rows], [self.plans[row] for row in rows])


def knee_of(values: np.ndarray) -> int:
    """The point that lies farthest below the line between the two ends."""
    spans = np.ptp(values, axis=0).astype(float)
    return int(np.argmin((values - values.min(axis=0)) @ spans[::-1]))


def spread_out(values: np.ndarray, most: int) -> list[int]:
    """Drop the point that alone beats the least area, until so few are left. The ends stay."""
    kept = np.arange(len(values))
    while len(kept) > most:
        steps = np.abs(np.diff(values[kept], axis=0)).astype(float)
        kept = np.delete(kept, 1 + np.argmin(steps[1:, 0] * steps[:-1, 1]))
    return list(kept.tolist())
