"""Annealing by reinsertion on the GPU: a thread a walker, and a warp a pack.

A pack shares its draws, so its threads try the same places and read their tables side by side.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpu_aco._steps.problem import Problem
from gpu_aco._steps.reinsertion import NOISES, PACK, Reinsertion
from gpu_aco._steps.walk import Walked
from gpu_aco.kernels import reinsertion
from gpu_aco.kernels.arguments import Int32s, Int64, Int64s, Uint16s, Uint32s
from gpu_aco.kernels.cuda import lanes
from gpu_aco.kernels.cuda.instructions import at
from gpu_aco.kernels.cuda.runtime import Throttle, cp, cuda, device, kernel, pack
from gpu_aco.kernels.portable import compiled

_VISITS = 10**6  # one thread's in a launch, which keeps it far below a display watchdog's limit
_sweep, _makespan = (compiled(x, device, lanes) for x in (reinsertion.sweep, reinsertion.makespan))


class Packs(NamedTuple):
    times: Uint16s
    orders: Int32s
    spaces: Uint16s
    noises: Uint16s
    streams: Uint32s
    temperatures: Int32s
    jobs: Int64
    machines: Int64
    space: Int64  # of a pack


def reinsert(problem: Problem, walk: Reinsertion, must_stop: Callable[[], bool]) -> Walked | None:
    count, space = len(walk.streams), reinsertion.space_for(*walk.times.shape)
    # One block holds every result, so that the host waits for the device only once.
    walkers, block = count * PACK, cp.empty(count * PACK + walk.orders.size // 2, np.int64)
    orders, spaces = block[walkers:].view(np.int32), cp.zeros(count * space, np.uint16)
    orders[:], throttle = cp.asarray(walk.orders.ravel()), Throttle()
    chances = map(cp.asarray, (NOISES, walk.streams, walk.temperatures))
    packs = pack(
        Packs, [cp.asarray(walk.times), orders, spaces, *chances, *walk.times.shape, space]
    )
    for begin, end in walk.slices(_VISITS):
        if must_stop():
            return None
        sweep_packs(count, packs, begin, end)
        throttle.mark()
    throttle.drain()
    free = cp.empty(walkers * problem.machines, np.int64)
    measure_packs(count, packs, cp.asarray(problem.times), free, block)
    spans, ended = np.split(block.get(), [walkers])
    costs = spans * problem.objective.makespan
    return Walked.ending_at(ended.view(np.int32).reshape(walkers, -1), costs)


@kernel(block=PACK, few_blocks=True)
def sweep_packs(packs: Packs, begin: Int64, end: Int64) -> None:
    own, lane = cuda.blockIdx.x, cuda.threadIdx.x
    order, space = at(packs.orders, cuda.grid(1) * packs.jobs), at(packs.spaces, own * packs.space)
    tables = packs.times, order, at(space, lane), at(packs.noises, lane), packs.temperatures
    _sweep(tables, (packs.jobs, packs.machines), 1, packs.streams[own], (begin, end))


@kernel(block=PACK, few_blocks=True)
def measure_packs(packs: Packs, times: Int64s, free: Int64s, spans: Int64s) -> None:
    own, shape = cuda.grid(1), (packs.jobs, packs.machines)
    order, front = at(packs.orders, own * packs.jobs), at(free, own * packs.machines)
    spans[own] = _makespan(times, order, front, shape)
