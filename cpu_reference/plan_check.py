"""Checks and values any plan, knowing nothing of how it was made."""

from typing import NamedTuple

import numpy as np

from gpu_aco._steps.objective import Totals
from gpu_aco._steps.plan import NO_COPY, Plan
from gpu_aco._steps.problem import CANNOT, NOTHING_MOUNTED, Problem, Whole
from gpu_aco.cpu_reference import schedule
from gpu_aco.cpu_reference.breaks import Breaks, work


class PlanFault(Exception):
    """An operation that breaks a rule of the shop."""

    def __init__(self, job: int, stage: int, fault: str) -> None:
        super().__init__(f"job {job} at stage {stage} {fault}")
        self.job, self.stage, self.fault = job, stage, fault


class Checked(NamedTuple):
    """What follows from a plan. The tables are by job and stage."""

    completions: Whole  # [job]
    free: Whole  # when the operation's machine was last free; its setup may begin then
    setup: Whole  # how long that takes, breaks aside
    leave: Whole  # later than the end where the job is blocked
    totals: Totals


def check(problem: Problem, plan: Plan) -> Checked:
    """Raises PlanFault if the plan cannot be run."""
    visits = problem.visits
    _require((plan.copy != NO_COPY) == visits, "is missing, or is not on the job's route")
    starts = problem.by_machine.starts
    _require(~visits | ((plan.copy >= 0) & (plan.copy < np.diff(starts))), "has no such machine")
    machine = starts[:-1] + np.maximum(plan.copy, 0)
    times = problem.times
    if problem.own_times is not None:
        times = np.take_along_axis(problem.own_times, machine, axis=1)
    _require(~visits | (times != CANNOT), "is on a machine that cannot take it")
    is_open = problem.is_open
    if problem.pinned is not None:
        for table, given in zip(plan[:3], problem.pinned[:3], strict=True):
            _require(is_open | ~visits | (table == given), "is not where it was pinned")
    completions, leave = _follow_jobs(problem, plan, times, visits, is_open)
    free, setup = _follow_machines(problem, plan, times, leave, is_open)
    check_turns(problem, plan.turn)
    if problem.overtaking:  # on different machines of a stage, turns would bind nothing
        check_turns(problem, plan.start)
    totals = schedule.totals(problem, range(problem.jobs), completions.tolist())._replace(
        setups=sum(setup.ravel().tolist()), moves=_moves(problem, plan.copy, is_open)
    )
    return Checked(completions, free, setup, leave, totals)


def _require(holds: np.ndarray, fault: str, stage: int | None = None) -> None:
    """`holds` is by job and stage, or by job at one `stage`."""
    if not holds.all():
        job, *others = np.argwhere(~holds)[0].tolist()
        raise PlanFault(job, others[0] if stage is None else stage, fault)


def _follow_jobs(
    problem: Problem, plan: Plan, times: Whole, visits: np.ndarray, is_open: np.ndarray
) -> tuple[Whole, Whole]:
    """When each job is complete, and when it leaves each machine."""
    nothing, limits = np.zeros(problem.jobs, np.int64), problem.wait_limits
    done = nothing if problem.release is None else problem.release
    parts = 1 if problem.sublots is None else problem.sublots
    waits = np.zeros_like(times) if problem.waits is None else problem.waits
    time_before, latest = nothing, np.full(problem.jobs, np.iinfo(np.int64).max)
    for stage in range(problem.machines):
        start, end, here = plan.start[:, stage], plan.end[:, stage], visits[:, stage]
        shorter = np.minimum(times[:, stage], time_before)
        overlap = shorter + -shorter // parts  # shorter * (parts - 1) // parts, with no overflow
        is_given = ~is_open[:, stage]
        _require(is_given | (start >= done - overlap), "starts before the job is there", stage)
        _require(is_given | (start <= latest), "starts after the longest wait allowed", stage)
        done = np.where(here, end + waits[:, stage], done)
        time_before = np.where(here, times[:, stage], time_before)
        if limits is not None:  # a pinned operation can no longer be held back
            latest = np.where(is_open[:, stage], end + limits[:, stage], latest)
    leave = plan.end.copy()
    if problem.flow == "blocking":
        leave[:, :-1] = plan.start[:, 1:] - waits[:, :-1]
    return done, leave


def _follow_machines(
    problem: Problem, plan: Plan, times: Whole, leave: Whole, is_open: np.ndarray
) -> tuple[Whole, Whole]:
    """When each operation's machine was last free, and the changeover that it needs."""
    machines, frees, setups = problem.by_machine, plan.start.copy(), np.zeros_like(times)
    free, held = machines.ready.tolist(), machines.mounted.tolist()
    breaks: dict[int, Breaks] = {}
    for stage in range(problem.machines):
        is_unbroken = problem.unbroken is not None and problem.unbroken[stage]
        jobs = [job for job in plan.sequence(stage) if is_open[job, stage]]
        tables = plan.copy, times, plan.start, plan.end, leave
        rows = zip(jobs, *(table[jobs, stage].tolist() for table in tables), strict=True)
        for job, copy, time, start, end, leaves in rows:
            machine = int(machines.starts[stage]) + copy
            if machine not in breaks:
                breaks[machine] = machines.breaks[machine].tolist()
            if end != work(breaks[machine], start, time):
                raise PlanFault(job, stage, "does not last as long as its work")
            if is_unbroken and end != start + time:
                raise PlanFault(job, stage, "pauses, which it must not")
            setup = 0
            if problem.setups is not None and problem.products is not None:
                if held[machine] != NOTHING_MOUNTED:
                    setup = int(problem.setups[stage, held[machine], problem.products[job]])
                held[machine] = int(problem.products[job])
            if start < work(breaks[machine], free[machine], setup):
                raise PlanFault(job, stage, "starts before its machine is free and set up")
            frees[job, stage], setups[job, stage], free[machine] = free[machine], setup, leaves
    return frees, setups


def check_turns(problem: Problem, turn: Whole) -> None:
    """Raises PlanFault unless these keep to `first` and `after`, wherever both jobs visit."""
    jobs, is_open = np.arange(problem.jobs), problem.is_open
    pairs = [(other, [job]) for job, before in enumerate(problem.after) for other in before]
    for place, job in enumerate(problem.first):
        pairs.append((job, np.setdiff1d(jobs, problem.first[: place + 1]).tolist()))
    for ahead, behind in pairs:
        is_early = (turn[behind] < turn[ahead]) & is_open[behind] & is_open[ahead]
        for row, stage in np.argwhere(is_early).tolist():
            raise PlanFault(behind[row], stage, "goes ahead of a job that has to come earlier")


def _moves(problem: Problem, copy: Whole, is_open: np.ndarray) -> int:
    usual = problem.usual_copy
    return 0 if usual is None else int((is_open & (usual != NO_COPY) & (usual != copy)).sum())
