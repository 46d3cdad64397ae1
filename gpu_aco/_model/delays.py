"""Where each late job lost its time. The parts add up to its lateness."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_aco._base.text import listing, printable
from gpu_aco._model.machines import closed_hours, machines_of
from gpu_aco._model.operations import Table, picked, waits_of, with_unit
from gpu_aco._model.schedule import Schedule
from gpu_aco._steps.problem import Whole
from gpu_aco.cpu_reference.breaks import open_time

_AT_A_MACHINE = ("queued", "changeover", "held back", "machine stopped")
SPARE = "time to spare"


class Part(NamedTuple):
    cause: str
    ticks: int
    machine: str | None = None
    behind: str | None = None


def delays(schedule: Schedule, most: int = 1000) -> Iterator[tuple[int, list[Part]]]:
    """The positions of the latest jobs. What no plan could avoid comes first, then the largest."""
    if not (late := np.flatnonzero(schedule.is_late).tolist()):
        return
    steps, names = schedule.operations, picked(schedule.shop.job_names, np.array(schedule.order))
    arrival, machines = _arrivals(schedule), machines_of(schedule)
    stays = np.array([arrival, steps.end])
    closed = np.ptp(stays - open_time(closed_hours(schedule), stays), axis=0)
    lost = np.zeros((len(arrival), len(_AT_A_MACHINE)), np.int64)
    places = np.zeros((len(arrival), 3), np.int64)  # machine, turn, and first turn still ahead
    for index, (_, _, rows, pauses) in enumerate(machines):
        free, start = np.append(0, steps.leave[rows])[:-1], steps.start[rows]
        marks = [arrival[rows], free, steps.setup_start[rows], steps.setup_end[rows], start]
        moments = np.vstack([np.maximum.accumulate(marks).clip(max=start), steps.end[rows]])
        queued, before, setup, after, _ = np.diff(opened := open_time(pauses, moments), axis=0)
        stopped = np.ptp(moments - opened, axis=0) - closed[rows]
        lost[rows] = np.column_stack([queued, setup, before + after, stopped])
        ahead = np.searchsorted(steps.leave[rows], arrival[rows], side="right")
        places[rows] = np.column_stack(np.broadcast_arrays(index, np.arange(len(rows)), ahead))

    has_limits = schedule.shop._problem.wait_limits is not None
    for job in sorted(late, key=lambda job: -(schedule.lateness[job] or 0))[:most]:
        own = range(*np.searchsorted(steps.position, [job, job + 1]))
        end, begin, nights = schedule.completions[job], int(arrival[own[0]]), int(closed[own].sum())
        due = end - (schedule.lateness[job] or 0)
        alone = end - begin - nights - int(lost[own].sum())
        spare = max(due - alone, 0)  # a later beginning is a cause only once this is used up
        cause = "not begun by the replan" if begin == schedule.now else "released late"
        parts = [Part(cause, max(begin - spare, 0))]
        holder = None  # with limits on its waits, a job is held back for a later machine
        for row in reversed(own):
            index, turn, first = places[row]
            name, _, rows, _ = machines[index]
            queue = listing(picked(names, steps.position[rows[first:turn]]), 5)
            behind = queue, None, holder, None
            parts += map(Part, _AT_A_MACHINE, lost[row].tolist(), [name] * 4, behind)
            ready = max(steps.leave[rows[turn - 1]], steps.setup_end[row] * (steps.setup[row] > 0))
            if has_limits and turn and steps.start[row] == ready:
                holder = f"{names[steps.position[rows[turn - 1]]]} at {name}"
        parts = [
            Part("due before the start", max(-due, 0)),
            Part("too long even alone", max(alone - max(due, 0), 0)),
            *sorted(parts, key=lambda part: -part.ticks),
            Part("shop closed", nights),
            Part(SPARE, min(begin - spare, 0)),
        ]
        yield job, [part for part in parts if part.ticks]


def delays_table(schedule: Schedule) -> Table:
    shop, rows = schedule.shop, []
    for job, parts in delays(schedule):
        name = printable(shop.job_names[schedule.order[job]])
        whose = name, shop._in_units(schedule.lateness[job] or 0)
        rows += [(*whose, cause, shop._in_units(ticks), *where) for cause, ticks, *where in parts]
    headings = "job", with_unit(shop, "lateness"), "cause", with_unit(shop, "time")
    return dict(zip((*headings, "machine", "behind"), zip(*rows, strict=True), strict=False))


def _arrivals(schedule: Schedule) -> Whole:
    """When each operation could have begun, as far as its own job is concerned."""
    problem, steps, first = schedule.shop._problem, schedule.operations, schedule.first_operations
    jobs, arrival = schedule.jobs, np.roll(steps.end + waits_of(schedule), 1)
    if problem.sublots is not None:
        times = problem.machine_times[jobs, problem.by_machine.starts[steps.machine] + steps.copy]
        shorter = np.minimum(times, np.roll(times, 1))
        arrival -= shorter + -shorter // problem.sublots[jobs]
    arrival[first] = 0 if problem.release is None else problem.release[jobs[first]]
    to_come = first[steps.start[first] >= (now := schedule.now or 0)]
    arrival[to_come] = arrival[to_come].clip(now)
    return arrival.clip(0, steps.start)  # what has really happened need not have kept the rules
