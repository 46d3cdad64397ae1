"""Surveys on the CPU."""

import functools
from collections.abc import Callable

import numpy as np
from numba import int64

from gpu_aco._steps.general_guide import Words
from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco._steps.survey import Survey, Surveyed
from gpu_aco.kernels.cpu.jit import lean_kernel
from gpu_aco.kernels.cpu.placing import SCALAR
from gpu_aco.kernels.cpu.simd import at
from gpu_aco.kernels.layout import JOBS, MACHINES, ROWS, Layouts, Shape, variant
from gpu_aco.kernels.survey import Track, copy_shares, surveying


class SurveySteps:
    xp = np

    def __init__(self, problem: Problem) -> None:
        self._layouts, self._shares = Layouts(problem), copy_shares(problem)

    def survey(self, survey: Survey) -> Surveyed:
        layout, (count, jobs) = self._layouts.scaled(survey.scaled), survey.orders.shape
        slopes = np.zeros((count, jobs, layout[MACHINES]), np.int64)
        wastes, charges = np.empty((2, count, len(survey.spots), jobs), np.int64)
        space = np.empty((jobs + 2, layout[ROWS]), np.int32), np.empty(jobs, np.int32)
        given = layout, self._shares, survey.spots, survey.prices, *survey[-2:]
        for rows in zip(survey.orders, slopes, wastes, charges, strict=True):
            _surveyor(self._layouts.shape)(*given, *space, *rows)
        return Surveyed(slopes, wastes, charges)


@functools.cache
def _surveyor(shape: Shape) -> Callable[..., None]:
    trace, delay_cost, pass_back, try_job = surveying(shape, SCALAR, at)

    def survey(
        table: Words,
        shares: Whole,
        spots: Order,
        prices: Whole,
        delay_bits: int,
        from_the_back: bool,
        states: Words,
        ends: Words,
        order: Order,
        slopes: Whole,
        wastes: Whole,
        charges: Whole,
    ) -> None:
        layout = at(table, 0)
        jobs, machines, rows = int64(layout[JOBS]), int64(layout[MACHINES]), int64(layout[ROWS])
        track = Track(
            layout,
            at(order, 0),
            at(states, 0),
            at(ends, 0),
            at(slopes, 0),
            delay_bits,
            from_the_back,
        )
        latest, spare = trace(track), at(states, (jobs + 1) * rows)
        for position in range(jobs - 1, 0, -1):
            delay_costs = at(slopes, (position - 1) * machines)
            for machine in range(machines):
                delay_costs[machine] = delay_cost(
                    track, position, machine, position == latest, spare
                )
            pass_back(track, position - 1, at(shares, 0))
        for period in range(len(spots)):
            state, its_prices = at(states, spots[period] * rows), at(prices, period * machines)
            its_wastes, its_charges = at(wastes, period * jobs), at(charges, period * jobs)
            for job in range(jobs):
                its_wastes[job], its_charges[job] = try_job(layout, state, job, its_prices)

    return lean_kernel(variant(survey, shape))
