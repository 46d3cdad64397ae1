"""The colony's local search, a warp a walker.

A walker's row of `rows` is its order, its best order, and then its cost, best cost and moves made.
"""

from typing import Any, NamedTuple

from numba import int32, int64, uint32

from gpu_aco.kernels import draws
from gpu_aco.kernels.cuda.arguments import Int32, Int32s, Int64, Int64s, Uint32s
from gpu_aco.kernels.cuda.fronts import heads_or_tails, settle_fronts, settle_slopes
from gpu_aco.kernels.cuda.instructions import afresh, at, keep_rolled
from gpu_aco.kernels.cuda.runtime import FULL, WARP, cuda, device, kernel
from gpu_aco.kernels.cuda.warp import NEVER, least_pair, move_job

WARPS = 4
COST, BEST_COST, ACCEPTED = range(3)
_mix = device(draws.mix)
Move = tuple[int, int, int, int]  # a window's start and size, and the jobs at its head and tail


class Walkers(NamedTuple):
    times: Int64s
    blocks: Int32s
    slacks: Int32s
    kinds: Int32s
    streams: Uint32s
    temperatures: Int64s
    rows: Int64s
    tables: Int64s
    walkers: Int32
    jobs: Int32
    machines: Int32
    levels: Int32
    flow: Int64
    span: Int64


def table_size(jobs: int, machines: int) -> int:
    """A walker's working space: two tables by position, a front a lane, and a spare order."""
    return (2 * (jobs + 1) + WARP) * machines + jobs


_table_size = device(table_size)


@device
def _own(walk: Walkers) -> tuple[int, int, Any, Any, Any]:
    """Jobs, machines, and this walker's order, first table and second table."""
    walker, jobs, machines = afresh(cuda.grid(1) >> 5), afresh(walk.jobs), afresh(walk.machines)
    first = at(walk.tables, walker * _table_size(jobs, machines))
    order = at(walk.rows, walker * (2 * jobs + 3))
    return jobs, machines, order, first, at(first, (jobs + 1) * machines)


@device
def _draw(walk: Walkers, step: int) -> int:
    return int64(_mix(walk.streams[afresh(cuda.grid(1) >> 5)], step))


@device
def _slack(walk: Walkers, draw: int) -> int:
    return walk.temperatures[afresh(cuda.grid(1) >> 5)] * walk.slacks[draw & 255] >> 8


@device
def _note(walk: Walkers, cost: int, moves: int) -> None:
    """Record that the walker's order now costs `cost`."""
    jobs, _, order, _, _ = _own(walk)
    outcome = at(order, 2 * jobs)
    for position in range(cuda.laneid, jobs if cost < outcome[BEST_COST] else 0, WARP):
        keep_rolled()
        order[jobs + position] = order[position]
    cuda.syncwarp(FULL)
    if cuda.laneid == 0:
        outcome[COST], outcome[BEST_COST] = cost, min(cost, outcome[BEST_COST])
        outcome[ACCEPTED] += moves
    cuda.syncwarp(FULL)


@device
def _draw_move(walk: Walkers, draw: int) -> Move:
    level = 1 + ((draw >> 12 & 255) * walk.levels >> 8)
    size = int32(2 + ((draw >> 20) * min(1 << level, walk.jobs - 1) >> 12))
    start = int32(int64(_mix(draw, 1)) * (walk.jobs - size + 1) >> 32)
    return start, size, walk.blocks[2 * (draw >> 8 & 15)], walk.blocks[2 * (draw >> 8 & 15) + 1]


@device
def _source(move: Move, position: int) -> int:
    """Where the job that the move puts at `position` stood."""
    start, size, head, tail = move
    place = int32(position - start)
    if place < tail:
        return int32(position + size - tail)
    if place < int32(size - head):
        return int32(position + head - tail)
    return int32(position + head - size) if place < size else int32(position)


@device
def _passes(walk: Walkers, draw: int, wanted: bool) -> bool:
    """Whether this lane's move is accepted. Slopes refuse most at the end of their window."""
    jobs, machines, order, fronts, slopes = _own(walk)
    move, front = _draw_move(walk, draw), at(slopes, (jobs + 1) * machines + cuda.laneid)
    (start, size, head, tail), slack = move, _slack(walk, draw)
    if (
        not wanted
        or head + tail > size
        or walk.kinds[order[_source(move, start)]] == walk.kinds[order[start]]
    ):
        return False
    position, cell = start, int32(start * machines)
    machine = int32(0)
    while machine < machines:
        keep_rolled()
        front[machine * WARP], machine = fronts[int32(cell + machine)], int32(machine + 1)
    while True:
        times = at(walk.times, order[_source(move, position)] * machines)
        done = rise = shift = 0
        position, machine, even = int32(position + 1), int32(0), True
        while machine < machines:
            keep_rolled()
            done = front[machine * WARP] = max(done, front[machine * WARP]) + times[machine]
            cell = int32(position * machines + machine)
            before, shift = shift, done - fronts[cell]
            rise, even = rise + slopes[cell] * shift, even and (machine == 0 or shift == before)
            machine = int32(machine + 1)
        slack -= walk.flow * shift
        if position >= int32(start + size) and (even or position == jobs or rise > slack):
            return rise <= slack


@device
def _make(walk: Walkers, move: Move) -> None:
    jobs, machines, order, _, slopes = _own(walk)
    spare = at(slopes, (jobs + 1 + WARP) * machines)
    for position in range(move[0] + cuda.laneid, move[0] + move[1], WARP):
        keep_rolled()
        spare[position] = order[_source(move, position)]
    cuda.syncwarp(FULL)
    for position in range(move[0] + cuda.laneid, move[0] + move[1], WARP):
        keep_rolled()
        order[position] = spare[position]
    cuda.syncwarp(FULL)


@device
def _settle(walk: Walkers, start: int) -> int:
    jobs, machines, order, fronts, _ = _own(walk)
    settle_fronts(walk.times, order, jobs, machines, start, fronts)
    jobs, machines, _, fronts, slopes = _own(walk)
    spare = at(slopes, (jobs + 1 + WARP) * machines)
    return settle_slopes(jobs, machines, walk.flow, walk.span, fronts, slopes, spare)


@kernel(block=WARPS * WARP)
def walk_flowtime(walk: Walkers, begin: Int32, end: Int32) -> None:
    """Lanes try 32 successive steps at once. The first to pass is made, and the rest redone."""
    if cuda.grid(1) >> 5 >= walk.walkers:
        return
    step, stale_from = begin, int32(0)
    while True:
        if stale_from >= 0:
            _note(walk, _settle(walk, stale_from), step > begin)
        if step >= end:
            return
        passes = _passes(walk, _draw(walk, step + cuda.laneid), step + cuda.laneid < end)
        tried = cuda.ffs(cuda.ballot_sync(FULL, passes))
        step, stale_from = int32(step + (tried if tried else WARP)), int32(-1)
        if tried:
            move = _draw_move(walk, _draw(walk, step - 1))
            _make(walk, move)
            stale_from = move[0]


@device
def _fill(walk: Walkers, skipped: int, backwards: bool) -> int:
    jobs, machines, order, heads, tails = _own(walk)
    table = tails if backwards else heads
    return heads_or_tails(walk.times, order, jobs, machines, skipped, backwards, table)


@device
def _best_place(walk: Walkers, origin: int, draw: int) -> tuple[int, int]:
    """The least makespan with the job at `origin` elsewhere, and that place."""
    jobs, machines, order, heads, tails = _own(walk)
    times, least, least_tie = at(walk.times, order[origin] * machines), NEVER, NEVER
    place = int32(cuda.laneid)
    while place < jobs:
        done = makespan = 0
        cell, last = place, int32(machines * (jobs + 1) - 2)
        for machine in range(machines):
            keep_rolled()
            done = max(done, heads[cell]) + times[machine]
            makespan, cell = max(makespan, done + tails[int32(last - cell)]), int32(cell + jobs + 1)
        tie = int64(_mix(draw, place + 2)) << 30 | place
        if place != origin and (makespan < least or (makespan == least and tie < least_tie)):
            least, least_tie = makespan, tie
        place = int32(place + WARP)
    least, least_tie = least_pair(least, least_tie)
    cuda.syncwarp(FULL)
    return least, least_tie & ((1 << 30) - 1)


@kernel(block=WARPS * WARP)
def walk_makespan(walk: Walkers, step: Int32, end: Int32) -> None:
    """Heads and tails by scans over the positions, then a lane for each place to insert at."""
    if cuda.grid(1) >> 5 >= walk.walkers:
        return
    now = walk.span * _fill(walk, walk.jobs, False)
    _note(walk, now, 0)
    while step < end:
        first, step = uint32(_draw(walk, step)), int32(step + 1)
        origin = int32(int64(_mix(first, 1)) * walk.jobs >> 32)
        _fill(walk, origin, False)
        _fill(walk, origin, True)
        makespan, place = _best_place(walk, origin, _mix(first, 1))
        if walk.span * makespan - now <= _slack(walk, int64(first)):
            move_job(_own(walk)[2], origin, place)
            now = walk.span * makespan
            _note(walk, now, 1)
