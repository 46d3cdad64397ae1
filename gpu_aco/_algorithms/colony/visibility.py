"""Turns a colony's leanings and trails into the whole-number tables that steer its ants.

This runs on the host for every backend, so its floats cannot make backends differ.
"""

import math

import numpy as np
from numpy.typing import NDArray

from gpu_aco._guide import BOUND, DETOUR, FINISH, FLOW, MEMORY, MOST, RATES, TARGET, UNIT, Guide
from gpu_aco._problem import Order, Problem

Floats = NDArray[np.float64]

# A leaning has a value at the start, the middle and the end of the order.
KNOTS = 3
MACHINE_LEANINGS = ("tilt", "edge_tilt", "bulge", "load", "first", "last")
JOB_LEANINGS = (
    "size",
    "early",
    "slope",
    "awkward",
    "heavy",
    "curve",
    "lead",
    "swing",
    "steep",
    "odd",
    "position",
)
RATE_LEANINGS = ("idle", "finish", "flow")  # on two sides the last two are bound and margin
LEANINGS = MACHINE_LEANINGS + JOB_LEANINGS + RATE_LEANINGS

_STAGES = 16
_EDGE_STEPS = 6  # steps at either end that have a stage of their own
_LAST_JOB_MARK = 0x9E3779B1
_PAUSE = 3  # keeps rates that fall with 1 / (jobs left) below 1


class Visibility:
    def __init__(self, problem: Problem) -> None:
        jobs = problem.jobs
        self.problem = problem
        # A suffix has no flowtime until the prefix is known, so two sides suit makespan alone.
        self.two_sided = problem.span_weight >= 2 * jobs * problem.flow_weight
        self.shift = _shift(problem)
        self.times = _shifted(problem.times, self.shift).astype(np.int32)
        self.kinds = np.unique(problem.times, axis=0, return_inverse=True)[1].reshape(jobs)
        self.sides = (np.arange(jobs) % 2 * self.two_sided).astype(np.int32)
        self.stages, self._steps = _stages(self.sides)
        # The makespan counts like v / u more jobs, that wait behind all the others.
        self._behind = problem.span_weight / max(problem.flow_weight, 1)
        self._waiting = jobs - 1 - self._steps + self._behind
        fading = self._waiting / (self._waiting + _PAUSE)
        self._fading = np.ones_like(fading) if self.two_sided else fading
        x = (self._steps + 0.5) / jobs
        self._knots = np.stack([np.interp(x, [0, 0.5, 1], row) for row in np.eye(KNOTS)], axis=1)
        self._floats = self.times.astype(np.float64)
        self._spread = float(self._floats.std())
        waits = [
            (np.cumsum(x, axis=1) - x).max(axis=0) for x in (self._floats, self._floats[:, ::-1])
        ]
        self._longest_waits = np.array(waits)[self._stage_sides()]
        self._machine_terms = self._describe_machines()
        self._job_terms = self._describe_jobs()

    def guide(
        self,
        leanings: Floats,
        ranked: Order,
        positions: Floats,
        followers: Order | None,
        detour: float,
        best_makespan: int,
        reach: int,
    ) -> Guide:
        """`leanings` is [squad, leaning, knot]; `ranked` lists the jobs by rank."""
        jobs = self.problem.jobs
        by_stage = np.einsum("slk,tk->stl", leanings, self._knots)
        of_machines, of_jobs, of_rates = np.split(
            by_stage, [len(MACHINE_LEANINGS), len(LEANINGS) - len(RATE_LEANINGS)], axis=2
        )
        shares = np.exp(np.clip(np.einsum("stl,tli->sti", of_machines, self._machine_terms), -9, 9))
        shares /= shares.sum(axis=2, keepdims=True)
        shares *= (self._fading * np.exp(0.5 * of_rates[:, :, 0]))[:, :, None]
        # Kernels add up priced idle time in 16 bits, unchecked, so the gain keeps it within them.
        worst = (shares * self._longest_waits).sum(axis=2).max(axis=1) / MOST
        limits = np.maximum(worst, shares.max(axis=(1, 2)))
        gain = np.minimum(0.99 / np.maximum(limits, 1e-9), 1.0)[:, None]
        weights = shares * gain[:, :, None] * UNIT
        rates = self._rates(of_rates, gain, best_makespan)
        rates[:, :, DETOUR] = np.minimum(detour * self._spread * gain, MOST)

        terms = self._job_terms[:, :, ranked]
        terms[:, -1] = self._position_term(positions[ranked])
        tolls = np.einsum("stl,tlj->stj", of_jobs * (gain * self._fading)[:, :, None], terms)
        tolls -= tolls.min(axis=2, keepdims=True)

        times = self.times[ranked]
        return Guide(
            times=np.ascontiguousarray([times, times[:, ::-1]]),
            twins=_twins(self.kinds[ranked]),
            followers=_by_rank(followers, ranked),
            sides=self.sides,
            stages=self.stages,
            weights=_whole(weights),
            tolls=_whole(tolls),
            rates=rates,
            prices=np.zeros(0, np.int64),
            cost_to_go=np.zeros((0, 0), np.int64),
            lag_index=0,
            last_job_mark=_LAST_JOB_MARK,
            reach=min(reach, jobs),
            two_sided=self.two_sided,
        )

    def _describe_machines(self) -> Floats:
        """[stage, leaning, machine], with the machines in the order of the stage's side."""
        jobs, machines = self.times.shape
        place = np.linspace(-0.5, 0.5, machines)
        loads = self._floats.mean(axis=0)
        noise = self._floats.std(axis=0).mean() / math.sqrt(jobs) + 0.01 * loads.mean() + 1e-9
        load = np.maximum((loads - loads.max()) / noise, -12) * 0.5
        distance = self._steps / 2 if self.two_sided else jobs - 1 - self._steps
        terms = np.zeros((len(self._steps), len(MACHINE_LEANINGS), machines))
        terms[:, 0] = 1.5 * place
        terms[:, 1] = 3 * place * (machines / (distance + machines))[:, None]
        terms[:, 2] = 4 * place**2
        terms[:, 3] = np.where(self._stage_sides()[:, None], load[::-1], load)
        terms[:, 4, 0] = terms[:, 5, -1] = 1
        return terms

    def _describe_jobs(self) -> Floats:
        """[stage, leaning, job], in time units."""
        times = self._floats
        jobs, machines = times.shape
        busy = np.exp(self._machine_terms[0, 3])
        mean = times.mean(axis=1)
        size = (times * busy).sum(axis=1) / busy.sum()
        shape = times - mean[:, None] * times.mean(axis=0) / max(times.mean(), 1e-9)
        slope = (shape * np.linspace(-0.5, 0.5, machines)).mean(axis=1)
        terms = np.zeros((len(self._steps), len(JOB_LEANINGS), jobs))
        terms[:, 0] = 0.15 * mean
        terms[:, 1] = 0.3 * _delay_to_shorter_jobs(size, self._steps)
        terms[:, 2] = 0.6 * slope * (1 - 2 * self._stage_sides()[:, None])
        terms[:, 3] = -0.1 * np.sqrt((shape**2).mean(axis=1))
        terms[:, 4] = 0.15 * (size - mean)
        place = np.linspace(-0.5, 0.5, machines)
        terms[:, 5] = 2 * (shape * (place**2 - (place**2).mean())).mean(axis=1)
        terms[:, 6] = (
            0.3 / machines * np.where(self._stage_sides()[:, None], shape[:, -1], shape[:, 0])
        )
        terms[:, 7] = -0.2 * np.cumsum(shape, axis=1).std(axis=1) / math.sqrt(machines)
        terms[:, 8] = -0.3 * slope**2 / (slope.std() + 1e-9)
        terms[:, 9] = -0.04 * (mean - mean.mean()) ** 2 / (mean.std() + 1e-9)
        return terms

    def _position_term(self, positions: Floats) -> Floats:
        """How much later than each stage the position trail puts each job, from 0 to 1."""
        jobs = self.problem.jobs
        here = self._steps[:, None] / jobs / (1 + self.two_sided)
        there = np.where(self._stage_sides()[:, None], 1 - positions, positions)
        return 0.2 * self._spread * np.maximum(there - here, 0)

    def _stage_sides(self) -> NDArray[np.int32]:
        return self.sides[self._steps]

    def _rates(self, leanings: Floats, gain: Floats, best_makespan: int) -> NDArray[np.int64]:
        rates = np.zeros((*leanings.shape[:2], RATES))
        if self.two_sided:
            left = self.problem.jobs - 1 - self._steps
            margin = self._spread * np.sqrt(left) * 0.1 * leanings[:, :, 2]
            rates[:, :, MEMORY] = UNIT
            rates[:, :, BOUND] = 0.2 * gain * np.exp(1.5 * leanings[:, :, 1]) * UNIT
            rates[:, :, TARGET] = (best_makespan - 1) * 2.0**self.shift - margin
            rates[:, -1] = 0
            rates[:, -1, BOUND] = MOST
        else:
            waiting = self._waiting
            flow = gain / (waiting + _PAUSE) * np.exp(0.5 * leanings[:, :, 2]) * UNIT
            rates[:, :, MEMORY] = UNIT * self._fading * (waiting + 1 + _PAUSE) / (waiting + 1)
            rates[:, :, FLOW] = flow
            rates[:, :, FINISH] = flow * np.exp(leanings[:, :, 1])
            rates[:, -1] = 0
            rates[:, -1, [FLOW, FINISH]] = np.array([1, self._behind]) * MOST / max(self._behind, 1)
        fractions = [FLOW, FINISH, BOUND]
        rates[:, :, fractions] = np.minimum(rates[:, :, fractions], MOST)
        return np.rint(rates).astype(np.int64)


def _shift(problem: Problem) -> int:
    """The power of two that makes the longest job fill 16 bits, as far as later sums allow."""
    limits = (
        (int(problem.times.sum(axis=1).max()), 16),
        (problem.horizon, 30),
        (problem.horizon * problem.jobs, 45),
    )
    return min(bits - value.bit_length() for value, bits in limits)


def _shifted(times: NDArray[np.int64], shift: int) -> NDArray[np.int64]:
    return times << shift if shift >= 0 else times >> -shift


def _stages(sides: NDArray[np.int32]) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
    """Each step's stage, and a typical step of each stage. The last stage is the final choice."""
    jobs = len(sides)
    steps = np.arange(jobs)
    band = np.where(steps < _EDGE_STEPS, steps, _EDGE_STEPS + steps * _STAGES // jobs)
    band = np.where(steps >= jobs - _EDGE_STEPS, _EDGE_STEPS + _STAGES + steps, band)
    _, first, stage, sizes = np.unique(
        2 * band + sides, return_index=True, return_inverse=True, return_counts=True
    )
    typical = first + (sizes - 1) // 2 * (1 + int(sides.max()))
    return np.append(stage, len(first)).astype(np.int32), np.append(typical, jobs - 1)


def _delay_to_shorter_jobs(size: Floats, steps: NDArray[np.int64]) -> Floats:
    """On one machine that runs short jobs first, what a job placed at each step would cost."""
    ordered = np.sort(size)
    sums = np.concatenate([[0], np.cumsum(ordered)])
    first = (0.7 * steps).astype(np.int64)[:, None]  # real orders leave some short jobs behind
    rank = np.maximum(np.searchsorted(ordered, size), first)
    return ((rank - first) * size - (sums[rank] - sums[first])) / (len(size) - first)


def _twins(kinds: NDArray[np.intp]) -> NDArray[np.int32]:
    grouped = np.argsort(kinds, kind="stable")
    same = kinds[grouped[1:]] == kinds[grouped[:-1]]
    twins = np.full(len(kinds), -1, dtype=np.int32)
    twins[grouped[:-1][same]] = grouped[1:][same]
    return twins


def _by_rank(followers: Order | None, ranked: Order) -> NDArray[np.int32]:
    table = np.full((2, len(ranked)), -1, dtype=np.int32)
    if followers is not None:
        rank = np.append(np.argsort(ranked), -1)
        table[:] = rank[followers[:, ranked]]
    return table


def _whole(values: Floats) -> NDArray[np.int32]:
    return np.ascontiguousarray(np.minimum(values, MOST), dtype=np.int32)
