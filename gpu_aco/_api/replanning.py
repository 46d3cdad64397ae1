"""A new plan from an earlier one and the clock. docs/replanning.md has the rules."""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gpu_aco._api.initial import matched
from gpu_aco._api.inputs import OrderLike, listing_of
from gpu_aco._base.choices import UNIT_SECONDS
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import counted, listing, quoted
from gpu_aco._bounds import cheap_bound
from gpu_aco._model.declaration import as_number
from gpu_aco._model.instance import Instance
from gpu_aco._model.moments import date_text, moment, ticks_at
from gpu_aco._model.past import resumed
from gpu_aco._model.result import JsonObject
from gpu_aco._model.schedule import Schedule
from gpu_aco._model.sequences import GONE, Listed, listed_operations
from gpu_aco._model.settled import carried_on, holding
from gpu_aco._model.shifts import with_hours
from gpu_aco._search.options import Options
from gpu_aco._search.run import Run
from gpu_aco._steps.charges import typical_time
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.plan import NO_COPY
from gpu_aco._steps.problem import COST_LIMIT, NEVER_DUE, Problem, Whole
from gpu_aco.cpu_reference import schedule
from gpu_aco.cpu_reference.breaks import worked
from gpu_aco.cpu_reference.plan import of_order, of_sequences

Clocked = str | float | datetime | timedelta

_LEAST_GAIN = Fraction(1, 100)  # for which a plan with no new job is changed at all
# A move is charged so that moving this share of the operations to come must gain this share of
# the objective, or an hour if that is more.
_MOVED_SHARE, _GAIN_SHARE = 0.15, 0.02
_FINE = 16  # the search's costs are this much finer, and a job with no due date counts 1 / this


class Earlier(NamedTuple):
    plan: OrderLike
    now: Clocked | None
    hold: Clocked | None


def earlier_plan(
    plan: OrderLike | None, now: Clocked | None, hold: Clocked | None, has_initial: bool
) -> Earlier | None:
    if plan is None and (now is not None or hold is not None):
        raise InputError("--now and --hold need the earlier plan: give it as --from, or `previous`")
    if plan is not None and has_initial:
        raise InputError("--from keeps what has begun, so leave out --initial and --freeze")
    return None if plan is None else Earlier(plan, now, hold)


def _shown(when: datetime | Fraction | float) -> str | float:
    return date_text(when) if isinstance(when, datetime) else as_number(Fraction(when))


class Replanning:
    """`kept` is the earlier plan carried on, and `problem` what the search may still change."""

    def __init__(
        self, shop: Instance, options: Options, earlier: Earlier, say: Callable[[str], None]
    ) -> None:
        from gpu_aco._files.read.clock import now_and_hold

        if not (rows := listing_of(earlier.plan, shop)):
            raise InputError(
                "a replan needs the earlier plan's times, and this holds only an order: give its "
                ".xlsx or .csv, or start from the order with --initial"
            )
        clock = now_and_hold(shop, earlier.now, earlier.hold)
        shop = with_hours(shop, clock[0])
        now, until = (math.ceil(ticks_at(shop, x, "now")) for x in clock)
        self._asked = {"now": _shown(clock[0]), "held_until": _shown(clock[1])}
        listed = listed_operations(shop, rows, strict=False)
        if {each.job for each in listed} == {GONE}:
            say("no job of the earlier plan is still listed, so all are taken as finished")
            order, self._new = list[int](), list(range(shop.jobs))
        else:
            order, self._new = matched(shop, earlier.plan, say)
        if shop.progress:
            say(f"progress is as reported for {listing(list(shop.progress))}")
        self.kept = carried_on(resumed(shop, listed, now), listed, order)
        self._whole = options.pose(self.kept.shop)
        self._usual, is_soon = np.full(shop.ticks.shape, NO_COPY), np.zeros(shop.ticks.shape, bool)
        self._promised = np.full(shop.jobs, NEVER_DUE)  # when each job was to be complete
        for each in sorted((x for x in listed if x.job != GONE), key=lambda x: x.stage):
            at = each.job, each.stage
            self._usual[at] = each.copy
            is_soon[at] = now < until and ticks_at(shop, each.start, each.place) < until
            wait = 0 if self._whole.waits is None else self._whole.waits[at]
            self._promised[each.job] = round(ticks_at(shop, each.end, each.place)) + wait
        self._bound = cheap_bound(self._whole)
        self.problem = self._with_charges(holding(self._whole, self.kept, is_soon))
        self._warn_of_stops([x for x in listed if x.job != GONE], now, say)
        self._warn_of_long_waits(say)

    def settle(self, run: Run) -> tuple[Run, JsonObject]:
        """The run as it is reported: without the charges, and with `kept` unless a change pays."""
        assert self.problem.pinned
        kept, plan = self.kept, run.best_plan or of_order(self.problem, run.best_order)
        # The search gives the pinned operations no turns.
        turns = np.broadcast_to(np.argsort(run.best_order)[:, None], plan.turn.shape)
        if self.problem.overtaking:
            is_pinned = self.problem.pinned.copy != NO_COPY
            turns = np.where(is_pinned, kept.plan.turn, plan.turn + self.problem.jobs)
        plan = plan._replace(turn=turns.argsort(axis=0, kind="stable").argsort(axis=0))
        if self.problem.overtaking and self.problem.after:  # the search let jobs pass held ones
            plan = of_sequences(self._whole, plan.turn, plan.copy)
        found = Schedule(kept.shop, tuple(run.best_order.tolist()), plan)
        before, after = kept.cost(self._whole), found.cost(self._whole)
        is_worth_it = self._new or (after < before and after <= before * (1 - _LEAST_GAIN))
        chosen, cost = (found, after) if is_worth_it else (kept, before)
        settled = replace(
            run,
            best_order=np.array(chosen.order, np.int32),
            best_plan=chosen.plan,
            best_cost=cost,
            bound=self._bound,
            stagnated=run.stop_reason() in ("optimal", "stagnation"),
            initial=None,
            initial_plan=None,
            history=[(0, before, self._bound), (run.clock.seconds, cost, self._bound)],
        )
        return settled, self._changes(chosen)

    def _changes(self, new: Schedule) -> JsonObject:
        """How the new plan differs from the earlier one."""
        shop, names, whole = new.shop, new.shop.job_names, self._whole
        assert whole.pinned

        def day(ticks: int) -> object:
            when = moment(shop, ticks, ending=True)
            return when.date() if isinstance(when, datetime) else when

        to_come = (self._usual != NO_COPY) & (whole.pinned.copy == NO_COPY)
        due = [NEVER_DUE] * shop.jobs if shop._problem.due is None else shop._problem.due
        ends = [
            (job, promised, end)
            for job, end in zip(new.order, new.completions, strict=True)
            if (promised := int(self._promised[job])) != NEVER_DUE
        ]
        finishes = dict(zip(new.order, new.completions, strict=True))
        return self._asked | {
            "new": {names[j]: _shown(moment(shop, finishes[j], ending=True)) for j in self._new},
            "operations_to_come": int(to_come.sum()),
            "moved": int((to_come & (new.plan.copy != self._usual)).sum()),
            "earlier": [names[job] for job, old, end in ends if end < old and day(end) != day(old)],
            "later": [names[job] for job, old, end in ends if end > old and day(end) != day(old)],
            "newly_late": [names[job] for job, old, end in ends if old <= due[job] < end],
        }

    def _with_charges(self, problem: Problem) -> Problem:
        """With a charge for each move, and for letting a job without a due date slip."""
        goal, shop = problem.objective, self.kept.shop
        weights: Whole = (
            np.ones(problem.jobs, np.int64) if problem.weights is None else problem.weights
        )
        known = np.flatnonzero(self._promised != NEVER_DUE)
        planned = (
            goal.cost(schedule.totals(problem, known.tolist(), self._promised[known].tolist()))
            if len(known)
            else 0
        )
        hour = 3600 * shop.scale / UNIT_SECONDS[shop._unit] if shop._unit else typical_time(problem)
        by_time = (
            (goal.flowtime + goal.tardiness) * weights.min()
            + goal.makespan
            + goal.max_tardiness
            + goal.setups
        )
        gain = max(_GAIN_SHARE * max(planned, self._bound), hour * by_time)
        assert problem.pinned
        to_come = ((self._usual != NO_COPY) & (problem.pinned.copy == NO_COPY)).sum()
        finer = Objective(*(rate * _FINE for rate in goal.rates))._replace(unit=goal.unit / _FINE)  # type: ignore[arg-type]
        charged = replace(problem, objective=finer)
        if problem.due is not None and (goal.tardiness or goal.late_jobs) and not goal.flowtime:
            is_undated = problem.due == NEVER_DUE
            charged = replace(
                problem,
                objective=finer._replace(tardiness=goal.tardiness, late_jobs=goal.late_jobs),
                due=np.where(is_undated, self._promised, problem.due),
                weights=np.where(is_undated, weights.min(), weights * _FINE),
            )
        if problem.copies is not None:
            move = math.ceil(_FINE * gain / (_MOVED_SHARE * max(to_come, 1)))
            charged = replace(
                charged, objective=charged.objective._replace(moves=move), usual_copy=self._usual
            )
        return charged if charged.worst_cost < COST_LIMIT else problem

    def _warn_of_stops(self, listed: list[Listed], now: int, say: Callable[[str], None]) -> None:
        """Work that has begun, and of which there is no report, on a machine that went down."""
        shop, plan, machines = self.kept.shop, self.kept.plan, self.kept.shop._problem.by_machine
        doubtful = []
        for each in (x for x in listed if plan.start[x.job, x.stage] < now):
            at, machine = (each.job, each.stage), machines.starts[each.stage] + each.copy
            name, start, end = shop.job_names[each.job], plan.start[at], plan.end[at]
            breaks = machines.breaks[machine].tolist()
            if name in (shop.progress or ()):
                continue
            if end > round(ticks_at(shop, each.end, each.place)):
                if worked(breaks, now, end) < end - now:
                    say(
                        f"{quoted(name)} is stopped at {shop._copy_labels(each.stage)[each.copy]}; "
                        "to start it anew on any machine, report it as not begun"
                    )
            elif worked(breaks, start, end) == 0 < min(end - start, shop.ticks[at]):
                doubtful.append(name)
        if doubtful:
            say(
                "taken as done while a machine was down, unless progress says otherwise: "
                + listing(list(dict.fromkeys(doubtful)))
            )

    def _warn_of_long_waits(self, say: Callable[[str], None]) -> None:
        """An operation that has begun can no longer be held back."""
        limits, steps, order = self._whole.wait_limits, self.kept.operations, self.kept.order
        if limits is not None:
            jobs = np.array(order)[steps.position]
            waited = steps.start[1:] - steps.end[:-1]
            is_over = (jobs[1:] == jobs[:-1]) & (waited > limits[jobs, steps.machine][:-1])
            if names := [self.kept.shop.job_names[job] for job in np.unique(jobs[1:][is_over])]:
                say(f"{counted(len(names), 'job')} will pass a longest wait: {listing(names)}")
