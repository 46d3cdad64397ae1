"""The colony's main loop: ever wider marches, with learning, local search and proof in between."""

import math
import os
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from gpu_aco._algorithms.colony.colony import Colony
from gpu_aco._algorithms.colony.settings import Settings, default_seconds
from gpu_aco._backends import Backend
from gpu_aco._bounds import relaxation_for
from gpu_aco._bounds.cheap import known_optimum
from gpu_aco._bounds.exact import MOST_JOBS, ExactSearch
from gpu_aco._problem import Problem
from gpu_aco._run import Run
from gpu_aco.cpu_reference import schedule

_INTERPRETER_BYTES = 450 * 10**6  # Python, NumPy and numba, after a compilation
_GPU_BREADTH = 512
_D = os.environ.get("DBG")
_SC = float(os.environ.get("SC", 0.5))


def search(problem: Problem, settings: Settings, backend: Backend, run: Run) -> None:
    optimum = known_optimum(problem) if settings.proofs or problem.jobs == 1 else None
    shortest_first = np.argsort(problem.times.sum(axis=1), kind="stable").astype(np.int32)
    first = shortest_first if optimum is None else optimum
    run.offer(first, schedule.cost(problem, first))
    if optimum is not None:
        run.prove(run.best_cost)
    if run.stop_reason():
        return
    if settings.proofs and problem.jobs <= MOST_JOBS:
        _search_exactly(problem, run)
        return

    by_clock = settings.ants is None and run.iteration_limit is None
    machine_breadth = _GPU_BREADTH if backend.name == "cuda" else max(backend.threads, 2)
    breadth = run.parameters["breadth"] = settings.breadth or (machine_breadth if by_clock else 2)
    memory = max(run.memory_bytes - _INTERPRETER_BYTES, run.memory_bytes // 8)
    steps = backend.load("colony").ColonySteps(problem, backend.threads, memory * 7 // 8)
    with closing(steps):
        colony = Colony(problem, settings, steps, run, breadth)
        for _ in Rounds(problem, settings, colony, run, memory // 8).iterations():
            run.iterations += 1
            if run.time_limit is None and run.iteration_limit is None:
                run.time_limit = min(run.clock.seconds + default_seconds(*problem.times.shape), 30)
            if run.stop_reason():
                break


def _search_exactly(problem: Problem, run: Run) -> None:
    """One iteration, however many slices it takes, so that any count of iterations proves it."""
    exact = ExactSearch(problem)
    while not exact.finished and not run.must_stop_now():
        exact.advance(run.best_cost)
        if exact.best_order is not None and exact.best_cost is not None:
            run.offer(exact.best_order, exact.best_cost)
    if exact.finished:
        run.prove(run.best_cost)
        run.iterations = 1


class Rounds:
    """A round is one march and then, in proportion to its work, the other kinds of iteration."""

    def __init__(
        self, problem: Problem, settings: Settings, colony: Colony, run: Run, memory_bytes: int
    ) -> None:
        self._problem, self._settings, self._colony, self._run = problem, settings, colony, run
        self._relaxation = relaxation_for(problem, memory_bytes) if settings.proofs else None
        self._work = {"march": 0, "scout": 0, "walk": 0, "relax": 0}
        self._march_share = 0.6
        self._last_march_cost = math.inf
        self._seconds_per_work = 0.0

    def iterations(self) -> Iterator[None]:
        """Yields after each iteration. Ends when the clock or the user cuts one short."""
        colony, ants = self._colony, self._colony.widths.opening_width()
        while True:
            if ants and not self._march(ants):
                return
            yield
            work = colony.march_work(colony.widths.current)
            quota = work * (1 - self._march_share) / self._march_share
            quota = max(2 * quota, work) if colony.widths.at_full_width else 3 * quota
            spent = {"scout": 0, "walk": 0, "relax": 0}
            while kind := self._next_kind(spent, quota):
                if (done := self._do(kind)) is None:
                    return
                spent[kind] += done
                self._work[kind] += done
                yield
            if _D:
                print(
                    f"  {self._run.clock.seconds:.2f}s",
                    self._run.best_cost,
                    self._run.bound,
                    {k: round(v / 1e9, 2) for k, v in self._work.items()},
                    round(colony._annealer._heat, 1),
                    round(colony._annealer._acceptance, 3),
                )
            affordable = self._affordable_ants()
            ants = colony.widths.widen(affordable, affordable * self._final_share())

    def _march(self, ants: int) -> bool:
        run = self._run
        began, incumbent, work = run.clock.seconds, run.best_cost, self._colony.march_work(ants)
        cost = self._colony.march(ants)
        if cost is None:
            return False
        # The first march also loads the kernels, so its time says little.
        self._seconds_per_work = (run.clock.seconds - began) / work if run.iterations else 1e-9
        self._work["march"] += work
        if run.iterations and self._settings.local_search:
            lag, progress = cost - incumbent, max(self._last_march_cost - cost, 0)
            self._march_share = 0.9 if lag < 0 else 0.75 if lag < progress + 3e-4 * cost else 0.3
        self._last_march_cost = cost
        if _D:
            print(
                f"{run.clock.seconds:.2f}s march {ants} {cost} rate {self._seconds_per_work * 1e9:.2f} share {self._march_share}"
            )
        return True

    def _next_kind(self, spent: dict[str, int], quota: float) -> str | None:
        relaxation, colony = self._relaxation, self._colony
        searched = self._work["march"] + self._work["scout"] + self._work["walk"]
        proving = relaxation is not None and not relaxation.finished
        if proving and self._work["relax"] < self._proof_share() * searched - 10**6:
            return "relax"
        if spent["scout"] + spent["walk"] >= quota:
            return None
        scout_share = _SC if self._march_share > 0.5 else 0.2
        if colony.widths.at_full_width and spent["walk"] < 0.3 * quota:
            scout_share = 0.0
        fits = spent["scout"] + colony.scout_work() <= quota
        if fits and spent["scout"] < scout_share * (spent["scout"] + spent["walk"]):
            return "scout"
        if self._settings.local_search:
            return "walk"
        return "scout" if fits else None

    def _proof_share(self) -> float:
        """The relaxation's work for each unit of the search's. On two machines it also guides."""
        return 2.5 if self._problem.machines == 2 else 0.08

    def _do(self, kind: str) -> int | None:
        run, relaxation = self._run, self._relaxation
        if kind == "scout":
            return self._colony.scout()
        if kind == "walk":
            return self._colony.walk(max(self._work["walk"] // 4, self._work["march"] // 30))
        assert relaxation is not None
        work = relaxation.advance(run.best_order, run.best_cost)
        run.prove(relaxation.bound)
        self._colony.lag_guide = relaxation.guide()
        return work

    def _affordable_ants(self) -> float:
        """The widest march that the time left allows, at the pace of the last one."""
        work = self._run.seconds_left / self._seconds_per_work
        low, high = 0.0, float(1 << 30)
        while high - low > 1 and work < math.inf:
            middle = (low + high) / 2
            low, high = (middle, high) if self._colony.march_work(middle) <= work else (low, middle)
        return low if work < math.inf else math.inf

    def _final_share(self) -> float:
        proving = self._relaxation is not None and not self._relaxation.finished
        return self._march_share / (1 + self._proof_share() * proving)
