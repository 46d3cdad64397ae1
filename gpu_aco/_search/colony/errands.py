"""What every kind of ant asks of a backend."""

from gpu_aco._search.run import Run
from gpu_aco._steps.colony import Steps
from gpu_aco._steps.guide import Guide, Marched
from gpu_aco._steps.problem import Order, Problem
from gpu_aco._steps.shop_guide import ShopGuide
from gpu_aco.cpu_reference import schedule


def short_march(steps: Steps, guide: Guide | ShopGuide, ants: int, run: Run) -> Marched | None:
    """One that is given up when time is called, where a long one would narrow."""
    return steps.march(guide, ants, lambda _: 0 if run.must_stop_now() else ants)


def cost_of(steps: Steps, problem: Problem, order: Order) -> int:
    ends = steps.completions(order).tolist()
    return problem.objective.cost(schedule.totals(problem, order, ends))
