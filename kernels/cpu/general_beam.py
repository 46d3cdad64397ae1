"""Grows and scores the ants of a shop with constraints: an ant tries 16 jobs at once."""

import functools
from collections.abc import Callable

from numba import int32, int64

from gpu_aco._steps.general_guide import FINE_BITS
from gpu_aco.kernels import draws, extension, rule, scalar
from gpu_aco.kernels.cpu.beam_select import trim
from gpu_aco.kernels.cpu.beam_state import (
    COST,
    HISTORY,
    LAST_JOB,
    OPEN,
    SIGNATURE,
    Beam,
    Scratch,
    Turn,
)
from gpu_aco.kernels.cpu.beam_step import stepper
from gpu_aco.kernels.cpu.general_lanes import (
    FACTS,
    LANES,
    OWED,
    PENALTIES,
    RANKS,
    WIDTH,
    GeneralTables,
    pack_jobs,
    pack_setups,
)
from gpu_aco.kernels.cpu.jit import inline_helper, lean_helper
from gpu_aco.kernels.cpu.placing import SCALAR, charge, facts
from gpu_aco.kernels.cpu.simd import at, lowest_bit
from gpu_aco.kernels.cpu.vectors import lanes_where, load, store
from gpu_aco.kernels.extension import LAST_END, LATEST_END, WASTED, Terms
from gpu_aco.kernels.layout import (
    CURSOR_ROW,
    FIELDS,
    JOBS,
    MACHINES,
    PRODUCTS,
    ROWS,
    SLOTS,
    SPAN_RATE,
    START_AT,
    Shape,
)
from gpu_aco.kernels.memory import Cells

_mix, _outlook = lean_helper(draws.mix), inline_helper(extension.outlook)
_TALLIED = SCALAR._replace(price=inline_helper(scalar.tally))
_WORD = 0xFFFFFFFF


@inline_helper
def _stage(tables: GeneralTables, number: int, step: int) -> int:
    return number * tables.finish.shape[1] + at(tables.stages, 0)[step]


@inline_helper
def _terms(tables: GeneralTables, number: int, step: int, last_end: int) -> Terms:
    finish, worth = (
        at(tables.finish, 0)[_stage(tables, number, step)],
        at(tables.worth, number * tables.drops.size)[step],
    )
    return int64(last_end), int64(finish), int64(at(tables.drops, 0)[step]), int64(worth)


@lean_helper
def _begin_order(tables: GeneralTables, beam: Beam) -> None:
    """The empty order. A tally ends with two sets of jobs: the open ones, and all unplaced."""
    layout, needs = at(tables.layout, 0), at(tables.needs, 0)
    state, tally = at(beam.fronts, 0), at(beam.tallies, 0)
    for row in range(beam.fronts.shape[2]):
        state[row] = layout[layout[START_AT] + row] if row < layout[ROWS] else 0
    for column in range(beam.tallies.shape[2]):
        tally[column] = 0
    for rank in range(layout[JOBS]):
        tally[OPEN + (rank >> 6)] |= int64(needs[rank] == needs[rank + 1]) << (rank & 63)
        tally[OPEN + (layout[JOBS] + 63 >> 6) + (rank >> 6)] |= 1 << (rank & 63)


@inline_helper
def _mark_placed(needs: Cells, frees: Cells, open_jobs: Cells, unplaced: Cells, rank: int) -> None:
    open_jobs[rank >> 6] ^= 1 << (rank & 63)
    unplaced[rank >> 6] ^= 1 << (rank & 63)
    for link in range(frees[rank], frees[rank + 1]):
        follower, missing = int64(frees[link]), 0
        for need in range(needs[follower], needs[follower + 1]):
            missing |= unplaced[needs[need] >> 6] >> (needs[need] & 63) & 1
        open_jobs[follower >> 6] |= (1 - missing) << (follower & 63)


@inline_helper
def _owed_beyond(owed: Cells, unplaced: Cells, other: Cells, others: int, words: int) -> int:
    """How much more one set of unplaced jobs will cost than another.

    Neighbouring ants differ in only a few jobs. With `others` 0, the other set is taken as empty.
    """
    total = 0
    for word in range(words):
        bits = unplaced[word] ^ other[word] & others
        while bits:
            bit, bits = lowest_bit(bits), bits & bits - 1
            total += owed[64 * word + bit] * (2 * (unplaced[word] >> bit & 1) - 1)
    return total


@inline_helper
def _repriced(weights: Cells, wasted: Cells, machines: int) -> int:
    total = 0
    for machine in range(machines):
        total += weights[machine] * wasted[machine]
    return total >> FINE_BITS


@functools.cache
def stepper_for(shape: Shape) -> Callable[..., int]:
    place, score = rule.placing(shape, _TALLIED), extension.scoring(shape, LANES)

    @lean_helper
    def grow(
        tables: GeneralTables,
        beam: Beam,
        number: int,
        step: int,
        first: int,
        count: int,
        bits: int,
        bases: Cells,
    ) -> None:
        """As beam_grow.grow. The column for a suffix holds what its unplaced jobs will cost."""
        layout, (_, width, rows), columns = (
            at(tables.layout, 0),
            beam.fronts.shape,
            beam.tallies.shape[2],
        )
        jobs, stage, extras = int64(layout[JOBS]), _stage(tables, number, step - 1), layout[ROWS]
        new, old, words = (step & 1) * width + first, (~step & 1) * width, jobs + 63 >> 6
        weights, penalties = (
            at(tables.weights, stage * layout[MACHINES]),
            at(tables.penalties, stage * tables.penalties.shape[2]),
        )
        moves, periods = at(beam.moves, (step - 1) * width + first), at(tables.periods, step - 1)
        owed, (_, finish, drop, worth) = (
            at(tables.owed, periods[1] * jobs),
            _terms(tables, number, step, 0),
        )
        next_weights = at(tables.weights, _stage(tables, number, step) * layout[MACHINES])
        owing = 0
        for ant in range(count):
            parent, rank = old + (int64(moves[ant]) >> bits), int64(moves[ant]) & (1 << bits) - 1
            source, state = at(beam.fronts, parent * rows), at(beam.fronts, (new + ant) * rows)
            inherited, tally = (
                at(beam.tallies, parent * columns),
                at(beam.tallies, (new + ant) * columns),
            )
            job = facts(layout, at(tables.ranked, 0)[rank])
            end, idle = place(layout, job, (source, state, 1, weights, extras + WASTED))
            latest = max(source[extras + LATEST_END], end)
            state[extras + LAST_END], state[extras + LATEST_END] = end, latest
            for column in range(OPEN, columns):
                tally[column] = inherited[column]
            unplaced = at(tally, OPEN + words)
            _mark_placed(at(tables.needs, 0), at(tables.frees, 0), at(tally, OPEN), unplaced, rank)
            if periods[1] == periods[0] and step > 1:
                owing = inherited[LAST_JOB + 1] - owed[rank]
            else:
                owing += _owed_beyond(
                    owed, unplaced, at(unplaced, -columns * min(ant, 1)), -min(ant, 1), words
                )
            history = tally[HISTORY] = inherited[HISTORY] + penalties[rank]
            if tables.reprices:
                history += _repriced(next_weights, at(state, extras + WASTED), layout[MACHINES])
            else:
                history = tally[HISTORY] = history + (int32(idle) >> FINE_BITS)
            cost = tally[COST] = inherited[COST] + charge(job, end)
            tally[SIGNATURE] = inherited[SIGNATURE] + int64(_mix(int64(0), rank)) & _WORD
            tally[LAST_JOB], tally[LAST_JOB + 1] = at(tables.labels, 0)[rank], owing
            bases[ant] = history + _outlook((end, finish, drop, worth), cost + owing)
            if step == jobs:
                bases[ant] = cost + layout[SPAN_RATE] * latest

    @lean_helper
    def expand(tables: GeneralTables, beam: Beam, scratch: Scratch, turn: Turn) -> int:
        number, step, first, alive, least, limit, quota, bits = turn
        layout, stage = at(tables.layout, 0), _stage(tables, number, step)
        weights, living = at(tables.weights, stage * layout[MACHINES]), at(scratch.living, 0)
        children, scores, packed = (
            at(scratch.children, 0),
            at(scratch.packed, 0),
            at(scratch.packed, WIDTH),
        )
        origin, columns = (step & 1) * beam.fronts.shape[1] + first, beam.tallies.shape[2]
        wanted, size = at(scratch.tile_open, 0), 0
        for word in range(scratch.tile_open.size):
            wanted[word] = 0
            for index in range(alive):
                wanted[word] |= at(beam.tallies, (origin + living[index]) * columns)[OPEN + word]
        reach, period = min(step + tables.reach, layout[JOBS]), int64(at(tables.periods, 0)[step])
        count, stride = pack_jobs(tables, wanted, reach, stage, period, packed)
        is_packed = at(scratch.packed, scratch.packed.size - layout[PRODUCTS] - 1)
        for product in range(layout[PRODUCTS] + 1):
            is_packed[product] = 0
        for index in range(alive):
            ant = living[index]
            base, open_jobs = (
                at(scratch.bases, 0)[ant],
                at(beam.tallies, (origin + ant) * columns + OPEN),
            )
            state = at(beam.fronts, (origin + ant) * beam.fronts.shape[2])
            terms = _terms(tables, number, step, state[layout[ROWS] + LAST_END])
            for row in range(layout[SLOTS], layout[CURSOR_ROW] if base <= limit else 0):
                if not is_packed[state[row]]:
                    pack_setups(layout, int64(state[row]), count, stride, packed)
                    is_packed[state[row]] = 1
            for start in range(0, count if base <= limit else 0, WIDTH):
                column = at(packed, start)
                jobs = (
                    at(column, FACTS * stride),
                    at(column, (FACTS + layout[FIELDS]) * stride),
                    stride,
                )
                penalties, owed = (
                    load(at(column, PENALTIES * stride), 0),
                    load(at(column, OWED * stride), 0),
                )
                found = score(layout, jobs, (state, weights), terms, penalties, owed)
                passing = (
                    lanes_where(found < limit - base + 1) & (1 << min(count - start, WIDTH)) - 1
                )
                store(scores, 0, found)
                while passing:
                    lane, passing = lowest_bit(passing), passing & passing - 1
                    rank = column[RANKS * stride + lane]
                    children[size] = base - least + scores[lane] << 32 | first + ant << bits | rank
                    size += open_jobs[rank >> 6] >> (rank & 63) & 1
            if size > 2 * quota or (size > quota and index + 1 == alive):
                limit = least + trim(children, size, quota, at(scratch.histogram, 0)) - 1
                size = quota
        return size

    return stepper(shape.label, _begin_order, grow, expand)
