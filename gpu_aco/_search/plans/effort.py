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
_OPERATIONS_A_SECOND = 4 * 10**7  # roughly: of the whole shop, for each move that a thread tries
_MOVES_AN_OPERATION = 1000  # after which another walker gains more than a longer walk
_MOST_WALKERS = 64  # for each thread
_RESERVE = 0.02  # seconds kept for ending the run


class Effort:
    def __init__(
        self, problem: Problem, settings: PlanSettings, breadth: Breadth, run: Run
    ) -> None:
        self._run, self._left, threads = run, 1.0, breadth.walkers
        self._replayed = None if settings.moves is None else deque(settings.moves)
        self._speeds: dict[bool, float] = {}  # a walker's moves a second, by kind of walk
        if run.iteration_limit is not None:
            threads, expected = 1, run.iteration_limit * _MOVES_A_JOB * problem.jobs
        else:
            if run.time_limit is None:
                usual = 3 * default_seconds(problem.jobs, problem.machines)
                run.time_limit = min(run.clock.seconds + usual, LONGEST_DEFAULT)
                run.least_seconds = min(usual, LONGEST_DEFAULT / 2)  # however long loading takes
            seconds = min(run.time_limit, 1e6) / breadth.slowness
            expected = int(seconds * _OPERATIONS_A_SECOND / problem.times.size) * threads
        self.total = settings.effort or max(expected, 1)
        each = self.total // (threads * _MOVES_AN_OPERATION * problem.times.size)
        self.is_wide, most = breadth.is_wide, 1 if breadth.is_wide else _MOST_WALKERS
        self.walkers = settings.walkers or threads * min(max(each, 1), most)
        chosen = {"walkers": self.walkers, "effort": self.total, "moves": [], "colonies": []}
        run.parameters["plans"] = asdict(settings) | chosen

    @property
    def is_over(self) -> bool:
        run = self._run
        is_optimal = run.best_cost <= run.bound and run.best_tie <= run.tie_bound
        is_spent = self._replayed is not None and not self._replayed
        return is_optimal or is_spent or run.must_stop_now()

    def seconds(self, share: float) -> float:
        """Spend a share of what is left."""
        self._left *= 1 - share
        if self._run.iteration_limit is not None:
            self._run.iterations = max(int(self._run.iteration_limit * (1 - self._left)), 1)
        return share * max(self._run.seconds_left - _RESERVE, 0)

    def moves(self, share: float, by_sequence: bool) -> int:
        """Spend a share of what is left on a round. Returns each walker's moves."""
        moves, seconds = self.total * self._left * share / self.walkers, self.seconds(share)
        self._began = self._run.clock.search_seconds
        if self._replayed is not None:
            return self._replayed.popleft()
        if self._run.iteration_limit is None:
            moves = seconds * self._speeds[by_sequence] if by_sequence in self._speeds else 4
        return min(math.ceil(moves), 1 << 30)

    def note_round(self, moves: int, by_sequence: bool) -> None:
        seconds = self._run.clock.search_seconds - self._began
        self._speeds[by_sequence] = max(moves, 1) / max(seconds, 1e-6)
        self._run.iterations += self._run.iteration_limit is None
        self.note("moves", moves)

    def note(self, name: str, decision: object) -> None:
        record = self._run.parameters["plans"]
        self._run.parameters["plans"] = record | {name: [*record[name], decision]}
