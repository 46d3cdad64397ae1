"""Turns a run's whole-number costs into what the user reads."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from gpu_aco._base.version import VERSION
from gpu_aco._model.instance import Instance
from gpu_aco._model.objective import value_of
from gpu_aco._model.result import Progress, Result, described
from gpu_aco._model.schedule import Schedule
from gpu_aco._search.options import Options
from gpu_aco._search.run import Run
from gpu_aco._steps.problem import Problem

_HISTORY_POINTS = 100


def teller(problem: Problem, callback: Callable[[Progress], Any] | None) -> Callable[[Run], None]:
    """A function that passes each better schedule of a run to the callback."""
    told = math.inf

    def tell(run: Run) -> None:
        nonlocal told
        if callback is not None and run.best_cost < told:
            told, order = run.best_cost, tuple(run.best_order.tolist())
            value, bound = value_of(problem, run.best_cost), value_of(problem, run.bound)
            callback(Progress(order, value, bound, run.iterations, run.clock.seconds))

    return tell


def conclude(
    shop: Instance, options: Options, problem: Problem, run: Run, backend: str, **more: Any
) -> Result:
    """The best plan, re-evaluated by the reference. `more` are further fields of the result."""
    best, cost = Schedule(shop, tuple(run.best_order.tolist()), run.best_plan), run.best_cost
    best.verify(problem, cost, run.bound)
    order = None if run.initial is None else tuple(run.initial.tolist())
    initial = Schedule(shop, order, run.initial_plan) if order else None
    result = Result(
        instance=shop.name,
        jobs=shop.jobs,
        machines=shop.machines,
        objective=value_of(problem, cost),
        **described(best, options.goal()),
        lower_bound=value_of(problem, run.bound),
        gap=None if cost and not run.bound else float(Fraction(cost - run.bound, run.bound or 1)),
        version=VERSION,
        algorithm=options.algorithm,
        revision=options.module().REVISION,
        backend=backend,
        seed=run.seed,
        iterations=run.iterations,
        parameters=run.parameters,
        seconds=round(run.clock.seconds, 4),
        stop_reason=run.stop_reason() or "time-limit",
        initial_objective=value_of(problem, initial.cost(problem)) if initial else None,
        initial_order=order,
        history=tuple(
            (round(seconds, 4), value_of(problem, so_far), value_of(problem, bound))
            for seconds, so_far, bound in _thin(run.history)
        ),
        then=options.then if problem.then else None,
        _shop=shop,
        _initial_plan=run.initial_plan and tuple(run.initial_plan),
        _under_way=run.under_way,
        **more,
    )
    result._keep(best)
    return result


def _thin(points: list[tuple[float, int, int]]) -> list[tuple[float, int, int]]:
    """Evenly spaced points, the first and the last among them."""
    if len(points) <= _HISTORY_POINTS:
        return points
    last = _HISTORY_POINTS - 1
    return [points[step * (len(points) - 1) // last] for step in range(_HISTORY_POINTS)]
