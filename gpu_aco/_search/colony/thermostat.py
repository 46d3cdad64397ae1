"""Sets the temperature through one cooling.

Heat is held by how often walkers go uphill, not as a temperature, so one schedule suits every
objective and every scale of times.
"""

import numpy as np

from gpu_aco._steps.problem import Problem

FULL_HEAT = 0.35  # the share of steps that go uphill where a long cooling begins
_FROZEN = 0.02  # and near its end
_LEAST_FALL = 4  # a mild cooling still divides that share by this
_FEEDBACK = 0.3  # how much of a miss in that share one piece corrects
_WORST_MISS = 4  # as a ratio: a larger one is noise
_AMPLE = 100  # steps for each pair of jobs. With fewer, a long cooling runs colder,
_CHILLIEST = 0.15  # down to this share of its heat
_MOLTEN, _MINIMUM_FALL = (
    0.1,
    0.02,
)  # a long cooling's least temperature, in typical delays, and what is left of it
_COLDEST, _MOST_DELAYS = 0.1, 1000  # the range of the temperature: in costs, and in typical delays
_REMEMBER_UNTIL = 0.15  # of the cooling: so far the temperature is still that of its first heat
_QUENCH_FROM, _QUENCH_FALL = 0.96, 0.1  # from here the temperature just falls, to this share


class Thermostat:
    def __init__(
        self, problem: Problem, heat: float, steps: float, delay: float, known: dict[float, float]
    ) -> None:
        """`delay` is the cost of a typical delay. `known` has the temperatures of earlier heats."""
        goal, effort = problem.objective, steps / problem.jobs**2
        self._reheats, self._delay, self._known = heat >= FULL_HEAT, delay, known
        self._chill = min(max((effort / _AMPLE) ** 0.5, _CHILLIEST), 1) if self._reheats else 1
        # Where few jobs decide the cost, walkers gain by drifting over plateaus, which is slow.
        self._hot = heat if goal.flowtime or goal.tardiness else heat * self._chill
        self._cold = min(_FROZEN * self._chill, self._hot / _LEAST_FALL)
        self.temperature = max(self._first_guess(), self._minimum(0.0))

    def adjust(self, before: float, progress: float, steps: int, walkers: int, climbs: int) -> None:
        """After a piece that took the cooling from `before` to `progress`."""
        if progress >= _QUENCH_FROM:
            share = (progress - max(before, _QUENCH_FROM)) / (1 - _QUENCH_FROM)
            self.temperature *= _QUENCH_FALL**share
            return
        wanted = self._hot * (self._cold / self._hot) ** progress * steps * walkers
        miss = min(max((wanted + 2) / (climbs + 2), 1 / _WORST_MISS), _WORST_MISS)
        corrected = max(self.temperature * miss**_FEEDBACK, _COLDEST)
        self.temperature = max(min(corrected, _MOST_DELAYS * self._delay), self._minimum(progress))
        if before < _REMEMBER_UNTIL:
            self._known[self._hot] = self.temperature

    def _minimum(self, progress: float) -> float:
        """Near twins trade places at any heat, so their uphill moves show nothing."""
        return _MOLTEN * self._chill * _MINIMUM_FALL**progress * self._delay if self._reheats else 0

    def _first_guess(self) -> float:
        """The powers are rough fits, which the feedback corrects."""
        if not self._known:
            return 0.3 * self._delay * self._hot**0.7
        nearest = min(self._known, key=lambda heat: abs(np.log(heat / self._hot)))
        return self._known[nearest] * (self._hot / nearest) ** 0.6
