"""Builds the tours of the paper's algorithms and their completion times, a warp an ant."""

from typing import NamedTuple

from numba import int32, int64

from gpu_aco._steps.tour_rule import BARRED, TourRule
from gpu_aco.kernels import choice, draws
from gpu_aco.kernels.arguments import Int32, Int32s, Int64, Int64s, Uint32s
from gpu_aco.kernels.cuda.instructions import at, keep_rolled
from gpu_aco.kernels.cuda.runtime import FULL, WARP, cuda, device, kernel
from gpu_aco.kernels.cuda.warp import NEVER, least, least_pair, move_job, queue_up
from gpu_aco.kernels.memory import Cells

WARPS = 4
_mix = device(draws.mix)
_push = device(choice.push)  # through rule.py this kernel spills registers
_log2, _visibility, _is_barred = choice.choosing(device, device(lambda bits: 63 - cuda.clz(bits)))


class Tables(NamedTuple):
    """What all the ants of an iteration choose by."""

    times: Int64s
    sizes: Int64s  # the time of each job that the visibility looks at
    logs: Int64s
    noise: Int32s
    edges: Int32s
    positions: Int32s
    streams: Uint32s
    ants: Int32
    jobs: Int32
    machines: Int32
    u: Int64
    v: Int64


@device
def _forced(times: Cells, waiting: Cells, count: int) -> int:
    """Rule 1: the place in `waiting` of a job that must come next, or NEVER."""
    least_a = least_b = first = NEVER
    for place in range(cuda.laneid, count, WARP):
        keep_rolled()
        least_a = min(least_a, times[2 * waiting[place]])
        least_b = min(least_b, times[2 * waiting[place] + 1])
    least_a, least_b = least(least_a), least(least_b)
    for place in range(cuda.laneid, count if least_a <= least_b else 0, WARP):
        keep_rolled()
        if times[2 * waiting[place]] == least_a and times[2 * waiting[place] + 1] == least_b:
            first = min(first, place)
    return least(first)


@kernel(block=WARPS * WARP)
def build_tours(
    rule: TourRule, tables: Tables, tours: Int32s, states: Int64s, first: Int32, end: Int32
) -> None:
    """Fill positions `first` to `end`. An ant's state is its front, then its flowtime."""
    times, sizes, logs, noise, edges, positions, streams, ants, jobs, machines, u, v = tables
    ant = int32(cuda.grid(1) >> 5)
    if ant >= ants:
        return
    tour, state, stream = at(tours, ant * jobs), at(states, ant * (machines + 1)), streams[ant]
    for position in range(first, end):
        waiting, left = at(tour, position), int32(jobs - position)
        previous = tour[position - 1] if position else jobs
        draw = _mix(stream, position)
        chosen = _forced(times, waiting, left) if rule.dominance else NEVER
        if chosen == NEVER and draw < rule.follow_below:
            chosen = 0
        if chosen == NEVER:
            best, own = -NEVER, jobs
            step = u, v, position, left, u * state[machines] + v * state[machines - 1]
            for place in range(int32(cuda.laneid), min(left, rule.candidates), int32(WARP)):
                job, key = waiting[place], 0
                if rule.edge_power:
                    key += rule.edge_power * int64(edges[previous * jobs + job])
                if rule.position_power:
                    trail = int64(positions[position * jobs + job])
                    key += rule.position_power * (_log2(trail, logs) if rule.linear else trail)
                if draw >= rule.greedy_below:
                    key += noise[int64(_mix(draw, job)) >> 20]
                key += _visibility(rule, step, sizes[job], sizes[job], logs)
                if key > best and rule.dominance and position:
                    key -= BARRED * _is_barred(times, step, previous, job)
                if key > best:
                    best, own = key, int32(place)
            chosen = least_pair(-best, own)[1]
        cuda.syncwarp(FULL)
        move_job(waiting, chosen, 0)
        if cuda.laneid == 0:
            state[machines] += _push(state, 1, times, int64(waiting[0]), machines)
        cuda.syncwarp(FULL)


@kernel(block=WARPS * WARP)
def complete_tours(
    times: Int64s, tours: Int32s, ends: Int64s, ants: Int32, jobs: Int32, machines: Int32
) -> None:
    """When each job leaves the last machine, by a scan over positions for each machine."""
    row = cuda.grid(1) // WARP * jobs
    if row >= ants * jobs:
        return
    for machine in range(machines):
        free = 0
        for start in range(0, jobs, WARP):
            cell, inside = row + start + cuda.laneid, start + cuda.laneid < jobs
            arrival = ends[cell] if inside and machine else 0
            duration = times[tours[cell] * machines + machine] if inside else 0
            end, free = queue_up(arrival, duration, free)
            if inside:
                ends[cell] = end
