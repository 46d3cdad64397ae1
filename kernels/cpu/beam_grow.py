"""Turns the moves that survived a step in a plain shop into ants."""

from numba import int64, uint32

from gpu_aco._steps.guide import BOUND, FINISH, FLOW, MEMORY, MOST, RATES, TARGET, Guide
from gpu_aco.kernels import draws
from gpu_aco.kernels.beam import BOUNDED, COST, HISTORY, LAST_JOB, SIGNATURE
from gpu_aco.kernels.cpu.beam_state import NUMBER, OPEN, Beam
from gpu_aco.kernels.cpu.instructions import at
from gpu_aco.kernels.cpu.jit import inline_helper, lean_helper
from gpu_aco.kernels.memory import Cells

_mix = lean_helper(draws.mix)


@inline_helper
def stage_of(guide: Guide, beam: Beam, step: int) -> int:
    return beam.status[NUMBER] * guide.rates.shape[1] + at(guide.stages, 0)[step]


@lean_helper
def grow(guide: Guide, beam: Beam, step: int, first: int, count: int, bases: Cells) -> None:
    """Make ants `first` onwards of generation `step` from the moves of the step before."""
    _, jobs, machines = guide.times.shape
    _, width, columns = beam.fronts.shape
    tally_columns, bits = beam.tallies.shape[2], beam.bits
    new, old = (step & 1) * width + first, (~step & 1) * width
    side, before = at(guide.sides, 0)[step - 1], stage_of(guide, beam, step - 1)
    weights, penalties = at(guide.weights, before * machines), at(guide.penalties, before * jobs)
    rates, twins = at(guide.rates, stage_of(guide, beam, step) * RATES), at(guide.twins, 0)
    moves = at(beam.moves, (step - 1) * width + first)
    # On side 1 the machines run backwards, but bounds are stored forwards.
    bound_start, bound_stride = (3 * machines - 1, -1) if side else (2 * machines, 1)

    for ant in range(count):
        parent, job = old + (int64(moves[ant]) >> bits), int64(moves[ant]) & ((1 << bits) - 1)
        times = at(guide.times, (side * jobs + job) * machines)
        source = at(beam.fronts, parent * columns + side * machines)
        front = at(beam.fronts, (new + ant) * columns + side * machines)
        done = idling = bound = 0
        if guide.two_sided:
            whole_source = at(beam.fronts, parent * columns)
            whole = at(beam.fronts, (new + ant) * columns)
            for machine in range(machines):
                idle = max(done - source[machine], 0)
                done = front[machine] = source[machine] + idle + (times[machine] & MOST)
                idling += idle * (weights[machine] & MOST) >> 16
                place = bound_start + bound_stride * machine
                level = whole[place] = whole_source[place] + idle
                bound = max(bound, level)
                place = (1 - side) * machines + machine
                whole[place] = whole_source[place]
        else:
            for machine in range(machines):
                start = max(done, source[machine])
                idling += (start - source[machine]) * (weights[machine] & MOST) >> 16
                done = front[machine] = start + (times[machine] & MOST)

        inherited = at(beam.tallies, parent * tally_columns)
        tally = at(beam.tallies, (new + ant) * tally_columns)
        for column in range(OPEN, tally_columns):
            tally[column] = inherited[column]
        tally[OPEN + (job >> 6)] ^= 1 << (job & 63)
        if twins[job] >= 0:
            tally[OPEN + (twins[job] >> 6)] ^= 1 << (twins[job] & 63)
        history = inherited[HISTORY] + idling + penalties[job]
        history = tally[HISTORY] = history * rates[MEMORY] >> 16
        flowtime = tally[COST] = inherited[COST] + done
        tally[SIGNATURE] = uint32(inherited[SIGNATURE] + int64(_mix(int64(0), job)))
        tally[LAST_JOB], tally[BOUNDED] = job, bound
        if guide.two_sided:
            bases[ant] = history + (rates[BOUND] * bound >> 16) + 2 * max(bound - rates[TARGET], 0)
        else:
            bases[ant] = history + ((rates[FLOW] * flowtime + rates[FINISH] * done) >> 16)
