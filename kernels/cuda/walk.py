"""The colony's local search, a warp a walker.

A walker's row of `rows` is its order, its best order, and then its cost, best cost and moves made.
"""

from typing import Any

from numba import int64

from gpu_aco.kernels import draws, slopes
from gpu_aco.kernels.cuda.arguments import Int32, Int32s, Int64, Int64s, Uint32s
from gpu_aco.kernels.cuda.fronts import heads_or_tails, settle_fronts, settle_slopes
from gpu_aco.kernels.cuda.instructions import at
from gpu_aco.kernels.cuda.runtime import FULL, WARP, cuda, device, kernel
from gpu_aco.kernels.cuda.warp import NEVER, least_pair, move_job

WARPS = 4
COST, BEST_COST, ACCEPTED = range(3)
_mix = device(draws.mix)
_push = device(slopes.push)
_tail_rise = device(slopes.tail_rise)


def table_size(jobs: int, machines: int) -> int:
    """A walker's working space: two tables by position, a front a lane, and a spare order."""
    return (2 * (jobs + 1) + WARP) * machines + jobs


@device
def _note(row: Any, jobs: int, cost: int, moves: int) -> None:
    """Record that the walker's order now costs `cost`."""
    outcome = at(row, 2 * jobs)
    better = cost < outcome[BEST_COST]
    for position in range(cuda.laneid, jobs if better else 0, WARP):
        row[jobs + position] = row[position]
    cuda.syncwarp(FULL)
    if cuda.laneid == 0:
        outcome[COST], outcome[BEST_COST] = cost, min(cost, outcome[BEST_COST])
        outcome[ACCEPTED] += moves
    cuda.syncwarp(FULL)


@device
def _source(place: int, size: int, head: int, tail: int) -> int:
    """Where in its window the job that a move puts at `place` stood."""
    if place < tail:
        return size - tail + place
    return place - tail + head if place < size - head else place - size + head


@kernel(block=WARPS * WARP)
def walk_flowtime(
    times: Int64s,
    blocks: Int32s,
    slacks: Int32s,
    kinds: Int32s,
    streams: Uint32s,
    temperatures: Int64s,
    rows: Int64s,
    tables: Int64s,
    walkers: Int32,
    jobs: Int32,
    machines: Int32,
    flow: Int64,
    span: Int64,
    levels: Int32,
    begin: Int32,
    end: Int32,
) -> None:
    """Lanes try 32 successive steps at once. The first to pass is made, and the rest redone."""
    walker, table = cuda.grid(1) // WARP, (jobs + 1) * machines
    if walker >= walkers:
        return
    order = at(rows, walker * (2 * jobs + 3))
    fronts = at(tables, walker * (2 * table + WARP * machines + jobs))
    gradient, front = at(fronts, table), at(fronts, 2 * table + cuda.laneid)
    spare = at(fronts, 2 * table + WARP * machines)
    base, stale_from, moves = int64(begin), 0, 0
    while True:
        if stale_from >= 0:
            settle_fronts(times, order, jobs, machines, stale_from, fronts)
            cost = settle_slopes(jobs, machines, flow, span, fronts, gradient, spare)
            _note(order, jobs, cost, moves)
        if base >= end:
            return
        first = int64(_mix(streams[walker], base + cuda.laneid))
        head, tail = blocks[2 * (first >> 8 & 15)], blocks[2 * (first >> 8 & 15) + 1]
        level = 1 + ((first >> 12 & 255) * levels >> 8)
        size = 2 + ((first >> 20) * min(1 << level, jobs - 1) >> 12)
        start = int64(_mix(first, 1)) * (jobs - size + 1) >> 32
        passes = base + cuda.laneid < end and head + tail <= size
        if passes and kinds[order[start + _source(0, size, head, tail)]] != kinds[order[start]]:
            slack, later = temperatures[walker] * slacks[first & 255] >> 8, 0
            for machine in range(machines):
                front[machine * WARP] = fronts[start * machines + machine]
            for place in range(jobs - start):
                job = order[start + (_source(place, size, head, tail) if place < size else place)]
                later += _push(front, WARP, times, job, machines)
                later -= fronts[(start + place + 2) * machines - 1]
                if place + 1 >= size:
                    rise, exact = _tail_rise(
                        front, WARP, fronts, gradient, start + place + 1, machines
                    )
                    passes = rise + flow * later <= slack
                    if exact or not passes:
                        break
        else:
            passes = False
        winner = cuda.ffs(cuda.ballot_sync(FULL, passes)) - 1
        base, stale_from, moves = base + (WARP if winner < 0 else winner + 1), -1, 1
        if winner >= 0:
            stale_from, size = (
                cuda.shfl_sync(FULL, start, winner),
                cuda.shfl_sync(FULL, size, winner),
            )
            head, tail = cuda.shfl_sync(FULL, head, winner), cuda.shfl_sync(FULL, tail, winner)
            for place in range(cuda.laneid, size, WARP):
                spare[place] = order[stale_from + _source(place, size, head, tail)]
            cuda.syncwarp(FULL)
            for place in range(cuda.laneid, size, WARP):
                order[stale_from + place] = spare[place]
            cuda.syncwarp(FULL)


@kernel(block=WARPS * WARP)
def walk_makespan(
    times: Int64s,
    blocks: Int32s,
    slacks: Int32s,
    kinds: Int32s,
    streams: Uint32s,
    temperatures: Int64s,
    rows: Int64s,
    tables: Int64s,
    walkers: Int32,
    jobs: Int32,
    machines: Int32,
    flow: Int64,
    span: Int64,
    levels: Int32,
    begin: Int32,
    end: Int32,
) -> None:
    """Heads and tails by scans over the positions, then a lane for each place to insert at."""
    walker, table = cuda.grid(1) // WARP, (jobs + 1) * machines
    if walker >= walkers:
        return
    order = at(rows, walker * (2 * jobs + 3))
    heads = at(tables, walker * (2 * table + WARP * machines + jobs))
    tails = at(heads, table)
    now = span * heads_or_tails(times, order, jobs, machines, jobs, False, heads)
    _note(order, jobs, now, 0)
    for step in range(begin, end):
        first = int64(_mix(streams[walker], step))
        second = int64(_mix(first, 1))
        origin = second * jobs >> 32
        heads_or_tails(times, order, jobs, machines, origin, False, heads)
        heads_or_tails(times, order, jobs, machines, origin, True, tails)
        least = least_tie = NEVER
        for place in range(cuda.laneid, jobs, WARP):
            done = makespan = 0
            for machine in range(machines):
                done = max(done, heads[machine * (jobs + 1) + place])
                done += times[order[origin] * machines + machine]
                tail = tails[(machines - 1 - machine) * (jobs + 1) + jobs - 1 - place]
                makespan = max(makespan, done + tail)
            tie = int64(_mix(second, place + 2)) << 30 | place
            if place != origin and (makespan < least or (makespan == least and tie < least_tie)):
                least, least_tie = makespan, tie
        least, least_tie = least_pair(least, least_tie)
        cuda.syncwarp(FULL)
        if span * least - now <= temperatures[walker] * slacks[first & 255] >> 8:
            move_job(order, origin, least_tie & ((1 << 30) - 1))
            now = span * least
            _note(order, jobs, now, 1)
