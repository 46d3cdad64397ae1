"""Turns surviving moves into ants, and drops the duplicates."""

from typing import Any

from numba import int32, int64, uint32

from gpu_aco._guide import (
    BOUND,
    DETOUR,
    FINISH,
    FLOW,
    GROUP,
    MEMORY,
    MOST,
    PRICE_SHIFT,
    RATES,
    TARGET,
)
from gpu_aco.kernels import draws
from gpu_aco.kernels.cuda.instructions import add_high_product, at
from gpu_aco.kernels.cuda.march_layout import (
    FLOWTIME,
    HISTORY,
    LAST_JOB,
    SIGNATURE,
    THREADS,
    Squads,
    ant_at,
    entry,
    stage_of,
)
from gpu_aco.kernels.cuda.runtime import cuda, device
from gpu_aco.kernels.cuda.warp import NEVER, least_pair

_mix = device(draws.mix)
_WORD = 0xFFFFFFFF
_SLOTS = 2 * GROUP
_LEADERS = _SLOTS + 1  # the last is for the mark 0, which in a slot means empty


@device
def grow(squads: Squads, step: int) -> None:
    """Make the ants that took `step`, a thread each, with their base keys for the next."""
    base, first = NEVER, cuda.blockIdx.y * squads.width
    if cuda.grid(1) < squads.counts[entry(squads, step + 1)]:
        ant = first + cuda.grid(1)
        move = int64(squads.moves[step * squads.columns + ant])
        job = move & ((1 << squads.bits) - 1)
        old, old_tally = ant_at(squads, step, first + (move >> squads.bits))
        new, tally = ant_at(squads, step + 1, ant)
        placed = _place(squads, step, job, old, new)
        base = squads.bases[ant] = _tally(squads, step, job, old_tally, tally, new[0], *placed)
    base = least_pair(base, 0)[0]
    if cuda.laneid == 0 and base < NEVER:
        cuda.atomic.min(squads.floors, entry(squads, step + 1), base)


@device
def _place(squads: Squads, step: int, job: int, old: Any, new: Any) -> tuple[int, int, int]:
    """Write the new state. Returns when the job ends, its priced idle time, and the bound."""
    machines, columns, side = squads.machines, int64(squads.columns), squads.sides[step]
    times = at(squads.times, (side * squads.jobs + job) * squads.stride)
    weights = at(squads.weights, stage_of(squads, step) * squads.stride)
    done = idling = bound = int32(0)
    for machine in range(machines):
        cell = (side * machines + machine) * columns
        free = old[cell]
        idle = int32(max(done, free) - free)
        done = new[cell] = int32(free + idle + times[machine])
        idling = add_high_product(idling, idle, weights[machine])
        if squads.two_sided:
            cell = ((1 - side) * machines + machine) * columns
            new[cell] = old[cell]
            cell = (3 * machines - 1 - machine if side else 2 * machines + machine) * columns
            level = new[cell] = int32(old[cell] + idle)
            bound = max(bound, level)
    twin = squads.twins[job]
    for word in range(squads.state_rows - squads.open_row):
        cell = (squads.open_row + word) * columns
        flips = ((job >> 5 == word) << (job & 31)) | ((twin >> 5 == word) << (twin & 31))
        new[cell] = old[cell] ^ flips
    return done, idling, bound


@device
def _tally(
    squads: Squads,
    step: int,
    job: int,
    old: Any,
    new: Any,
    first_end: int,
    done: int,
    idling: int,
    bound: int,
) -> int:
    """Write the new tallies. Returns the base key."""
    jobs, columns, side = squads.jobs, int64(squads.columns), squads.sides[step]
    last, history = old[(LAST_JOB + side) * columns], old[HISTORY * columns]
    new[(LAST_JOB + side) * columns] = job
    new[(LAST_JOB + 1 - side) * columns] = old[(LAST_JOB + 1 - side) * columns]
    new[SIGNATURE * columns] = (old[SIGNATURE * columns] + int64(_mix(0, job))) & _WORD
    flowtime = new[FLOWTIME * columns] = old[FLOWTIME * columns] + done
    if squads.lags and step + 1 < jobs:
        lag = done - first_end
        history += (jobs - step) * squads.times[job * squads.stride] + lag - squads.prices[job]
        column = min(lag * squads.lag_index >> 32, squads.lags - 1)
        base = (history + squads.cost_to_go[(step + 1) * squads.lags + column]) >> PRICE_SHIFT
    else:
        stage, rates = stage_of(squads, step), at(squads.rates, stage_of(squads, step + 1) * RATES)
        follower = squads.followers[side * jobs + last] if last >= 0 else -1
        detour = squads.rates[stage * RATES + DETOUR] if (follower - job) & 0xFFFF else 0
        history += idling + squads.tolls[stage * jobs + job] + detour
        base = history = history * rates[MEMORY] >> 16
        if squads.two_sided:
            base += (rates[BOUND] * bound >> 16) + 2 * max(bound - rates[TARGET], 0)
        else:
            base += (rates[FLOW] * flowtime + rates[FINISH] * done) >> 16
    new[HISTORY * columns] = history
    return base


@device
def sift(squads: Squads, step: int) -> None:
    """A block a group: set each ant's lift, through a hash table of marks."""
    marks, leaders = cuda.shared.array(_SLOTS, uint32), cuda.shared.array(_LEADERS, int32)
    size = min(squads.counts[entry(squads, step)] - cuda.blockIdx.x * GROUP, GROUP)
    first, columns = cuda.blockIdx.y * squads.width + cuda.blockIdx.x * GROUP, int64(squads.columns)
    slots = _SLOTS if size > THREADS // 2 else THREADS
    for slot in range(cuda.threadIdx.x, slots, THREADS):
        marks[slot], leaders[slot] = 0, 1 << 30
    if cuda.threadIdx.x == 0:
        leaders[_SLOTS] = 1 << 30
    cuda.syncthreads()
    for member in range(cuda.threadIdx.x, size, THREADS):
        tally = ant_at(squads, step, first + member)[1]
        last = tally[(LAST_JOB + squads.sides[max(step - 1, 0)]) * columns]
        mark = uint32(tally[SIGNATURE * columns] + last * squads.last_job_mark)
        slot = int64(mark) & (slots - 1) if mark else _SLOTS
        while mark:
            holder = uint32(cuda.atomic.cas(marks, slot, uint32(0), mark))
            if holder == 0 or holder == mark:
                break
            slot = (slot + 1) & (slots - 1)
        squads.lifts[first + member] = slot
        lift = min(squads.bases[first + member] - squads.floors[entry(squads, step)], MOST + 1)
        cuda.atomic.min(leaders, slot, int32(lift * GROUP + member))
    cuda.syncthreads()
    for member in range(cuda.threadIdx.x, size, THREADS):
        leader = leaders[squads.lifts[first + member]]
        squads.lifts[first + member] = leader // GROUP if leader % GROUP == member else MOST + 1
