"""When everything happens in one plan. Writers, charts and `evaluate` all read this."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from gpu_aco._model.instance import Instance
from gpu_aco._model.objective import pose, value_of
from gpu_aco._steps.objective import Objective, Totals
from gpu_aco._steps.plan import NO_COPY, Plan
from gpu_aco._steps.precedence import first_breach
from gpu_aco._steps.problem import NEVER_DUE, Problem, Whole
from gpu_aco.cpu_reference import plan as plans
from gpu_aco.cpu_reference import schedule as reference
from gpu_aco.cpu_reference.breaks import clear_stretch, work
from gpu_aco.cpu_reference.plan_check import Checked, PlanFault, check

DUE_KEYS = ("tardiness", "late_jobs", "max_tardiness")


class Operations(NamedTuple):
    """Columns with a row an operation, by position and then stage. Times are in ticks.

    Released pickles hold one, with these nine columns.
    """

    position: Whole
    machine: Whole  # the stage
    copy: Whole
    setup: Whole  # its length, breaks aside
    setup_start: Whole  # equal to setup_end where there is no setup
    setup_end: Whole
    start: Whole  # past any break that is on when the job could begin
    end: Whole
    leave: Whole  # later than `end` where the job is blocked


class Measures(TypedDict):
    """Unweighted, in the user's units."""

    flowtime: int | float
    makespan: int | float
    tardiness: int | float | None
    late_jobs: int | None
    max_tardiness: int | float | None
    setups: int | float | None


@dataclass(frozen=True, eq=False)
class Schedule:
    """An order, and a plan of its own where the order does not fix one."""

    shop: Instance
    order: tuple[int, ...]
    own_plan: Plan | None = None

    @property
    def now(self) -> int | None:
        """The moment of a replan, in ticks."""
        return self.shop._resumed["now"] if self.shop._resumed else None

    @cached_property
    def plan(self) -> Plan:
        problem = self.shop._open_problem
        if not self._is_textbook:
            return self.own_plan or plans.of_order(problem, self.order)
        turn = np.argsort(self.order)
        ends = reference.completion_times(problem.times, self.order)[turn]
        turns = np.repeat(turn[:, None], problem.machines, axis=1)
        return Plan(np.zeros_like(ends), ends - problem.times, ends, turns)

    @cached_property
    def completions(self) -> list[int]:
        """By position, in ticks."""
        if self._is_textbook:
            return reference.completions(self.shop._problem, self.order)
        return list(self._checked.completions[list(self.order)].tolist())

    @cached_property
    def operations(self) -> Operations:
        plan, order = self.plan, np.array(self.order)
        position, stage = np.nonzero(plan.copy[order] != NO_COPY)
        at = order[position], stage
        copy, start, end = plan.copy[at], plan.start[at], plan.end[at]
        if self._is_textbook:
            return Operations(position, stage, copy, copy, start, start, start, end, end)
        machines, checked = self.shop._problem.by_machine, self._checked
        setup, setup_start = checked.setup[at], checked.free[at]
        setup_end = setup_start + setup
        machine = machines.starts[stage] + copy
        for own in np.unique(machine[setup > 0]).tolist():
            breaks = machines.breaks[own].tolist()
            for row in np.flatnonzero((machine == own) & (setup > 0)) if breaks else ():
                setup_start[row] = clear_stretch(breaks, int(setup_start[row]), 1)
                setup_end[row] = work(breaks, int(setup_start[row]), int(setup[row]))
        if past := self.shop._resumed:
            # A changeover that had begun is shown if its job is still the next on that machine.
            copies, lengths, starts, ends = (table[at] for table in past["setups"])
            is_next = checked.free[at] == past["changes"]["own_ready"][machine]
            is_kept = (copies == copy) & (is_next | (past["begun"][0][at] != NO_COPY))
            setup_start = np.where(is_kept, starts, setup_start)
            setup_end = np.where(is_kept & (setup == 0), ends, setup_end)
            setup = setup + lengths * is_kept
        times = setup_start, setup_end, start, end, checked.leave[at]
        return Operations(position, stage, copy, setup, *times)

    @cached_property
    def jobs(self) -> Whole:
        """The job of each row of `operations`."""
        return np.array(self.order)[self.operations.position]

    @property
    def first_operations(self) -> NDArray[np.intp]:
        """By position: the row of `operations` with which the job begins."""
        return np.searchsorted(self.operations.position, np.arange(len(self.order)))

    @cached_property
    def lateness(self) -> list[int | None]:
        """By position, in ticks: negative where a job is early, None where it has no due date."""
        due = self.shop._problem.due
        dates = [NEVER_DUE] * len(self.order) if due is None else due[list(self.order)].tolist()
        pairs = zip(self.completions, dates, strict=True)
        return [None if date == NEVER_DUE else end - date for end, date in pairs]

    @cached_property
    def is_late(self) -> list[bool]:
        """By position."""
        return [(ticks or 0) > 0 for ticks in self.lateness]

    def value(self, goal: Objective) -> int | float:
        """The objective, in the user's units."""
        problem = pose(self.shop, goal)
        return value_of(problem, self.cost(problem))

    def cost(self, problem: Problem) -> int:
        """The cost under a question that was posed about this shop."""
        return problem.objective.cost(self.totals(problem))

    def verify(self, problem: Problem, cost: int, bound: int = 0) -> None:
        """Hold what a search has found to the reference, whichever backend it ran on."""
        fault = "internal error: the reference rejects the plan found, as"
        if sorted(self.order) != list(range(problem.jobs)) or first_breach(problem, self.order):
            raise RuntimeError(f"{fault} its order lacks a job, or breaks `first` or `after`")
        try:
            if (true := self.cost(problem)) != cost or true < bound:
                raise RuntimeError(f"{fault} it costs {true}, not {cost} with a bound of {bound}")
        except PlanFault as broken:
            raise RuntimeError(f"{fault} {broken}") from None

    def totals(self, problem: Problem) -> Totals:
        by_ends = reference.totals(problem, self.order, self.completions)
        if problem.setups is None:
            return by_ends
        return by_ends._replace(setups=sum(self.operations.setup.tolist()))

    def measures(self) -> Measures:
        problem, units = replace(self.shop._problem, weights=None), self.shop._in_units
        totals, dated = self.totals(problem), problem.due is not None
        return Measures(
            flowtime=units(totals.flowtime),
            makespan=units(totals.makespan),
            tardiness=units(totals.tardiness) if dated else None,
            late_jobs=totals.late_jobs if dated else None,
            max_tardiness=units(totals.max_tardiness) if dated else None,
            setups=None if problem.setups is None else units(totals.setups),
        )

    @property
    def _is_textbook(self) -> bool:
        return self.own_plan is None and self.shop._open_problem.within(reference.TEXTBOOK_TIMING)

    @cached_property
    def _checked(self) -> Checked:
        return check(self.shop._open_problem, self.plan)
