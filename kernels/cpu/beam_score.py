"""Scores every extension of 32 ants at once, an ant a lane."""

from numba import int64

from gpu_aco._steps.guide import BOUND, FINISH, MOST, RATES, TARGET, Guide
from gpu_aco.kernels.beam import BOUNDED
from gpu_aco.kernels.cpu.beam_grow import stage_of
from gpu_aco.kernels.cpu.beam_state import AT_ONCE, LANES, OPEN, Beam, Scratch, Turn
from gpu_aco.kernels.cpu.instructions import at, lowest_bit
from gpu_aco.kernels.cpu.jit import inline_helper, lean_helper
from gpu_aco.kernels.cpu.vectors import (
    lanes_where,
    less,
    load,
    plus,
    scale,
    splat,
    splat_pair,
    store,
)
from gpu_aco.kernels.memory import Cells

# Rows of the tile. A row a machine follows for the gaps, then one for the slacks.
_ROOM, _HEADROOM, _GAPS = range(3)
_ALL_LANES = (1 << LANES) - 1
# A job on its way down the line: its times, how far it moves the front of the machine just passed,
# its score so far, and how far it raises the bound.
_Passage = tuple[Cells, int, int, int]
_Rows = tuple[int, int, int]  # a machine's gaps, weight and slacks


@lean_helper
def fill_tile(
    guide: Guide, beam: Beam, scratch: Scratch, turn: Turn, start: int, limit: int
) -> int:
    """Lay out the living ants from `start` on by lane. Returns those that can stay in `limit`."""
    machines, side = guide.times.shape[2], at(guide.sides, 0)[turn.step]
    tile, tile_open = at(scratch.tile, 0), at(scratch.tile_open, 0)
    target = at(guide.rates, stage_of(guide, beam, turn.step) * RATES)[TARGET]
    ants, row = at(scratch.living, start), turn.row
    for word in range(scratch.tile_open.size):
        tile_open[word] = 0
    viable = 0
    for lane in range(min(turn.alive - start, LANES)):
        room = limit - at(scratch.bases, 0)[ants[lane]]
        if room < 0:
            continue
        viable |= 1 << lane
        tile[_ROOM * LANES + lane] = min(room, MOST)
        tally = at(beam.tallies, (row + ants[lane]) * beam.tallies.shape[2])
        for word in range(scratch.tile_open.size):
            tile_open[word] |= tally[OPEN + word]
        state = (row + ants[lane]) * beam.fronts.shape[2]
        front = at(beam.fronts, state + side * machines)
        for machine in range(1, machines):
            tile[(_GAPS + machine) * LANES + lane] = min(front[machine] - front[machine - 1], MOST)
        if guide.two_sided:
            bounds, bound = at(beam.fronts, state + 2 * machines), tally[BOUNDED]
            for machine in range(1, machines):
                slack = bound - bounds[machines - 1 - machine if side else machine]
                tile[(_GAPS + machines + machine) * LANES + lane] = min(slack, MOST)
            tile[_HEADROOM * LANES + lane] = min(max(target - bound, 0), MOST)
    return viable


@inline_helper
def _visit(passage: _Passage, machine: int, rows: _Rows, two_sided: bool) -> _Passage:
    (times, advance, score, rise), (gap, weight, slack) = passage, rows
    idle = less(advance, gap)
    if two_sided:
        rise = max(rise, less(idle, slack))
    score = score + scale(idle, weight)
    return times, idle + splat_pair(times[machine]), score, rise


@inline_helper
def _enter(times: Cells) -> _Passage:
    return times, splat_pair(times[0]), splat(0), splat(0)


@inline_helper
def _leave(passage: _Passage, tile: Cells, rates: Cells, two_sided: bool) -> int:
    _, advance, score, rise = passage
    if not two_sided:
        return plus(score, scale(advance, splat(rates[FINISH])))
    excess = less(rise, load(tile, _HEADROOM))
    return plus(plus(score, scale(rise, splat(rates[BOUND]))), plus(excess, excess))


@inline_helper
def _score_four(
    times: Cells, jobs: Cells, machines: int, tile: Cells, weights: Cells, rates: Cells, two: bool
) -> tuple[int, int, int, int]:
    """Side by side, because each machine of one job has to wait for the result of the last."""
    a, b = _enter(at(times, jobs[0] * machines)), _enter(at(times, jobs[1] * machines))
    c, d = _enter(at(times, jobs[2] * machines)), _enter(at(times, jobs[3] * machines))
    for machine in range(1, machines):
        gaps = at(tile, (_GAPS + machine) * LANES)
        rows = load(gaps, 0), splat_pair(weights[machine]), load(gaps, machines)
        a, b = _visit(a, machine, rows, two), _visit(b, machine, rows, two)
        c, d = _visit(c, machine, rows, two), _visit(d, machine, rows, two)
    first, second = _leave(a, tile, rates, two), _leave(b, tile, rates, two)
    return first, second, _leave(c, tile, rates, two), _leave(d, tile, rates, two)


@inline_helper
def _list_jobs(scratch: Scratch, reach: int, penalties: Cells, viable: int) -> int:
    """List the tile's open jobs, but for those whose penalty alone is too much for every ant."""
    wanted, listed, most = at(scratch.tile_open, 0), at(scratch.tile_jobs, 0), 0
    for lane in range(LANES):
        most = max(most, at(scratch.tile, _ROOM * LANES)[lane] * (viable >> lane & 1))
    count = 0
    for word in range((reach + 63) >> 6):
        bits = wanted[word]
        while bits:
            job = listed[count] = word * 64 + lowest_bit(bits)
            count, bits = count + ((job < reach) & (penalties[job] <= most)), bits & bits - 1
    for spare in range(count, count + AT_ONCE):
        listed[spare] = 0
    return count


@inline_helper
def _keep(scratch: Scratch, hits: int, job: int, score: int, penalties: Cells, lanes: int) -> int:
    """List the job as a hit if any ant can take it within the limit. Returns the hits so far."""
    score = plus(score, splat(penalties[job]))
    fitting = lanes_where(score <= load(at(scratch.tile, 0), _ROOM)) & lanes
    store(at(scratch.hit_scores, 0), hits, score)
    at(scratch.tile_jobs, 0)[hits] = job << LANES | fitting
    return hits + (fitting != 0)


@inline_helper
def _pass_on(scratch: Scratch, hits: int, open_jobs: Cells, columns: int, ants: Cells) -> int:
    """Turn the hits into children, in one loop with no branch for the CPU to mispredict."""
    listed, scores = at(scratch.tile_jobs, 0), at(scratch.hit_scores, 0)
    passed, offsets = at(scratch.passed, 0), at(scratch.offsets, 1)
    hit, found, entry = 0, 0, listed[0]
    while hit < hits:
        lane, job = lowest_bit(entry), entry >> LANES
        is_open = open_jobs[ants[lane] * columns + (job >> 6)] >> (job & 63) & 1
        passed[found] = int64(scores[hit * LANES + lane]) << 40 | job << 8 | lane
        offsets[lane] += is_open
        found, entry, following = found + is_open, entry & entry - 1, listed[hit + 1]
        is_spent = (entry & _ALL_LANES) - 1 >> 63
        hit, entry = hit - is_spent, entry ^ (entry ^ following) & is_spent
    return found


@lean_helper
def score_tile(
    guide: Guide, beam: Beam, scratch: Scratch, turn: Turn, ants: Cells, viable: int
) -> int:
    """List the extensions whose key is within the limit, as score << 40 | job << 8 | lane."""
    _, jobs, machines = guide.times.shape
    step, stage = turn.step, stage_of(guide, beam, turn.step)
    weights, penalties = at(guide.weights, stage * machines), at(guide.penalties, stage * jobs)
    tile, rates = at(scratch.tile, 0), at(guide.rates, stage * RATES)
    times = at(guide.times, at(guide.sides, 0)[step] * jobs * machines)
    count, hits = _list_jobs(scratch, min(step + guide.reach, jobs), penalties, viable), int64(0)
    for start in range(0, count, AT_ONCE):
        four, left = at(scratch.tile_jobs, start), count - start
        if guide.two_sided:
            a, b, c, d = _score_four(times, four, machines, tile, weights, rates, True)
        else:
            a, b, c, d = _score_four(times, four, machines, tile, weights, rates, False)
        hits = _keep(scratch, hits, four[0], a, penalties, viable)
        hits = _keep(scratch, hits, four[1], b, penalties, viable * (left > 1))
        hits = _keep(scratch, hits, four[2], c, penalties, viable * (left > 2))
        hits = _keep(scratch, hits, four[3], d, penalties, viable * (left > 3))
    columns = beam.tallies.shape[2]
    return _pass_on(scratch, hits, at(beam.tallies, turn.row * columns + OPEN), columns, ants)
