"""How much work the time left allows. The clock decides here alone, and a replay reads it back."""

import math
from collections import deque

import numpy as np

from gpu_aco._search.colony.settings import ENDLESS, Settings
from gpu_aco._search.colony.trait_weights import Floats
from gpu_aco._search.colony.work import NARROW
from gpu_aco._search.run import Run
from gpu_aco._steps.guide import Pace

_FADING = 0.9  # of what earlier iterations say about the machine's speed
_MARGIN = 0.02  # seconds kept for ending the run


class Budget:
    def __init__(self, settings: Settings, run: Run) -> None:
        self._run, self._replayed = run, deque(settings.readings)
        self._readings: list[int] = []
        self._narrowing = {(iteration, step): ants for iteration, step, ants in settings.narrowing}
        self._timed: dict[str, tuple[float, float]] = {}  # seconds and work, by kind of iteration
        self._publish()

    def note(self, kind: str, seconds: float, work: int) -> None:
        before = self._timed.get(kind, (0.0, 0.0))
        self._timed[kind] = _FADING * before[0] + seconds, _FADING * before[1] + work

    def left(self, kind: str) -> float:
        """The work of this kind that would fill the time left."""
        if self._replayed:
            reading = self._replayed.popleft()
        else:
            seconds, work = self._timed.get(kind, (1e-9, 1))
            affordable = max(self._run.seconds_left - _MARGIN, 0) * work / max(seconds, 1e-9)
            reading = int(min(affordable, ENDLESS))
        if (
            reading < ENDLESS
            or self._run.iteration_limit is None
            or self._run.time_limit is not None
        ):
            self._readings.append(reading)
            self._publish()
        return math.inf if reading == ENDLESS else reading

    def opening_width(self, ants: int) -> int:
        return self._narrowing.get((self._run.iterations, 0), ants)

    def narrow(self, step: int, ants: int) -> None:
        self._narrowing[self._run.iterations, step] = ants
        self._publish()

    def pace(self, ants: int, step_work: Floats) -> Pace:
        """Keeps a lone beam search within the time limit, by narrowing it as late as is safe."""
        run, allowed = self._run, self._run.seconds_left
        work_from = np.append(np.cumsum(step_work[::-1])[::-1], 0).tolist()
        since_step, since_left = 0, allowed

        def quota(step: int) -> int:
            nonlocal ants, since_step, since_left
            left = run.seconds_left
            if run.interrupt.is_set() or left < -0.1:
                return 0
            spent, done = since_left - left, work_from[since_step] - work_from[step]
            if ants > NARROW and step > since_step + 2 and spent > 0.1 * max(since_left, 0.05):
                needed = spent * work_from[step] / done
                if needed > 2 * left or (needed > left + 0.05 and left < 0.3 * allowed):
                    self.narrow(step, max(int(0.85 * ants * left / (needed + 1e-9)), NARROW))
                    since_step, since_left = step + 1, left
            ants = min(ants, self._narrowing.get((run.iterations, step), ants))
            return ants

        return quota

    def _publish(self) -> None:
        self._run.parameters["readings"] = list(self._readings)
        self._run.parameters["narrowing"] = [[*at, ants] for at, ants in self._narrowing.items()]
