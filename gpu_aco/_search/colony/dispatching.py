"""First orders, by the sorting rules that planners use."""

import numpy as np
from numpy.typing import NDArray

from gpu_aco._base.clock import loading
from gpu_aco._search.colony.trait_weights import Floats
from gpu_aco._steps.precedence import nearest_allowed
from gpu_aco._steps.problem import Order, Problem, Whole

_MOST_MIXED = 1000  # jobs: the rule takes the square of that
_HASTE = 10  # how much a job's length counts against its fit


@loading()
def first_orders(problem: Problem) -> list[Order]:
    """An even mix; shortest for its weight first; and by due date and by release, if given."""
    lengths = problem.times.sum(axis=1)
    urgency = lengths if problem.weights is None else lengths / (problem.weights + 1e-9)
    dates = (dates for dates in (problem.due, problem.release) if dates is not None)
    ranked = [np.argsort(urgency, kind="stable"), *(np.lexsort((urgency, key)) for key in dates)]
    if problem.jobs <= _MOST_MIXED:
        ranked.insert(0, _mixed(problem.times, urgency))
    return [nearest_allowed(problem, order.astype(np.int32)) for order in ranked]


def _mixed(times: Whole, urgency: Whole | Floats) -> NDArray[np.intp]:
    """Short jobs first, but mixed so that no machine's load runs far ahead of the others'."""
    shape = times - times.mean(axis=0)
    shape -= shape.mean(axis=1, keepdims=True)
    costs = _HASTE * shape.std() * times.mean() * urgency / (urgency.mean() + 1e-9)
    order = np.empty(len(times), np.intp)
    for position in range(len(times)):
        job = order[position] = np.argmin(costs)
        costs += np.einsum("jm,m->j", shape, shape[job])
        costs[job] = np.inf
    return order
