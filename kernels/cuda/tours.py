"""Builds the tours of the paper's algorithms and their completion times, a warp an ant."""

from numba import int64

from gpu_aco._steps.tour_rule import BARRED, CUMULATIVE, STATIC
from gpu_aco.kernels import choice, draws, slopes
from gpu_aco.kernels.arguments import Int32, Int32s, Int64, Int64s, Uint32s
from gpu_aco.kernels.cuda.instructions import at
from gpu_aco.kernels.cuda.runtime import FULL, WARP, cuda, device, kernel
from gpu_aco.kernels.cuda.warp import NEVER, least_pair, move_job, queue_up
from gpu_aco.kernels.memory import Cells

WARPS = 4
_mix = device(draws.mix)
_log2_from = device(choice.log2_from)
_need_not_follow = device(choice.need_not_follow)
_push = device(slopes.push)  # through rule.py this kernel spills registers


@device
def _log2(value: int, logs: Cells) -> int:
    value = max(value, 1)
    return _log2_from(value, 63 - cuda.clz(value), logs)


@device
def _forced(times: Cells, waiting: Cells, count: int) -> int:
    """Rule 1: the place in `waiting` of a job that must come next, or NEVER."""
    least_a = least_b = first = NEVER
    for place in range(cuda.laneid, count, WARP):
        least_a = min(least_a, times[2 * waiting[place]])
        least_b = min(least_b, times[2 * waiting[place] + 1])
    least_a, least_b = least_pair(least_a, 0)[0], least_pair(least_b, 0)[0]
    for place in range(cuda.laneid, count if least_a <= least_b else 0, WARP):
        if times[2 * waiting[place]] == least_a and times[2 * waiting[place] + 1] == least_b:
            first = min(first, place)
    return least_pair(first, 0)[0]


@kernel(block=WARPS * WARP)
def build_tours(
    times: Int64s,
    lengths: Int64s,
    logs: Int64s,
    noise: Int32s,
    edges: Int32s,
    positions: Int32s,
    streams: Uint32s,
    tours: Int32s,
    states: Int64s,
    ants: Int32,
    jobs: Int32,
    machines: Int32,
    first: Int32,
    end: Int32,
    u: Int64,
    v: Int64,
    edge_power: Int32,
    visibility_power: Int32,
    position_power: Int32,
    visibility: Int32,
    dominance: Int32,
    linear: Int32,
    candidates: Int32,
    follow_below: Int64,
    greedy_below: Int64,
) -> None:
    """Fill positions `first` to `end`. An ant's state is its front, then its flowtime."""
    ant = cuda.grid(1) // WARP
    if ant >= ants:
        return
    tour, state = at(tours, ant * jobs), at(states, ant * (machines + 1))
    for position in range(first, end):
        waiting, left = at(tour, position), jobs - position
        previous = int64(tour[position - 1]) if position else int64(jobs)
        draw = int64(_mix(streams[ant], position))
        chosen = _forced(times, waiting, left) if dominance else NEVER
        if chosen == NEVER and draw < follow_below:
            chosen = 0
        if chosen == NEVER:
            best, so_far = -NEVER, u * state[machines] + v * state[machines - 1]
            for place in range(cuda.laneid, min(left, candidates), WARP):
                job, key = int64(waiting[place]), 0
                if edge_power:
                    key += edge_power * int64(edges[previous * jobs + job])
                if position_power:
                    trail = int64(positions[position * jobs + job])
                    key += position_power * (_log2(trail, logs) if linear else trail)
                if draw >= greedy_below:
                    key += noise[int64(_mix(draw, job)) >> 20]
                if visibility == CUMULATIVE:
                    last = times[job * machines + machines - 1]
                    key -= visibility_power * _log2(so_far + (v + u * (left + 1)) * last, logs)
                    if v and position:  # otherwise the numerator is the same for every job
                        key += visibility_power * _log2(so_far + v * last, logs)
                elif visibility == STATIC:
                    key -= visibility_power * _log2(lengths[job], logs)
                if dominance and position:
                    a, b = times[2 * job], times[2 * job + 1]
                    c, d = times[2 * previous], times[2 * previous + 1]
                    excused = (previous < job) & _need_not_follow(c, d, a, b, left + 1, u, v)
                    key -= BARRED * (_need_not_follow(a, b, c, d, left + 1, u, v) and not excused)
                if key > best:
                    best, chosen = key, place
            chosen = least_pair(-best, chosen)[1]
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
