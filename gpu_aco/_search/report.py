"""Turns a run's whole-number costs into what the user reads."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from gpu_aco._base.version import VERSION
from gpu_aco._model.declaration import as_number
from gpu_aco._model.instance import Instance
from gpu_aco._model.result import Progress, Result
from gpu_aco._model.schedule import Schedule
from gpu_aco._search.options import Options
from gpu_aco._search.run import Run
from gpu_aco._steps.precedence import first_breach
from gpu_aco._steps.problem import Problem
from gpu_aco.cpu_reference.plan_check import PlanFault

_HISTORY_POINTS = 100


class Reporter:
    def __init__(
        self,
        shop: Instance,
        options: Options,
        problem: Problem,
        callback: Callable[[Progress], object] | None,
    ) -> None:
        self._shop, self._options, self._problem = shop, options, problem
        self._goal = options.goal()
        self._callback = callback
        self._told: float = math.inf

    def tell(self, run: Run) -> None:
        """Pass a better schedule to the callback."""
        if self._callback is not None and run.best_cost < self._told:
            self._told = run.best_cost
            order = tuple(run.best_order.tolist())
            value, bound = self._value(run.best_cost), self._value(run.bound)
            self._callback(Progress(order, value, bound, run.iterations, run.clock.seconds))

    def conclude(self, run: Run, backend: str, **more: Any) -> Result:
        """`more` are further fields of the result."""
        shop, order = self._shop, run.best_order.tolist()
        checked = self._check(run)
        initial = None
        if run.initial is not None:
            initial = Schedule(shop, tuple(run.initial), run.initial_plan).cost(self._problem)
        result = Result(
            instance=shop.name,
            jobs=shop.jobs,
            machines=shop.machines,
            order=tuple(order),
            sequence=tuple(shop.job_names[job] for job in order),
            objective=self._value(run.best_cost),
            **checked.measures(),
            objective_name=self._goal.name,
            u=float(self._goal.u),
            v=float(self._goal.v),
            lower_bound=self._value(run.bound),
            gap=_gap(run.best_cost, run.bound),
            version=VERSION,
            algorithm=self._options.algorithm,
            revision=self._options.module().REVISION,
            backend=backend,
            seed=run.seed,
            iterations=run.iterations,
            parameters=run.parameters,
            seconds=round(run.clock.seconds, 4),
            stop_reason=run.stop_reason() or "time-limit",
            initial_objective=None if initial is None else self._value(initial),
            initial_order=None if run.initial is None else tuple(run.initial.tolist()),
            history=tuple(
                (round(seconds, 4), self._value(cost), self._value(bound))
                for seconds, cost, bound in _thin(run.history)
            ),
            then=self._options.then if self._problem.then else None,
            _shop=shop,
            _plan=run.best_plan and tuple(run.best_plan),
            _initial_plan=run.initial_plan and tuple(run.initial_plan),
            _under_way=run.under_way,
            **more,
        )
        vars(result)["_schedule"] = checked  # so that no output evaluates it again
        return result

    def _check(self, run: Run) -> Schedule:
        """Re-evaluate the best plan with the reference, whichever backend found it."""
        order = run.best_order.tolist()
        if sorted(order) != list(range(self._problem.jobs)):
            raise RuntimeError("internal error: the order found does not hold every job once")
        if first_breach(self._problem, order):
            raise RuntimeError("internal error: the order found breaks `first` or `after`")
        checked = Schedule(self._shop, tuple(order), run.best_plan)
        try:
            cost = checked.cost(self._problem)
        except PlanFault as fault:
            raise RuntimeError(f"internal error: in the plan found, {fault}") from None
        if cost != run.best_cost or cost < run.bound:
            raise RuntimeError(
                f"internal error: the reference gives cost {cost}, "
                f"the search {run.best_cost} and the bound {run.bound}"
            )
        return checked

    def _value(self, cost: int) -> int | float:
        return as_number(cost * self._problem.objective.unit)


def _gap(cost: int, bound: int) -> float | None:
    return None if cost and not bound else float(Fraction(cost - bound, bound or 1))


def _thin(points: list[tuple[float, int, int]]) -> list[tuple[float, int, int]]:
    """Evenly spaced points, the first and the last among them."""
    if len(points) <= _HISTORY_POINTS:
        return points
    last = _HISTORY_POINTS - 1
    return [points[step * (len(points) - 1) // last] for step in range(_HISTORY_POINTS)]
