"""Plans from an order, or from each stage's sequence. All operations are as early as can be."""

from collections.abc import Sequence

import numpy as np

from gpu_aco._steps.plan import Plan
from gpu_aco._steps.precedence import nearest_allowed
from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco.cpu_reference.line import Line, Operation


def of_order(problem: Problem, order: Order | Sequence[int], copy: Whole | None = None) -> Plan:
    """No job overtakes. `copy`, by job and stage, may choose machines, or say NO_COPY."""
    line, plan = Line(problem), Plan.empty(problem.jobs, problem.machines)
    for turn, job in enumerate(order):
        _enter(plan, job, line.place(job, None if copy is None else copy[job].tolist()))
        plan.turn[job] = turn
    return plan


def of_sequences(problem: Problem, turn: Whole, copy: Whole) -> Plan:
    """Each stage takes its jobs by rising `turn`, as far as `first` and `after` allow.

    Both tables are by job and stage. Where `copy` is NO_COPY, the rule chooses the machine.
    """
    line, plan = Line(problem), Plan.empty(problem.jobs, problem.machines)
    operations = [line.pinned(job) for job in range(problem.jobs)]
    for stage, visits in enumerate(problem.visits.T):
        wish = np.argsort(turn[:, stage], kind="stable").astype(np.int32)
        for place, job in enumerate(nearest_allowed(problem, wish, visits).tolist()):
            plan.turn[job, stage], before = place, operations[job][-1] if operations[job] else None
            if visits[job] and not (before and before.stage >= stage):
                operations[job].append(line.offer(job, stage, before, int(copy[job, stage])))
                line.take(job, operations[job][-1])
    for job, own in enumerate(operations):
        _enter(plan, job, own)
    return plan


def _enter(plan: Plan, job: int, operations: list[Operation]) -> None:
    for stage, copy, _, _, start, end in operations:
        plan.copy[job, stage], plan.start[job, stage], plan.end[job, stage] = copy, start, end
