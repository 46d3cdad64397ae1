"""What an order costs, quickly enough to ask between slices."""

from gpu_aco._base.clock import loading
from gpu_aco._steps.problem import Order, Problem
from gpu_aco.cpu_reference import schedule
from gpu_aco.kernels.layout import Shape, lay_out

_FEW_OPERATIONS = 400


def cost_of(problem: Problem, order: Order) -> int:
    if problem.within(schedule.TEXTBOOK_TIMING) or problem.times.size <= _FEW_OPERATIONS:
        return schedule.cost(problem, order)
    with loading():
        from gpu_aco.kernels.cpu.placing import completions

    ends = completions(Shape.of(problem), lay_out(problem), order).tolist()
    return problem.objective.cost(schedule.totals(problem, order, ends))
