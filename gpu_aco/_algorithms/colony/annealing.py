"""Runs the walkers in cycles: from the best order, heat, then cool."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpu_aco._algorithms.colony.steps import Steps
from gpu_aco._problem import Order, Problem
from gpu_aco._walk import HOTTEST, Walk
from gpu_aco.cpu_reference.draws import mix

import os

_COOLING = float(os.environ.get("COOL", 0.2))  # a cycle's last temperature, as a share of its first
_LADDER = 1.35  # the hottest and coldest walkers, against the middle one
_LEVELS = int(os.environ.get("LEV", 5))


class Annealer:
    def __init__(self, problem: Problem, kinds: NDArray[np.intp], walkers: int) -> None:
        self._problem, self._kinds = problem, kinds.astype(np.int32)
        weight = problem.flow_weight * problem.jobs / 10 + problem.span_weight
        self._heat = 0.02 * float(problem.times.std()) * weight
        self._least_heat = self._heat / 30
        self._ladder = _LADDER ** np.linspace(-1, 1, walkers)
        self._acceptance = 0.1
        self._left = self._length = 0  # of the cycle, in work
        self._start_cost = 0
        self._orders = np.zeros((walkers, 0), np.int32)
        self._lows = np.zeros(walkers, np.int64)

    @property
    def resting(self) -> bool:
        return self._left <= 0

    def begin(self, order: Order, cost: int, work: int) -> None:
        self._orders = np.tile(order, (len(self._ladder), 1))
        self._start_cost = cost
        self._lows[:] = cost
        self._left = self._length = max(work, 1)

    def advance(
        self, steps: Steps, stream: int, work: int, must_stop: Callable[[], bool]
    ) -> tuple[Order, int, int] | None:
        """Walk for about `work`. Returns the best order met, its cost, and the work done."""
        work = min(work, self._length // 6)
        count = max(int(work / self._step_work()), 1)
        cooled = _COOLING ** (1 - self._left / self._length) if self._left > work else 0.03
        walk = Walk(
            orders=self._orders,
            streams=mix(stream, np.arange(len(self._ladder), dtype=np.uint64)).astype(np.uint32),
            temperatures=np.minimum(self._heat * cooled * self._ladder, HOTTEST).astype(np.int64),
            kinds=self._kinds,
            steps=count,
            levels=min(_LEVELS, (self._problem.jobs - 1).bit_length()),
        )
        walked = steps.walk(walk, must_stop)
        if walked is None:
            return None
        self._orders, self._lows = walked.orders, np.minimum(self._lows, walked.best_costs)
        self._acceptance = int(walked.accepted.max()) / count
        done = int(count * self._step_work())
        self._left -= done
        if self.resting:
            self._adapt(walked.best_costs)
        winner = int(np.argmin(walked.best_costs))
        return walked.best_orders[winner], int(walked.best_costs[winner]), done

    def _step_work(self) -> float:
        jobs, machines = self._problem.times.shape
        if not self._problem.flow_weight:
            return 50 + jobs * (4.0 * machines + 8)
        return 110 + 22 * machines + self._acceptance * jobs * (4.0 * machines + 8)

    def _adapt(self, ends: NDArray[np.int64]) -> None:
        """Move towards the heat that paid; failing that, to the most that walkers recover from."""
        if self._lows.min() < self._start_cost:
            self._heat *= float(self._ladder[np.argmin(ends)]) ** 0.7 * 1.05
        else:
            self._heat *= 1.3 if (ends <= self._start_cost).mean() >= 0.5 else 0.85
        self._heat = min(max(self._heat, self._least_heat), 3000 * self._least_heat)
