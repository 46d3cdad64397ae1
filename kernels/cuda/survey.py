"""Surveys on the GPU: a warp follows an order, and then a thread tries one job at one spot."""

import functools
from typing import NamedTuple

import numpy as np
from numba import int32, int64, uint32

from gpu_aco._steps.general_guide import Words
from gpu_aco._steps.problem import Problem
from gpu_aco._steps.survey import Survey, Surveyed
from gpu_aco.kernels.arguments import Int32, Int32s, Int64s
from gpu_aco.kernels.cuda.instructions import at, keep_rolled
from gpu_aco.kernels.cuda.runtime import FULL, WARP, Kernel, cp, cuda, device, kernel, pack
from gpu_aco.kernels.cuda.word import SCALAR
from gpu_aco.kernels.layout import JOBS, MACHINES, ROWS, Layouts, Shape, variant
from gpu_aco.kernels.memory import Cells
from gpu_aco.kernels.survey import Track, copy_shares, surveying

_WARPS, _THREADS = 4, 128  # of a block that follows orders, and of one that tries jobs


class Tracks(NamedTuple):
    layout: Int32s
    shares: Int64s
    orders: Int32s
    spots: Int32s
    prices: Int64s
    states: Int32s  # [order, position, row], and after an order's positions a spare for each lane
    ends: Int32s
    slopes: Int64s
    wastes: Int64s
    charges: Int64s
    order_count: Int32
    periods: Int32
    delay_bits: Int32
    from_the_back: Int32


class SurveySteps:
    xp = cp

    def __init__(self, problem: Problem) -> None:
        self._layouts, self._shares = Layouts(problem), cp.asarray(copy_shares(problem))
        self._uploaded: tuple[Words, cp.ndarray] | None = None

    def survey(self, survey: Survey) -> Surveyed:
        layout, (count, jobs) = self._layouts.scaled(survey.scaled), survey.orders.shape
        if self._uploaded is None or self._uploaded[0] is not layout:
            self._uploaded = layout, cp.asarray(layout)
        periods, (follow, try_jobs) = len(survey.spots), kernels_for(self._layouts.shape)
        given = self._uploaded[1], self._shares, cp.asarray(survey.orders), cp.asarray(survey.spots)
        states = cp.empty((count, jobs + 1 + WARP, layout[ROWS]), np.int32)
        found = Surveyed(
            cp.zeros((count, jobs, layout[MACHINES]), np.int64),
            *(cp.empty((count, periods, jobs), np.int64) for _ in range(2)),
        )
        tables = survey.prices, states, cp.empty((count, jobs), np.int32), *found
        numbers = count, periods, survey.delay_bits, survey.from_the_back
        tracks = pack(Tracks, [*given, *tables, *numbers])
        follow(-(-count // _WARPS), tracks)
        try_jobs((-(-jobs // _THREADS) * periods, count), tracks)
        return found


@device
def _states(tracks: Tracks, order: int, position: int) -> Cells:
    layout = tracks.layout
    return at(tracks.states, (order * (layout[JOBS] + 1 + WARP) + position) * layout[ROWS])


@functools.cache
def kernels_for(shape: Shape) -> tuple[Kernel, Kernel]:
    trace, delay_cost, pass_back, try_job = surveying(shape, SCALAR, at)

    def follow_general(tracks: Tracks) -> None:
        """One lane places the jobs. On the way back, each lane delays its own machines."""
        order, layout, latest = cuda.grid(1) >> 5, tracks.layout, 0
        if order >= tracks.order_count:
            return
        jobs, machines = layout[JOBS], layout[MACHINES]
        track = Track(
            layout,
            at(tracks.orders, order * jobs),
            _states(tracks, order, 0),
            at(tracks.ends, order * jobs),
            at(tracks.slopes, order * jobs * machines),
            tracks.delay_bits,
            tracks.from_the_back != 0,
        )
        if cuda.laneid == 0:
            latest = trace(track)
        cuda.syncwarp(FULL)
        latest, spare = (
            cuda.shfl_sync(FULL, latest, 0),
            _states(tracks, order, jobs + 1 + cuda.laneid),
        )
        position = int32(jobs - 1)
        while position > 0:
            keep_rolled()
            delay_costs, machine = at(track.slopes, (position - 1) * machines), int32(cuda.laneid)
            while machine < machines:
                keep_rolled()
                delay_costs[machine] = delay_cost(
                    track, position, machine, position == latest, spare
                )
                machine = int32(machine + WARP)
            cuda.syncwarp(FULL)
            position = int32(position - 1)
            if cuda.laneid == 0:
                pass_back(track, position, tracks.shares)
            cuda.syncwarp(FULL)

    def try_general(tracks: Tracks) -> None:
        layout, order = tracks.layout, int64(cuda.blockIdx.y)
        block, periods = uint32(cuda.blockIdx.x), uint32(tracks.periods)
        period, job = int32(block % periods), int32(block // periods) * _THREADS + cuda.threadIdx.x
        if job < layout[JOBS]:
            state, prices = (
                _states(tracks, order, tracks.spots[period]),
                at(tracks.prices, period * layout[MACHINES]),
            )
            cell = (order * tracks.periods + period) * layout[JOBS] + job
            tracks.wastes[cell], tracks.charges[cell] = try_job(layout, state, job, prices)

    return (
        kernel(block=_WARPS * WARP, few_blocks=True)(variant(follow_general, shape)),
        kernel(block=_THREADS)(variant(try_general, shape)),
    )
