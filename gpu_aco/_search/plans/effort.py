"""Shares out the moves of a run. The clock decides here alone, and a replay reads it back."""

import math
from collections import deque
from dataclasses import asdict

from gpu_aco._search.colony.settings import LONGEST_DEFAULT, default_seconds
from gpu_aco._search.colony.work import Breadth
from gpu_aco._search.plans.settings import PlanSettings
from gpu_aco._search.run import Run
from gpu_aco._steps.problem import Problem

_MOVES_A_JOB = 50  # in each iteration of a counted run
_OPERATIONS_A_SECOND = 10**8  # roughly: of the whole shop, for each move that a thread tries
_MOVES_A_PAIR = 300  # of jobs, after which another walker gains more than a longer walk
_MOST_WALKERS = 64  # for each thread
_RESERVE = 0.02  # seconds kept for ending the run


class Effort:
    def __init__(
        self, problem: Problem, settings: PlanSettings, breadth: Breadth, run: Run
    ) -> None:
        self._run, self._left, threads = run, 1.0, breadth.walkers
        self._replayed = deque(settings.moves) if settings.moves else None
        self._speeds: dict[object, float] = {}  # moves a second, by kind of walk
        if run.iteration_limit is not None:
            threads, expected = 1, run.iteration_limit * _MOVES_A_JOB * problem.jobs
        else:
            if run.time_limit is None:
                usual = 3 * default_seconds(problem.jobs, problem.machines)
                run.time_limit = min(run.clock.seconds + usual, LONGEST_DEFAULT)
            seconds = min(run.time_limit, 1e6) / breadth.slowness
            expected = int(seconds * _OPERATIONS_A_SECOND / problem.times.size) * threads
        self.total = settings.effort or max(expected, 1)
        each = self.total // (threads * _MOVES_A_PAIR * problem.jobs**2)
        most = 1 if breadth.is_wide else _MOST_WALKERS
        self.walkers = settings.walkers or threads * min(max(each, 1), most)
        chosen = {"walkers": self.walkers, "effort": self.total, "moves": [], "colonies": []}
        run.parameters["plans"] = asdict(settings) | chosen

    @property
    def is_over(self) -> bool:
        run = self._run
        is_optimal = run.best_cost <= run.bound and run.best_tie <= run.tie_bound
        is_spent = run.iteration_limit == 0 if self._replayed is None else not self._replayed
        return is_optimal or is_spent or run.must_stop_now()

    def seconds(self, share: float) -> float:
        """Spend a share of what is left."""
        self._left *= 1 - share
        if self._run.iteration_limit is not None:
            self._run.iterations = int(self._run.iteration_limit * (1 - self._left))
        return share * max(self._run.seconds_left - _RESERVE, 0)

    def moves(self, share: float, walkers: int, kind: object) -> int:
        """Spend a share of what is left on a round. Returns each walker's moves."""
        counted, seconds = self.total * self._left * share, self.seconds(share)
        if self._replayed is not None:
            return self._replayed.popleft()
        timed = seconds * self._speeds[kind] if kind in self._speeds else 4 * walkers
        return min(
            math.ceil((timed if self._run.iteration_limit is None else counted) / walkers), 1 << 30
        )

    def note_round(self, moves: int, walkers: int, kind: object, seconds: float) -> None:
        self._speeds[kind] = max(moves, 1) * walkers / max(seconds, 1e-6)
        self._run.iterations += self._run.iteration_limit is None
        self.note("moves", moves)

    def note(self, name: str, decision: object) -> None:
        record = self._run.parameters["plans"]
        self._run.parameters["plans"] = record | {name: [*record[name], decision]}
