"""Scores every extension of every living ant, a thread an ant.

A warp's ants are kin and share most open jobs, so it goes through the union of them together: no
lane diverges, and a job's times are one broadcast load. Four jobs pass four machines at a time.
"""

from typing import Any

from numba import int32, int64, uint32

from gpu_aco._guide import BOUND, DETOUR, FINISH, MOST, PRICE_OFFSET, PRICE_SHIFT, RATES, TARGET
from gpu_aco.kernels.cuda.instructions import add_high_product, at, load_four
from gpu_aco.kernels.cuda.march_layout import LAST_JOB, Squads, ant_at, entry, stage_of
from gpu_aco.kernels.cuda.runtime import FULL, cuda, device

Trial = tuple[int, int, int]  # when the job ends, its priced idle time, and the highest bound
Cursor = tuple[int, int, int]  # the first job of a word, the warp's jobs left in it, and the ant's


@device
def _next_job(cursor: Cursor, open_jobs: Any, columns: int, reach: int, alive: bool) -> Any:
    """(the warp's next job, whether this ant may take it, the cursor). Past the last, job 0."""
    first, union, own = cursor
    while union == 0 and first + 32 < reach:
        first = int32(first + 32)
        within = -1 if first + 32 <= reach else (1 << reach - first) - 1
        union = own = int32(open_jobs[(first >> 5) * columns] & within if alive else 0)
        for distance in (16, 8, 4, 2, 1):
            union = int32(union | cuda.shfl_xor_sync(FULL, union, distance))
    lowest = int32(union & -union)
    job = int32(first + 31 - cuda.clz(lowest)) if union else int32(0)
    return job, own & lowest != 0, (first, int32(union ^ lowest), own)


@device
def _visit(trial: Trial, time: int, free: int, weight: int, level: int) -> Trial:
    """One job passes one machine. On one side nothing reads the bound, so it is compiled away."""
    start = max(trial[0], free)
    idle = int32(start - free)
    priced = add_high_product(trial[1], idle, weight)
    return int32(start + time), priced, max(trial[2], int32(level + idle))


@device
def _visit_four(trial: Trial, times: Any, free: Any, weights: Any, levels: Any) -> Trial:
    time = load_four(times)
    trial = _visit(trial, time[0], free[0], weights[0], levels[0])
    trial = _visit(trial, time[1], free[1], weights[1], levels[1])
    trial = _visit(trial, time[2], free[2], weights[2], levels[2])
    return _visit(trial, time[3], free[3], weights[3], levels[3])


@device
def _gather_four(top: Any, gap: int) -> Any:
    second = at(top, gap)
    third = at(second, gap)
    fourth = at(third, gap)
    return (top[0], second[0], third[0], fourth[0]), at(fourth, gap)


@device
def _try_four(
    squads: Squads, times: Any, weights: Any, fronts: Any, levels: Any, way: int, jobs: Any
) -> Any:
    columns, stride = int64(squads.columns), squads.stride
    a, b = at(times, jobs[0] * stride), at(times, jobs[1] * stride)
    c, d = at(times, jobs[2] * stride), at(times, jobs[3] * stride)
    first = second = third = fourth = (int32(0), int32(0), int32(0))
    left = squads.machines
    while left >= 4:
        weight = load_four(weights)
        free, fronts = _gather_four(fronts, columns)
        level, levels = _gather_four(levels, way)
        first = _visit_four(first, a, free, weight, level)
        second = _visit_four(second, b, free, weight, level)
        third = _visit_four(third, c, free, weight, level)
        fourth = _visit_four(fourth, d, free, weight, level)
        a, b, c, d, weights = at(a, 4), at(b, 4), at(c, 4), at(d, 4), at(weights, 4)
        left = int32(left - 4)
    for machine in range(left):
        shared = fronts[machine * columns], weights[machine], levels[machine * way]
        first, second = _visit(first, a[machine], *shared), _visit(second, b[machine], *shared)
        third, fourth = _visit(third, c[machine], *shared), _visit(fourth, d[machine], *shared)
    return first, second, third, fourth


@device
def _own_ant(squads: Squads, step: int) -> tuple[int, int, bool]:
    """This thread's ant and lift. Lanes past the last ant shadow it, to keep the warp whole."""
    count = squads.counts[entry(squads, step)]
    ant = int32(cuda.blockIdx.y * squads.width + min(cuda.grid(1), count - 1))
    real = cuda.grid(1) < count
    return ant, squads.lifts[ant] if real else int32(MOST + 1), real


def _scorer(two_sided: bool) -> Any:
    @device
    def keep(squads: Squads, slot: int, job: int, is_open: bool, trial: Trial, terms: Any) -> int:
        """Store a child that is within MOST of the floor. Returns the ant's next slot."""
        tolls, follower, lift, detour, rate, origin, room = terms
        rise = int32(trial[2 if two_sided else 0] - origin)
        total = int32(add_high_product(trial[1], rise, rate) + tolls[job])
        total = int32(total + detour) if (follower - job) & 0xFFFF else total
        if two_sided:
            total = int32(total + 2 * max(int32(rise - room), int32(0)))
        key = int32(lift + min(total, int32(MOST)))
        if is_open and key <= MOST:
            squads.keys[slot], squads.children[slot] = key, job
            return uint32(slot + squads.columns)
        return slot

    def score(squads: Squads, step: int) -> None:
        ant, lift, real = _own_ant(squads, step)
        alive, (state, tally) = lift <= MOST, ant_at(squads, step, ant)
        jobs, machines, columns = squads.jobs, squads.machines, int64(squads.columns)
        side, stage = squads.sides[step], stage_of(squads, step)
        times = at(squads.times, side * jobs * squads.stride)
        weights, rates = at(squads.weights, stage * squads.stride), at(squads.rates, stage * RATES)
        levels = fronts = at(state, side * machines * columns)
        origin, way = fronts[(machines - 1) * columns], (1 - 2 * side) * columns
        if two_sided:  # on side 1 the machines run backwards, but bounds are stored forwards
            levels, origin = at(state, (2 * machines + side * (machines - 1)) * columns), int32(0)
            for machine in range(machines):
                origin = max(origin, levels[machine * way])
        last = tally[(LAST_JOB + side) * columns]
        terms = (
            at(squads.tolls, stage * jobs),
            int32(squads.followers[side * jobs + last] if last >= 0 else -1),
            lift,
            int32(rates[DETOUR]),
            int32(rates[BOUND if two_sided else FINISH] << 16),
            origin,
            int32(min(max(rates[TARGET] - origin, 0), MOST)),
        )
        search = (
            at(state, squads.open_row * columns),
            columns,
            int32(min(step + squads.reach, jobs)),
            alive,
        )
        cursor, slot = (int32(-32), int32(0), int32(0)), uint32(ant)
        while cursor[1] or cursor[0] + 32 < search[2]:
            a, a_open, cursor = _next_job(cursor, *search)
            b, b_open, cursor = _next_job(cursor, *search)
            c, c_open, cursor = _next_job(cursor, *search)
            d, d_open, cursor = _next_job(cursor, *search)
            trials = _try_four(squads, times, weights, fronts, levels, way, (a, b, c, d))
            slot = keep(squads, slot, a, a_open, trials[0], terms)
            slot = keep(squads, slot, b, b_open, trials[1], terms)
            slot = keep(squads, slot, c, c_open, trials[2], terms)
            slot = keep(squads, slot, d, d_open, trials[3], terms)
        if real:
            squads.ends[ant] = slot

    return device(score)


score_one_sided, score_two_sided = _scorer(False), _scorer(True)


@device
def score_priced(squads: Squads, step: int) -> None:
    """The same for two machines and a relaxation."""
    ant, lift, real = _own_ant(squads, step)
    state, columns, last_lag = ant_at(squads, step, ant)[0], int64(squads.columns), squads.lags - 1
    lag, to_go = state[columns] - state[0], at(squads.cost_to_go, step * squads.lags)
    credit = to_go[min(lag * squads.lag_index >> 32, last_lag)]
    search = (
        at(state, 2 * columns),
        columns,
        int32(min(step + squads.reach, squads.jobs)),
        lift <= MOST,
    )
    cursor, slot = (int32(-32), int32(0), int32(0)), uint32(ant)
    while cursor[1] or cursor[0] + 32 < search[2]:
        job, is_open, cursor = _next_job(cursor, *search)
        time = load_four(at(squads.times, job * squads.stride))
        next_lag = max(lag - time[0], 0) + time[1]
        ahead = to_go[squads.lags + min(next_lag * squads.lag_index >> 32, last_lag)]
        spent = (squads.jobs - step) * time[0] + next_lag - squads.prices[job] + ahead - credit
        key = lift + min(max((spent >> PRICE_SHIFT) + PRICE_OFFSET, 0), MOST)
        if is_open and key <= MOST:
            squads.keys[slot], squads.children[slot] = key, job
            slot = uint32(slot + columns)
    if real:
        squads.ends[ant] = slot
