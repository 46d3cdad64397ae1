"""Sections 4.2 and 4.3 of the paper, and SACO, which needs a part of the same."""

import math
from types import ModuleType
from weakref import WeakKeyDictionary

import numpy as np

from gpu_aco._search.paper.family import Choices, Tour
from gpu_aco._search.paper.settings import AntSystemSettings, Settings
from gpu_aco._steps.ants import Array, Logarithms
from gpu_aco._steps.problem import Problem
from gpu_aco._steps.tour_rule import (
    ADJACENT,
    BIT,
    CHANCE_UNIT,
    CUMULATIVE,
    NO_VISIBILITY,
    NON_ADJACENT,
    POWER_UNIT,
    STATIC,
    TourRule,
)


def _decay(settings: Settings) -> int:
    return round(-BIT * math.log2(1 - settings.evaporation))


class AntSystem:
    constructs = improves_all = follows_best = False
    sweeps: tuple[int, ...] = (ADJACENT, NON_ADJACENT)

    def __init__(
        self, problem: Problem, settings: AntSystemSettings, xp: ModuleType, logs: Logarithms
    ) -> None:
        self._problem, self._settings, self._decay = problem, settings, _decay(settings)
        jobs, self._logs = problem.jobs, logs
        # One table, so that a GPU updates both trails in one launch: the edges out of each job,
        # those out of the nest, and then the positions. A pheromone of 1 everywhere.
        self._trails = xp.zeros((2 * jobs + 1, jobs), np.int32)
        rows = [np.full(jobs, jobs), np.arange(jobs + 1, 2 * jobs + 1)]
        self._rows = xp.asarray(np.array(rows, np.int32))  # of a tour, but for its own edges
        self._traces: WeakKeyDictionary[Tour, tuple[Array, Array]] = WeakKeyDictionary()
        self._rule = TourRule(
            edge_power=round(settings.alpha * POWER_UNIT),
            visibility_power=round(settings.beta * POWER_UNIT),
            position_power=round(settings.gamma * POWER_UNIT),
            visibility=CUMULATIVE if settings.cumulative else STATIC,
            dominance=int(
                settings.dominance and problem.machines == 2 and problem.objective.flowtime > 0
            ),
            linear=0,
            candidates=jobs,
            follow_below=0,
            greedy_below=round(settings.greedy * CHANCE_UNIT),
        )

    def begin(self, start: Tour) -> None:
        self._log_start = self._logs.log2(start.cost)
        self._deposit(start, self._log_total(start.cost.repeat(self._settings.ants)))

    def choices(self, iteration: int) -> Choices:
        edge_rows = self._problem.jobs + 1
        return self._rule, self._trails[:edge_rows], self._trails[edge_rows:]

    def update(self, costs: Array, leader: Tour, best: Tour) -> None:
        self._logs.evaporate(self._trails, self._decay)
        total = self._log_total(costs)
        self._deposit(leader, total)
        self._deposit(best, total)

    def _log_total(self, costs: Array) -> Array:
        """The logarithm of (all ants' objectives) / n, with u + v taken as 1."""
        problem = self._problem
        spare_bits = max((problem.worst_cost * len(costs)).bit_length() - 62, 0)
        weights = problem.objective.flowtime + problem.objective.makespan
        divisor = round(BIT * math.log2(problem.jobs * weights / 2**spare_bits))
        total = (costs >> spare_bits if spare_bits else costs).sum(keepdims=True)
        return self._logs.log2(total) - divisor

    def _trace(self, tour: Tour) -> tuple[Array, Array]:
        """The tour's rows in both trails, and the logarithms that its deposit is divided by."""
        rows = self._rows.copy()
        rows[0, 1:] = tour.order[:-1]
        divisors = tour.ends.cumsum() if self._settings.cumulative else tour.cost
        return rows, self._logs.log2(divisors)

    def _deposit(self, tour: Tour, log_total: Array) -> None:
        if tour not in self._traces:  # the best one deposits again and again
            self._traces[tour] = self._trace(tour)
        rows, divisors = self._traces[tour]
        amounts = (log_total if self._settings.cumulative else self._log_start) - divisors
        self._logs.deposit(self._trails, rows, tour.order, amounts)


class Saco:
    """A position trail alone, and a greedy choice that grows likelier as in annealing."""

    constructs = follows_best = False
    improves_all = True
    sweeps: tuple[int, ...] = (ADJACENT,)

    def __init__(
        self, problem: Problem, settings: Settings, xp: ModuleType, logs: Logarithms
    ) -> None:
        self._jobs, self._horizon = problem.jobs, 2 * settings.stagnation
        self._logs, self._decay = logs, _decay(settings)
        self._positions = xp.zeros((problem.jobs, problem.jobs), np.int32)
        self._places = xp.arange(problem.jobs, dtype=np.int32)

    def begin(self, start: Tour) -> None:
        self._log_start = self._logs.log2(start.cost)

    def choices(self, iteration: int) -> Choices:
        greedy = min(math.log(iteration + 1) / math.log(self._horizon), 0.98)
        rule = TourRule(
            0, 0, POWER_UNIT, NO_VISIBILITY, 0, 0, self._jobs, 0, round(greedy * CHANCE_UNIT)
        )
        return rule, self._positions, self._positions

    def update(self, costs: Array, leader: Tour, best: Tour) -> None:
        self._logs.evaporate(self._positions, self._decay)
        amount = self._log_start - self._logs.log2(best.cost)
        self._logs.deposit(self._positions, self._places, best.order, amount)
