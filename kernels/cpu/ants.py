"""The steps of the paper's algorithms on the CPU, an ant a thread."""

from collections.abc import Callable

import numpy as np

from gpu_aco._steps.ants import Array
from gpu_aco._steps.problem import Problem
from gpu_aco._steps.tour_rule import ADJACENT, NON_ADJACENT, STATIC, TourRule
from gpu_aco.kernels.cpu import sweeps, sweeps_two
from gpu_aco.kernels.cpu.team import Team
from gpu_aco.kernels.cpu.tours import Tables, build_tour, complete

_SLICE = 250_000  # jobs times machines times anchors between two looks at the clock
_THREADS_PAY_FROM = 40  # jobs


class AntSteps:
    xp = np

    def __init__(self, problem: Problem, threads: int, must_stop: Callable[[], bool]) -> None:
        self._problem, self._must_stop = problem, must_stop
        self._weights = problem.objective.flowtime, problem.objective.makespan
        self._team = Team(threads if problem.jobs >= _THREADS_PAY_FROM else 1)

    def close(self) -> None:
        self._team.close()

    def build(
        self, rule: TourRule, edges: Array, positions: Array, lead: Array, streams: Array
    ) -> Array:
        tours = np.tile(lead, (len(streams), 1))
        times = self._problem.times
        sizes = times.sum(axis=1) if rule.visibility == STATIC else times[:, -1].copy()
        tables = Tables(times, sizes, sizes.min(), sizes.max(), edges, positions)

        def one(ant: int) -> None:
            scratch = np.zeros(sum(times.shape), np.int64)
            if not self._must_stop():
                build_tour(rule, tables, *self._weights, int(streams[ant]), tours[ant], scratch)

        self._team.map(one, range(len(tours)))
        return tours

    def complete(self, tours: Array) -> Array:
        ends = np.empty(tours.shape, np.int64)
        complete(self._problem.times, tours, ends, np.empty(self._problem.machines, np.int64))
        return ends

    def sweep(self, tours: Array, kind: int) -> Array:
        times, changed = self._problem.times, np.zeros(len(tours), np.bool_)
        module = sweeps_two if times.shape[1] == 2 else sweeps
        kernel = module.swap_sweep if kind in (ADJACENT, NON_ADJACENT) else module.insertion_sweep
        jobs, stride = len(times), max(_SLICE // times.size, 1)

        def one(ant: int) -> None:
            tables = np.zeros((4, times.size + times.shape[1]), np.int64)
            for first in range(0, jobs, stride):
                if self._must_stop():
                    return
                end = min(first + stride, jobs)
                changed[ant] |= kernel(times, *self._weights, kind, first, end, tours[ant], tables)

        self._team.map(one, range(len(tours)))
        return changed
