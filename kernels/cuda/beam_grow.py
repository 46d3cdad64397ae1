"""Turns surviving moves into ants, and drops the duplicates."""

from numba import int32, int64, uint32

from gpu_aco._steps.guide import (
    BOUND,
    FINISH,
    FLOW,
    GROUP,
    LAST_JOB_MARK,
    MEMORY,
    MOST,
    RATES,
    TARGET,
)
from gpu_aco.kernels import draws
from gpu_aco.kernels.arguments import Int32
from gpu_aco.kernels.beam import BOUNDED, COST, HISTORY, LAST_JOB, SIGNATURE
from gpu_aco.kernels.cuda.beam_layout import (
    THREADS,
    Beams,
    PlainTables,
    ant_at,
    cell,
    entry,
    stage_of,
)
from gpu_aco.kernels.cuda.block import BOARD, running_total
from gpu_aco.kernels.cuda.instructions import (
    Four,
    add_high_product,
    at,
    keep_rolled,
    load_four,
    store_four,
)
from gpu_aco.kernels.cuda.runtime import cuda, device, kernel
from gpu_aco.kernels.cuda.warp import NEVER, least
from gpu_aco.kernels.memory import Cells

_mix = device(draws.mix)
_SLOTS = 2 * GROUP
_LEADERS = _SLOTS + 1  # the last is for the mark 0, which in a slot means empty


@device
def own_move(beams: Beams, step: int) -> tuple[int, int, int]:
    """The ant that this thread makes, its parent, and the job that it takes."""
    first = cuda.blockIdx.y * beams.width
    move = int64(beams.moves[step * beams.columns + first + cuda.grid(1)])
    job = int32(move & (1 << beams.bits) - 1)
    return int32(first + cuda.grid(1)), int32(first + (move >> beams.bits)), job


@device
def note_least(beams: Beams, step: int, base: int) -> None:
    """Every lane of the warp must call this."""
    base = least(base)
    if cuda.laneid == 0 and base < NEVER:
        cuda.atomic.min(beams.least_bases, entry(beams, step), base)


@kernel(block=THREADS)
def grow_ants(beams: Beams, guide: PlainTables, step: Int32) -> None:
    """Make the ants that took `step`, a thread each, with their base keys for the next."""
    base = NEVER
    if cuda.grid(1) < beams.counts[entry(beams, step + 1)]:
        ant, parent, job = own_move(beams, step)
        (old, inherited), (new, tally) = ant_at(beams, step, parent), ant_at(beams, step + 1, ant)
        done, idling, bound = _place(beams, guide, step, job, old, new)
        columns, rates = int64(beams.columns), at(guide.rates, stage_of(guide, step + 1) * RATES)
        penalty = guide.penalties[stage_of(guide, step) * beams.jobs + job]
        history = (inherited[HISTORY * columns] + idling + penalty) * rates[MEMORY] >> 16
        flowtime = tally[COST * columns] = inherited[COST * columns] + done
        tally[SIGNATURE * columns] = uint32(inherited[SIGNATURE * columns] + int64(_mix(0, job)))
        tally[HISTORY * columns] = history
        tally[LAST_JOB * columns], tally[BOUNDED * columns] = job, bound
        if guide.two_sided:
            base = history + (rates[BOUND] * bound >> 16) + 2 * max(bound - rates[TARGET], 0)
        else:
            base = history + (rates[FLOW] * flowtime + rates[FINISH] * done >> 16)
        beams.bases[ant] = base
    note_least(beams, step + 1, base)


@device
def pass_machines(
    free: Four, times: Four, weights: Four, done: int, idling: int
) -> tuple[Four, Four, int]:
    """A job passes four machines. Returns their fronts, their idle times, and the priced sum."""
    a = max(done, free[0])
    b = max(int32(a + times[0]), free[1])
    c = max(int32(b + times[1]), free[2])
    d = max(int32(c + times[2]), free[3])
    idle = int32(a - free[0]), int32(b - free[1]), int32(c - free[2]), int32(d - free[3])
    for index in range(4):
        idling = add_high_product(idling, idle[index], weights[index])
    fronts = int32(a + times[0]), int32(b + times[1]), int32(c + times[2]), int32(d + times[3])
    return fronts, idle, idling


@device
def _place(
    beams: Beams, guide: PlainTables, step: int, job: int, old: Cells, new: Cells
) -> tuple[int, int, int]:
    """Write the new state. Returns when the job ends, its priced idle time, and the bound."""
    machines, side = guide.machines, beams.sides[step]
    times = at(guide.times, (side * beams.jobs + job) * machines)
    weights = at(guide.weights, stage_of(guide, step) * machines)
    turns = beams.sides[min(step + 1, beams.jobs - 1)] != side
    done = idling = bound = row = int32(0)
    while row < machines:
        keep_rolled()
        own = cell(beams, side * machines + row)
        given = load_four(at(old, own)), load_four(at(times, row)), load_four(at(weights, row))
        front, idle, idling = pass_machines(*given, done, idling)
        store_four(at(new, own), front)
        if guide.two_sided:
            other = cell(beams, (1 - side) * machines + row)
            store_four(at(new, other), load_four(at(old, other)))
            levels = load_four(at(old, cell(beams, 2 * machines + row)))
            for index in range(4):
                level, machine = int32(levels[index] + idle[index]), int32(row + index)
                if turns and machine >= guide.padding:
                    machine = int32(machines - 1 + guide.padding - machine)
                new[cell(beams, 2 * machines + machine)], bound = level, max(bound, level)
        done, row = front[3], int32(row + 4)
    row = guide.open_row
    while row < beams.state_rows:
        keep_rolled()
        store_four(at(new, cell(beams, row)), load_four(at(old, cell(beams, row))))
        row = int32(row + 4)
    for flipped in (int32(job), guide.twins[job]):
        if flipped >= 0:
            new[cell(beams, guide.open_row + (flipped >> 5))] ^= 1 << (flipped & 31)
    return done, idling, bound


@kernel(block=THREADS)
def sift_ants(beams: Beams, step: Int32) -> None:
    """A block a group: find duplicates in a hash table, and list the other ants and their lifts."""
    marks, leaders = cuda.shared.array(_SLOTS, uint32), cuda.shared.array(_LEADERS, int32)
    size = min(beams.counts[entry(beams, step)] - cuda.blockIdx.x * GROUP, GROUP)
    first, columns = cuda.blockIdx.y * beams.width + cuda.blockIdx.x * GROUP, int64(beams.columns)
    slots = _SLOTS if size > THREADS // 2 else THREADS
    for slot in range(cuda.threadIdx.x, slots, THREADS):
        keep_rolled()
        marks[slot], leaders[slot] = 0, 1 << 30
    if cuda.threadIdx.x == 0:
        leaders[_SLOTS] = 1 << 30
    cuda.syncthreads()
    for member in range(cuda.threadIdx.x, size, THREADS):
        keep_rolled()
        tally = ant_at(beams, step, first + member)[1]
        mark = uint32(tally[SIGNATURE * columns] + tally[LAST_JOB * columns] * LAST_JOB_MARK)
        slot = int64(mark) & (slots - 1) if mark else _SLOTS
        while mark:
            holder = uint32(cuda.atomic.cas(marks, slot, uint32(0), mark))
            if holder == 0 or holder == mark:
                break
            slot = (slot + 1) & (slots - 1)
        beams.lifts[first + member] = slot
        lift = min(beams.bases[first + member] - beams.least_bases[entry(beams, step)], MOST + 1)
        cuda.atomic.min(leaders, slot, int32(lift * GROUP + member))
    cuda.syncthreads()
    board, living_counts = cuda.shared.array(BOARD, int32), 0
    for start in range(0, size, THREADS):
        keep_rolled()
        member, lift = int32(start + cuda.threadIdx.x), int32(MOST + 1)
        if member < size:
            leader = leaders[beams.lifts[first + member]]
            if leader & GROUP - 1 == member:
                lift = int32(uint32(leader) // uint32(GROUP))
            beams.lifts[first + member], beams.ends[first + member] = lift, first + member
        before, total = running_total(lift <= MOST, board)
        if lift <= MOST:
            beams.living[first + living_counts + before] = first + member
        living_counts += total
    if cuda.threadIdx.x == 0:
        beams.living_counts[cuda.blockIdx.y * cuda.gridDim.x + cuda.blockIdx.x] = living_counts
