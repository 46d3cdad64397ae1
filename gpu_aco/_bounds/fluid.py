"""First prices for an order, from a model in which jobs are a fluid. Nothing here is exact.

Position k charges (jobs - k) * a + slope[k] * (b - a), and the jobs are assigned to stretches of
positions. Newton's method finds the slopes and prices that make a softened assignment dearest.
Subgradient steps would take thousands of passes to settle these slow, order-wide swings.
"""

from collections.abc import Generator

import numpy as np

from gpu_aco._bounds.lag_graph import Floats, Network

_STRETCHES = 48
_SOFTNESS = 0.03 * 0.75 ** np.arange(22).clip(0, 19)  # for each Newton step
_BARRIER = 1e-3  # times the softness


class Fluid:
    """Times are in standard deviations, and positions and slopes in whole orders."""

    def __init__(self, network: Network) -> None:
        self._network, self._spread = network, float(network.kinds.std()) or 1.0
        first, second = network.kinds.T / self._spread
        self._first, self._growth, self._mass = first, second - first, network.counts / network.jobs
        self._behind = 1 - (np.arange(_STRETCHES) + 0.5) / _STRETCHES
        self._steepest = self._behind + network.span / (network.flow * network.jobs)
        # Slopes are allowed where limits @ slopes + margins > 0: none falls too fast, or below 0.
        same = np.eye(_STRETCHES)
        self._limits = np.vstack([np.eye(_STRETCHES, k=1) - same, same])
        self._margins = np.append(-np.diff(self._steepest, append=0), 0 * self._behind)

    def solve(self, share: float) -> Generator[int, None, tuple[Floats, Floats]]:
        """From a blend with this share for the second machine, to a Network's prices and slopes."""
        network, share = self._network, min(max(share, 0.1), 0.9)
        lengths = np.sort((self._first + share * self._growth)[network.kind_of])
        penalties = -np.quantile(lengths, np.arange(_STRETCHES) / _STRETCHES).cumsum() / _STRETCHES
        point = np.array([penalties, share * self._steepest])
        for softness in _SOFTNESS:
            value, _, spread = self._value(point, softness)
            step = self._newton(point, spread, softness)
            yield 100 * spread.size + 500_000
            for _ in range(12):
                yield 15 * spread.size + 100_000
                if self._value(point + step, softness)[0] > value:
                    point += step
                    break
                step /= 2
        unit, behind = network.flow * network.jobs, np.linspace(1, 0, network.jobs + 1)
        knots = np.append(self._behind, 0)[::-1]
        slack = np.append(self._steepest - point[1], 0)[::-1]
        beyond = (behind - knots[-1]).clip(0) * (slack[-1] - slack[-2]) * _STRETCHES
        slopes = network.steepest - (np.interp(behind, knots, slack) + beyond) * unit * network.unit
        return self._value(point, _SOFTNESS[-1])[1] * unit * self._spread, slopes

    def _value(self, point: Floats, softness: float) -> tuple[float, Floats, Floats]:
        """The dual's value, each kind's price, and how it is spread over the stretches."""
        penalties, slopes = point
        costs = np.outer(self._first, self._behind) + np.outer(self._growth, slopes) - penalties
        least = costs.min(axis=1)
        spread = np.exp(((least[:, None] - costs) / softness).clip(-30))
        sums, room = spread.sum(axis=1), self._room(slopes)
        prices = least - softness * np.log(sums)
        barrier = _BARRIER * softness * np.log(room).sum() if room.min() > 0 else -np.inf
        return (
            (prices * self._mass).sum() + penalties.mean() + barrier,
            prices,
            spread / sums[:, None],
        )

    def _room(self, slopes: Floats) -> Floats:
        return (self._limits * slopes).sum(axis=1) + self._margins

    def _newton(self, point: Floats, spread: Floats, softness: float) -> Floats:
        mass, growth, room = self._mass[:, None], self._growth[:, None], self._room(point[1])
        held, grown, squares = ((spread * mass * growth**power).sum(axis=0) for power in range(3))
        pushes = self._limits / room[:, None]
        barrier = _BARRIER * softness
        rise = np.append(1 / _STRETCHES - held, grown + barrier * pushes.sum(axis=0))
        own = np.block([[np.diag(held), -np.diag(grown)], [-np.diag(grown), np.diag(squares)]])
        # Not a matrix product, whose rounding could depend on how many threads BLAS has.
        moves = np.hstack([-spread, spread * growth]) * np.sqrt(mass)
        curve = (own - np.einsum("ka,kb->ab", moves, moves)) / softness + 1e-3 * np.eye(len(own))
        curve[_STRETCHES:, _STRETCHES:] += barrier * np.einsum("ka,kb->ab", pushes, pushes)
        step = np.linalg.solve(curve, rise).reshape(2, -1)
        closing = -(pushes * step[1]).sum(axis=1).min()
        return step / max(closing / 0.9, 1)
