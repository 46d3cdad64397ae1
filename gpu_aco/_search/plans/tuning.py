"""Fits the settings to a shop: its rules, the energy that is annealed, and the temperatures."""

import numpy as np

from gpu_aco._search.plans.settings import PlanSettings
from gpu_aco._search.plans.walkers import choose_machines, is_makespan
from gpu_aco._steps import dispatch
from gpu_aco._steps.charges import typical_time
from gpu_aco._steps.dispatch import WHOLE, PlanWalk, PlanWalkers, Tuning
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.problem import Feature, Problem, Whole
from gpu_aco._steps.walk import HOTTEST

_FINEST = 1 << 20  # units of energy in one of cost
_MOVES_TO_MELT = 4  # for each pair of jobs: with fewer, a walker starts below full heat
_SHORT_DELAY = 0.04  # of a typical operation
_HEADROOM = 1 << 44  # with longer plans, a rule could not weigh times within 64 bits
_NO_REINSERTION = Feature.BREAKS | Feature.OWN_BREAKS | Feature.SUBLOTS | Feature.AFTER


class Tuner:
    def __init__(
        self, problem: Problem, settings: PlanSettings, moves: int, for_tie: bool = False
    ) -> None:
        """`moves` is about how many each walker has in the whole run."""
        self._problem, self._settings = problem, settings
        self._goal = goal = problem.then if for_tie and problem.then else problem.objective
        self._copies = problem.by_machine.starts[-1] / problem.machines
        self._typical = typical_time(problem) / self._copies  # of a stage's time
        weight = (
            problem.jobs if problem.weights is None else max(problem.weights.sum(dtype=float), 1)
        )
        setup = 0 if problem.setups is None else problem.setups.mean(axis=(1, 2)).max()
        delay = _SHORT_DELAY * self._typical * weight
        self._sums = delay * (goal.flowtime + goal.tardiness)
        self._sums += (goal.late_jobs * weight / problem.jobs + goal.setups * setup) / 2
        self._spans = self._typical * (goal.makespan + goal.max_tardiness)
        tilt = 0 if goal.flowtime else settings.tilt * (self._sums + self._spans) / delay
        worst = goal.cost(problem.worst_totals) + tilt * problem.worst_totals.flowtime
        self._scale = int(min(_FINEST, 2**56 / (worst + 1))) or 1
        self._tilt = int(tilt * self._scale) * (self._scale > 1)
        self._melt = min(moves / (_MOVES_TO_MELT * problem.jobs**2), 1) ** 0.5
        self.reinserts = is_makespan(goal) and not problem.features & _NO_REINSERTION
        self.choices = np.zeros((dispatch.RULE, dispatch.CHOICES), np.int64)
        if problem.overtaking and problem.horizon < _HEADROOM:
            ranks = np.array([0, 0.2, 2, 4, 8, 16, 32, 128]) * self._typical
            self.choices[dispatch.ROOM] = 0, 1, 2, 4, 6, 9, 14, dispatch.MOST_ROOM
            self.choices[dispatch.RANK_WEIGHT] = np.ceil(ranks)
            if problem.setups is not None:
                self.choices[dispatch.SETUP_WEIGHT] = 0, 8, 16, 32, 64, 128, 256, 512
            if problem.setups is not None or problem.own_times is not None:
                self.choices[dispatch.BUSY_WEIGHT] = 0, 1, 2, 3, 4, 6, 10, 20

    def first_rules(self) -> Whole:
        """[stage, RULE]. The first stage keeps to the order."""
        problem = self._problem
        by_arrival = is_makespan(self._goal) and self._copies > 1 and problem.setups is None
        room = 4 + (problem.setups is not None) + (problem.waits is not None)
        chosen = (room, 0 if by_arrival else 3, 3, 4)
        rules = np.tile(self.choices[np.arange(dispatch.RULE), chosen], (problem.machines, 1))
        rules[0, dispatch.ROOM] = 0
        return rules

    def walk(self, held: PlanWalkers, by_sequence: bool, warmth: float, ceiling: int) -> PlanWalk:
        """A walk of no moves. `warmth` is 1 at the hottest, and 0 at the coldest."""
        problem, given = self._problem, self._settings
        ranges = (
            (given.hot, given.cold),
            (given.span_hot * self._copies, given.span_cold * self._copies),
        )
        if by_sequence:
            ranges = (
                (given.sequence_hot, given.sequence_cold),
                (given.sequence_span_hot, given.sequence_span_cold),
            )
        sums, spans = (self._melt * hot**warmth * cold ** (1 - warmth) for hot, cold in ranges)
        has_batches = problem.setups is not None and 2 * problem.setups.shape[1] <= problem.jobs
        is_choosy = (
            problem.machines_differ or problem.setups is not None or problem.usual_copy is not None
        )
        tuning = Tuning(
            temperature=int(min(self._scale * (sums * self._sums + spans * self._spans), HOTTEST)),
            ceiling=ceiling,
            rule_share=int(WHOLE * given.rule_moves * problem.overtaking),
            machine_share=int(WHOLE * given.machine_moves * is_choosy * choose_machines(problem)),
            product_share=int(WHOLE * given.product_moves * has_batches),
            reinsertion_share=int(WHOLE * given.reinsertions * self.reinserts),
            release_share=0 if is_choosy else WHOLE,
            stretch=int(min(WHOLE * spans * self._typical, HOTTEST)),
            noise=int(min(given.noise * self._typical, 1 << 30)),
        )
        rates = [self._scale * rate for rate in self._goal.rates]
        rates[0] += 0 if by_sequence and self.reinserts else self._tilt
        streams, energy = np.zeros(len(held.rules), np.int64), Objective(*rates)  # type: ignore[arg-type]
        return PlanWalk(held, streams, 0, by_sequence, energy, self.choices, tuning)
