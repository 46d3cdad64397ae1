"""What the user is told of a replan: doubts about the past, and what has changed."""

from collections.abc import Iterator
from datetime import datetime
from fractions import Fraction

import numpy as np

from gpu_aco._base.text import counted, listing, quoted
from gpu_aco._model.declaration import as_number
from gpu_aco._model.moments import date_text, moment, ticks_at
from gpu_aco._model.result import JsonObject
from gpu_aco._model.schedule import Schedule
from gpu_aco._model.sequences import Listed
from gpu_aco._steps.plan import NO_COPY
from gpu_aco._steps.problem import NEVER_DUE, Whole
from gpu_aco.cpu_reference.breaks import worked


def shown(when: datetime | Fraction | float) -> str | float:
    return date_text(when) if isinstance(when, datetime) else as_number(Fraction(when))


def changes(plan: Schedule, usual: Whole, promised: Whole, new: list[int]) -> JsonObject:
    """How the plan differs from the earlier one, in which the `new` jobs were not."""
    shop, names = plan.shop, plan.shop.job_names

    def day(ticks: int) -> object:
        when = moment(shop, ticks, ending=True)
        return when.date() if isinstance(when, datetime) else when

    to_come = (usual != NO_COPY) & shop._open_problem.is_open
    due = [NEVER_DUE] * shop.jobs if shop._problem.due is None else shop._problem.due
    finishes = dict(zip(plan.order, plan.completions, strict=True))
    ends = [(j, int(promised[j]), end) for j, end in finishes.items() if promised[j] != NEVER_DUE]
    return {
        "new": {names[job]: shown(moment(shop, finishes[job], ending=True)) for job in new},
        "operations_to_come": int(to_come.sum()),
        "moved": int((to_come & (plan.plan.copy != usual)).sum()),
        "earlier": [names[job] for job, old, end in ends if end < old and day(end) != day(old)],
        "later": [names[job] for job, old, end in ends if end > old and day(end) != day(old)],
        "newly_late": [names[job] for job, old, end in ends if old <= due[job] < end],
    }


def stops(kept: Schedule, listed: list[Listed], now: int) -> Iterator[str]:
    """Work that has begun, and of which there is no report, on a machine that went down."""
    shop, plan, machines = kept.shop, kept.plan, kept.shop._problem.by_machine
    reported, doubtful = shop.progress or (), dict[str, None]()
    for each in listed:
        at, name = (each.job, each.stage), shop.job_names[each.job]
        if (start := plan.start[at]) >= now or name in reported:
            continue
        breaks = machines.breaks[machines.starts[each.stage] + each.copy].tolist()
        if (end := plan.end[at]) > round(ticks_at(shop, each.end, each.place)):
            if worked(breaks, now, end) < end - now:
                yield (
                    f"{quoted(name)} is stopped at {shop._copy_labels(each.stage)[each.copy]}; "
                    "to start it anew on any machine, report it as not begun"
                )
        elif worked(breaks, start, end) == 0 < min(end - start, shop.ticks[at]):
            doubtful[name] = None
    if names := listing(list(doubtful)):
        yield f"taken as done while a machine was down, unless progress says otherwise: {names}"


def long_waits(kept: Schedule) -> Iterator[str]:
    """An operation that has begun can no longer be held back."""
    if (limits := kept.shop._problem.wait_limits) is not None:
        steps, jobs = kept.operations, kept.jobs
        waited = steps.start[1:] - steps.end[:-1]
        is_over = (jobs[1:] == jobs[:-1]) & (waited > limits[jobs, steps.machine][:-1])
        if names := [kept.shop.job_names[job] for job in np.unique(jobs[1:][is_over])]:
            yield f"{counted(len(names), 'job')} will pass a longest wait: {listing(names)}"
