"""M-MMAS and PACO, whose ants choose by the sum of a job's trail up to the position."""

import math
from types import ModuleType

import numpy as np

from gpu_aco._search.paper.family import Choices, Tour
from gpu_aco._search.paper.settings import Settings
from gpu_aco._steps.ants import Array, Logarithms
from gpu_aco._steps.problem import Problem
from gpu_aco._steps.tour_rule import CHANCE_UNIT, NO_VISIBILITY, POWER_UNIT, REINSERT, TourRule

_CANDIDATES = 5
_FRACTION_BITS = 16


class _Summation:
    constructs = improves_all = follows_best = True
    sweeps: tuple[int, ...] = (REINSERT,)
    _start_cost: Array

    def __init__(self, problem: Problem, settings: Settings, xp: ModuleType, _: Logarithms) -> None:
        self._xp, self._jobs, self._places = xp, problem.jobs, xp.arange(problem.jobs)
        self._evaporation = round(settings.evaporation * (1 << _FRACTION_BITS))
        # What 1 / Z is worth for the start order: as much as lets a job's sum fit 31 bits.
        self._unit = max(int(2**27 * settings.evaporation / problem.jobs), 1)
        self._spare_bits = max(problem.worst_cost.bit_length() - 34, 0)
        self._trail = xp.zeros((problem.jobs, problem.jobs), np.int64)  # [position, job]

    def _choices(self, follow: float, greedy: float) -> Choices:
        chances = (round(chance * CHANCE_UNIT) for chance in (follow, follow + greedy))
        rule = TourRule(0, 0, POWER_UNIT, NO_VISIBILITY, 0, 1, _CANDIDATES, *chances)
        sums = self._xp.minimum(self._trail.cumsum(axis=0), 2**31 - 1).astype(np.int32)
        return rule, sums, sums

    def _worth(self, tour: Tour) -> Array:
        """1 / Z, in the trail's units."""
        start, cost = self._start_cost >> self._spare_bits, tour.cost >> self._spare_bits
        return self._xp.minimum(self._unit * start // self._xp.maximum(cost, 1), 1 << 30)

    def _evaporate(self) -> None:
        self._trail *= (1 << _FRACTION_BITS) - self._evaporation
        self._trail >>= _FRACTION_BITS

    def _places_of(self, tour: Tour) -> Array:
        places = self._xp.empty(self._jobs, np.int64)
        places[tour.order] = self._places
        return places


class MaxMin(_Summation):
    def begin(self, start: Tour) -> None:
        self._start_cost = start.cost
        self._trail += self._ceiling(start)

    def choices(self, iteration: int) -> Choices:
        return self._choices(0, max(self._jobs - 4, 0) / self._jobs)

    def update(self, costs: Array, leader: Tour, best: Tour) -> None:
        self._evaporate()
        self._trail[self._places, leader.order] += self._worth(leader)
        ceiling = self._ceiling(best)
        self._xp.minimum(self._trail, ceiling, out=self._trail)
        self._xp.maximum(self._trail, ceiling // 5, out=self._trail)

    def _ceiling(self, best: Tour) -> Array:
        return (self._worth(best) << _FRACTION_BITS) // self._evaporation


class Paco(_Summation):
    def begin(self, start: Tour) -> None:
        xp, self._start_cost = self._xp, start.cost
        distance = xp.abs(self._places_of(start) - self._places[:, None]) + 1
        halvings = (4 * distance > self._jobs).astype(np.int64) + (2 * distance > self._jobs)
        self._trail += self._worth(start) >> halvings
        roots = [round((1 << _FRACTION_BITS) / math.sqrt(d + 1)) for d in range(self._jobs + 2)]
        self._inverse_roots = xp.asarray(roots, dtype=np.int64)

    def choices(self, iteration: int) -> Choices:
        return self._choices(0.4, 0.4)

    def update(self, costs: Array, leader: Tour, best: Tour) -> None:
        self._evaporate()
        worth, best_places = self._worth(leader), self._places_of(best)
        near = min(2 if self._jobs > 40 else 1, self._jobs - 1)
        for offset in range(-near, near + 1):
            within = slice(max(-offset, 0), self._jobs - max(offset, 0))
            jobs, places = leader.order[within], self._places[within] + offset
            share = self._inverse_roots[self._xp.abs(best_places[jobs] - places)]
            self._trail[places, jobs] += worth * share >> _FRACTION_BITS
