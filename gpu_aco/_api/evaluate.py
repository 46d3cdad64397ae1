"""The value of a given order or plan."""

import logging
from dataclasses import dataclass
from typing import Any, TypeVar

from gpu_aco._api.inputs import InstanceLike, OrderLike, as_instance, as_schedule
from gpu_aco._base.public import public
from gpu_aco._model.objective import choose_objective, objective_for
from gpu_aco._model.result import Planned, described
from gpu_aco._model.schedule import Schedule
from gpu_aco._steps.objective import Objective

_Kind = TypeVar("_Kind", bound="Evaluation")


@public
@dataclass(frozen=True)
class Evaluation(Planned):
    """An order and its values, in the instance's own units.

    Attributes
    ----------
    order, sequence, objective, objective_name, u, v, setups, operations
        As in `Result`.
    flowtime, makespan, tardiness, late_jobs, max_tardiness
        Unweighted. The last three are None in a shop without due dates.
    """

    order: tuple[int, ...]
    sequence: tuple[str, ...]
    objective: int | float
    flowtime: int | float
    makespan: int | float
    u: float
    v: float
    objective_name: str = "weighted"
    tardiness: int | float | None = None
    late_jobs: int | None = None
    max_tardiness: int | float | None = None
    setups: int | float | None = None


def evaluate(
    instance: InstanceLike,
    order: OrderLike,
    *,
    objective: str | None = None,
    u: float | None = None,
    v: float | None = None,
) -> Evaluation:
    """Value an order or a plan with the reference.

    Parameters
    ----------
    instance
        An Instance, a path, a Taillard name, a data frame, or times as jobs by machines.
    order
        Job names, zero-based rows, a Result, or the path of a result, a schedule or a list.
        With overtaking, each machine keeps the sequence that a result or a schedule gives it.
        Without, the order fixes the machines too, and a warning says if the plan names others.
    objective, u, v
        As in `solve`.

    Returns
    -------
    Evaluation
        The order as rows and as names, and its values.

    Raises
    ------
    InputError
        If the order does not hold each job once, or breaks `first` or `after`, or if the
        objective needs due dates and the shop has none.
    """
    shop = as_instance(instance)
    goal = choose_objective(objective_for(shop, objective, u, v), u, v)
    schedule = as_schedule(shop, order, logging.getLogger("gpu_aco").warning)
    return evaluated(schedule, goal, Evaluation)


def evaluated(schedule: Schedule, goal: Objective, kind: type[_Kind], **more: Any) -> _Kind:
    values = kind(objective=schedule.value(goal), **described(schedule, goal), **more)
    values._keep(schedule)
    return values
