"""What the search of a replan pays for changing the earlier plan."""

import math
from dataclasses import replace

import numpy as np

from gpu_aco._base.choices import UNIT_SECONDS
from gpu_aco._model.instance import Instance
from gpu_aco._steps.charges import typical_time
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.plan import NO_COPY
from gpu_aco._steps.problem import COST_LIMIT, NEVER_DUE, Problem, Whole
from gpu_aco.cpu_reference.schedule import totals

# A move is charged so that moving this share of the operations to come must gain this share of
# the objective, or an hour if that is more.
_MOVED_SHARE, _GAIN_SHARE = 0.15, 0.02
_FINE = 16  # the search's costs are this much finer, and a job with no due date counts 1 / this


def with_charges(
    problem: Problem, shop: Instance, usual: Whole, promised: Whole, bound: int
) -> Problem:
    """With a charge for each move, and for letting a job without a due date slip."""
    goal, charged = problem.objective, problem
    weights = np.ones(problem.jobs, np.int64) if problem.weights is None else problem.weights
    finer = Objective(*(rate * _FINE for rate in goal.rates))._replace(unit=goal.unit / _FINE)  # type: ignore[arg-type]
    if problem.due is not None and (goal.tardiness or goal.late_jobs) and not goal.flowtime:
        finer = finer._replace(tardiness=goal.tardiness, late_jobs=goal.late_jobs)
        is_undated = problem.due == NEVER_DUE
        charged = replace(charged, due=np.where(is_undated, promised, problem.due))
        charged = replace(charged, weights=np.where(is_undated, weights.min(), weights * _FINE))
    if problem.copies is not None:
        known = np.flatnonzero(promised != NEVER_DUE).tolist()
        planned = goal.cost(totals(problem, known, promised[known].tolist())) if known else 0
        hour = 3600 * shop.scale / UNIT_SECONDS[shop._unit] if shop._unit else typical_time(problem)
        by_tick = (goal.flowtime + goal.tardiness) * weights.min()
        by_tick += goal.makespan + goal.max_tardiness + goal.setups
        gain = max(_GAIN_SHARE * max(planned, bound), hour * by_tick)
        to_come = ((usual != NO_COPY) & problem.is_open).sum()
        finer = finer._replace(moves=math.ceil(_FINE * gain / (_MOVED_SHARE * max(to_come, 1))))
        charged = replace(charged, usual_copy=usual)
    charged = replace(charged, objective=finer)
    return charged if charged.worst_cost < COST_LIMIT else problem
