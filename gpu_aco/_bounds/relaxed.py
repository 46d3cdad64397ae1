"""What holds for each job in every plan, whatever the shop's features.

Nothing here runs the rule on a changed shop, since with copies a shorter time can make a job later.
It uses only what every plan has in common: a machine does one thing at a time, and a job moves on
no sooner than its wait and its sublots allow.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._bounds.scope import Scope
from gpu_aco._steps.plan import NO_COPY
from gpu_aco._steps.precedence import nearest_allowed
from gpu_aco._steps.problem import CANNOT, COST_LIMIT, NOTHING_MOUNTED, Feature, Problem, Whole
from gpu_aco.cpu_reference.line import Line

# Within this, an order fixes the whole plan, so its frozen jobs can be placed beforehand.
FIXED_BY_ORDER = Scope(
    (Feature.WEIGHTS | Feature.DUE | Feature.RELEASE | Feature.READY | Feature.SETUPS)
    | (Feature.BLOCKING | Feature.NO_WAIT | Feature.COPIES | Feature.SKIPS | Feature.BREAKS)
    | (Feature.AFTER | Feature.FIRST),
    ("flowtime", "makespan", "tardiness", "late_jobs", "max_tardiness"),
)
# With no more than these, all stages take their jobs in one order.
ONE_ORDER = (FIXED_BY_ORDER.features | Feature.UNLIKE | Feature.OWN_READY | Feature.OWN_MOUNTED) | (
    Feature.OWN_BREAKS | Feature.WAITS | Feature.MAX_WAITS | Feature.SUBLOTS | Feature.UNBROKEN
)


class WorkingTime:
    """A machine's own clock, which stands still during its breaks."""

    def __init__(self, breaks: Whole) -> None:
        self._starts, self._ends = breaks.reshape(-1, 2).T
        self._paused = np.append(0, (self._ends - self._starts).cumsum())

    def at(self, moments: Whole) -> Whole:
        if not len(self._starts):
            return moments
        begun = np.searchsorted(self._starts, moments)
        to_come = np.where(begun > 0, self._ends[begun - 1] - moments, 0).clip(0)
        return moments - self._paused[begun] + to_come

    def first_shows(self, worked: Whole) -> Whole:
        return worked + self._paused[np.searchsorted(self._starts - self._paused[:-1], worked)]


class Stage(NamedTuple):
    """Its machines, as the settled jobs leave them."""

    times: Whole  # [row, copy], or CANNOT
    free: list[int]
    held: list[int]
    breaks: tuple[Whole, ...]
    clock: WorkingTime  # with the breaks, if they are the same for all


class Relaxed(NamedTuple):
    """The jobs that are not settled, in rows. Every time is one that no plan undercuts."""

    jobs: NDArray[np.intp]
    times: Whole  # [row, stage]
    visits: NDArray[np.bool_]  # [row, stage]: whether an operation is still to be planned there
    setups: Whole  # [row, stage]: owed by all but the job that a copy with no product takes
    entries: Whole  # [row, stage]: the same, but one job of each product pays to change to it
    heads: Whole  # [row, stage]: when the work starts
    tails: Whole  # [row, stage]: from its end until the job is complete
    ends: Whole  # [row]
    stages: list[Stage]
    in_line: list[int]  # the stages that every job passes singly, and in one and the same order
    settled: dict[int, int]  # when each other job is complete

    @property
    def copies(self) -> list[int]:
        return [len(stage.free) for stage in self.stages]


def relax(problem: Problem) -> Relaxed:
    line = Line(problem)
    jobs, visits, now, longest, settled = _still_to_plan(problem, line)
    times = np.asfortranarray(problem.times[jobs] * visits)  # it is read a stage at a time
    setups, entries, heads, steps = (np.zeros(times.shape, np.int64, "F") for _ in range(4))
    waits = 0 * times if problem.waits is None else problem.waits[jobs] * visits
    parts = 1 if problem.sublots is None else problem.sublots[jobs, None]
    links = _links(problem, jobs)
    stages = [_stage(problem, line, index, jobs, here) for index, here in enumerate(visits.T)]
    for index, stage in enumerate(stages):
        here = visits[:, index]
        # Of machines that are alike and in one state, the first speaks for all.
        differ = (
            problem.own_times is not None or len({*zip(stage.free, stage.held, strict=True)}) > 1
        )
        some = slice(None if differ else 1)
        own, free, held = stage.times[:, some], stage.free[some], stage.held[some]
        if problem.setups is not None and problem.products is not None and here.any():
            owed = _least_setups(problem.setups[index], problem.products[jobs[here]], stage.held)
            setups[here, index], entries[here, index] = owed
        shorter = np.minimum(own, longest[:, None])
        overlaps = shorter + -shorter // parts
        set_up = free + setups[:, [index]] * np.not_equal(held, NOTHING_MOUNTED)
        starts = np.maximum(now[:, None] - overlaps, set_up)  # [row, copy]
        for earlier, later in links if len(stage.free) == 1 else ():
            if here[earlier] and here[later]:
                behind = starts[earlier, 0] + times[earlier, index] + setups[later, index]
                starts[later, 0] = max(starts[later, 0], behind)
        ends = np.maximum(starts, stage.clock.first_shows(stage.clock.at(starts) + own))
        heads[:, index], end, steps[:, index] = (
            table.min(axis=1, where=own != CANNOT, initial=COST_LIMIT) * here
            for table in (starts, ends, own - overlaps)
        )
        now = np.where(here, end + waits[:, index], now)
        longest = np.where(here, own.max(axis=1), longest)
    tails = (steps + waits)[:, ::-1].cumsum(axis=1)[:, ::-1] - steps
    singly = visits.all(axis=0) & (np.diff(problem.by_machine.starts) == 1)
    in_line = np.flatnonzero(singly).tolist() if problem.within(ONE_ORDER) else []
    tables = times, visits, setups, entries, heads, tails
    return Relaxed(jobs, *tables, now, stages, in_line, settled)


def _still_to_plan(
    problem: Problem, line: Line
) -> tuple[NDArray[np.intp], NDArray[np.bool_], Whole, Whole, dict[int, int]]:
    """The jobs, their visits, when they can move on and after how long an operation; the rest."""
    visits = problem.visits
    now, last_time = np.zeros((2, problem.jobs), np.int64)
    now += 0 if problem.release is None else problem.release
    for job in problem.first if FIXED_BY_ORDER.covers(problem) else ():
        now[job], visits[job] = line.done(job, line.place(job)[-1]), False
    if problem.pinned is not None:
        visits &= problem.pinned.copy == NO_COPY
        for job in np.flatnonzero((problem.pinned.copy != NO_COPY).any(axis=1)).tolist():
            last = line.pinned(job)[-1]
            now[job], last_time[job] = line.done(job, last), last.time
    is_open = visits.any(axis=1)
    settled = {job: int(now[job]) for job in np.flatnonzero(~is_open).tolist()}
    return np.flatnonzero(is_open), visits[is_open], now[is_open], last_time[is_open], settled


def _stage(problem: Problem, line: Line, index: int, jobs: np.ndarray, here: np.ndarray) -> Stage:
    machines = slice(*problem.by_machine.starts[index : index + 2])
    times = np.where(here[:, None], problem.machine_times[jobs, machines], CANNOT)
    breaks = problem.by_machine.breaks[machines]
    is_shared = not problem.own_breaks or all(np.array_equal(own, breaks[0]) for own in breaks)
    clock = WorkingTime(breaks[0] if is_shared else breaks[0][:0])
    return Stage(times, line.free[index], line.held[index], breaks, clock)


def _links(problem: Problem, jobs: NDArray[np.intp]) -> list[tuple[int, int]]:
    """(earlier, later) rows, with the links into a row ahead of those out of it."""
    if not problem.after:
        return []
    rows = {job: row for row, job in enumerate(jobs.tolist())}
    order = nearest_allowed(problem, np.arange(problem.jobs, dtype=np.int32)).tolist()
    pairs = ((earlier, job) for job in order if job in rows for earlier in problem.after[job])
    return [(rows[earlier], rows[job]) for earlier, job in pairs if earlier in rows]


def _least_setups(table: Whole, products: Whole, held: list[int]) -> tuple[Whole, Whole]:
    """Relaxed.setups and Relaxed.entries, for the jobs that visit one stage."""
    kinds, firsts, kind_of, counts = np.unique(products, True, True, True)
    sources = np.union1d(kinds, np.array([x for x in held if x != NOTHING_MOUNTED], np.int64))
    into, longest = table[np.ix_(sources, kinds)], table[:, kinds].max(axis=0)
    change = np.where(sources[:, None] == kinds, longest, into).min(axis=0)
    in_place = np.isin(kinds, held)
    least = np.where((counts > 1) | in_place, into.min(axis=0), change)
    entries = least[kind_of]
    entries[firsts] = np.where(in_place, least, change)
    return least[kind_of], entries
