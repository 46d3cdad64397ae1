"""The one loop of all the paper's algorithms."""

from collections.abc import Callable
from contextlib import closing

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._search.backends import Backend
from gpu_aco._search.paper.ant_system import AntSystem, Saco
from gpu_aco._search.paper.family import Family, Tour
from gpu_aco._search.paper.settings import Settings
from gpu_aco._search.paper.summation import MaxMin, Paco
from gpu_aco._search.run import Run
from gpu_aco._steps.ants import Array, Steps
from gpu_aco._steps.problem import Order, Problem
from gpu_aco._steps.tour_rule import CONSTRUCT
from gpu_aco.cpu_reference.draws import mix, stream

# Each family, and its peak bytes for each pair of jobs.
_FAMILIES: dict[str, tuple[Callable[..., Family], int]] = {
    "ant-system": (AntSystem, 8),
    "saco": (Saco, 4),
    "m-mmas": (MaxMin, 32),
    "paco": (Paco, 40),
}


def search(problem: Problem, settings: Settings, backend: Backend, run: Run) -> None:
    make_family, bytes_a_pair = _FAMILIES[settings.family]
    _require_memory(problem.jobs * (bytes_a_pair * problem.jobs + 16 * settings.ants), run)
    steps = backend.load("ants").AntSteps(problem, backend.threads, run.must_stop_now)
    with closing(steps):
        family = make_family(problem, settings, steps.xp, backend.logarithms())
        _Search(problem, settings, family, steps, run).go()


def _require_memory(needed: int, run: Run) -> None:
    if needed > run.memory_bytes:
        raise InputError(
            f"this algorithm's trails and tours need {needed // 10**6:,} MB on this instance: "
            "raise the memory cap, or use the algorithm colony"
        )


class _Search:
    def __init__(
        self, problem: Problem, settings: Settings, family: Family, steps: Steps, run: Run
    ) -> None:
        self._problem, self._settings, self._family = problem, settings, family
        self._steps, self._run = steps, run
        weights = np.full(problem.jobs, problem.objective.flowtime, np.int64)
        weights[-1] += problem.objective.makespan
        self._weights = steps.xp.asarray(weights)  # of the completion time at each position

    def go(self) -> None:
        family, steps, run = self._family, self._steps, self._run
        rows = steps.xp.arange(self._problem.jobs, dtype=np.int32)
        ants = np.arange(self._settings.ants, dtype=np.uint64)
        best = self._start()
        best_cost, idle = int(best.cost[0]), 0
        run.offer(best.order.tolist(), best_cost)
        if run.stop_reason():
            return
        family.begin(best)
        while not run.stop_reason():
            lead = best.order if family.follows_best else rows
            streams = mix(stream(run.seed, run.iterations), ants)
            tours = steps.build(*family.choices(run.iterations), lead, streams)
            costs = self._costs(steps.complete(tours))
            if not family.improves_all:
                tours = tours[costs.argmin(axis=0, keepdims=True)]
            leader = self._improve(tours)
            if run.must_stop_now():
                return  # the iteration may have been cut short, and would not replay
            idle += 1
            if (cost := int(leader.cost[0])) < best_cost:  # the iteration's one wait for a GPU
                best, best_cost, idle = leader, cost, 0
                run.offer(best.order.tolist(), cost)
            family.update(costs, leader, best)
            run.iterations += 1
            run.stagnated = idle >= self._settings.stagnation

    def _start(self) -> Tour:
        given = self._run.initial
        tours = self._steps.xp.array(self._first_order() if given is None else given)[None]
        if given is None and self._family.constructs:
            self._steps.sweep(tours, CONSTRUCT)
        return self._improve(tours)

    def _first_order(self) -> Order:
        if not self._family.constructs:
            return np.arange(self._problem.jobs, dtype=np.int32)
        lengths = self._problem.times.sum(axis=1)
        sign = 1 if self._problem.objective.flowtime else -1  # NEH takes long jobs first
        return np.argsort(sign * lengths, kind="stable").astype(np.int32)

    def _improve(self, tours: Array) -> Tour:
        """Run local search on the tours, and return the best of them."""
        depth = self._settings.local_search
        while depth != "off":
            changes = [self._steps.sweep(tours, kind) for kind in self._family.sweeps]
            if depth == "pass" or not self._steps.xp.concatenate(changes).any():
                break
        ends = self._steps.complete(tours)
        costs = self._costs(ends)
        best = costs.argmin(axis=0, keepdims=True) if len(tours) > 1 else slice(1)
        return Tour(tours[best][0], ends[best][0], costs[best])

    def _costs(self, ends: Array) -> Array:
        return (ends * self._weights).sum(axis=1)
