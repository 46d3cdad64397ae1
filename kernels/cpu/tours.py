"""Builds one ant's tour, for the paper's algorithms."""

from typing import Any

from numba import int64

from gpu_aco._tour_rule import BARRED, CUMULATIVE, LOGS, NOISE, STATIC
from gpu_aco.kernels import choice, draws, slopes
from gpu_aco.kernels.cpu.jit import lean_helper, lean_kernel
from gpu_aco.kernels.cpu.simd import at, highest_bit

_mix = lean_helper(draws.mix)
_log2_from = lean_helper(choice.log2_from)
_need_not_follow = lean_helper(choice.need_not_follow)
_push = lean_helper(slopes.push)


@lean_helper
def _log2(value: int) -> int:
    value = max(value, 1)
    return _log2_from(value, highest_bit(value), at(LOGS, 0))


@lean_helper
def _forced(times: Any, waiting: Any, count: int) -> int:
    """Rule 1: the place in `waiting` of a job that must come next, or -1."""
    least_a, least_b = times[2 * waiting[0]], times[2 * waiting[0] + 1]
    for place in range(count):
        least_a = min(least_a, times[2 * waiting[place]])
        least_b = min(least_b, times[2 * waiting[place] + 1])
    for place in range(count if least_a <= least_b else 0):
        if times[2 * waiting[place]] == least_a and times[2 * waiting[place] + 1] == least_b:
            return place
    return -1


@lean_kernel
def build_tour(
    all_times: Any,
    lengths: Any,
    u: int,
    v: int,
    rule: Any,
    edges: Any,
    positions: Any,
    stream: int,
    tour: Any,
    all_front: Any,
) -> None:
    """`tour` comes holding the lead order. Its unplaced jobs stay in that order behind the rest."""
    jobs, machines = all_times.shape
    times, front = at(all_times, 0), at(all_front, 0)
    flowtime, done, previous = 0, 0, jobs
    for position in range(jobs):
        waiting, left = at(tour, position), jobs - position
        draw = int64(_mix(stream, position))
        chosen = _forced(times, waiting, left) if rule.dominance else -1
        if chosen < 0 and draw < rule.follow_below:
            chosen = 0
        if chosen < 0:
            edge_row = at(edges, previous * edges.shape[1])
            position_row, best = at(positions, position * positions.shape[1]), -(1 << 62)
            for place in range(min(left, rule.candidates)):
                job, key = waiting[place], 0
                if rule.edge_power:
                    key += rule.edge_power * edge_row[job]
                if rule.position_power:
                    trail = int64(position_row[job])
                    key += rule.position_power * (_log2(trail) if rule.linear else trail)
                if draw >= rule.greedy_below:
                    key += at(NOISE, 0)[int64(_mix(draw, int64(job))) >> 20]
                if rule.visibility == CUMULATIVE:
                    last = times[job * machines + machines - 1]
                    spent = u * flowtime + v * (done + last)
                    key -= rule.visibility_power * _log2(spent + u * (left + 1) * last)
                    if v and position:  # otherwise the numerator is the same for every job
                        key += rule.visibility_power * _log2(spent)
                elif rule.visibility == STATIC:
                    key -= rule.visibility_power * _log2(at(lengths, 0)[job])
                if key > best and rule.dominance and position:
                    a, b = times[2 * job], times[2 * job + 1]
                    c, d = times[2 * previous], times[2 * previous + 1]
                    if _need_not_follow(a, b, c, d, left + 1, u, v) and not (
                        previous < job and _need_not_follow(c, d, a, b, left + 1, u, v)
                    ):
                        key -= BARRED
                if key > best:
                    best, chosen = key, place
        previous = waiting[chosen]
        for place in range(chosen, 0, -1):
            waiting[place] = waiting[place - 1]
        waiting[0] = previous
        done = _push(front, int64(1), times, previous, machines)
        flowtime += done


@lean_kernel
def complete(all_times: Any, tours: Any, ends: Any, front: Any) -> None:
    """When each job of each tour leaves the last machine."""
    jobs, machines = all_times.shape
    for ant in range(tours.shape[0]):
        for machine in range(machines):
            front[machine] = 0
        for position in range(jobs):
            job = int64(tours[ant, position])
            ends[ant, position] = _push(at(front, 0), int64(1), at(all_times, 0), job, machines)
