"""Costs all the orders of a few jobs. Like the proofs, it runs on the CPU under every backend."""

import itertools
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from gpu_aco._search.plans import walkers
from gpu_aco._search.plans.settings import PlanSettings
from gpu_aco._search.plans.tuning import Tuner
from gpu_aco._steps.problem import COST_LIMIT, Order, Problem, Whole
from gpu_aco.kernels.cpu.plans import PlanSteps

_BLOCK = 7  # the last jobs, whose orders are all costed at once


def every_order(problem: Problem) -> Iterator[tuple[Order, Whole]]:
    """Blocks of orders, with each one's cost under the objective and under `then`."""
    free = sorted({*range(problem.jobs)} - {*problem.first})
    endings = np.array([*itertools.permutations(range(min(len(free), _BLOCK)))], np.intp)
    tuner = Tuner(problem, PlanSettings(), 1)
    with closing(PlanSteps(problem, 1)) as steps:
        for beginning in itertools.permutations(free, max(len(free) - _BLOCK, 0)):
            fixed = np.tile([*problem.first, *beginning], (len(endings), 1))
            orders = np.hstack([fixed, np.setdiff1d(free, beginning)[endings]]).astype(np.int32)
            for job, before in enumerate(problem.after):
                for earlier in before:
                    orders = orders[(orders == earlier).argmax(1) < (orders == job).argmax(1)]
            walk = tuner.walk(walkers.of_orders(problem, orders), False, 0, COST_LIMIT)
            if len(orders) and (walked := steps.walk(walk, lambda: False)):
                yield orders, walked.best_costs
