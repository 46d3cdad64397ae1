"""Each machine's part in a plan: what it takes, when it stops, and how busy it is."""

from typing import Any, NamedTuple

import numpy as np

from gpu_aco._model.calendar import Span, gaps, merged
from gpu_aco._model.operations import with_unit
from gpu_aco._model.schedule import Schedule
from gpu_aco._steps.problem import Whole
from gpu_aco.cpu_reference.breaks import open_time


class Machine(NamedTuple):
    name: str
    stage: int
    rows: Whole  # of the schedule's operations, in the machine's own sequence
    pauses: list[Span]  # its breaks, and the time before it is ready


def machines_of(schedule: Schedule) -> list[Machine]:
    """Those of all stages, used or not."""
    shop, steps, own = schedule.shop, schedule.operations, schedule.shop._problem.by_machine
    numbers = own.starts[steps.machine] + steps.copy
    turns = schedule.plan.turn[schedule.jobs, steps.machine]
    rows = np.lexsort((turns, steps.start, numbers))
    lists = np.split(rows, np.searchsorted(numbers[rows], np.arange(1, own.starts[-1])))
    names = [(name, stage) for stage in range(shop.machines) for name in shop._copy_labels(stage)]
    return [
        Machine(*named, listed, merged([(0, ready), *map(tuple, breaks.tolist())]))
        for named, listed, ready, breaks in zip(
            names, lists, own.ready.tolist(), own.breaks, strict=True
        )
    ]


def closed_hours(schedule: Schedule) -> list[Span]:
    """In a shop with dates, the time in which every machine has a break."""
    if not schedule.shop._calendar:
        return []
    end, breaks = max(schedule.completions), schedule.shop._problem.by_machine.breaks
    return gaps((x for own in breaks for x in gaps(map(tuple, own.tolist()), 0, end)), 0, end)


def load_table(schedule: Schedule, *, by_stage: bool = False) -> dict[str, list[Any]]:
    """Shares of the time in which a machine could work, from the start or replan to the end."""
    shop, steps, machines = schedule.shop, schedule.operations, machines_of(schedule)
    edges = [steps.start, steps.end, steps.setup_start, steps.setup_end, steps.end, steps.leave]
    window = np.array([schedule.now or 0, max(steps.leave.max(), schedule.now or 0)])
    clipped, sums = np.clip(edges, *window), np.zeros((len(machines), 5), np.int64)
    for row, (_, _, rows, pauses) in zip(sums, machines, strict=True):
        row[:2] = (steps.end[rows] > (schedule.now or -1)).sum(), np.ptp(open_time(pauses, window))
        row[2:] = np.diff(open_time(pauses, clipped[:, rows]), axis=0)[::2].sum(axis=1)
    stages = np.add.reduceat(sums, shop._problem.by_machine.starts[:-1])
    busiest = np.argmax(stages[:, 2:4].sum(axis=1) / np.maximum(stages[:, 1], 1))
    named = list(enumerate(shop.machine_names)) if by_stage else [m[1::-1] for m in machines]
    jobs, available, work, setups, blocked = (stages if by_stage else sums).T
    parts = {"work": work, "changeovers": setups, "blocked": blocked}
    parts = {key: part for key, part in parts.items() if part.any() or key == "work"}
    parts["idle"] = available - work - setups - blocked
    return {
        "machine": [name for _, name in named],
        "jobs": jobs.tolist(),
        with_unit(shop, "available"): [shop._in_units(ticks) for ticks in available.tolist()],
        **{f"{k} %": (x / available.clip(1) * 100).round(1).tolist() for k, x in parts.items()},
        "bottleneck": ["yes" if stage == busiest else None for stage, _ in named],
    }
