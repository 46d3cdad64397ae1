"""From the objective that a user names to exact whole-number rates."""

import dataclasses
import math
from fractions import Fraction

from gpu_aco._base.checks import require_choice
from gpu_aco._base.choices import OBJECTIVES, OBJECTIVES_BESIDE_U_AND_V
from gpu_aco._base.errors import InputError
from gpu_aco._model.declaration import as_number
from gpu_aco._model.instance import Instance
from gpu_aco._steps.objective import Objective, Totals
from gpu_aco._steps.problem import COST_LIMIT, Problem

_DECIMALS = 9
Rate = float | Fraction


def choose_objective(
    name: str | None = None, u: Rate | None = None, v: Rate | None = None
) -> Objective:
    """The objective that a name or rates ask for. Given one rate and no name, the two sum to 1."""
    if name is not None:
        require_choice("objective", name, OBJECTIVES)
    if name in OBJECTIVES_BESIDE_U_AND_V:
        extras = [_weight(letter, 0 if x is None else x) for letter, x in (("u", u), ("v", v))]
        return _in_whole_rates(extras + [Fraction(name == x) for x in OBJECTIVES_BESIDE_U_AND_V])
    if u is None and v is None:
        return Objective(int(name != "makespan"), int(name == "makespan"))
    if name is not None:
        raise InputError(f"give either the objective {name} or the weights u and v, not both")
    flow = _complement("v", v) if u is None else _weight("u", u)
    span = _complement("u", u) if v is None else _weight("v", v)
    if flow == span == 0:
        raise InputError("u and v are both 0, which leaves nothing to minimise")
    return _in_whole_rates([flow, span])


def objective_for(shop: Instance, name: str | None, u: Rate | None, v: Rate | None) -> str | None:
    """The shop's own objective, unless the caller asks for another."""
    return shop.objective if name is None and u is None and v is None else name


def reported_objective(name: str, u: Rate, v: Rate) -> Objective:
    """The objective that a result gives as its `objective_name`, `u` and `v`."""
    return choose_objective(name if name in OBJECTIVES_BESIDE_U_AND_V else None, u, v)


def pose(shop: Instance, goal: Objective, then: Objective | None = None) -> Problem:
    """The question in ticks, without the data that cannot change its answer."""
    whole = shop._open_problem
    if goal.needs_due and whole.due is None:
        raise InputError(
            f"{shop.name}: the objective {goal.name} needs due dates, and no job has one; "
            "name their column with --due, with --start if it holds dates, or give `due`"
        )
    if goal.setups and whole.setups is None:
        raise InputError(
            f"{shop.name}: the objective setups needs changeover times, and the shop has none; "
            "give them with --setups or `setups`"
        )
    if then and (then.name == goal.name or (then.setups and whole.setups is None)):
        then = None  # it could break no tie
    problem = dataclasses.replace(
        whole,
        times=whole.times.copy(),  # kernels are compiled for arrays that can be written
        objective=_in_ticks(shop, goal),
        then=then and _in_ticks(shop, then),
        weights=whole.weights if goal.needs_weights or (then and then.needs_weights) else None,
        due=whole.due if goal.needs_due else None,
        unbroken=whole.unbroken if whole.breaks or whole.own_breaks else None,
    )
    if max(problem.worst_cost, *problem.worst_totals, problem.jobs * problem.horizon) >= COST_LIMIT:
        raise InputError(
            f"{shop.name}: the objective could pass 2^62, the limit of exact arithmetic; "
            "use a coarser time unit, or fewer decimals in the times, the weights or u and v"
        )
    return problem


def value_of(problem: Problem, cost: int) -> int | float:
    """In the user's units."""
    return as_number(cost * problem.objective.unit)


def _in_ticks(shop: Instance, goal: Objective) -> Objective:
    time, weight = shop.scale, shop._weight_scale
    divisors = Totals(time * weight, time, time * weight, weight, time, setups=time, moves=1)
    return _in_whole_rates([x * goal.unit / by for x, by in zip(goal.rates, divisors, strict=True)])


def _in_whole_rates(rates: list[Fraction]) -> Objective:
    """The unit is the largest number of which every rate is a whole multiple."""
    unit = Fraction(
        math.gcd(*(rate.numerator for rate in rates)),
        math.lcm(*(rate.denominator for rate in rates)),
    )
    return Objective(*(int(rate / unit) for rate in rates))._replace(unit=unit)  # type: ignore[arg-type]


def _weight(name: str, value: Rate | None) -> Fraction:
    try:
        exact = Fraction(str(value) if isinstance(value, Fraction) else float(value))  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a finite number, not {value!r}") from None
    if not 0 <= exact <= 10**_DECIMALS:
        raise InputError(f"{name} must be between 0 and 10^{_DECIMALS}, not {value}")
    simple = exact.limit_denominator(10_000)  # 1 / 3 and 0.1 + 0.2 mean what they were meant to
    weight = simple if abs(simple - exact) < 1e-14 else round(exact, _DECIMALS)
    if exact and not weight:
        raise InputError(f"{name} = {value} is too small: weights keep {_DECIMALS} decimals")
    return weight


def _complement(name: str, value: Rate | None) -> Fraction:
    weight = _weight(name, value)
    if weight > 1:
        raise InputError(f"{name} = {value} is over 1, so give both u and v")
    return 1 - weight
