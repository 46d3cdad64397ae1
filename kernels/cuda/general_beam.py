"""Scores and grows the ants of a shop with constraints, a thread an ant."""

import functools

import numpy as np
from numba import int32, int64, uint32

from gpu_aco._steps.general_guide import GeneralGuide, Words
from gpu_aco._steps.guide import MOST
from gpu_aco.kernels import extension, rule, scalar
from gpu_aco.kernels.arguments import Int32
from gpu_aco.kernels.cuda.beam_grow import note_least, own_move
from gpu_aco.kernels.cuda.beam_layout import THREADS, Beams, ant_at, entry
from gpu_aco.kernels.cuda.beam_search import Route
from gpu_aco.kernels.cuda.instructions import at, keep_rolled, never_unroll
from gpu_aco.kernels.cuda.runtime import Kernel, cp, cuda, device, kernel, pack
from gpu_aco.kernels.cuda.warp import NEVER
from gpu_aco.kernels.cuda.word import SCALAR, WORDS, number, rolled, tallying, word
from gpu_aco.kernels.extension import LAST_END, Ant, GeneralTables
from gpu_aco.kernels.layout import FACTS_AT, FIELDS, MACHINES, ROWS, Shape, variant
from gpu_aco.kernels.memory import Cells

_stage_of, _terms_of = device(extension.stage_of), device(extension.terms_of)
_TRYING = WORDS._replace(price=device(scalar.price), write=device(scalar.forget))


def route(guide: GeneralGuide, layout: Words, shape: Shape) -> Route:
    tables = pack(GeneralTables, GeneralTables.of(layout, guide, 32, cp.asarray))
    sides, state = np.zeros_like(guide.ranked), np.append(*extension.empty_order(layout, guide, 32))
    return Route(
        *kernels_for(shape), tables, len(guide.weights), sides, guide.reach, state[:, None]
    )


@device
def _ant(beams: Beams, tables: GeneralTables, step: int, ant: int) -> Ant:
    """Here the rows of `states` do not go in fours, and the sets are the last of them."""
    state = at(beams.states, (step & 1) * int64(beams.columns) * beams.state_rows + ant)
    return state, ant_at(beams, step, ant)[1], at(state, tables.state_rows * beams.columns)


@device
def _lowest_bit(bits: int) -> int:
    return int32(cuda.ffs(bits) - 1)


@device
def _read(state: scalar.Tallied, row: int) -> rule.Number:
    return word(state[0][int32(row * state[2])])  # a short offset spares a child's registers


@device
def _write(state: scalar.Tallied, row: int, value: rule.Number) -> None:
    state[1][int32(row * state[2])] = number(value)


@functools.cache
def kernels_for(shape: Shape) -> tuple[Kernel, Kernel]:
    place_words = rule.placing(
        shape, rolled(WORDS._replace(read=_read, write=_write, price=tallying))
    )
    score_job = extension.scoring(shape, _TRYING)

    @device
    def place(layout: Cells, job: rule.Handle, state: rule.Handle) -> tuple[int, int]:
        end, idle = place_words(layout, job, state)
        return number(end), number(idle)

    prepare, inherit, grow = extension.growing(place, SCALAR, at, _lowest_bit, int32, never_unroll)

    def score_general(beams: Beams, tables: GeneralTables, step: Int32) -> None:
        if cuda.grid(1) >= beams.counts[entry(beams, step)]:
            return
        ant, columns = int32(cuda.blockIdx.y * beams.width + cuda.grid(1)), beams.columns
        layout, lift, slot = tables.layout, beams.lifts[ant], uint32(ant)
        column, stage = _ant(beams, tables, step, ant)[0], _stage_of(tables, cuda.blockIdx.y, step)
        state = column, column, columns, at(tables.weights, stage * layout[MACHINES])
        terms = _terms_of(
            tables, cuda.blockIdx.y, step, column[(layout[ROWS] + LAST_END) * columns]
        )
        penalties = at(tables.penalties, stage * beams.jobs)
        owed = at(tables.owed, tables.periods[step] * beams.jobs)
        first, reach = int32(0), int32(min(step + tables.reach, beams.jobs) if lift <= MOST else 0)
        while first < reach:
            keep_rolled()
            bits = column[(tables.state_rows + (first >> 5)) * columns]
            bits = int32(bits & (1 << min(reach - first, 32)) - 1)
            while bits:
                keep_rolled()
                rank, bits = int32(first + _lowest_bit(bits)), int32(bits & bits - 1)
                job = at(layout, layout[FACTS_AT] + tables.ranked[rank] * layout[FIELDS])
                found = score_job(
                    layout, job, state, terms, word(penalties[rank]), word(owed[rank])
                )
                key = int32(lift + number(found))
                if key <= MOST:
                    beams.keys[slot], beams.children[slot] = key, rank
                    slot = uint32(slot + columns)
            first = int32(first + 32)
        beams.ends[ant] = slot

    def grow_general(beams: Beams, tables: GeneralTables, step: Int32) -> None:
        base = NEVER
        if cuda.grid(1) < beams.counts[entry(beams, step + 1)]:
            ant, parent, rank = own_move(beams, step)
            old, new = _ant(beams, tables, step, parent), _ant(beams, tables, step + 1, ant)
            kin, columns = (old, new, new), beams.columns
            inherit(tables, prepare(tables, cuda.blockIdx.y, step), rank, kin, columns, False)
            taken = prepare(tables, cuda.blockIdx.y, step)  # read again, to spare registers
            base = beams.bases[ant] = grow(tables, taken, rank, kin, columns)
        note_least(beams, step + 1, base)

    launched = kernel(block=THREADS)
    return launched(variant(score_general, shape)), launched(variant(grow_general, shape))
