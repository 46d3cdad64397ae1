"""The steps of the paper's algorithms on the GPU."""

from collections.abc import Callable, Iterator

import numpy as np

from gpu_aco._steps.ants import Array
from gpu_aco._steps.problem import Problem
from gpu_aco._steps.tour_rule import LOGS, NOISE, STATIC, TourRule
from gpu_aco.kernels.cuda.runtime import WARP, Throttle, cp, pack
from gpu_aco.kernels.cuda.sweeps import THREADS, sweep_tours
from gpu_aco.kernels.cuda.tours import WARPS, Tables, build_tours, complete_tours

_LAUNCH = 200_000  # turns of one thread's inner loop: a launch stays far below a watchdog's limit
_RESIDENT_THREADS = 20_000  # what a small GPU runs at once


class AntSteps:
    xp = cp

    def __init__(self, problem: Problem, threads: int, must_stop: Callable[[], bool]) -> None:
        self._jobs, self._machines = problem.times.shape
        self._weights = problem.objective.flowtime, problem.objective.makespan
        tables = problem.times, problem.times.sum(axis=1), problem.times[:, -1].copy(), LOGS, NOISE
        self._times, self._lengths, self._last_times, *self._constants = map(cp.asarray, tables)
        self._must_stop, self._throttle = must_stop, Throttle()

    def close(self) -> None:
        """CuPy's pool keeps the memory for the next solve."""

    def build(
        self, rule: TourRule, edges: Array, positions: Array, lead: Array, streams: Array
    ) -> Array:
        ants = len(streams)
        tours = cp.empty((ants, self._jobs), np.int32)
        tours[:] = lead
        states = cp.zeros(ants * (self._machines + 1), np.int64)
        sizes = self._lengths if rule.visibility == STATIC else self._last_times
        trails = edges, positions, cp.asarray(streams.astype(np.uint32))
        numbers = ants, self._jobs, self._machines, *self._weights
        tables = pack(Tables, [self._times, sizes, *self._constants, *trails, *numbers])
        for span in self._spans(self._jobs // 4 + self._machines, ants * WARP):
            build_tours(-(-ants // WARPS), rule, tables, tours, states, *span)
        return tours

    def complete(self, tours: Array) -> Array:
        ends = cp.empty(tours.shape, np.int64)
        complete_tours(
            -(-len(tours) // WARPS), self._times, tours, ends, *tours.shape, self._machines
        )
        return ends

    def sweep(self, tours: Array, kind: int) -> Array:
        count, jobs, machines = len(tours), self._jobs, self._machines
        changed, fronts = cp.zeros(count, np.int32), cp.empty(count * machines * THREADS, np.int64)
        arrays = self._times, tours, fronts, changed
        for span in self._spans(jobs * machines * -(-jobs // THREADS), count * THREADS):
            sweep_tours(count, *arrays, jobs, machines, *self._weights, kind, *span)
        return changed

    def _spans(self, turns_each: int, threads: int) -> Iterator[tuple[int, int]]:
        """Splits the positions into launches, until told to stop."""
        stride = max(_LAUNCH // (turns_each * -(-threads // _RESIDENT_THREADS)), 1)
        for first in range(0, self._jobs, stride):
            if self._must_stop():
                return
            yield first, min(first + stride, self._jobs)
            self._throttle.mark()
