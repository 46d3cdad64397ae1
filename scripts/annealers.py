"""Two plain annealers to run beside the product, on one thread.

yardstick.cpp knows weights, due dates, release dates, setups and flow. For every other shop there
is the same method over the product's own compiled rule.
"""

import functools
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numba
import numpy as np

from gpu_aco._search.colony.dispatching import first_orders
from gpu_aco._steps.problem import Feature, Order, Problem, Whole
from gpu_aco.kernels import layout as header
from gpu_aco.kernels.cpu.instructions import at
from gpu_aco.kernels.cpu.placing import charge, facts, scalar_rule

_OBJECTIVES, _FLOWS = ("flowtime", "makespan", "tardiness"), ("buffered", "blocking", "no-wait")
_KNOWN = (
    Feature.WEIGHTS
    | Feature.DUE
    | Feature.RELEASE
    | Feature.SETUPS
    | Feature.BLOCKING
    | Feature.NO_WAIT
)
_FOLDER = tempfile.TemporaryDirectory()


def anneal(problem: Problem, seconds: float, seed: int) -> list[int]:
    known = problem.within(_KNOWN) and problem.mounted is None
    run = _yardstick if known and problem.objective.name in _OBJECTIVES else _over_the_rule
    return run(problem, seconds, seed)


@functools.cache
def _program() -> Path:
    source, program = Path(__file__).with_name("yardstick.cpp"), Path(_FOLDER.name, "yardstick")
    subprocess.run(["g++", "-O3", "-march=native", "-std=c++17", source, "-o", program], check=True)
    return program


def _yardstick(problem: Problem, seconds: float, seed: int) -> list[int]:
    jobs, has_setups = problem.jobs, problem.setups is not None
    kinds = _OBJECTIVES.index(problem.objective.name), _FLOWS.index(problem.flow), has_setups
    given = (problem.weights, 1), (problem.due, 0), (problem.release, 0)
    parts = [[*problem.times.shape, *kinds], problem.times]
    parts += [np.full(jobs, default) if column is None else column for column, default in given]
    if problem.setups is not None:
        by_job = problem.setups[:, problem.products][:, :, problem.products]
        parts.append(np.pad(by_job, ((0, 0), (1, 0), (0, 0))))
    words = " ".join(str(x) for part in parts for x in np.ravel(part).tolist())
    printed = subprocess.check_output([_program(), str(seconds), str(seed)], input=words, text=True)
    return [int(word) for word in printed.split()[1:]]


def _over_the_rule(problem: Problem, seconds: float, seed: int) -> list[int]:
    layout, goal, steps = (
        header.lay_out(problem),
        problem.objective,
        _stepper(header.Shape.of(problem)),
    )
    order, frozen = first_orders(problem)[-1], len(problem.first)
    weight, mean = problem.worst_totals.late_jobs, problem.times.mean()
    hot = 0.04 * mean * weight * (goal.flowtime + goal.tardiness) + 0.1 * mean * (
        goal.makespan + goal.max_tardiness
    )
    hot += 0.5 * goal.late_jobs * weight / problem.jobs
    best = order.copy()
    least, began = steps(layout, order, best, frozen, 1 << 62, 0, 1.0, seed), time.perf_counter()
    while (used := (time.perf_counter() - began) / seconds) < 1:
        seed += 1000
        least = steps(layout, order, best, frozen, least, 500, hot * 0.01**used, seed)
    return best.tolist()


@functools.cache
def _stepper(shape: header.Shape) -> Callable[..., int]:
    place = scalar_rule(shape)

    @numba.njit
    def value(table: Whole, order: Order, start: int, states: Whole) -> int:
        """A row of `states` is the line, and then the sums, the makespan and the worst lateness."""
        layout, rows = at(table, 0), table[header.ROWS]
        for position in range(start, len(order)):
            old, job = at(states, position * (rows + 3)), facts(layout, order[position])
            new = at(old, rows + 3)
            end = place(layout, job, (old, new, 1))[0]
            new[rows], new[rows + 1] = old[rows] + charge(job, end), max(old[rows + 1], end)
            new[rows + 2] = max(old[rows + 2], end - job[header.DUE])
        sums, span, worst = states[-1, rows], states[-1, rows + 1], states[-1, rows + 2]
        return sums + layout[header.SPAN_RATE] * span + layout[header.WORST_RATE] * worst

    @numba.njit
    def steps(
        layout: Whole,
        order: Order,
        best: Order,
        frozen: int,
        least: int,
        count: int,
        heat: float,
        seed: int,
    ) -> int:
        np.random.seed(seed)
        jobs, links = len(order), layout[header.LINKS_AT]
        states, places = (
            np.zeros((jobs + 1, layout[header.ROWS] + 3), np.int64),
            np.empty_like(order),
        )
        states[0, :-3] = layout[layout[header.START_AT] :]
        now, tried = value(layout, order, 0, states), states.copy()
        for _ in range(count):
            a = np.random.randint(frozen, jobs)
            reach = 1 + np.random.randint(jobs if np.random.randint(2) else min(jobs, 12))
            b = a + (reach if np.random.randint(2) else -reach)
            if not frozen <= b < jobs:
                continue
            trial, low, high = order.copy(), min(a, b), max(a, b)
            if np.random.randint(3):
                for position in range(low, high + 1):
                    trial[position] = order[a if position == b else position + (1 if a < b else -1)]
            else:
                trial[a], trial[b] = order[b], order[a]
            places[trial], allowed = np.arange(jobs), True
            for job in trial[low : high + 1]:
                for link in range(layout[links + job], layout[links + job + 1]):
                    allowed &= places[layout[link]] < places[job]
            tried[low], slack = states[low], -heat * np.log(1 - np.random.random())
            cost = value(layout, trial, low, tried) if allowed else 1 << 62
            if cost <= now + slack:
                now, order[:], states[low:] = cost, trial, tried[low:]
                if now < least:
                    least, best[:] = now, order
        return min(least, now)

    return steps
