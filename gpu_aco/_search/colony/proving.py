"""Gives the proofs their share of a run.

Their effort counts as no iteration, but a slice that finds a better order or ends the run counts
as one. So the order depends on the count of iterations alone, wherever the clock cuts in.
"""

from gpu_aco._base.clock import loading
from gpu_aco._bounds.cheap import known_optimum
from gpu_aco._bounds.choice import is_promised_a_proof, provers_for
from gpu_aco._bounds.prover import SLICE, Prover
from gpu_aco._search.colony.settings import LONGEST_DEFAULT
from gpu_aco._search.run import Run
from gpu_aco._steps.problem import Problem
from gpu_aco.cpu_reference import schedule

_LEAST_SLICE = SLICE // 8
_FEW_JOBS = 22  # of a plain shop, for which the colony soon has the optimum
_OPENING_JOBS, _OPENING = 15, 3 * SLICE
_TINY_JOBS, _TINY_OPENING = 12, 200 * SLICE  # any count of iterations proves such a plain shop


class Proving:
    """Whatever it does to the run depends on counts alone, never on the clock."""

    def __init__(self, problem: Problem, run: Run, memory_bytes: int) -> None:
        self._problem, self._run, self._memory = problem, run, memory_bytes
        self._provers: list[Prover] = []
        self._search_work = self._work = 0
        few = problem.is_plain and problem.jobs <= _FEW_JOBS
        self._is_small = few or is_promised_a_proof(problem)

    @property
    def share(self) -> float:
        """The work that it now expects to take, for each unit of the search's."""
        return self._most * min(sum(prover.share(self._search_work) for prover in self._provers), 1)

    def open(self) -> None:
        """Before any search: settle a shop that a rule or a short exact search can."""
        problem, run = self._problem, self._run
        if (optimum := known_optimum(problem)) is not None:
            run.offer(optimum, schedule.cost(problem, optimum))
            run.prove(run.best_cost)
        if run.stop_reason():
            return
        with loading():
            self._provers = provers_for(problem, self._memory)
        if is_promised_a_proof(problem) and run.time_limit is None and run.iteration_limit is None:
            run.time_limit = LONGEST_DEFAULT
        if problem.jobs - len(problem.first) <= _OPENING_JOBS:
            tiny = problem.is_plain and problem.jobs <= _TINY_JOBS
            self._settle(_TINY_OPENING if tiny else _OPENING)

    def keep_up(self, search_work: int) -> None:
        """Work until it has had its share of `search_work`, in estimated nanoseconds."""
        run, self._search_work = self._run, search_work
        while self._provers and not run.stop_reason():
            for prover in self._provers:
                prover.learn(run.best_order, run.best_cost)
            prover = max(self._provers, key=self._owed)
            owed = min(self._owed(prover), self._most * search_work - self._work)
            if owed < _LEAST_SLICE:
                return
            self._work += prover.advance(min(int(owed), SLICE))
            self._report(prover)

    def close(self) -> None:
        """Release the memory."""
        for prover in self._provers:
            prover.stop()

    @property
    def _most(self) -> float:
        """The proofs get half the run at most, unless next to nothing else is left to do."""
        return min(1 + self._search_work / 40e6, 12) if self._is_small else 1

    def _owed(self, prover: Prover) -> float:
        return self._most * prover.share(self._search_work) * self._search_work - prover.work

    def _settle(self, work: int) -> None:
        """The exact searches take turns. Unless one finishes, the run hears nothing of it yet."""
        run, exact = self._run, [prover for prover in self._provers if prover.exact]
        while exact and sum(prover.work for prover in exact) < work:
            prover = min(exact, key=lambda prover: prover.work)
            prover.learn(run.best_order, run.best_cost)
            prover.advance(SLICE)
            if prover.bound >= prover.best_cost:
                return self._report(prover)
            if prover.finished or run.must_stop_now():
                return None

    def _report(self, prover: Prover) -> None:
        run = self._run
        better = prover.best_order is not None and run.offer(prover.best_order, prover.best_cost)
        run.prove(prover.bound)
        run.iterations += better or run.best_cost <= run.bound
        if prover.finished:
            self._provers.remove(prover)
