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
from gpu_aco._api.replan_charges import with_charges
from gpu_aco._api.replan_report import changes, long_waits, shown, stops
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import listing
from gpu_aco._bounds import cheap_bound
from gpu_aco._model.instance import Instance
from gpu_aco._model.moments import ticks_at
from gpu_aco._model.past import resumed
from gpu_aco._model.result import Result
from gpu_aco._model.schedule import Schedule
from gpu_aco._model.sequences import GONE, listed_operations
from gpu_aco._model.settled import carried_on, holding
from gpu_aco._model.shifts import with_hours
from gpu_aco._search.options import Options
from gpu_aco._search.report import conclude
from gpu_aco._search.run import Run
from gpu_aco._steps.plan import NO_COPY
from gpu_aco._steps.problem import NEVER_DUE
from gpu_aco.cpu_reference.plan import of_order, of_sequences

Clocked = str | float | datetime | timedelta

_LEAST_GAIN = Fraction(1, 100)  # for which a plan with no new job is changed at all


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


class Replanning:
    """`kept` is the earlier plan carried on, and `problem` what the search may still change."""

    def __init__(
        self, shop: Instance, options: Options, earlier: Earlier, say: Callable[[str], None]
    ) -> None:
        from gpu_aco._files.read.constraints.values import now_and_hold

        if not (rows := listing_of(earlier.plan, shop)):
            raise InputError(
                "a replan needs the earlier plan's times, and this holds only an order: give its "
                ".xlsx or .csv, or start from the order with --initial"
            )
        clock = now_and_hold(shop, earlier.now, earlier.hold)
        shop = with_hours(shop, clock[0])
        now, until = (math.ceil(ticks_at(shop, x, "now")) for x in clock)
        self._asked = {"now": shown(clock[0]), "held_until": shown(clock[1])}
        listed = listed_operations(shop, rows, strict=False)
        if {each.job for each in listed} == {GONE}:
            say("no job of the earlier plan is still listed, so all are taken as finished")
            order, self._new = list[int](), list(range(shop.jobs))
        else:
            order, self._new = matched(shop, earlier.plan, say)
        if shop.progress:
            say(f"progress is as reported for {listing(list(shop.progress))}")
        self.kept = carried_on(resumed(shop, listed, now), listed, order)
        self._options, self._whole = options, options.pose(self.kept.shop)
        listed = [each for each in listed if each.job != GONE]
        self._usual, is_soon = np.full(shop.ticks.shape, NO_COPY), np.zeros(shop.ticks.shape, bool)
        self._promised = np.full(shop.jobs, NEVER_DUE)  # when each job was to be complete
        for each in sorted(listed, key=lambda each: each.stage):
            at = each.job, each.stage
            self._usual[at] = each.copy
            is_soon[at] = now < until and ticks_at(shop, each.start, each.place) < until
            wait = 0 if self._whole.waits is None else self._whole.waits[at]
            self._promised[each.job] = round(ticks_at(shop, each.end, each.place)) + wait
        self._bound = cheap_bound(self._whole)
        held = holding(self._whole, self.kept, is_soon)
        self.problem = with_charges(held, shop, self._usual, self._promised, self._bound)
        for notice in *stops(self.kept, listed, now), *long_waits(self.kept):
            say(notice)

    def result(self, run: Run, backend: str) -> Result:
        """Without the charges, and with `kept` unless a change pays."""
        kept, plan = self.kept, run.best_plan or of_order(self.problem, run.best_order)
        # The search gives the pinned operations no turns.
        turns = np.broadcast_to(np.argsort(run.best_order)[:, None], plan.turn.shape)
        if self.problem.overtaking:
            is_pinned = self.problem.visits & ~self.problem.is_open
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
        replan = self._asked | changes(chosen, self._usual, self._promised, self._new)
        return conclude(kept.shop, self._options, self._whole, settled, backend, replan=replan)
