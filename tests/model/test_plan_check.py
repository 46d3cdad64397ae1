"""The check of a plan refuses whatever breaks a rule, if only by one unit."""

import numpy as np
import pytest
import shops

import gpu_aco
from gpu_aco._steps.plan import NO_COPY, Plan
from gpu_aco._steps.precedence import nearest_allowed
from gpu_aco.cpu_reference.plan import of_order
from gpu_aco.cpu_reference.plan_check import PlanFault, check


def shifted(plan, job, stage, by):
    moved = Plan(*(table.copy() for table in plan))
    moved.start[job, stage] += by
    moved.end[job, stage] += by
    return moved


@pytest.mark.parametrize("feature", [x for x in shops.FEATURES if x not in shops.OF_A_REPLAN])
def test_no_operation_of_the_rule_can_be_a_unit_earlier(feature):
    for seed in range(3):
        shop = shops.dress("uniform", 6, 3, seed, shops.with_needs([feature]))
        problem = shops.instance_of(shop)._problem
        plan = of_order(problem, nearest_allowed(problem, np.arange(6, dtype=np.int32)))
        check(problem, plan)
        for job, stage in np.argwhere(plan.copy != NO_COPY):
            with pytest.raises(PlanFault):
                check(problem, shifted(plan, job, stage, -1))


@pytest.mark.parametrize(
    ("keywords", "limit"), [({"max_waits": [[4, None]]}, 4), ({"flow": "no-wait"}, 0)]
)
def test_a_job_may_wait_as_long_as_its_limit_and_no_longer(keywords, limit):
    problem = gpu_aco.Instance([[2, 3]], **keywords)._problem
    plan = of_order(problem, [0])
    assert check(problem, shifted(plan, 0, 1, limit)).totals.makespan == 5 + limit
    with pytest.raises(PlanFault, match="longest wait"):
        check(problem, shifted(plan, 0, 1, limit + 1))
