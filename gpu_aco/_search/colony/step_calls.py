"""Two calls to a backend that every method of beam search makes."""

from gpu_aco._search.run import Run
from gpu_aco._steps.colony import Steps
from gpu_aco._steps.general_guide import GeneralGuide
from gpu_aco._steps.guide import BuiltOrders, Guide
from gpu_aco._steps.problem import Order, Problem
from gpu_aco.cpu_reference import schedule


def short_search(
    steps: Steps, guide: Guide | GeneralGuide, ants: int, run: Run
) -> BuiltOrders | None:
    """A beam search that is given up at the time limit. A long one narrows instead."""
    return steps.beam_search(guide, ants, lambda _: 0 if run.must_stop_now() else ants)


def cost_of(steps: Steps, problem: Problem, order: Order) -> int:
    ends = steps.completions(order).tolist()
    return problem.objective.cost(schedule.totals(problem, order, ends))
