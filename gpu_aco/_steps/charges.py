"""An objective as what each job is charged, and a shop scaled down to fit 32 bits."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_aco._steps.problem import Problem, Whole

LATEST = (1 << 30) - 1  # no scaled time is later, or earlier than minus this
_TYPICAL_BITS = 10  # of a typical operation: more would only cost range
_SLOPE_TOTAL = 1 << 16  # the scaled cost of delaying every job by one unit
_TILT = 0.8  # ending every job a typical operation sooner is worth this many late jobs
_FLIPS = 6  # jobs that such a delay might make late


class Charges(NamedTuple):
    """A job that ends at t costs flow * t + tardy * max(t - due, 0) + late * (t > due)."""

    flow: Whole  # [job]
    tardy: Whole
    late: Whole
    span: int  # for each unit of the latest end
    worst: int  # for each unit of the largest tardiness


class Scaled(NamedTuple):
    """Good enough to rank orders by. Nothing that is reported or proved comes from it."""

    problem: Problem  # times are those of the real one >> shift
    charges: Charges
    shift: int
    cost_factor: float  # a real cost times this is about the scaled cost
    typical: float  # a typical operation, scaled


def charges_of(problem: Problem) -> Charges:
    weights = np.ones(problem.jobs, np.int64) if problem.weights is None else problem.weights
    goal = problem.objective
    each = (weights * rate for rate in (goal.flowtime, goal.tardiness, goal.late_jobs))
    return Charges(*each, goal.makespan, goal.max_tardiness)  # type: ignore[call-arg,arg-type]


def typical_time(problem: Problem) -> float:
    """The mean operation of the shorter nine tenths of the jobs, so that no giant sets it."""
    lengths = np.sort(problem.times.mean(axis=1))
    changeover = 0 if problem.setups is None else problem.setups.mean() / 4
    usual = lengths[: math.ceil(0.9 * len(lengths))].mean() or lengths.mean()
    return max(float(usual + changeover), 1.0)


def scaled_down(problem: Problem) -> Scaled:
    typical = typical_time(problem)
    shift = max(int(typical).bit_length() - _TYPICAL_BITS, problem.horizon.bit_length() - 28, 0)
    typical = max(typical / 2**shift, 1.0)

    def durations(values: Whole) -> Whole:
        return values + (1 << shift >> 1) >> shift

    def moments(values: Whole) -> Whole:
        return np.clip(values >> shift, -LATEST, LATEST)

    small = replace(
        problem,
        times=durations(problem.times),
        setups=None if problem.setups is None else durations(problem.setups),
        due=None if problem.due is None else moments(problem.due),
        release=None if problem.release is None else moments(problem.release),
        ready=None if problem.ready is None else moments(problem.ready),
        breaks=tuple(map(moments, problem.breaks)),
    )
    real = charges_of(problem)
    by_time = np.concatenate([real.flow, real.tardy, [real.span, real.worst]]) * 2.0**shift
    one_late = real.late.mean(dtype=np.float64) / typical
    # A count of late jobs is flat nearly everywhere. Charging a little for the time until a job
    # ends or is due gives it a slope: towards room in front, and late jobs at the back.
    tilt = _TILT * one_late / problem.jobs
    slope = by_time.sum() + one_late * (_TILT + _FLIPS)
    by_time[:-2] += np.repeat([tilt, -tilt], problem.jobs)
    factor = max(_SLOPE_TOTAL, 2 * problem.jobs) / (slope or 1)
    factor = 2.0 ** math.floor(math.log2(factor))  # small whole rates then stay exact
    rates, late = (np.rint(x * factor).astype(np.int64) for x in (by_time, real.late))
    flow, tardy = rates[:-2].reshape(2, -1)
    return Scaled(small, Charges(flow, tardy, late, *rates[-2:].tolist()), shift, factor, typical)
