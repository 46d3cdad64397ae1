"""Costs all the orders of a few jobs."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from gpu_aco._search.plans import walkers
from gpu_aco._search.plans.settings import PlanSettings
from gpu_aco._search.plans.tuning import Tuner
from gpu_aco._steps.dispatch import Steps
from gpu_aco._steps.problem import COST_LIMIT, Order, Problem, Whole

_OPERATIONS = 1 << 19  # of the orders that are costed at once


def every_order(
    problem: Problem, steps: Steps, must_stop: Callable[[], bool]
) -> Iterator[tuple[Order, Whole]]:
    """Blocks of orders, with their costs under the objective and `then`, until told to stop."""
    free = sorted({*range(problem.jobs)} - {*problem.first})
    last = sum(math.factorial(k + 1) * problem.times.size <= _OPERATIONS for k in range(len(free)))
    endings = np.array([*itertools.permutations(range(last))], np.intp)
    tuner = Tuner(problem, PlanSettings(), 1)
    for beginning in itertools.permutations(free, len(free) - last):
        fixed = np.tile([*problem.first, *beginning], (len(endings), 1))
        orders = np.hstack([fixed, np.setdiff1d(free, beginning)[endings]]).astype(np.int32)
        for job, before in enumerate(problem.after):
            for earlier in before:
                orders = orders[(orders == earlier).argmax(1) < (orders == job).argmax(1)]
        if len(orders):
            walk = tuner.walk(walkers.of_orders(problem, orders), False, 0, COST_LIMIT)
            if (walked := steps.walk(walk, must_stop)) is None:
                return
            yield orders, walked.best_costs
