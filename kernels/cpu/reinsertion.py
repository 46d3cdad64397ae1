"""Annealing by reinsertion on the CPU: a pack of walkers is a vector, and a thread takes packs."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco._steps.reinsertion import NOISES, PACK, Reinsertion
from gpu_aco._steps.walk import Walked
from gpu_aco.kernels import reinsertion
from gpu_aco.kernels.cpu.instructions import aligned_zeros, at
from gpu_aco.kernels.cpu.jit import inline_helper, lean_kernel
from gpu_aco.kernels.cpu.team import Team
from gpu_aco.kernels.portable import compiled

Halves = NDArray[np.uint16]

_VISITS = 5 * 10**6  # between two looks at the clock
_sweep, _makespan = (compiled(x, inline_helper) for x in (reinsertion.sweep, reinsertion.makespan))


def reinsert(
    problem: Problem, walk: Reinsertion, team: Team, must_stop: Callable[[], bool]
) -> Walked | None:
    orders, spans = walk.orders.copy(), np.zeros(len(walk.orders), np.int64)
    slices = walk.slices(_VISITS)

    def anneal(pack: int) -> bool:
        space = aligned_zeros(reinsertion.space_for(*walk.times.shape), np.uint16)
        own, stream = slice(pack * PACK, (pack + 1) * PACK), int(walk.streams[pack])
        for sweeps in slices:
            if must_stop():
                return False
            sweep_pack(walk.times, orders[own], space, NOISES, walk.temperatures, stream, sweeps)
        measure(problem.times, orders[own], np.empty(problem.machines, np.int64), spans[own])
        return True

    if not all(team.map(anneal, range(len(walk.streams)))):
        return None
    return Walked.ending_at(orders, spans * problem.objective.makespan)


@lean_kernel
def sweep_pack(
    times: Halves,
    orders: Order,
    space: Halves,
    noises: Halves,
    temperatures: NDArray[np.int32],
    stream: int,
    sweeps: tuple[int, int],
) -> None:
    tables = at(times, 0), at(orders, 0), at(space, 0), at(noises, 0), at(temperatures, 0)
    _sweep(tables, times.shape, PACK, stream, sweeps)


@lean_kernel
def measure(times: Whole, orders: Order, free: Whole, spans: Whole) -> None:
    for lane in range(PACK):
        spans[lane] = _makespan(at(times, 0), at(orders[lane], 0), at(free, 0), times.shape)
