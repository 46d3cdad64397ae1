"""Turns weights into the whole-number tables that steer ants through a plain shop.

This runs on the host for every backend, so its floats cannot make backends differ.
"""

import numpy as np
from numpy.typing import NDArray

from gpu_aco._search.colony.trait_weights import Floats
from gpu_aco._search.colony.traits import Traits
from gpu_aco._steps.guide import (
    BOUND,
    FINISH,
    FLOW,
    MEMORY,
    MOST,
    RATES,
    TARGET,
    UNIT,
    Guide,
)
from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco.cpu_reference.schedule import completion_times

_PAUSE = 3  # keeps rates that fall with 1 / (jobs left) below 1
_GIANT = 8  # jobs are cut to this many times the length that nine in ten stay under


class Visibility:
    def __init__(self, problem: Problem) -> None:
        jobs, goal = problem.jobs, problem.objective
        self.problem = problem
        # A suffix has no flowtime until the prefix is known, so two sides suit makespan alone.
        self.two_sided = goal.makespan >= 2 * jobs * goal.flowtime
        tamed = Problem(_without_giants(problem.times), goal)
        self.shift = _shift(tamed)
        self.times = _shifted(tamed.times, self.shift).astype(np.int32)
        times = self.times.astype(np.float64)
        self._traits = traits = Traits(times, self.two_sided)
        # The makespan counts like v / u more jobs, that wait behind all the others.
        self._behind = goal.makespan / max(goal.flowtime, 1)
        self._waiting = jobs - 1 - traits.steps + self._behind
        fading = self._waiting / (self._waiting + _PAUSE)
        self._fading = np.ones_like(fading) if self.two_sided else fading
        waits = [(np.cumsum(t, axis=1) - t).max(axis=0) for t in (times, times[:, ::-1])]
        self._longest_waits = np.array(waits)[traits.sides[traits.steps]]
        self.ranked, self._best_makespan = np.arange(jobs, dtype=np.int32), 0

    def settle_on(self, best: Order, ends: Whole) -> None:
        """Rank the jobs, and take the makespan to beat, from the best order."""
        self.ranked = best
        self._best_makespan = int(completion_times(self.times.astype(np.int64), best)[-1, -1])

    def guide(self, trait_weights: Floats, reach: int, aims: Floats | float = 1.0) -> Guide:
        """`aims` scales the makespan that each two-sided beam tries to beat."""
        shares, penalties, of_rates = self._traits.prices(trait_weights)
        shares *= (self._fading * np.exp(0.5 * of_rates[:, :, 0]))[:, :, None]
        # Kernels add up priced idle time in 16 bits, unchecked, so the gain keeps it within them.
        worst = (shares * self._longest_waits).sum(axis=2).max(axis=1) / MOST
        limits = np.maximum(worst, shares.max(axis=(1, 2)))
        gain = np.minimum(0.99 / np.maximum(limits, 1e-9), 1.0)[:, None]
        penalties *= (gain * self._fading)[:, :, None]
        penalties -= penalties.min(axis=2, keepdims=True)
        times = self.times[self.ranked]
        return Guide(
            times=np.ascontiguousarray([times, times[:, ::-1]]),
            twins=_twins(self.problem.kinds[self.ranked]),
            sides=self._traits.sides,
            stages=self._traits.stages,
            weights=_whole(shares * gain[:, :, None] * UNIT),
            penalties=_whole(penalties[:, :, self.ranked]),
            rates=self._rates(of_rates, gain, aims * self._best_makespan),
            reach=min(reach, self.problem.jobs),
            two_sided=self.two_sided,
        )

    def _rates(
        self, trait_weights: Floats, gain: Floats, best_makespan: Floats | float
    ) -> NDArray[np.int64]:
        rates = np.zeros((*trait_weights.shape[:2], RATES))
        if self.two_sided:
            left = self.problem.jobs - 1 - self._traits.steps
            margin = self._traits.spread * np.sqrt(left) * 0.1 * trait_weights[:, :, 2]
            rates[:, :, MEMORY] = UNIT
            rates[:, :, BOUND] = 0.2 * gain * np.exp(1.5 * trait_weights[:, :, 1]) * UNIT
            rates[:, :, TARGET] = best_makespan - 2.0**self.shift - margin
            rates[:, -1] = 0
            rates[:, -1, BOUND] = MOST
        else:
            waiting = self._waiting
            flow = gain / (waiting + _PAUSE) * np.exp(0.5 * trait_weights[:, :, 2]) * UNIT
            rates[:, :, MEMORY] = UNIT * self._fading * (waiting + 1 + _PAUSE) / (waiting + 1)
            rates[:, :, FLOW] = flow
            rates[:, :, FINISH] = flow * np.exp(trait_weights[:, :, 1])
            rates[:, -1] = 0
            rates[:, -1, [FLOW, FINISH]] = np.array([1, self._behind]) * MOST / max(self._behind, 1)
        fractions = [FLOW, FINISH, BOUND]
        rates[:, :, fractions] = np.minimum(rates[:, :, fractions], MOST)
        return np.rint(rates).astype(np.int64)


def _without_giants(times: Whole) -> Whole:
    """The times with any very long job shortened, or it would take the bits of all the others."""
    lengths = times.sum(axis=1)
    limit = _GIANT * np.quantile(lengths, 0.9, method="lower")
    giants, tamed = (lengths > limit) & (limit > 0), times.copy()
    tamed[giants] = times[giants] * (limit / lengths[giants])[:, None]
    return tamed


def _shift(problem: Problem) -> int:
    """The power of two that makes the longest job fill 16 bits, as far as later sums allow."""
    limits = (
        (int(problem.times.sum(axis=1).max()), 16),
        (problem.horizon, 30),
        (problem.horizon * problem.jobs, 45),
    )
    return min(bits - value.bit_length() for value, bits in limits)


def _shifted(times: NDArray[np.int64], shift: int) -> NDArray[np.int64]:
    return times << shift if shift >= 0 else times >> -shift


def _twins(kinds: NDArray[np.intp]) -> NDArray[np.int32]:
    grouped = np.argsort(kinds, kind="stable")
    same = kinds[grouped[1:]] == kinds[grouped[:-1]]
    twins = np.full(len(kinds), -1, dtype=np.int32)
    twins[grouped[:-1][same]] = grouped[1:][same]
    return twins


def _whole(values: Floats) -> NDArray[np.int32]:
    return np.ascontiguousarray(np.minimum(values, MOST), dtype=np.int32)
