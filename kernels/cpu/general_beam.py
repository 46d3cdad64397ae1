"""Grows and scores the ants of a shop with constraints: an ant tries 16 jobs at once."""

import functools
from collections.abc import Callable

import numpy as np
from numba import int64

from gpu_aco._steps.general_guide import GeneralGuide, Words
from gpu_aco.kernels import extension, rule, scalar
from gpu_aco.kernels.beam import TALLIES
from gpu_aco.kernels.cpu import general_lanes as packing
from gpu_aco.kernels.cpu.beam_select import trim
from gpu_aco.kernels.cpu.beam_state import NUMBER, OPEN, Beam, Route, Scratch, Turn
from gpu_aco.kernels.cpu.beam_step import stepper
from gpu_aco.kernels.cpu.general_lanes import FACTS, OWED, PENALTIES, RANKS, WIDTH
from gpu_aco.kernels.cpu.instructions import at, lowest_bit
from gpu_aco.kernels.cpu.jit import inline_helper, lean_helper
from gpu_aco.kernels.cpu.placing import SCALAR
from gpu_aco.kernels.cpu.vectors import lanes_where, load, store
from gpu_aco.kernels.extension import LAST_END, Ant, GeneralTables
from gpu_aco.kernels.layout import CURSOR_ROW, FIELDS, MACHINES, PRODUCTS, ROWS, SLOTS, Shape
from gpu_aco.kernels.memory import Cells

_stage_of, _terms_of = inline_helper(extension.stage_of), inline_helper(extension.terms_of)
_TALLIED = SCALAR._replace(price=inline_helper(scalar.tally))


def route(guide: GeneralGuide, layout: Words, shape: Shape) -> Route:
    (state, sets), sides = extension.empty_order(layout, guide, 64), np.zeros_like(guide.ranked)
    tables = GeneralTables.of(layout, guide, 64, np.asarray)
    tally = np.append(np.zeros(TALLIES, np.int64), sets.view(np.int64))
    visits = 3 * (min(guide.reach, tables.jobs) + 50) * (len(state) + 4)
    advance, packed = _stepper_for(shape), packing.packed_size(layout)
    return Route(advance, tables, len(guide.weights), sides, state, tally, visits, packed)


@inline_helper
def _ant(beam: Beam, row: int) -> Ant:
    tally = at(beam.tallies, row * beam.tallies.shape[2])
    return at(beam.fronts, row * beam.fronts.shape[2]), tally, at(tally, OPEN)


@functools.cache
def _stepper_for(shape: Shape) -> Callable[..., int]:
    place, do_nothing = rule.placing(shape, _TALLIED), inline_helper(lambda: None)
    prepare, inherit, grow_one = extension.growing(place, SCALAR, at, lowest_bit, int64, do_nothing)
    score = extension.scoring(shape, packing.LANES)

    @lean_helper
    def grow(
        tables: GeneralTables, beam: Beam, step: int, first: int, count: int, bases: Cells
    ) -> None:
        """Make ants `first` onwards of generation `step` from the moves of the step before."""
        width, taken = beam.fronts.shape[1], prepare(tables, beam.status[NUMBER], step - 1)
        new, old = (step & 1) * width + first, (~step & 1) * width
        moves = at(beam.moves, (step - 1) * width + first)
        for ant in range(count):
            rank = int64(moves[ant]) & (1 << beam.bits) - 1
            parent = _ant(beam, old + (int64(moves[ant]) >> beam.bits))
            kin = parent, _ant(beam, new + ant), _ant(beam, new + ant - 1)
            inherit(tables, taken, rank, kin, 1, ant > 0)
            bases[ant] = grow_one(tables, taken, rank, kin, 1)

    @inline_helper
    def expand(tables: GeneralTables, beam: Beam, scratch: Scratch, turn: Turn, limit: int) -> int:
        (step, first, row, alive, least, quota), number = turn, beam.status[NUMBER]
        layout, stage = at(tables.layout, 0), _stage_of(tables, number, step)
        weights, living = at(tables.weights, stage * layout[MACHINES]), at(scratch.living, 0)
        scores, packed = at(scratch.packed, 0), at(scratch.packed, WIDTH)
        children, wanted, size = at(scratch.children, 0), at(scratch.tile_open, 0), 0
        for word in range(tables.words):
            union = 0
            for index in range(alive):
                union |= _ant(beam, row + living[index])[2][word]
            wanted[word] = union
        count, stride = packing.pack_jobs(tables, wanted, step, stage, packed)
        is_packed = at(scratch.packed, scratch.packed.size - layout[PRODUCTS] - 1)
        for product in range(layout[PRODUCTS] + 1):
            is_packed[product] = 0
        for index in range(alive):
            ant = living[index]
            base, (state, _, open_jobs) = at(scratch.bases, 0)[ant], _ant(beam, row + ant)
            terms = _terms_of(tables, number, step, state[layout[ROWS] + LAST_END])
            for held in range(layout[SLOTS], layout[CURSOR_ROW] if base <= limit else 0):
                if not is_packed[state[held]]:
                    packing.pack_setups(layout, int64(state[held]), count, stride, packed)
                    is_packed[state[held]] = 1
            for start in range(0, count if base <= limit else 0, WIDTH):
                column, facts = at(packed, start), at(packed, start + FACTS * stride)
                jobs = facts, at(facts, layout[FIELDS] * stride), stride
                penalties = load(at(column, PENALTIES * stride), 0)
                owed = load(at(column, OWED * stride), 0)
                found = score(layout, jobs, (state, weights), terms, penalties, owed)
                real = (1 << min(count - start, WIDTH)) - 1
                passing = lanes_where(found < limit - base + 1) & real
                store(scores, 0, found)
                while passing:
                    lane, passing = lowest_bit(passing), passing & passing - 1
                    rank, key = column[RANKS * stride + lane], base - least + scores[lane]
                    children[size] = key << 32 | first + ant << beam.bits | rank
                    size += open_jobs[rank >> 6] >> (rank & 63) & 1
            if size > 2 * quota or (size > quota and index + 1 == alive):
                limit = least + trim(children, size, quota, at(scratch.histogram, 0)) - 1
                size = quota
        return size

    return stepper(shape.label, grow, expand)
