"""An earlier plan carried on as it was, and the part of it that a replan must leave alone."""

from dataclasses import replace

import numpy as np

from gpu_aco._model.instance import Instance
from gpu_aco._model.schedule import Schedule
from gpu_aco._model.sequences import Listed, sequences
from gpu_aco._steps.plan import NO_COPY, Plan
from gpu_aco._steps.precedence import nearest_allowed
from gpu_aco._steps.problem import Problem
from gpu_aco.cpu_reference.plan import of_order, of_sequences
from gpu_aco.cpu_reference.plan_check import check

After = tuple[tuple[int, ...], ...]


def carried_on(shop: Instance, listed: list[Listed], order: list[int]) -> Schedule:
    """In a resumed shop, every machine keeps its sequence. Jobs not in `order` come last."""
    assert shop._resumed
    problem, new = shop._open_problem, sorted(set(range(shop.jobs)).difference(order))
    has_begun, whole = problem.visits & ~problem.is_open, order + new
    after = _as_pairs(problem)
    if not problem.overtaking:  # it is too late to put anything ahead of a job that has begun
        after = tuple(() if has_begun[job].any() else own for job, own in enumerate(after))
        after = _behind(problem, after, has_begun, whole)
    changes = {**shop._resumed["changes"], "first": (), "after": after if any(after) else ()}
    shop = shop._with(_resumed={**shop._resumed, "changes": changes})
    problem = shop._open_problem
    allowed = nearest_allowed(problem, np.array(whole, np.int32)).tolist()
    turn, copy = sequences(shop, listed, whole)
    turn[new] += turn.max() - turn.min() + 1
    if problem.overtaking:
        return Schedule(shop, tuple(allowed), of_sequences(problem, turn, copy))
    return Schedule(shop, tuple(allowed), of_order(problem, allowed, copy))


def holding(problem: Problem, kept: Schedule, wanted: np.ndarray) -> Problem:
    """With the `wanted` operations pinned as `kept` has them, and all that they follow."""
    plan, order, machines = kept.plan, list(kept.order), problem.by_machine
    has_begun = problem.visits & ~problem.is_open
    held = wanted | has_begun
    if problem.wait_limits is not None or problem.flow == "blocking":  # jobs are placed whole
        last = max(np.flatnonzero(held[order].any(axis=1)), default=-1)
        held[order[: last + 1]] = True
    ready, mounted = machines.ready.copy(), machines.mounted.copy()
    leave = check(problem, plan).leave
    for stage in reversed(range(problem.machines)):
        busy = set()
        for job in reversed(plan.sequence(stage)):
            machine = machines.starts[stage] + plan.copy[job, stage]
            if has_begun[job, stage] or not (held[job, stage] or machine in busy):
                continue
            held[job, : stage + 1] = True
            held[list(problem.after[job]) if problem.after else [], stage] = True
            if machine not in busy:
                busy.add(machine)
                ready[machine] = leave[job, stage]
                mounted[machine] = 0 if problem.products is None else problem.products[job]
    if problem.flow == "blocking":  # a job that is done on a machine may still be in it
        ready = np.maximum(ready, (leave * held).max(axis=0))
    held &= plan.copy != NO_COPY
    after = problem.after
    if not problem.overtaking:
        after = _behind(problem, _as_pairs(problem), held, order)
    return replace(
        problem,
        pinned=Plan(np.where(held, plan.copy, NO_COPY), *plan[1:]),
        own_ready=ready,
        own_mounted=None if problem.setups is None else mounted,
        after=after if any(after) else (),
    )


def _as_pairs(problem: Problem) -> After:
    """By job, all that `after` and `first` put ahead of it."""
    first, after = problem.first, problem.after or ((),) * problem.jobs
    return tuple(
        (*own, *(first[: first.index(job)] if job in first else first))
        for job, own in enumerate(after)
    )


def _behind(problem: Problem, after: After, pinned: np.ndarray, order: list[int]) -> After:
    """With one order, a job stays behind those that have already taken a stage ahead of it."""
    latest, found = dict[int, int](), list(after)
    for job in order:
        route = [s for s in latest if problem.skips is None or not problem.skips[job, s]]
        found[job] = tuple(sorted({*after[job], *(latest[stage] for stage in route)}))
        latest |= dict.fromkeys(np.flatnonzero(pinned[job]).tolist(), job)
    return tuple(found)
