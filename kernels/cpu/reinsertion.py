"""Annealing by reinsertion on the CPU: a pack of walkers is a vector, a walker a lane.

Each lane keeps its jobs' times in its own order, so that no step has to gather.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import int64
from numpy.typing import NDArray

from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco._steps.reinsertion import FAR, FAR_MASK, NEAR, NOISE_MASK, NOISES, PACK, Reinsertion
from gpu_aco._steps.walk import Walked
from gpu_aco.kernels import draws
from gpu_aco.kernels.cpu.jit import inline_helper, lean_helper, lean_kernel
from gpu_aco.kernels.cpu.simd import aligned_zeros, at
from gpu_aco.kernels.cpu.team import Team
from gpu_aco.kernels.cpu.vectors import choose, highest, load, lowest, scale, splat, store
from gpu_aco.kernels.memory import Cells

Halves = NDArray[np.uint16]
Lanes = int
Choice = tuple[Lanes, Lanes]  # the least key so far, and its place

_VISITS = 5 * 10**6  # between two looks at the clock
_TABLES, _SPARE_ROWS = 3, 2
_mix = inline_helper(draws.mix)


class Pack(NamedTuple):
    """Tables of [position, machine, lane]. A row of `times` ends with the job's number."""

    times: Cells
    heads: Cells  # when the machine is done with the jobs before the position
    tails: Cells  # how long it is from the position's start on the machine to the very end
    held: Cells  # the row of `times` that has been taken out
    front: Cells  # a row of heads or tails without it
    noises: Cells
    machines: int


def reinsert(
    problem: Problem, walk: Reinsertion, team: Team, must_stop: Callable[[], bool]
) -> Walked | None:
    orders, spans = walk.orders.copy(), np.zeros(len(walk.orders), np.int64)
    rows = _TABLES * (problem.jobs + 1) + _SPARE_ROWS
    numbers, finished, slices = itertools.count(), list[int](), walk.slices(_VISITS)

    def work(*_: int) -> None:
        space = aligned_zeros(rows * (problem.machines + 1) * PACK, np.uint16)
        while (pack := next(numbers)) < len(walk.streams):
            own, stream = slice(pack * PACK, (pack + 1) * PACK), int(walk.streams[pack])
            for begin, end in slices:
                if must_stop():
                    return
                _sweep(
                    walk.times, orders[own], space, NOISES, walk.temperatures, stream, begin, end
                )
            _measure(problem.times, orders[own], np.empty(problem.machines, np.int64), spans[own])
            finished.append(pack)

    team.run(len(walk.streams), work)
    if len(finished) < len(walk.streams):
        return None
    return Walked.ending_at(orders, spans * problem.objective.makespan)


@inline_helper
def _row(pack: Pack, table: Cells, position: int) -> Cells:
    return at(table, position * (pack.machines + 1) * PACK)


@inline_helper
def _line(pack: Pack, way: int) -> range:
    return range(pack.machines) if way > 0 else range(pack.machines - 1, -1, -1)


@inline_helper
def _renew(pack: Pack, table: Cells, first: int, count: int, way: int) -> None:
    """Take heads forwards, or tails backwards, over `count` jobs from the `first`."""
    for done in range(count):
        position = first + way * done
        times, before = _row(pack, pack.times, position), _row(pack, table, position + (way < 0))
        after, end = _row(pack, before, way), splat(0)
        for machine in _line(pack, way):
            end = max(end, load(before, machine)) + load(times, machine)
            store(after, machine, end)


@inline_helper
def _noise(pack: Pack, draw: int, place: int, temperature: Lanes) -> Lanes:
    return scale(load(at(pack.noises, _mix(draw, place) & NOISE_MASK), 0), temperature)


@inline_helper
def _makespan_in_place(pack: Pack, origin: int) -> Lanes:
    """Also takes hold of the job there."""
    times, heads = _row(pack, pack.times, origin), _row(pack, pack.heads, origin)
    tails, end, span = _row(pack, pack.tails, origin + 1), splat(0), splat(0)
    for machine in range(pack.machines):
        store(pack.held, machine, load(times, machine))
        end = max(end, load(heads, machine)) + load(times, machine)
        span = max(span, end + load(tails, machine))
    store(pack.held, pack.machines, load(times, pack.machines))
    return span


@inline_helper
def _try_places(
    pack: Pack, origin: int, count: int, way: int, draw: int, temperature: Lanes, best: Choice
) -> Choice:
    """Carry the held job past `count` others, forwards or backwards. Ties go to the earlier."""
    behind, ahead = (pack.heads, pack.tails) if way > 0 else (pack.tails, pack.heads)
    front, (least, target) = _row(pack, behind, origin + (way < 0)), best
    for distance in range(1, count + 1):
        place = origin + way * distance
        times, beyond = _row(pack, pack.times, place), _row(pack, ahead, place + (way > 0))
        passed = end = span = splat(0)
        for machine in _line(pack, way):
            passed = max(passed, load(front, machine)) + load(times, machine)
            store(pack.front, machine, passed)
            end = max(end, passed) + load(pack.held, machine)
            span = max(span, end + load(beyond, machine))
        front, key = pack.front, span + _noise(pack, draw, place, temperature)
        wins = key + int64(way > 0) <= least
        least, target = choose(wins, key, least), choose(wins, splat(place), target)
    return least, target


@inline_helper
def _shift(pack: Pack, origin: int, count: int, way: int, target: Lanes) -> None:
    """Move the held job, in the lanes whose target is up to `count` places that way."""
    for distance in range(count):
        place = origin + way * distance
        here, beyond = _row(pack, pack.times, place), splat(place + way)
        passes = beyond <= target if way > 0 else target <= beyond
        following = _row(pack, here, way)
        for machine in range(pack.machines + 1):
            neighbour = load(following, machine)
            store(here, machine, choose(passes, neighbour, load(here, machine)))
            store(following, machine, choose(passes, load(pack.held, machine), neighbour))


@lean_helper
def _step(pack: Pack, jobs: int, origin: int, draw: int, degrees: int) -> None:
    """Needs the heads up to `origin` and the tails beyond it, and leaves those of the next."""
    radius, temperature = NEAR if draw & FAR_MASK else FAR, splat(degrees)
    key = _makespan_in_place(pack, origin) + _noise(pack, draw, origin, temperature)
    best = key, splat(origin)
    best = _try_places(pack, origin, min(radius, jobs - 1 - origin), 1, draw, temperature, best)
    _, target = _try_places(pack, origin, min(radius, origin), -1, draw, temperature, best)
    first, last = min(lowest(target), origin), max(highest(target), origin)
    _shift(pack, origin, last - origin, 1, target)
    _shift(pack, origin, origin - first, -1, target)
    _renew(pack, pack.heads, first, origin - first + 1, 1)
    _renew(pack, pack.tails, last, last - origin - 1, -1)


@lean_kernel
def _sweep(
    times: Halves,
    orders: Order,
    space: Halves,
    noises: Halves,
    temperatures: NDArray[np.int32],
    stream: int,
    begin: int,
    end: int,
) -> None:
    jobs, machines = times.shape
    row = (machines + 1) * PACK
    table = (jobs + 1) * row
    spare = at(space, _TABLES * table)
    tables = at(space, 0), at(space, table), at(space, 2 * table), spare, at(spare, row)
    pack = Pack(*tables, at(noises, 0), machines)
    for position in range(jobs):
        for lane in range(PACK):
            job, cells = at(orders, lane * jobs)[position], at(space, position * row + lane)
            for machine in range(machines):
                cells[machine * PACK] = at(times, job * machines)[machine]
            cells[machines * PACK] = job
    for sweep in range(begin, end):
        _renew(pack, pack.tails, jobs - 1, jobs - 1, -1)
        for origin in range(jobs):
            draw = int64(_mix(stream, sweep * jobs + origin))
            _step(pack, jobs, origin, draw, int64(at(temperatures, 0)[sweep]))
    for position in range(jobs):
        for lane in range(PACK):
            at(orders, lane * jobs)[position] = at(space, position * row + lane)[machines * PACK]


@lean_kernel
def _measure(times: Whole, orders: Order, free: Whole, spans: Whole) -> None:
    """Exact makespans."""
    (jobs, machines), front = times.shape, at(free, 0)
    for lane in range(PACK):
        end = 0
        for position in range(jobs):
            own, end = at(times, at(orders, lane * jobs)[position] * machines), 0
            for machine in range(machines):
                front[machine] = end = max(end, front[machine] if position else 0) + own[machine]
        at(spans, 0)[lane] = end
