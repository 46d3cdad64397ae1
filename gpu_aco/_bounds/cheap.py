"""Bounds and optima that take no longer than a few sorts."""

import weakref
from collections.abc import Iterator

import numpy as np

from gpu_aco._bounds.blend import Blend
from gpu_aco._bounds.one_machine import Queue, by_ratio
from gpu_aco._bounds.relaxed import ONE_ORDER, Relaxed, relax
from gpu_aco._bounds.scope import Scope
from gpu_aco._steps.objective import Totals
from gpu_aco._steps.problem import NOTHING_MOUNTED, Feature, Order, Problem, Whole
from gpu_aco.cpu_reference import schedule

SCOPE = Scope(
    ONE_ORDER | Feature.OVERTAKING | Feature.PINNED | Feature.USUAL_COPY,
    ("flowtime", "makespan", "tardiness", "late_jobs", "max_tardiness", "setups", "moves"),
)
_SMITH = Scope(Feature.WEIGHTS | Feature.READY, ("flowtime", "makespan"))  # on one machine
_JOHNSON = Scope(Feature.PLAIN, ("makespan",))  # on two
_STAGGERED = Feature.RELEASE | Feature.AFTER | Feature.WAITS | Feature.PINNED  # jobs come late
_UNLIKE = Feature.UNLIKE | Feature.OWN_READY | Feature.OWN_BREAKS
_LOOP_WORK = 20_000  # jobs, over all the machines whose queues are followed job by job
_known = weakref.WeakKeyDictionary[Problem, Totals]()


def cheap_bound(problem: Problem) -> int:
    return problem.objective.cost(least_totals(problem)) if SCOPE.covers(problem) else 0


def known_optimum(problem: Problem) -> Order | None:
    """An optimal order, where a sorting rule gives one."""
    times = problem.times
    if problem.machines == 1 and _SMITH.covers(problem):
        return by_ratio(times[:, 0], weights_of(problem))
    if problem.machines == 2 and _JOHNSON.covers(problem):
        return _johnson(*times.T)
    return None


def _johnson(first: Whole, second: Whole) -> Order:
    late = first > second
    return np.lexsort((np.where(late, -second, first), late)).astype(np.int32)


def weights_of(problem: Problem) -> Whole:
    return np.ones(problem.jobs, np.int64) if problem.weights is None else problem.weights


def due_dates_of(problem: Problem) -> Whole:
    """No later than the horizon, which changes no cost and keeps sums of them in range."""
    never = np.full(problem.jobs, problem.horizon)
    return never if problem.due is None else np.minimum(problem.due, never)


def least_totals(problem: Problem) -> Totals:
    """A bound on each total. It takes trouble only over those that the objective counts."""
    if problem not in _known:
        shop = relax(problem)
        free = _free_totals(problem, shop) if len(shop.jobs) else Totals(0, 0)
        if shop.settled:
            frozen = schedule.totals(problem, list(shop.settled), list(shop.settled.values()))
            free = Totals._make(a + b for a, b in zip(free, frozen, strict=True))._replace(
                makespan=max(free.makespan, frozen.makespan),
                max_tardiness=max(free.max_tardiness, frozen.max_tardiness),
            )
        _known[problem] = free
    return _known[problem]


def _free_totals(problem: Problem, shop: Relaxed) -> Totals:
    goal, weights = problem.objective, weights_of(problem)[shop.jobs]
    due = due_dates_of(problem)[shop.jobs]
    late = (shop.ends - due).clip(0)
    alone = schedule.totals(problem, shop.jobs.tolist(), shop.ends.tolist())
    flowtime, makespan, tardiness, late_jobs, max_tardiness, *_ = alone
    for queue, ends, closely in _queues(problem, shop):
        rows, tails = queue.rows, queue.tails
        makespan = max(makespan, int(ends[-1]) + int(tails.min()))
        if goal.makespan and closely:
            makespan = max(makespan, queue.last_delivery(), queue.lateness(np.zeros_like(tails)))
        if goal.flowtime:
            # The heaviest jobs can do no better than to take the earliest ends.
            queued = int(np.sort(weights[rows])[::-1] @ ends)
            if problem.weights is not None and closely:
                queued = max(queued, queue.weighted_ends(weights[rows]))
            others = alone.flowtime - int(weights[rows] @ (shop.ends[rows] - tails))
            flowtime = max(flowtime, queued + others)
        if goal.tardiness:
            matched = sum((ends - np.sort(due[rows] - tails)).clip(0).tolist())
            more = int(weights[rows].min()) * (matched - sum(late[rows].tolist()))
            tardiness = max(tardiness, alone.tardiness + more)
        if goal.late_jobs and closely:
            open_ = late[rows] == 0
            lightest = np.sort(weights[rows][open_])[: queue.fewest_late(due[rows], open_)]
            late_jobs = max(late_jobs, alone.late_jobs + int(lightest.sum()))
        if goal.max_tardiness:
            max_tardiness = max(max_tardiness, queue.lateness(due[rows]))
    if problem.machines == 2 and problem.is_plain:
        makespan = schedule.flowtime_and_makespan(problem.times, _johnson(*problem.times.T))[1]
    for blend in _blends(shop, weights) if goal.flowtime or goal.tardiness else ():
        shares = blend.best_shares()
        flowtime = max(flowtime, blend.flowtime(shares))
        # Any jobs are at least as tardy as their flowtime exceeds their dates.
        for eighths in range(1, 9) if goal.tardiness else ():
            rows = np.argsort(due, kind="stable")[: -(-len(due) * eighths // 8)]
            allowed = int(weights[rows] @ (due + late)[rows])
            more = blend.only(rows).flowtime(shares) - allowed
            tardiness = max(tardiness, alone.tardiness + more)
    setups = 0
    for entries, stage in zip(shop.entries.T, shop.stages, strict=True):
        # A machine that holds no product takes its first job for nothing.
        setups += int(np.sort(entries)[::-1][stage.held.count(NOTHING_MOUNTED) :].sum())
    return Totals(flowtime, makespan, tardiness, late_jobs, max_tardiness, setups)


def _blends(shop: Relaxed, weights: Whole) -> Iterator[Blend]:
    if shop.in_line:
        yield Blend.of(shop, weights)
    if len(shop.in_line) < len(shop.stages):
        yield Blend.of_any_plan(shop, weights)


def _queues(problem: Problem, shop: Relaxed) -> Iterator[tuple[Queue, Whole, bool]]:
    """Each stage in use, its jobs' earliest ends, and whether it is worth a closer look."""
    loads = shop.times.sum(axis=0) // shop.copies
    busiest = np.argsort(-loads, kind="stable")[: max(1, _LOOP_WORK // len(shop.jobs))].tolist()
    staggered = bool(problem.features & _STAGGERED)
    for stage in np.flatnonzero(shop.visits.any(axis=0)).tolist():
        queue = Queue(shop, stage, staggered and stage in busiest)
        ends = queue.ends()
        if problem.features & _UNLIKE and stage in busiest:
            ends[-1] = max(ends[-1], queue.last_unlike_end())
        yield queue, ends, stage in busiest
