"""Makes walkers from orders and from plans, and turns a shop round."""

from dataclasses import replace
from itertools import product

import numpy as np

from gpu_aco._steps.dispatch import RULE, PlanWalkers
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.plan import NO_COPY, Plan
from gpu_aco._steps.precedence import nearest_allowed
from gpu_aco._steps.problem import Feature, Order, Problem, Whole

_MOST_URGENT = 1000  # jobs: that rule takes the square of this
# Its variants: how fast time passes, how many jobs ahead it looks, and what a changeover counts.
_URGENCY = (1.15, 1.5), (5, 12, 30), (0.3, 1, 3)
_REVERSIBLE = Feature.OVERTAKING | Feature.COPIES | Feature.SKIPS | Feature.UNLIKE | Feature.SETUPS


def choose_machines(problem: Problem) -> bool:
    """Whether a plan is more than an order."""
    return problem.overtaking or problem.usual_copy is not None


def is_makespan(goal: Objective) -> bool:
    return goal.rates == Objective(makespan=goal.makespan).rates


def of_orders(
    problem: Problem, orders: Order | Whole, rules: Whole | int = 0, copy: Whole | None = None
) -> PlanWalkers:
    """With the default rules, no job overtakes. `copy` is by job and stage."""
    count, (jobs, stages) = len(orders), problem.times.shape
    return PlanWalkers(
        np.full((count, stages, RULE), rules, np.int64),
        np.full((count, stages, jobs), NO_COPY if copy is None else copy.T, np.int64),
        np.array(orders, np.int64)[:, None],
    )


def urgent_orders(problem: Problem) -> list[Order]:
    """By apparent tardiness cost with setups (Lee, Bhaskaran and Pinedo), in a few variants."""
    if problem.due is None or not problem.objective.needs_due or problem.jobs > _MOST_URGENT:
        return []
    copies = np.diff(problem.by_machine.starts)
    loads = problem.times / copies
    size = 0.8 * loads[:, loads.sum(axis=0).argmax()] + 0.2 * loads.mean(axis=1) + 1e-9
    worth = np.log((1 if problem.weights is None else problem.weights + 1e-9) / size)
    path = (problem.times if problem.waits is None else problem.times + problem.waits).sum(axis=1)
    kinds, setups = np.zeros(problem.jobs, int), np.zeros((1, 1))
    if problem.setups is not None and problem.products is not None:
        kinds, setups = problem.products, np.einsum("sab,s->ab", problem.setups, 1 / copies)
    pace, horizon, thrift = np.array(list(product(*_URGENCY))).T[:, :, None]
    slack, worth, setup = (problem.due - path) + 0 * pace, worth + 0 * pace, 0 * pace
    orders, rows = np.empty(slack.shape, np.int32), np.arange(len(pace))
    for position in range(problem.jobs):
        delay = np.maximum(slack, 0) / horizon + thrift * setup
        jobs = np.argmax(worth - delay / size.mean(), axis=1)
        orders[:, position], worth[rows, jobs], setup = jobs, -np.inf, setups[kinds[jobs]][:, kinds]
        slack -= pace * size[jobs, None]
    return [nearest_allowed(problem, order) for order in orders]


def of_plan(problem: Problem, plan: Plan) -> PlanWalkers:
    """A walker with the plan's own sequences and machines."""
    moments = np.where(plan.copy == NO_COPY, _passing(plan), plan.start)
    moments[list(problem.first)] = moments.min() + np.arange(-len(problem.first), 0)[:, None]
    sequences = np.lexsort((plan.turn.T, moments.T))
    return of_orders(problem, sequences[:1], copy=plan.copy)._replace(sequences=sequences[None])


def order_of(problem: Problem, plan: Plan) -> Order:
    """The jobs by their first start."""
    order = np.lexsort((plan.turn[:, 0], _first_starts(plan)))
    return nearest_allowed(problem, order.astype(np.int32))


def reversed_shop(problem: Problem) -> Problem | None:
    """The shop from its last stage to its first, if its plans have the same makespans."""
    if not problem.overtaking or not problem.within(_REVERSIBLE | Feature.DUE | Feature.WEIGHTS):
        return None
    if not is_makespan(problem.objective) or problem.mounted is not None:
        return None
    names = "times", "skips", "own_times", "copies"
    tables = {x: np.flip(getattr(problem, x), -1) for x in names if getattr(problem, x) is not None}
    setups = None if problem.setups is None else problem.setups[::-1].transpose(0, 2, 1)
    return replace(problem, setups=setups, then=None, **tables)


def mirrored(plan: Plan, copies: Whole | None) -> Plan:
    """A reversed shop's plan, for the shop itself. Its times serve only to order the operations."""
    copy, start, end, turn = (table[:, ::-1] for table in plan)
    copy = np.where(copy == NO_COPY, NO_COPY, (1 if copies is None else copies) - 1 - copy)
    return Plan(copy, end.max() - end, end.max() - start, -turn)


def _first_starts(plan: Plan) -> Whole:
    return plan.start[np.arange(len(plan.start)), np.argmax(plan.copy != NO_COPY, axis=1)]


def _passing(plan: Plan) -> Whole:
    """[job, stage]: when the job goes by, if it skips the stage."""
    ends = np.where(plan.copy == NO_COPY, _first_starts(plan)[:, None], plan.end)
    return np.maximum.accumulate(ends, axis=1)
