"""The colony's state, and its three kinds of iteration: march, scout and walk.

Effort is counted as work: nanoseconds estimated from counts, never read from a clock, so that
every backend makes the same choices.
"""

from collections.abc import Callable

import numpy as np

from gpu_aco._algorithms.colony.annealing import Annealer
from gpu_aco._algorithms.colony.learning import Learner, nudges
from gpu_aco._algorithms.colony.pricing import with_prices
from gpu_aco._algorithms.colony.priors import prior
from gpu_aco._algorithms.colony.settings import Settings
from gpu_aco._algorithms.colony.steps import Steps
from gpu_aco._algorithms.colony.trails import Trails
from gpu_aco._algorithms.colony.visibility import LEANINGS, Floats, Visibility
from gpu_aco._algorithms.colony.widths import NARROW, Widths
from gpu_aco._bounds.guide import LagGuide
from gpu_aco._guide import GROUP, Guide, job_bits
from gpu_aco._errors import InputError
from gpu_aco._problem import Order, Problem
from gpu_aco._run import Run
from gpu_aco.cpu_reference import schedule
from gpu_aco.cpu_reference.draws import stream

import os

REACH = int(os.environ.get("REACH", 600))  # the most jobs that an ant chooses among
_FIRST_REACH_OPERATIONS = 4_000_000  # keeps the first march under half a second on any shop
_WALK_SLICE = 12_000_000
_POSITION = LEANINGS.index("position")
_DETOUR = float(os.environ.get("DET", 0.0))
_PULL = float(os.environ.get("PULL", 1))


class Colony:
    def __init__(
        self, problem: Problem, settings: Settings, steps: Steps, run: Run, breadth: int
    ) -> None:
        self._problem, self._settings, self._steps, self._run = problem, settings, steps, run
        self._breadth = breadth
        self._visibility = Visibility(problem)
        self._trails = Trails(self._first_ranking(), self._visibility.kinds)
        self._learner = Learner(prior(*problem.times.shape, self._visibility.two_sided))
        self._annealer = Annealer(problem, self._visibility.kinds, breadth)
        self._widest = self._fit_memory()
        self.widths = Widths(settings, run, self._widest)
        self.lag_guide: LagGuide | None = None
        self._polish: tuple[Order, int] | None = None  # a march's order, not yet walked from

    def march_work(self, ants: float) -> int:
        """One march's work, as time on `breadth` cores."""
        cores = min(max(ants / GROUP, 1), self._breadth)
        return int(self._step_work(self._reach()).sum() * max(ants, NARROW // 4) / cores)

    def march(self, ants: int) -> int | None:
        """Send out one squad, and return its order's cost, or None if it did not finish."""
        leanings = self._learner.settled[None].copy()
        leanings[:, _POSITION] *= _PULL
        if self._run.iterations:  # or marches of one width would all find the same order
            leanings += 0.1 * nudges(self._stream(), 1, leanings.shape[1:])
        guide = self._better_guide(self._guide(leanings))
        if not self._settings.selection:
            ants = 1
        while True:
            try:
                pace = self.widths.pace(ants, self._step_work(guide.reach))
                marched = self._steps.march(guide, ants, pace)
                break
            except MemoryError:
                if ants <= NARROW:
                    raise
                ants //= 2
                self.widths.narrow(0, ants)
        if marched is None:
            return None
        self._polish = self._offer(marched.orders[0])
        return self._polish[1]

    def scout_work(self) -> int:
        ants, pairs = self._scouts()
        return 1_500_000 + self.march_work(ants) * max(2 * pairs // self._breadth, 1)

    def scout(self) -> int | None:
        """Try nudged leanings on narrow squads, and learn from their orders. Returns the work."""
        ants, pairs = self._scouts()
        tried = nudges(self._stream(), pairs, self._learner.exploring.shape)
        guide = self._guide(self._learner.exploring + np.concatenate([tried, -tried]))
        marched = self._steps.march(guide, ants, self._steady(ants))
        if marched is None:
            return None
        self._offer(marched.orders[np.argmin(marched.keys)])
        if self._settings.trails:
            self._learner.learn(tried, marched.keys)
        return self.scout_work()

    def walk(self, cycle_work: int) -> int | None:
        """Carry on the walkers' cycle, or begin one of `cycle_work`. Returns the work."""
        run, annealer = self._run, self._annealer
        if self._polish is not None and self._polish[1] <= run.best_cost:
            annealer.begin(*self._polish, cycle_work // 4)
        elif annealer.resting:
            annealer.begin(run.best_order, run.best_cost, cycle_work)
        self._polish = None
        work = min(_WALK_SLICE, self.march_work(self.widths.current))
        found = annealer.advance(self._steps, self._stream(), work, run.must_stop_now)
        if found is None:
            return None
        run.offer(*found[:2])
        if annealer.resting and self._settings.trails:
            self._trails.deposit(run.best_order)
        return found[2]

    def _offer(self, ranks: Order) -> tuple[Order, int]:
        order = self._trails.ranked()[ranks]
        cost = schedule.cost(self._problem, order)
        if self._run.offer(order, cost) and self._settings.trails:
            self._trails.deposit(order)
        return order, cost

    def _guide(self, leanings: Floats) -> Guide:
        problem, trails, visibility = self._problem, self._trails, self._visibility
        if not self._settings.trails:
            leanings[:, _POSITION] = 0
        makespan = schedule.flowtime_and_makespan(problem.times, self._run.best_order)[1]
        ranked = trails.ranked()
        return visibility.guide(
            leanings, ranked, trails.positions, trails.followers, _DETOUR, makespan, self._reach()
        )

    def _better_guide(self, leaning: Guide) -> Guide:
        """The relaxation's prices guide the march if they beat the leanings in a narrow trial."""
        if self.lag_guide is None or leaning.two_sided:
            return leaning
        shift, weight = self._visibility.shift, self._problem.flow_weight
        priced = with_prices(leaning, self.lag_guide, self._trails.ranked(), shift, weight)
        ants = min(max(self.widths.current // 32, NARROW), self.widths.current)
        trials = [self._steps.march(guide, ants, self._steady(ants)) for guide in (leaning, priced)]
        keys = [0 if trial is None else trial.keys[0] for trial in trials]
        return priced if keys[1] < keys[0] else leaning

    def _steady(self, ants: int) -> Callable[[int], int]:
        return lambda _: 0 if self._run.must_stop_now() else ants

    def _first_ranking(self) -> Order:
        if self._visibility.two_sided:
            return np.arange(self._problem.jobs, dtype=np.int32)
        return np.argsort(self._problem.times.sum(axis=1), kind="stable").astype(np.int32)

    def _reach(self) -> int:
        if self._run.iterations:
            return REACH
        return min(max(_FIRST_REACH_OPERATIONS * 2 // self._problem.times.size, 8), REACH)

    def _step_work(self, reach: int) -> Floats:
        """One ant's work at each step."""
        jobs, machines = self._problem.times.shape
        choices = np.minimum(np.arange(jobs, 0, -1), reach)
        per_choice = 2.0 if self.lag_guide else 0.45 + 0.14 * machines
        sides = 1.45 if self._visibility.two_sided else 1
        return (270 + 3 * machines + jobs / 64 + choices * per_choice) * sides

    def _scouts(self) -> tuple[int, int]:
        """Ants a squad, and pairs of squads."""
        ants = (
            min(int(os.environ.get("SW", NARROW)), self.widths.current)
            if self._settings.selection
            else 1
        )
        return ants, max(min(4 * self._breadth, 128, self._widest // (2 * ants)), 1)

    def _stream(self) -> int:
        return stream(self._run.seed, self._run.iterations)

    def _fit_memory(self) -> int:
        packable = (1 << 32 - job_bits(self._problem.jobs)) - 1
        widest = min(self._steps.widest(self._visibility.two_sided), packable)
        if (self._settings.ants or 1) > widest:
            raise InputError(
                f"{self._settings.ants or 1:,} ants do not fit in memory, where there is room "
                f"for {widest:,}: ask for fewer ants or more memory"
            )
        return widest
