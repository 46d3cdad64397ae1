"""What an order costs."""

import itertools
import operator
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.objective import Totals
from gpu_aco._steps.plan import NO_COPY
from gpu_aco._steps.problem import Feature, Order, Problem
from gpu_aco.cpu_reference.line import Line

# With no more than these, `completion_times` gives what a Line gives, a hundred times sooner.
TEXTBOOK_TIMING = Feature.WEIGHTS | Feature.DUE | Feature.AFTER | Feature.FIRST


def completion_times(times: NDArray[np.int64], order: Order | Sequence[int]) -> NDArray[np.int64]:
    """When the job at each position leaves each machine of a plain shop."""
    durations = times[np.asarray(order, dtype=np.intp)]
    done = np.empty_like(durations)
    arrival = np.zeros(len(durations), dtype=np.int64)
    for machine in range(times.shape[1]):
        # A job ends at the latest, over earlier jobs, of that one's arrival plus the work since.
        work = np.cumsum(durations[:, machine])
        arrival = work + np.maximum.accumulate(arrival - (work - durations[:, machine]))
        done[:, machine] = arrival
    return done


def flowtime_and_makespan(
    times: NDArray[np.int64], order: Order | Sequence[int]
) -> tuple[int, int]:
    last_machine = completion_times(times, order)[:, -1].tolist()
    return sum(last_machine), last_machine[-1]


def completions(problem: Problem, order: Order | Sequence[int]) -> list[int]:
    """When the job at each position is complete."""
    if problem.within(TEXTBOOK_TIMING):
        return list(completion_times(problem.times, order)[:, -1].tolist())
    line = Line(problem)
    return [line.done(job, line.place(job)[-1]) for job in order]


def totals(problem: Problem, order: Order | Sequence[int], ends: Sequence[int]) -> Totals:
    """The totals that follow from when the jobs of `order` are complete."""
    if problem.weights is None and problem.due is None:
        return Totals(sum(ends), max(ends))
    rows = np.asarray(order, dtype=np.intp)
    weights = [1] * len(ends) if problem.weights is None else problem.weights[rows].tolist()
    due = ends if problem.due is None else problem.due[rows].tolist()
    late = [max(end - date, 0) for end, date in zip(ends, due, strict=True)]
    return Totals(
        flowtime=sum(map(operator.mul, weights, ends)),
        makespan=max(ends),
        tardiness=sum(map(operator.mul, weights, late)),
        late_jobs=sum(itertools.compress(weights, late)),
        max_tardiness=max(late),
    )


def order_totals(problem: Problem, order: Order | Sequence[int]) -> Totals:
    """All that an order adds up to, with its changeovers and moves."""
    if problem.within(TEXTBOOK_TIMING):
        return totals(problem, order, completions(problem, order))
    line, ends, setups, moves = Line(problem), [], 0, 0
    for job in order:
        given, operations = len(line.pinned(job)), line.place(job)
        ends.append(line.done(job, operations[-1]))
        setups += sum(step.setup for step in operations)
        if problem.usual_copy is not None:
            usual = problem.usual_copy[job].tolist()
            moves += sum(usual[x.stage] not in (NO_COPY, x.copy) for x in operations[given:])
    return totals(problem, order, ends)._replace(setups=setups, moves=moves)


def cost(problem: Problem, order: Order | Sequence[int]) -> int:
    return problem.objective.cost(order_totals(problem, order))
