"""A bound on flowtime from a weighted average of machines, run shortest job first.

Every machine bounds each completion time, so any average of them does. Jobs vary less on the
average than on one machine, which makes this far tighter than the best single machine.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._bounds.one_machine import by_ratio
from gpu_aco._bounds.relaxed import Relaxed
from gpu_aco._steps.problem import COST_LIMIT, Whole

_WORK = 4_000_000  # operations, over all rounds


class Blend(NamedTuple):
    """Stages that have done the first k jobs when the k-th is complete, in [job, stage] tables."""

    work: Whole
    heads: Whole
    tails: Whole
    weights: Whole  # [job]
    copies: Whole  # [stage]

    @classmethod
    def of(cls, shop: Relaxed, weights: Whole | None = None) -> "Blend":
        """The stages that take all the jobs in one order."""
        tables = shop.times + shop.setups, shop.heads - shop.setups, shop.tails
        work, heads, tails = (table[:, shop.in_line] for table in tables)
        weights = np.ones(len(work), np.int64) if weights is None else weights
        return cls(work, heads, tails, weights, np.ones(len(shop.in_line), np.int64))

    @classmethod
    def of_any_plan(cls, shop: Relaxed, weights: Whole) -> "Blend":
        """All stages, with the jobs in order of completion. Any of them may be first or last."""
        tables = (table * shop.visits for table in (shop.heads - shop.setups, shop.tails))
        heads, tails = (np.broadcast_to(table.min(axis=0), table.shape) for table in tables)
        return cls(shop.times + shop.setups, heads, tails, weights, np.array(shop.copies))

    def only(self, rows: np.ndarray) -> "Blend":
        return Blend._make([*(table[rows] for table in self[:-1]), self.copies])

    def flowtime(self, shares: NDArray[np.float64]) -> int:
        """Floats only choose the shares; the bound is exact for the shares that they round to."""
        weight = int(self.weights.sum())
        latest = sum(int(abs(x).max()) for x in (self.work.sum(axis=0), self.heads, self.tails))
        parts = (shares * min(1 << 16, COST_LIMIT // (weight * latest + 1))).astype(np.int64)
        if not (weight and parts.any()):
            return 0
        work = self.work @ (parts // self.copies)
        order = by_ratio(work, self.weights)
        total = int(self.weights[order] @ work[order].cumsum())
        total += weight * int((self.heads @ parts).min()) + int(self.weights @ self.tails @ parts)
        return -(-total // int(parts.sum()))

    def best_shares(self) -> NDArray[np.float64]:
        """The bound is concave in the shares, so steps along its slope find the top."""
        work, heads, tails, weights, copies = (table.astype(np.float64) for table in self)
        work /= copies
        after = np.einsum("j,jm->m", weights, tails)
        best = shares = np.full(work.shape[1], 1 / work.shape[1])
        highest = 0.0
        for turn in range(min(_WORK // work.size + 1, 50)):
            ratios = np.einsum("jm,m->j", work, shares) / np.maximum(weights, 1e-9)
            order = np.argsort(ratios, kind="stable")
            waiting = weights[order][::-1].cumsum()[::-1]
            first = np.argmin(np.einsum("jm,m->j", heads, shares))
            slope = np.einsum("j,jm->m", waiting, work[order]) + waiting[0] * heads[first] + after
            if (value := float((slope * shares).sum())) > highest:
                highest, best = value, shares
            shares = shares * np.exp((slope - slope.max()) / (np.ptp(slope) + 1e-9) * 0.93**turn)
            shares /= shares.sum()
        return best
