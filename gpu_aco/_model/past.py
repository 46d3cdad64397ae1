"""What an earlier plan, followed until some moment, has settled."""

import math
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._model.instance import Instance
from gpu_aco._model.moments import ticks_at
from gpu_aco._model.order import name_index
from gpu_aco._model.sequences import GONE, Listed, moment_in
from gpu_aco._model.work_done import FINISHED, NOT_BEGUN, PIECES_LEFT
from gpu_aco._steps.plan import NO_COPY, Plan
from gpu_aco._steps.problem import Whole
from gpu_aco.cpu_reference.breaks import Breaks, work, worked


@dataclass(eq=False)
class _Step:
    """An operation of the earlier plan, in ticks."""

    job: int  # or GONE
    stage: int
    copy: int
    machine: int
    time: int
    start: int
    end: int
    has_begun: bool
    product: int | None  # None if it is not known
    setup: list[int] | None  # its start and end, or empty. None if the plan does not say


def resumed(shop: Instance, listed: list[Listed], now: int, *, as_listed: bool = False) -> Instance:
    """The shop with all that began before `now` pinned, and the machines as they are then.

    Unless `as_listed`, running operations are timed anew, and the shop's progress is applied.
    """
    problem, machines = shop._problem, shop._problem.by_machine
    breaks = [table.tolist() for table in machines.breaks]
    products = name_index(shop.product_names)
    steps = [_step(shop, each, now, products) for each in listed if each.copy != NO_COPY]
    if not as_listed:
        _time_running(shop, steps, now, breaks)
        _apply_progress(shop, steps, now, breaks)
    begun, ready = Plan.empty(*shop.ticks.shape), np.maximum(machines.ready, now)
    for turn, step in enumerate(steps, -len(steps)):
        if step.has_begun and step.job != GONE:
            for table, value in zip(begun, (step.copy, step.start, step.end, turn), strict=True):
                table[step.job, step.stage] = value
            ready[step.machine] = max(ready[step.machine], step.end)
    _require_whole_past(shop, listed, begun, now)
    changes: dict[str, object] = {"ready": None, "own_ready": ready}
    if problem.setups is not None:
        changes |= _machine_states(shop, problem.setups, steps, ready, now, breaks)
    setups = _begun_setups(shop, steps, now, breaks)
    return shop._with(
        _resumed={"now": now, "begun": (*begun,), "setups": setups, "changes": changes}
    )


def _require_whole_past(shop: Instance, listed: list[Listed], begun: Plan, now: int) -> None:
    for each in listed:
        has_no_machine = each.job != GONE and each.copy == NO_COPY
        if has_no_machine and ticks_at(shop, each.start, each.place) < now:
            raise InputError(
                f"{each.place}: job {quoted(each.row['job'])} began on a machine that can no "
                "longer take it; keep the machine in the shop, and give it downtime instead"
            )
    has_begun = begun.copy != NO_COPY
    is_passed = np.logical_or.accumulate(has_begun[:, ::-1], axis=1)[:, ::-1] & ~has_begun
    for job, stage in np.argwhere(is_passed & shop._problem.visits)[:1]:
        raise InputError(
            f"job {quoted(shop.job_names[job])} has gone past {quoted(shop.machine_names[stage])}, "
            "where the earlier plan had no operation for it; enter that work as a job of its own"
        )


def _step(shop: Instance, listed: Listed, now: int, products: dict[str, int]) -> _Step:
    problem, job, row = shop._problem, listed.job, listed.row
    machine = int(problem.by_machine.starts[listed.stage]) + listed.copy
    start, end, *edges = (
        round(ticks_at(shop, moment_in(row[key], listed.place), listed.place))
        for key in ("start", "end", "setup_start", "setup_end")
        if row.get(key) not in ("", None)
    )
    if start < 0 and job != GONE:
        raise InputError(
            f"{listed.place}: job {quoted(row['job'])} began at {listed.start}, before the shop's "
            "start; leave the start as it was for that plan, since --now says what time it is"
        )
    product = products.get(str(row.get("product")))
    if problem.products is not None and job != GONE:
        product = int(problem.products[job])
    setup = edges if "setup_start" in row else None
    time = 0 if job == GONE else int(problem.machine_times[job, machine])
    has_begun = start < now or (end <= now and time > 0)  # or was reported as finished
    return _Step(
        job, listed.stage, listed.copy, machine, time, start, end, has_begun, product, setup
    )


def _time_running(shop: Instance, steps: list[_Step], now: int, breaks: list[Breaks]) -> None:
    """Its machine may have gone down since, or the one from which it takes a job in parts."""
    problem, latest = shop._problem, dict[int, _Step]()
    for step in sorted(steps, key=lambda step: step.stage):
        if step.has_begun and step.end > now:
            start = step.start
            if problem.sublots is not None and step.job != GONE and step.job in latest:
                before, parts = latest[step.job], int(problem.sublots[step.job])
                wait = 0 if problem.waits is None else int(problem.waits[step.job, before.stage])
                overlap = min(before.time, step.time) * (parts - 1) // parts
                start = max(start, before.end + wait - overlap)
            step.end = max(work(breaks[step.machine], start, step.time), step.end)
            latest[step.job] = step


def _apply_progress(shop: Instance, steps: list[_Step], now: int, breaks: list[Breaks]) -> None:
    """What is said of an operation also tells of the job's others, and of those it holds up."""
    routes = defaultdict[int, list[_Step]](list)
    for step in sorted(steps, key=lambda step: step.stage):
        routes[step.job].append(step)

    def undo(step: _Step) -> None:
        route = [step] if step.job == GONE else routes[step.job]
        for later in route[route.index(step) :]:
            later.has_begun = False

    for name, states in (shop.progress or {}).items():
        if not (route := routes[shop.job_names.index(name)]):
            raise InputError(f"progress: job {quoted(name)} is not in the earlier plan")
        for place, step in enumerate(route):
            state = states.get(shop.machine_names[step.stage])
            if state == NOT_BEGUN:
                undo(step)
            elif state is not None:
                for done in route[: place + 1]:
                    done.start, done.end = min(done.start, now), min(done.end, now)
                    done.has_begun = True
            if state not in (None, FINISHED, NOT_BEGUN):
                step.end = work(breaks[step.machine], now, _ticks_left(shop, step, state))
                behind = [x for x in steps[steps.index(step) + 1 :] if x.machine == step.machine]
                for held_up in (*route[place + 1 : place + 2], *behind):
                    undo(held_up)


def _ticks_left(shop: Instance, step: _Step, state: object) -> int:
    if shop.quantities and (pieces := PIECES_LEFT.fullmatch(str(state))):
        return math.ceil(step.time * Fraction(pieces[1]) / Fraction(str(shop.quantities[step.job])))
    return math.ceil(Fraction(str(state)) * shop.scale)


def _machine_states(
    shop: Instance, setups: Whole, steps: list[_Step], ready: Whole, now: int, breaks: list[Breaks]
) -> dict[str, object]:
    """Each machine gets a product of its own, whose changeovers are those from its present state.

    That state may be half way through a changeover.
    """
    machines, products = shop._problem.by_machine, setups.shape[1]
    counts = np.diff(machines.starts)
    table = np.pad(setups, [(0, 0), (0, counts.max()), (0, counts.max())])
    sequences = defaultdict[int, list[_Step]](list)
    for step in steps:
        sequences[step.machine].append(step)
    own_products = products + np.arange(len(ready)) - np.repeat(machines.starts[:-1], counts)
    for machine, stage in enumerate(np.repeat(np.arange(len(counts)), counts)):
        changes = np.pad(setups[stage], [(0, 1), (0, 0)])  # the last row is for NOTHING_MOUNTED
        held = listed = machines.mounted[machine]
        since, own = machines.ready[machine], sequences[machine]
        for step in (step for step in own if step.has_begun and step.product is not None):
            held = step.product
            if step.job != GONE:
                listed, since = held, step.end
        needed = changes[held].copy()
        coming = next((step for step in own if not step.has_begun), None)
        is_idle = ready[machine] == now
        if is_idle and coming and coming.product is not None and coming.setup is not None:
            start, end = coming.setup or (now, now)
            left = worked(breaks[machine], max(start, now), end)
            if start < now or (not coming.setup and needed[coming.product]):
                needed = left + changes[coming.product]
            needed[coming.product] = left
        # The new plan must hold as it is listed too, without the jobs that are gone.
        owed = changes[listed] - worked(breaks[machine], since, ready[machine])
        table[stage, own_products[machine], :products] = np.maximum(needed, owed)
    return {"setups": table, "mounted": None, "own_mounted": own_products}


def _begun_setups(
    shop: Instance, steps: list[_Step], now: int, breaks: list[Breaks]
) -> tuple[Whole, ...]:
    """By job and stage: the copy, the time spent so far, the start and the end."""
    tables = tuple(Plan.empty(*shop.ticks.shape))
    for step in steps:
        if step.job != GONE and step.setup and (start := step.setup[0]) < now:
            end = min(step.setup[-1], now)
            values = step.copy, worked(breaks[step.machine], start, end), start, end
            for table, value in zip(tables, values, strict=True):
                table[step.job, step.stage] = value
    return tables
