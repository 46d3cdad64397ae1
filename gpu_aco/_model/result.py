"""What a solve returns, and what it reports on the way."""

import copy
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, cast

from gpu_aco._base.errors import InputError
from gpu_aco._base.public import public
from gpu_aco._model.instance import Instance
from gpu_aco._model.objective import choose_objective, reported_objective
from gpu_aco._model.operations import Row, as_json, finishes_json, operation_rows
from gpu_aco._model.schedule import DUE_KEYS, Schedule
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.plan import Plan
from gpu_aco._steps.problem import Whole

FORMAT_VERSION = 1
_MOST_LISTED = 50_000  # operations in the JSON of a plan that its order fixes
JsonObject = dict[str, Any]  # so that a caller can use a value without narrowing it first


class Planned:
    """What a Result and an Evaluation share: a schedule, which a pickle holds as plain data."""

    order: tuple[int, ...]
    objective: int | float
    objective_name: str
    u: float
    v: float
    _shop: Instance
    _plan: tuple[Whole, ...] | None  # a Plan's tables, where the order does not fix them

    @property
    def operations(self) -> list[Row]:
        """A dictionary for each operation, with the columns of the schedule CSV."""
        return operation_rows(self._schedule)

    def to_dict(self, *, brief: bool = False) -> JsonObject:
        """The object that `--json` prints."""
        shop, names = self._schedule.shop, (each.name for each in fields(cast(Any, self)))
        shown = {"instance": shop.name, "jobs": shop.jobs, "machines": shop.machines}
        shown |= {name: getattr(self, name) for name in names if name[0] != "_"}
        for key in (*DUE_KEYS, "setups", "then", "replan"):
            if shown.get(key) is None:
                shown.pop(key, None)
        shown |= {key: list(getattr(self, key)) for key in ("order", "sequence")}
        shown |= finishes_json(self._schedule)
        if shop.warnings:
            shown["warnings"] = list(shop.warnings)
        if self._plan or shop.overtaking or (not brief and shop.ticks.size <= _MOST_LISTED):
            shown["operations"] = as_json(self.operations)
        return {"format_version": FORMAT_VERSION, **shown, "read": shop.summary}

    def _keep(self, schedule: Schedule) -> None:
        """No output evaluates it again, and `asdict` of an Evaluation stays plain data."""
        plan = schedule.own_plan and tuple(schedule.own_plan)
        vars(self).update(_shop=schedule.shop, _plan=plan, _schedule=schedule)

    @cached_property
    def _schedule(self) -> Schedule:
        if not hasattr(self, "_shop"):
            raise InputError("this Evaluation is of an earlier release; evaluate its order again")
        return Schedule(self._shop, self.order, Plan(*self._plan) if self._plan else None)

    @property
    def _goal(self) -> Objective:
        return reported_objective(self.objective_name, self.u, self.v)

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key != "_schedule"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({key: value for key, value in state.items() if key != "_schedule"})
        if "objective_name" not in state:  # the first release had only u and v
            vars(self)["objective_name"] = choose_objective(None, self.u, self.v).name


def described(schedule: Schedule, goal: Objective) -> JsonObject:
    """The fields that a Result and an Evaluation share, but for the objective's value."""
    sequence = tuple(schedule.shop.job_names[job] for job in schedule.order)
    aim = {"objective_name": goal.name, "u": float(goal.u), "v": float(goal.v)}
    return {"order": schedule.order, "sequence": sequence, **aim, **schedule.measures()}


@public
@dataclass(frozen=True)
class Progress:
    """The best schedule so far, as the callback gets it.

    Attributes
    ----------
    order
        Zero-based rows.
    objective, lower_bound
        Its value, and one that no order can beat.
    iterations, seconds
        How far the search has come.
    """

    order: tuple[int, ...]
    objective: int | float
    lower_bound: int | float
    iterations: int
    seconds: float


@public
@dataclass(frozen=True)
class Result(Planned):
    """A schedule that the reference has re-evaluated. Values are in the instance's own units.

    Attributes
    ----------
    instance, jobs, machines
        The instance's name and size.
    order, sequence
        The order as zero-based rows, and as job names. With overtaking, `operations` has the plan.
    objective, objective_name, u, v
        What was minimised, with the jobs' weights. The name is "weighted" for a blend of u and v.
    flowtime, makespan, tardiness, late_jobs, max_tardiness
        Unweighted. The last three are None in a shop without due dates.
    setups, then
        The time of all changeovers, and what chose among plans that tie. Or None.
    operations
        A row for each operation, ready for a data frame.
    lower_bound, gap
        A value that no order can beat, and (objective - bound) / bound. The gap is None while the
        bound is 0 and the objective is not.
    version, algorithm, revision, backend, seed, iterations, parameters
        What ran. They give the same order again, within one revision of the algorithm.
    seconds, stop_reason
        "time-limit", "iterations", "stagnation", "optimal" or "interrupted".
    initial_order, initial_objective, freeze
        The rows that `initial` became and their value, or None, and how many stayed in place.
    replan
        After a replan, its clock and what it changed: see docs/replanning.md. Otherwise None.
    history
        (seconds, objective, lower bound) at each change.
    """

    instance: str
    jobs: int
    machines: int
    order: tuple[int, ...]
    sequence: tuple[str, ...]
    objective: int | float
    flowtime: int | float
    makespan: int | float
    u: float
    v: float
    lower_bound: int | float
    gap: float | None
    algorithm: str
    backend: str
    seed: int
    iterations: int
    parameters: JsonObject
    seconds: float
    stop_reason: str
    initial_objective: int | float | None
    history: tuple[tuple[float, int | float, int | float], ...] = field(repr=False)
    _shop: Instance = field(repr=False, compare=False)
    objective_name: str = "weighted"
    tardiness: int | float | None = None
    late_jobs: int | None = None
    max_tardiness: int | float | None = None
    revision: int = 1
    initial_order: tuple[int, ...] | None = field(default=None, repr=False)
    freeze: int = 0
    _under_way: float = field(default=0, repr=False, compare=False)  # seconds of loading and set-up
    setups: int | float | None = None
    then: str | None = None
    replan: JsonObject | None = None
    version: str = "0.1.0"  # which recorded none
    _plan: tuple[Whole, ...] | None = field(default=None, repr=False, compare=False)
    _initial_plan: tuple[Whole, ...] | None = field(default=None, repr=False, compare=False)

    def to_dict(self, *, brief: bool = False) -> JsonObject:
        """The result as plain data. If `brief`, it has no operations that the order fixes.

        Returns
        -------
        dict
            The object that `--json` prints. It shares nothing with the result.
        """
        shown = super().to_dict(brief=brief)
        if self._initial_plan and self.initial_order:
            initial = Schedule(self._shop, self.initial_order, Plan(*self._initial_plan))
            shown["initial_operations"] = as_json(operation_rows(initial))
        return {
            **shown,
            "initial_order": self.initial_order and list(self.initial_order),
            "parameters": copy.deepcopy(self.parameters),
            "history": [list(point) for point in self.history],
        }
