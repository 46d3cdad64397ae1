"""Annealing by reinsertion, for a pack of walkers: the lanes of a CPU's vector, or of a warp.

Each lane keeps its jobs' times in its own order, so that no step has to gather.
"""

from typing import NamedTuple

from gpu_aco._steps.reinsertion import FAR, FAR_MASK, NEAR, NOISE_MASK, PACK
from gpu_aco.kernels.cpu.instructions import at
from gpu_aco.kernels.cpu.vectors import choose, highest, load, lowest, scale, splat, store, wide
from gpu_aco.kernels.draws import mix
from gpu_aco.kernels.memory import Cells

Lanes = int
Choice = tuple[Lanes, Lanes]  # the least key so far, and its place

_TABLES, _SPARE_ROWS = 3, 2


class Pack(NamedTuple):
    """Tables of [position, machine, lane]. A row of `times` ends with the job's number."""

    times: Cells
    heads: Cells  # when the machine is done with the jobs before the position
    tails: Cells  # how long it is from the position's start on the machine to the very end
    held: Cells  # the row of `times` that has been taken out
    front: Cells  # a row of heads or tails without it
    noises: Cells
    machines: int


def space_for(jobs: int, machines: int) -> int:
    """The cells of a Pack, which must begin as zeros."""
    return (_TABLES * (jobs + 1) + _SPARE_ROWS) * (machines + 1) * PACK


def _row(pack: Pack, table: Cells, position: int) -> Cells:
    return at(table, position * (pack.machines + 1) * PACK)


def _line(pack: Pack, way: int) -> range:
    return range(pack.machines) if way > 0 else range(pack.machines - 1, -1, -1)


def _renew(pack: Pack, table: Cells, first: int, count: int, way: int) -> None:
    """Take heads forwards, or tails backwards, over `count` jobs from the `first`."""
    for done in range(count):
        position = first + way * done
        times, before = _row(pack, pack.times, position), _row(pack, table, position + (way < 0))
        after, end = _row(pack, before, way), splat(0)
        for machine in _line(pack, way):
            end = max(end, load(before, machine)) + load(times, machine)
            store(after, machine, end)


def _noise(pack: Pack, draw: int, place: int, temperature: Lanes) -> Lanes:
    return scale(load(at(pack.noises, mix(draw, place) & NOISE_MASK), 0), temperature)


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
        wins = key + wide(way > 0) <= least
        least, target = choose(wins, key, least), choose(wins, splat(place), target)
    return least, target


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


def sweep(
    tables: tuple[Cells, ...],
    shape: tuple[int, int],
    lanes: int,
    stream: int,
    sweeps: tuple[int, int],
) -> None:
    """Take a range of sweeps. This thread holds the orders of so many `lanes`."""
    (times, orders, space, noises, temperatures), (jobs, machines) = tables, shape
    row = (machines + 1) * PACK
    table = (jobs + 1) * row
    heads, tails, spare = at(space, table), at(space, 2 * table), at(space, _TABLES * table)
    pack = Pack(space, heads, tails, spare, at(spare, row), noises, machines)
    for position in range(jobs):
        for lane in range(lanes):
            job, cells = orders[lane * jobs + position], at(space, position * row + lane)
            for machine in range(machines):
                cells[machine * PACK] = times[job * machines + machine]
            cells[machines * PACK] = job
    for turn in range(sweeps[0], sweeps[1]):
        _renew(pack, pack.tails, jobs - 1, jobs - 1, -1)
        for origin in range(jobs):
            draw = wide(mix(stream, turn * jobs + origin))  # type: ignore[arg-type]
            _step(pack, jobs, origin, draw, wide(temperatures[turn]))
    for position in range(jobs):
        for lane in range(lanes):
            orders[lane * jobs + position] = space[position * row + machines * PACK + lane]


def makespan(times: Cells, order: Cells, free: Cells, shape: tuple[int, int]) -> int:
    """One order's, from the exact times."""
    (jobs, machines), end = shape, 0
    for position in range(jobs):
        own, end = at(times, order[position] * machines), 0
        for machine in range(machines):
            free[machine] = end = max(end, free[machine] if position else 0) + own[machine]
    return end
