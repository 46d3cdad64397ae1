"""Builds one ant's tour, for the paper's algorithms."""

from typing import NamedTuple

from numba import int64

from gpu_aco._steps.ants import Array
from gpu_aco._steps.tour_rule import BARRED, LOGS, NOISE, TourRule
from gpu_aco.kernels import choice, draws
from gpu_aco.kernels.choice import Step
from gpu_aco.kernels.cpu.instructions import at, highest_bit
from gpu_aco.kernels.cpu.jit import inline_helper, lean_helper, lean_kernel
from gpu_aco.kernels.memory import Cells

_LOUDEST = int(NOISE.max())
_mix, _push = lean_helper(draws.mix), inline_helper(choice.push)
_log2, _visibility, _is_barred = choice.choosing(inline_helper, highest_bit)


class Tables(NamedTuple):
    """What all the ants of an iteration choose by."""

    times: Array
    sizes: Array  # the time of each job that the visibility looks at
    smallest: int
    largest: int
    edges: Array
    positions: Array


@lean_helper
def _forced(times: Cells, waiting: Cells, count: int) -> tuple[int, int, int]:
    """Rule 1: the place in `waiting` of a job that must come next or -1, and the least times."""
    least_a, least_b = times[2 * waiting[0]], times[2 * waiting[0] + 1]
    for place in range(count):
        least_a = min(least_a, times[2 * waiting[place]])
        least_b = min(least_b, times[2 * waiting[place] + 1])
    for place in range(count if least_a <= least_b else 0):
        if times[2 * waiting[place]] == least_a and times[2 * waiting[place] + 1] == least_b:
            return place, least_a, least_b
    return -1, least_a, least_b


@inline_helper
def _gather_trails(
    rule: TourRule, rows: tuple[Cells, Cells], waiting: Cells, count: int, trails: Cells
) -> int:
    """The trails' part of each candidate's key. Returns the largest."""
    strongest = -(1 << 62)
    for place in range(count):
        job = waiting[place]
        trail = _log2(int64(rows[1][job]), at(LOGS, 0)) if rule.linear else rows[1][job]
        trails[place] = rule.edge_power * rows[0][job] + rule.position_power * trail
        strongest = max(strongest, trails[place])
    return strongest


@inline_helper
def _choose(
    rule: TourRule, tables: Tables, step: Step, tour: Cells, draw: int, trails: Cells
) -> int:
    """The place of the first job of largest key. Most trails are too faint to need the rest."""
    jobs, times, sizes, logs = (
        len(tables.times),
        at(tables.times, 0),
        at(tables.sizes, 0),
        at(LOGS, 0),
    )
    (_, _, position, left, _), noisy = step, draw >= rule.greedy_below
    previous, waiting = int64(tour[position - 1]) if position else jobs, at(tour, position)
    edges = at(tables.edges, previous * jobs if rule.edge_power else 0)
    rows, count = (edges, at(tables.positions, position * jobs)), min(left, rule.candidates)
    strongest, chosen = _gather_trails(rule, rows, waiting, count, trails), 0
    while trails[chosen] < strongest:
        chosen += 1
    most_visible = _visibility(rule, step, tables.largest, tables.smallest, logs)
    faint = best = -(1 << 62)
    for turn in range(-1, count):
        place = chosen if turn < 0 else turn
        if trails[place] < faint:
            continue
        job, key = int64(waiting[place]), trails[place]
        if noisy:
            key += at(NOISE, 0)[int64(_mix(draw, job)) >> 20]
        if key + most_visible < best:
            continue
        key += _visibility(rule, step, sizes[job], sizes[job], logs)
        if key >= best and rule.dominance and position and _is_barred(times, step, previous, job):
            key -= BARRED
        if key > best or (key == best and place < chosen):
            best, chosen, faint = key, place, key - most_visible - noisy * _LOUDEST
    return chosen


@lean_kernel
def build_tour(
    rule: TourRule, tables: Tables, u: int, v: int, stream: int, tour: Array, scratch: Array
) -> None:
    """`tour` comes holding the lead order. Its unplaced jobs stay in that order behind the rest."""
    jobs, machines = tables.times.shape
    times, trails, front = at(tables.times, 0), at(scratch, 0), at(scratch, jobs)
    flowtime = done = least_a = least_b = 0
    previous = jobs
    for position in range(jobs):
        waiting, left, chosen = at(tour, position), jobs - position, -1
        draw = int64(_mix(stream, position))
        # Rule 1 can only come to apply when a job that was shortest on a machine has gone.
        if rule.dominance and (
            not position or times[2 * previous] == least_a or times[2 * previous + 1] == least_b
        ):
            chosen, least_a, least_b = _forced(times, waiting, left)
        if chosen < 0 and draw < rule.follow_below:
            chosen = 0
        if chosen < 0:
            step = u, v, position, left, u * flowtime + v * done
            chosen = _choose(rule, tables, step, at(tour, 0), draw, trails)
        previous = int64(waiting[chosen])
        carried = previous
        for place in range(chosen + 1):
            waiting[place], carried = carried, int64(waiting[place])
        done = _push(front, 1, times, previous, machines)
        flowtime += done


@lean_kernel
def complete(all_times: Array, tours: Array, ends: Array, front: Cells) -> None:
    """When each job of each tour leaves the last machine."""
    jobs, machines = all_times.shape
    for ant in range(tours.shape[0]):
        for machine in range(machines):
            front[machine] = 0
        for position in range(jobs):
            job = int64(tours[ant, position])
            ends[ant, position] = _push(at(front, 0), 1, at(all_times, 0), job, machines)
