"""A front from a series of weighted solves, and then from the orders around their results."""

import functools
import math
from collections import deque
from dataclasses import replace

import numpy as np

from gpu_aco._api.solve import Watcher, start_run, supervised
from gpu_aco._base.clock import Clock
from gpu_aco._bounds.relaxed import FIXED_BY_ORDER
from gpu_aco._model.instance import Instance
from gpu_aco._model.objective import pose
from gpu_aco._model.result import Progress
from gpu_aco._search.backends import usable_cores
from gpu_aco._search.front.archive import Archive, spread_out
from gpu_aco._search.options import Options
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.plan import Plan
from gpu_aco._steps.problem import COST_LIMIT, Order, Problem, Whole
from gpu_aco.cpu_reference import schedule
from gpu_aco.cpu_reference.plan_check import check

_EXACT_JOBS = 9
_END_SHARE = 0.18  # of the solves' effort, for each objective alone
_QUICK_OPERATIONS = 500  # in a larger shop, a few long solves do better than many short ones
_CHECK_SHARE, _CHEAP_CHECKS = 0.15, 100_000  # of the time limit; or so many operations if more
_FINEST_RATE = 16  # the smaller of a sum's two rates


class FrontSearch:
    def __init__(
        self, shop: Instance, goals: list[Objective], options: Options, watcher: Watcher
    ) -> None:
        self._options, self._say = options, functools.cache(watcher.say)
        self.ends = [pose(shop, goal) for goal in goals]
        self._rates = np.array([problem.objective.rates for problem in self.ends], object)
        self._terms = np.argmax(self._rates, axis=1)
        both = pose(shop, Objective(*self._rates.sum(axis=0)))
        self._problem = replace(both, objective=self.ends[0].objective, then=self.ends[1].objective)
        self.run = start_run(both, options, None, watcher)
        self.archive = Archive(self._costs(self.run.best_order), self.run.best_order[None], [None])
        self.backend = "reference" if options.backend == "reference" else "cpu"
        self.is_exact = False
        # The reference's check of the points comes out of the time limit, and may cap their number.
        self._check_seconds = self.run.closing_seconds + 1e-9
        affordable = _CHECK_SHARE * (options.time_limit or math.inf) / self._check_seconds
        self._most_points = int(min(max(affordable, _CHEAP_CHECKS / both.times.size, 5), 1e6))
        self._anneals = both.within(FIXED_BY_ORDER.features)
        self._latest = deque[Progress](maxlen=1)  # of the solve under way

    def search(self) -> None:
        problem, run = self._problem, self.run
        with run.clock.excluding_compilation(self._say):
            if problem.jobs - len(problem.first) <= _EXACT_JOBS:
                self._try_every_order()
            if self.is_exact:
                return
            # Annealing pays most on short orders, where the solves soon have nothing to gain.
            annealing = float(np.clip(16 / problem.jobs, 0.12, 0.8))
            annealing *= self._anneals
            sums = 15 if not annealing else 7 if problem.times.size <= _QUICK_OPERATIONS else 3
            ends, rest = [_END_SHARE] * 2, [(1 - 2 * _END_SHARE) / sums] * sums
            shares = (1 - annealing) * np.array(ends + rest)
            for turn, share in enumerate(shares):
                if not run.must_stop_now():
                    seconds = run.seconds_left * share / (shares[turn:].sum() + annealing)
                    self._solve(self._weighted(turn), turn, seconds, share)
            if annealing and not run.must_stop_now():
                self._anneal(annealing)

    def outcome(self) -> tuple[Archive, str]:
        """The front, and why the search ended. An interrupted solve may still be running."""
        archive, run = self.archive, self.run
        if self.is_exact:
            return archive, "optimal"
        for order in [np.array(progress.order, np.int32) for progress in list(self._latest)]:
            archive = archive.joined(self._costs(order), order[None])
        is_counted = run.iteration_limit is not None and run.seconds_left > 0
        reason = "iterations" if is_counted else "time-limit"
        kept = archive.only(spread_out(archive.costs, self._most_points))
        return kept, "interrupted" if run.interrupt.is_set() else reason

    def _weighted(self, turn: int) -> Problem:
        """Each objective alone, and then sums that lean 1/2, 1/4, 3/4, 1/8... to the second."""
        if turn < 2 and self._anneals:
            return self.ends[turn]
        if turn < 2:  # nothing else would improve the other objective at this end
            alone, other = self.ends[turn].objective, self.ends[1 - turn].objective
            return replace(self._problem, objective=alone, then=other)
        bits, costs = f"{turn - 1:b}", self.archive.costs
        share = int(bits[::-1], 2) / 2 ** len(bits)
        spans = np.ptp(costs, axis=0) if len(costs) > 1 else costs[0] + 1
        wanted = np.array([1 - share, share]) / spans
        rates = [round(_FINEST_RATE * rate) for rate in wanted / wanted.min()]
        goal = Objective(*(np.array(rates, object) // math.gcd(*rates)) @ self._rates)
        problem = replace(self._problem, objective=goal, then=None)
        return problem if problem.worst_cost < COST_LIMIT else self.ends[turn % 2]

    def _solve(self, problem: Problem, turn: int, seconds: float, share: float) -> None:
        """From the point that is best under the problem's objective."""
        limit, archive, order, plan = self.run.iteration_limit, self.archive, None, None
        if turn >= 2:
            best = int(np.argmin(archive.costs @ np.array(problem.objective.rates)[self._terms]))
            order, plan = archive.orders[best], archive.plans[best]
        options = replace(
            self._options,
            seed=self.run.seed ^ turn,
            time_limit=max(seconds, 1e-3) if seconds < math.inf else None,
            iterations=limit and math.ceil(limit * share),
            parameters={"proofs": turn < 2},  # those of a sum would only take time
        )
        watcher = Watcher(Clock(), self._latest.append, self._say, self.run.interrupt)
        ended, self.backend = supervised(problem, options, order, plan, watcher)
        order, plan = ended.best_order, ended.best_plan
        self._keep(archive.joined(self._costs(order, plan), order[None], plan))

    def _anneal(self, share: float) -> None:
        from gpu_aco._search.front.annealing import Annealing
        from gpu_aco.kernels.cpu.team import Team

        run, rounds = self.run, 0
        most = math.inf if run.iteration_limit is None else run.iteration_limit * share
        with Team(self._options.threads or usable_cores()) as team:
            annealing = Annealing(self._problem, self._terms, run.seed, team)
            while rounds < most and not run.must_stop_now():
                self._keep(annealing.round(self.archive))
                rounds += 1

    def _try_every_order(self) -> None:
        """Like the proofs, this runs on the CPU under every backend."""
        from gpu_aco._search.plans.every_order import every_order
        from gpu_aco.kernels.cpu.plans import PlanSteps

        problem, run = self._problem, self.run
        for orders, costs in every_order(problem, PlanSteps(problem, 1), run.must_stop_now):
            self._keep(self.archive.joined(costs, orders))
        self.is_exact = not (problem.overtaking or run.must_stop_now())

    def _costs(self, order: Order, plan: Plan | None = None) -> Whole:
        problem = self._problem
        totals = check(problem, plan).totals if plan else schedule.order_totals(problem, order)
        return np.array([totals])[:, self._terms]

    def _keep(self, archive: Archive) -> None:
        if archive is not self.archive:
            self.archive, count = archive, min(len(archive.costs), self._most_points)
            self.run.closing_seconds = count * self._check_seconds
            self.run.record()
