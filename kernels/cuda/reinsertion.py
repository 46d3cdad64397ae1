"""Annealing by reinsertion on the GPU: a thread a walker, and a warp a pack.

A pack shares its draws, so its threads try the same places and read their tables side by side.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import int32, int64

from gpu_aco._steps.problem import Problem
from gpu_aco._steps.reinsertion import (
    FAR,
    FAR_MASK,
    NEAR,
    NOISE_BITS,
    NOISE_MASK,
    NOISES,
    PACK,
    Reinsertion,
)
from gpu_aco._steps.walk import Walked
from gpu_aco.kernels import draws
from gpu_aco.kernels.arguments import Int32, Int32s, Int64s, Uint16s, Uint32s
from gpu_aco.kernels.cuda.instructions import at, keep_rolled
from gpu_aco.kernels.cuda.runtime import Throttle, cp, cuda, device, kernel, pack
from gpu_aco.kernels.memory import Cells

_VISITS = 10**6  # one thread's in a launch, which keeps it far below a display watchdog's limit
_HEADS, _TAILS = range(_TABLES := 2)
_mix = device(draws.mix)


class Packs(NamedTuple):
    times: Uint16s
    orders: Int32s  # [pack, position, lane]
    # [pack, table, position, machine, lane]. Heads are when the machine is done with the jobs
    # before the position, and tails how long it is from the position's start there to the end.
    tables: Uint16s
    fronts: Uint16s  # [pack, machine, lane]: a row of either, without the job that is being moved
    noises: Uint16s
    streams: Uint32s
    temperatures: Int32s
    jobs: Int32
    machines: Int32


def reinsert(problem: Problem, walk: Reinsertion, must_stop: Callable[[], bool]) -> Walked | None:
    (jobs, machines), count = walk.times.shape, len(walk.streams)
    walkers = count * PACK
    # One block holds every result, so that the host waits for the device only once.
    start = np.zeros(walkers + walkers * jobs // 2, np.int64)
    start[walkers:].view(np.int32)[:] = walk.orders.reshape(count, PACK, jobs).swapaxes(1, 2).flat
    block = cp.asarray(start)
    tables = cp.zeros(walkers * _TABLES * (jobs + 1) * machines, np.uint16)
    space = block[walkers:].view(np.int32), tables, cp.empty(walkers * machines, np.uint16)
    chances = map(cp.asarray, (NOISES, walk.streams, walk.temperatures))
    packs, throttle = (
        pack(Packs, [cp.asarray(walk.times), *space, *chances, jobs, machines]),
        Throttle(),
    )
    for begin, end in walk.slices(_VISITS):
        if must_stop():
            return None
        sweep_packs(count, packs, begin, end)
        throttle.mark()
    throttle.drain()
    free = cp.zeros(walkers * machines, np.int64)
    measure_packs(count, packs, cp.asarray(problem.times), free, block)
    spans, lanes = np.split(block.get(), [walkers])
    orders = lanes.view(np.int32).reshape(count, jobs, PACK).swapaxes(1, 2).reshape(walkers, jobs)
    return Walked.ending_at(np.ascontiguousarray(orders), spans * problem.objective.makespan)


@device
def _own(cells: Cells, rows: int) -> Cells:
    """This walker's first cell, where each pack has so many rows."""
    return at(cells, int64(cuda.blockIdx.x) * rows * PACK + cuda.threadIdx.x)


@device
def _row(packs: Packs, table: int, position: int) -> Cells:
    tables = _own(packs.tables, int32(_TABLES * (packs.jobs + 1) * packs.machines))
    return at(tables, int32((table * (packs.jobs + 1) + position) * packs.machines * PACK))


@device
def _times(packs: Packs, position: int) -> Cells:
    return at(packs.times, int32(_own(packs.orders, packs.jobs)[position * PACK] * packs.machines))


@device
def _renew(packs: Packs, first: int, count: int, way: int) -> None:
    """Take heads forwards, or tails backwards, over `count` jobs from the `first`."""
    table = _HEADS if way > 0 else _TAILS
    for done in range(count):
        keep_rolled()
        position = int32(first + way * done)
        before = _row(packs, table, position + (way < 0))
        times, after, end = (
            _times(packs, position),
            _row(packs, table, position + (way > 0)),
            int32(0),
        )
        for visit in range(packs.machines):
            keep_rolled()
            machine = int32(visit if way > 0 else packs.machines - 1 - visit)
            end = int32(max(end, int32(before[machine * PACK])) + times[machine])
            after[machine * PACK] = end


@device
def _key(packs: Packs, span: int, place: int, draw: int, temperature: int) -> int:
    """Orders the places by their noisy makespan, and then by position."""
    noise = packs.noises[(_mix(draw, place) & NOISE_MASK) + cuda.threadIdx.x]
    return (span + (int64(noise) * temperature >> NOISE_BITS) << 32) + place


@device
def _makespan_in_place(packs: Packs, origin: int) -> int:
    heads, tails = _row(packs, _HEADS, origin), _row(packs, _TAILS, origin + 1)
    held, end, span = _times(packs, origin), int32(0), int32(0)
    for machine in range(packs.machines):
        keep_rolled()
        end = int32(max(end, int32(heads[machine * PACK])) + held[machine])
        span = max(span, int32(end + tails[machine * PACK]))
    return span


@device
def _try_places(
    packs: Packs, origin: int, count: int, way: int, draw: int, temperature: int, least: int
) -> int:
    """Carry the job at `origin` past `count` others, forwards or backwards."""
    behind, ahead = (_HEADS, _TAILS) if way > 0 else (_TAILS, _HEADS)
    front, spare = _row(packs, behind, origin + (way < 0)), _own(packs.fronts, packs.machines)
    held = _times(packs, origin)
    for distance in range(1, count + 1):
        keep_rolled()
        place = int32(origin + way * distance)
        times, beyond = _times(packs, place), _row(packs, ahead, place + (way > 0))
        passed = end = span = int32(0)
        for visit in range(packs.machines):
            keep_rolled()
            machine = int32(visit if way > 0 else packs.machines - 1 - visit)
            passed = int32(max(passed, int32(front[machine * PACK])) + times[machine])
            spare[machine * PACK] = passed
            end = int32(max(end, passed) + held[machine])
            span = max(span, int32(end + beyond[machine * PACK]))
        front, least = spare, min(least, _key(packs, span, place, draw, temperature))
    return least


@device
def _move(packs: Packs, origin: int, target: int) -> None:
    order, way = _own(packs.orders, packs.jobs), 1 if target > origin else -1
    job = order[origin * PACK]
    for distance in range(abs(target - origin)):
        keep_rolled()
        place = int32(origin + way * distance)
        order[place * PACK] = order[(place + way) * PACK]
    order[target * PACK] = job


@device
def _step(packs: Packs, origin: int, draw: int, temperature: int) -> None:
    """Needs the heads up to `origin` and the tails beyond it, and leaves those of the next."""
    radius, later = NEAR if draw & FAR_MASK else FAR, packs.jobs - 1 - origin
    least = _key(packs, _makespan_in_place(packs, origin), origin, draw, temperature)
    least = _try_places(packs, origin, min(radius, later), 1, draw, temperature, least)
    target = int32(_try_places(packs, origin, min(radius, origin), -1, draw, temperature, least))
    _move(packs, origin, target)
    _renew(packs, min(target, origin), max(origin - target, 0) + 1, 1)
    _renew(packs, target, target - origin - 1, -1)


@kernel(block=PACK, few_blocks=True)
def sweep_packs(packs: Packs, begin: Int32, end: Int32) -> None:
    for sweep in range(begin, end):
        keep_rolled()
        _renew(packs, packs.jobs - 1, packs.jobs - 1, -1)
        for origin in range(packs.jobs):
            keep_rolled()
            draw = _mix(packs.streams[cuda.blockIdx.x], sweep * packs.jobs + origin)
            _step(packs, int32(origin), draw, packs.temperatures[sweep])


@kernel(block=PACK, few_blocks=True)
def measure_packs(packs: Packs, times: Int64s, free: Int64s, spans: Int64s) -> None:
    """Exact makespans."""
    order, front, end = _own(packs.orders, packs.jobs), _own(free, packs.machines), 0
    for position in range(packs.jobs):
        keep_rolled()
        own, end = at(times, int64(order[position * PACK]) * packs.machines), 0
        for machine in range(packs.machines):
            keep_rolled()
            front[machine * PACK] = end = max(end, front[machine * PACK]) + own[machine]
    spans[cuda.grid(1)] = end
