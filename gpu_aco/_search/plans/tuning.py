"""Fits the settings to a shop: its rules, the energy that is annealed, and the temperatures."""

import numpy as np

from gpu_aco._search.plans.settings import PlanSettings
from gpu_aco._search.plans.walkers import choose_machines
from gpu_aco._steps import dispatch
from gpu_aco._steps.charges import typical_time
from gpu_aco._steps.dispatch import WHOLE, PlanWalk, PlanWalkers, Tuning
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.problem import Feature, Problem, Whole
from gpu_aco._steps.walk import HOTTEST

_FINEST = 1 << 20  # units of energy in one of cost
_LOOKAHEAD = 8
_MOVES_TO_MELT = 10  # for each pair of jobs: with fewer, a walker starts below full heat
_UNTIMELY = Feature.BREAKS | Feature.OWN_BREAKS | Feature.SUBLOTS | Feature.AFTER


class Tuner:
    def __init__(
        self, problem: Problem, settings: PlanSettings, moves: int, for_tie: bool = False
    ) -> None:
        """`moves` is about how many each walker has in the whole run."""
        self._problem, self._settings = problem, settings
        goal = problem.then if for_tie and problem.then else problem.objective
        copies = np.diff(problem.by_machine.starts)
        self._typical = typical = typical_time(problem) / float(copies.mean())
        weight = problem.jobs if problem.weights is None else max(float(problem.weights.sum()), 1)
        setup = 0 if problem.setups is None else problem.setups.mean(axis=(1, 2)).max()
        # About what it costs to put every job back by a fraction of an operation.
        unit = 0.04 * typical * weight * (goal.flowtime + goal.tardiness)
        unit += 0.2 * typical * (goal.makespan + goal.max_tardiness)
        unit += 0.5 * (goal.late_jobs * weight / problem.jobs + goal.setups * setup)
        tilt = 0 if goal.flowtime else settings.tilt * unit / (0.04 * typical * weight)
        worst = goal.cost(problem.worst_totals) + tilt * problem.worst_totals.flowtime
        scale = int(min(_FINEST, 2**56 / (worst + 1))) or 1
        self._plain = Objective(*(scale * rate for rate in goal.rates))  # type: ignore[arg-type]
        self._tilted = self._plain._replace(
            flowtime=self._plain.flowtime + int(tilt * scale) * (scale > 1)
        )
        self._unit, self._melt = (
            scale * unit,
            min(moves / (_MOVES_TO_MELT * problem.jobs**2), 1) ** 0.5,
        )
        self._is_makespan = goal.rates == Objective(makespan=goal.makespan).rates
        self.choices = self._choices()

    def rules(self, room: int, rank_weight: int, setup_weight: int, busy_weight: int) -> Whole:
        """[stage, RULE], from the number of a choice for each. The first stage keeps the order."""
        rule = self.choices[
            np.arange(dispatch.RULE), [room, rank_weight, setup_weight, busy_weight]
        ]
        rules = np.tile(rule, (self._problem.machines, 1))
        rules[0, dispatch.ROOM] = 0
        return rules

    def walk(
        self, walkers: PlanWalkers, by_sequence: bool, warmth: float, ceiling: int
    ) -> PlanWalk:
        """A walk of no moves. `warmth` is 1 at the hottest, and 0 at the coldest."""
        problem, given = self._problem, self._settings
        hot, cold = (
            (given.sequence_hot, given.sequence_cold) if by_sequence else (given.hot, given.cold)
        )
        heat = self._melt * hot**warmth * cold ** (1 - warmth)
        reinserts = self._is_makespan and not problem.features & _UNTIMELY
        is_choosy = (
            problem.machines_differ or problem.setups is not None or problem.usual_copy is not None
        )
        tuning = Tuning(
            temperature=int(min(heat * self._unit, HOTTEST)),
            ceiling=ceiling,
            rule_share=int(WHOLE * given.rule_moves * problem.overtaking),
            machine_share=int(
                WHOLE * given.machine_moves * (is_choosy and choose_machines(problem))
            ),
            product_share=int(WHOLE * given.product_moves * self._has_batches),
            lookahead=_LOOKAHEAD,
            margin=int(np.ceil(given.margin * self._typical)),
            reinsertion_share=int(WHOLE * given.reinsertions * reinserts),
            release_share=0 if is_choosy else WHOLE,
            stretch=int(min(WHOLE * heat * 0.2 * self._typical, HOTTEST)),
            noise=int(min(given.noise * self._typical, 1 << 30)),
        )
        energy = self._plain if by_sequence and reinserts else self._tilted
        streams = np.zeros(len(walkers.rules), np.int64)
        return PlanWalk(walkers, streams, 0, by_sequence, energy, self.choices, tuning)

    @property
    def _has_batches(self) -> bool:
        problem = self._problem
        return problem.setups is not None and 2 * problem.setups.shape[1] <= problem.jobs

    def _choices(self) -> Whole:
        problem, choices = self._problem, np.zeros((dispatch.RULE, dispatch.CHOICES), np.int64)
        if problem.overtaking and dispatch.has_headroom(problem):
            choices[dispatch.ROOM] = 0, 1, 2, 4, 6, 9, 14, 22
            ranks = (
                np.array([0, 0.05, 0.5, 1, 2, 4, 8, 32]) * self._typical * dispatch.TIME_WEIGHT / 16
            )
            choices[dispatch.RANK_WEIGHT] = np.ceil(ranks)
            if problem.setups is not None:
                choices[dispatch.SETUP_WEIGHT] = 0, 8, 16, 32, 64, 128, 256, 512
            if problem.setups is not None or problem.own_times is not None:
                choices[dispatch.BUSY_WEIGHT] = 0, 1, 2, 3, 4, 6, 10, 20
        return choices
