"""Sets the temperature through one cooling.

Heat is held by how often walkers go uphill, not as a temperature, so one schedule suits every
objective and every scale of times.
"""

import numpy as np

from gpu_aco._search.colony.tuning import ANNEALING
from gpu_aco._steps.problem import Problem

_COLDEST, _MOST_DELAYS = 0.1, 1000  # the range of the temperature: in costs, and in typical delays
_REMEMBER_UNTIL = 0.15  # of the cooling: so far the temperature is still that of its first heat


class Thermostat:
    def __init__(
        self, problem: Problem, heat: float, steps: float, delay: float, known: dict[float, float]
    ) -> None:
        """`delay` is the cost of a typical delay. `known` has the temperatures of earlier heats."""
        goal, effort = problem.objective, steps / problem.jobs**2
        self._is_long, self._delay, self._known = heat >= ANNEALING.full_heat, delay, known
        scale = min(max((effort / ANNEALING.ample_steps) ** 0.5, ANNEALING.coldest_scale), 1)
        self._scale = scale if self._is_long else 1
        # Where few jobs decide the cost, walkers gain by drifting over plateaus, which is slow.
        self._hot = heat if goal.flowtime or goal.tardiness else heat * self._scale
        self._cold = min(ANNEALING.final_heat * self._scale, self._hot / ANNEALING.least_fall)
        self.temperature = max(self._first_guess(), self._minimum(0.0))

    def adjust(self, before: float, progress: float, steps: int, climbs: int) -> None:
        """After a piece that took the cooling from `before` to `progress`, in `steps` in all."""
        if progress >= ANNEALING.quench_from:
            share = (progress - max(before, ANNEALING.quench_from)) / (1 - ANNEALING.quench_from)
            self.temperature *= ANNEALING.quench_fall**share
            return
        wanted = self._hot * (self._cold / self._hot) ** progress * steps
        miss = min(max((wanted + 2) / (climbs + 2), 1 / ANNEALING.worst_miss), ANNEALING.worst_miss)
        corrected = max(self.temperature * miss**ANNEALING.feedback, _COLDEST)
        self.temperature = max(min(corrected, _MOST_DELAYS * self._delay), self._minimum(progress))
        if before < _REMEMBER_UNTIL:
            self._known[self._hot] = self.temperature

    def _minimum(self, progress: float) -> float:
        """Near twins trade places at any heat, so feedback alone could run too cold."""
        start = ANNEALING.least_temperature * self._scale * self._delay
        return start * ANNEALING.least_temperature_fall**progress if self._is_long else 0

    def _first_guess(self) -> float:
        """The powers are rough fits, which the feedback corrects."""
        if not self._known:
            return 0.3 * self._delay * self._hot**0.7
        nearest = min(self._known, key=lambda heat: abs(np.log(heat / self._hot)))
        return self._known[nearest] * (self._hot / nearest) ** 0.6
