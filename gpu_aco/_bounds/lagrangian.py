"""Two machines: price the jobs instead of demanding that each runs once."""

import math

import numpy as np

from gpu_aco._bounds.cheap import cheap_bound
from gpu_aco._bounds.guide import LagGuide, magnitude
from gpu_aco._problem import COST_LIMIT, Order, Problem
from gpu_aco.kernels.cpu.lag_paths import count_uses, fill_rows

_SLICE_CELLS = 50_000_000
_PATIENCE = 20
_SHARES = 32


def _second_machine_share(problem: Problem) -> int:
    """The blend of the two machines that, as a single machine, gives the best bound."""

    def flowtime(share: int) -> int:
        return int(np.sort(problem.times @ np.array([_SHARES - share, share])).cumsum().sum())

    return max(range(_SHARES + 1), key=flowtime)


class Lagrangian:
    """Floats only choose the prices. The bound is exact integer arithmetic on any prices."""

    def __init__(self, problem: Problem, lags: int) -> None:
        self.bound, self.finished = cheap_bound(problem), False
        self._problem = problem
        kinds, kind_of, self._counts = np.unique(
            problem.times, axis=0, return_inverse=True, return_counts=True
        )
        self._kind_of = kind_of.ravel()
        self._scale = min(256, COST_LIMIT // magnitude(problem))
        self._unit = unit = max(1, -(-2 * int(kinds.max()) // (lags - 1)))
        lags = min(lags, 3 * int(kinds.max()) // unit + 3)
        self._flow = self._scale * problem.flow_weight
        # Rounding both ways shortens the lag, and a shorter lag never costs more.
        self._moves = (kinds[:, 0].copy(), -(-kinds[:, 0] // unit), kinds[:, 1] // unit)
        self._rounded_off = self._flow * (kinds[:, 1] % unit)
        self._table = np.zeros((problem.jobs + 1, lags), np.int64)
        self._table[-1] = np.arange(lags) * (self._scale * problem.span_weight * unit)
        self._constant = self._scale * problem.span_weight * int(problem.times[:, 0].sum())
        self._price_limit = self._scale * magnitude(problem) // (16 * problem.jobs)
        share = _second_machine_share(problem)
        weights = self._flow * np.arange(problem.jobs, -1, -1) + self._scale * problem.span_weight
        self._slopes = weights * share // _SHARES * unit
        lengths = kinds @ np.array([_SHARES - share, share])
        ranked = np.sort(lengths[self._kind_of])
        shorter = np.searchsorted(ranked, lengths)
        duals = np.append(0, ranked.cumsum())[shorter] + (problem.jobs - shorter) * lengths
        self._centre = duals * (self._flow / _SHARES)
        self._prices = self._centre.astype(np.int64)
        self._direction = np.zeros(len(kinds))
        self._row, self._step, self._stalls = problem.jobs, 1.0, 0
        self._value = 0
        self._guide: LagGuide | None = None

    def guide(self) -> LagGuide | None:
        return self._guide

    def advance(self, best_order: Order, best_cost: int) -> int:
        row_cells = (len(self._counts) + 40) * (self._table.shape[1] + 30)
        cells = 0
        while cells < _SLICE_CELLS and not self.finished:
            low = max(0, self._row - 1 - (_SLICE_CELLS - cells) // row_cells)
            arcs = (
                self._slopes,
                *self._moves,
                self._rounded_off - self._prices,
                self._flow,
                self._unit,
            )
            fill_rows(self._table, *arcs, low, self._row)
            cells += (self._row - low) * row_cells + 200_000
            self._row = low or self._problem.jobs
            if not low:
                uses = np.zeros_like(self._counts)
                count_uses(self._table, *arcs, uses)
                self._reprice(self._counts - uses, best_cost)
        return cells // 2

    def _reprice(self, missing: np.ndarray, best_cost: int) -> None:
        """One subgradient step with momentum, aimed at the best known cost."""
        value = int(self._table[0, 0]) + int((self._prices * self._counts).sum()) + self._constant
        self._direction += (0.2 if self._guide else 1.0) * (missing - self._direction)
        self._stalls += 1
        if self._guide is None or value > self._value:
            self._value, self._stalls = value, 0
            self.bound = max(self.bound, -(-value // self._scale))
            prices = self._prices[self._kind_of]
            self._guide = LagGuide(
                prices, self._table.copy(), self._scale, self._unit, self._slopes
            )
        elif self._stalls % _PATIENCE == 0:
            self._step *= 0.7
        self.finished = self.bound >= best_cost or self._step < 1e-3 or not missing.any()
        if not self.finished:
            heading = self._direction / self._counts
            norm = math.fsum((heading * self._direction).tolist())
            norm = max(norm, 0.1 * math.fsum((missing * missing / self._counts).tolist()))
            length = self._step * (best_cost * self._scale - self._value) / norm
            limit = float(self._price_limit)
            self._centre = np.clip(self._centre + length * heading, -limit, limit)
            self._prices = self._centre.astype(np.int64)
