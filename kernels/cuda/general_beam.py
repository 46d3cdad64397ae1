"""Scores and grows the ants of a shop with constraints, a thread an ant.

Duplicates and selection are the plain search's. An ant's column of `states` is the rule's state,
then its extra rows, then its open jobs and its unplaced jobs as bits.
"""

import functools
from typing import NamedTuple

import numpy as np
from numba import int32, int64, uint32

from gpu_aco._steps.general_guide import FINE_BITS, GeneralGuide, Words
from gpu_aco._steps.guide import MOST, RATES, Guide
from gpu_aco._steps.problem import Whole
from gpu_aco.kernels import draws, extension, rule, scalar
from gpu_aco.kernels.arguments import Int32, Int32s, Int64s
from gpu_aco.kernels.cuda.beam_layout import (
    FLOWTIME,
    HISTORY,
    LAST_JOB,
    SIGNATURE,
    THREADS,
    Beams,
    ant_at,
    entry,
    stage_of,
)
from gpu_aco.kernels.cuda.beam_search import BeamSearch
from gpu_aco.kernels.cuda.instructions import at, keep_rolled
from gpu_aco.kernels.cuda.runtime import Kernel, cp, cuda, device, kernel, pack
from gpu_aco.kernels.cuda.warp import NEVER, least
from gpu_aco.kernels.cuda.word import SCALAR, WORDS, number, tallying, word
from gpu_aco.kernels.extension import LAST_END, LATEST_END, WASTED, Terms, ant_rows
from gpu_aco.kernels.layout import (
    FACTS_AT,
    FIELDS,
    MACHINES,
    ROWS,
    SPAN_RATE,
    Shape,
    start_state,
    variant,
)
from gpu_aco.kernels.memory import Cells

_mix, _outlook = device(draws.mix), device(extension.outlook)
_charge = rule.charging(SCALAR)
_TRYING = WORDS._replace(price=device(scalar.price), write=device(scalar.forget))
_GROWING = WORDS._replace(price=tallying)
_COST, _OWING = FLOWTIME, LAST_JOB + 1  # the rows of tallies that hold them here


class GeneralAnts(NamedTuple):
    layout: Int32s
    states: Int32s  # [generation, row, ant]
    ranked: Int32s
    needs: Int32s
    frees: Int32s
    weights: Int32s
    finish: Int32s
    periods: Int32s
    owed: Int64s
    drops: Int32s
    worth: Int32s
    labels: Int32s
    reprices: Int32
    open_row: Int32
    words: Int32  # of a set of jobs


def state_rows(layout: Whole, jobs: int) -> int:
    return ant_rows(layout) + 2 * -(-jobs // 32)


class GeneralSearch(BeamSearch):
    def __init__(self, guide: GeneralGuide, layout: Words, width: int) -> None:
        super().__init__(_selection_only(guide), width)
        self._score_ants, self._grow_ants = kernels_for(Shape.of(guide.scaled.problem))
        jobs = len(guide.ranked)
        free = np.diff(guide.needs[: jobs + 1]) == 0
        sets = (
            np.packbits(np.pad(bits, (0, -jobs % 32)), bitorder="little")
            for bits in (free, free | True)
        )
        blank = np.pad(start_state(layout), (0, ant_rows(layout) - layout[ROWS]))
        root = np.concatenate([blank, *(bits.view(np.int32) for bits in sets)])
        states = cp.empty((2, len(root), len(guide.weights) * width), np.int32)
        states[0, :, ::width] = cp.asarray(root)[:, None]
        tables = (getattr(guide, name) for name in GeneralAnts._fields[2:-3])
        numbers = guide.reprices, ant_rows(layout), -(-jobs // 32)
        self._ants = pack(
            GeneralAnts, [cp.asarray(layout), states, *map(cp.asarray, tables), *numbers]
        )

    def _score(self, grid: tuple[int, int], step: int) -> None:
        self._score_ants(grid, self._beams, self._ants, step)

    def _grow(self, grid: tuple[int, int], step: int) -> None:
        self._grow_ants(grid, self._beams, self._ants, step)


def _selection_only(guide: GeneralGuide) -> Guide:
    """A plain guide with just what the search for duplicates and the selection read."""
    jobs, (beams, stages) = len(guide.ranked), guide.finish.shape
    return Guide(
        times=np.zeros((2, jobs, 1), np.int32),
        twins=np.full(jobs, -1, np.int32),
        sides=np.zeros(jobs, np.int32),
        stages=guide.stages,
        weights=np.zeros((beams, stages, 1), np.int32),
        penalties=guide.penalties,
        rates=np.zeros((beams, stages, RATES), np.int64),
        reach=guide.reach,
        two_sided=False,
    )


@device
def _state(beams: Beams, ants: GeneralAnts, step: int, ant: int) -> Cells:
    return at(
        ants.states, (step & 1) * (ants.open_row + 2 * ants.words) * int64(beams.columns) + ant
    )


@device
def _job(ants: GeneralAnts, rank: int) -> Cells:
    return at(ants.layout, ants.layout[FACTS_AT] + ants.ranked[rank] * ants.layout[FIELDS])


@device
def _terms(beams: Beams, ants: GeneralAnts, step: int, last_end: int) -> Terms:
    worth = ants.worth[cuda.blockIdx.y * (beams.jobs + 1) + step]
    return last_end, ants.finish[stage_of(beams, step)], ants.drops[step], worth


@device
def _mark_placed(ants: GeneralAnts, old: Cells, new: Cells, columns: int, rank: int) -> None:
    """Copy both sets of jobs less this one, and open those that waited only for it."""
    for row in range(2 * ants.words):
        keep_rolled()
        own = row == rank >> 5 or row == ants.words + (rank >> 5)
        new[row * columns] = old[row * columns] ^ int32(own << (rank & 31))
    for link in range(ants.frees[rank], ants.frees[rank + 1]):
        keep_rolled()
        follower, missing = ants.frees[link], 0
        for need in range(ants.needs[follower], ants.needs[follower + 1]):
            keep_rolled()
            missing |= (
                new[(ants.words + (ants.needs[need] >> 5)) * columns] >> (ants.needs[need] & 31) & 1
            )
        new[(follower >> 5) * columns] |= (1 - missing) << (follower & 31)


@device
def _still_owed(owed: Cells, unplaced: Cells, words: int, columns: int) -> int:
    total = 0
    for row in range(words):
        keep_rolled()
        bits = unplaced[row * columns]
        while bits:
            total, bits = total + owed[32 * row + cuda.ffs(bits) - 1], int32(bits & bits - 1)
    return total


@device
def _inherit(beams: Beams, ants: GeneralAnts, step: int, parent: int, ant: int, rank: int) -> None:
    """Fill in the fields that need no times. Doing so first leaves more registers for the rule."""
    columns, jobs = beams.columns, beams.jobs
    sets = at(_state(beams, ants, step + 1, ant), ants.open_row * columns)
    _mark_placed(
        ants, at(_state(beams, ants, step, parent), ants.open_row * columns), sets, columns, rank
    )
    inherited, tally = ant_at(beams, step, parent)[1], ant_at(beams, step + 1, ant)[1]
    owed = at(ants.owed, ants.periods[step + 1] * jobs)
    owing = inherited[_OWING * columns] - owed[rank]
    if ants.periods[step + 1] != ants.periods[step] or not step:
        owing = _still_owed(owed, at(sets, ants.words * columns), ants.words, columns)
    penalty = beams.penalties[stage_of(beams, step) * jobs + rank]
    tally[HISTORY * columns] = inherited[HISTORY * columns] + penalty
    tally[_COST * columns] = inherited[_COST * columns]
    tally[SIGNATURE * columns] = uint32(inherited[SIGNATURE * columns] + int64(_mix(0, rank)))
    tally[LAST_JOB * columns], tally[_OWING * columns] = ants.labels[rank], owing


@device
def _repriced(beams: Beams, ants: GeneralAnts, step: int, ant: int) -> int:
    """All that the ant has wasted, at this step's weights."""
    machines, columns, total = ants.layout[MACHINES], beams.columns, 0
    weights = at(ants.weights, stage_of(beams, step) * machines)
    wasted = at(_state(beams, ants, step, ant), (ants.layout[ROWS] + WASTED) * columns)
    for machine in range(machines):
        keep_rolled()
        total += weights[machine] * wasted[machine * columns]
    return total >> FINE_BITS


@functools.cache
def kernels_for(shape: Shape) -> tuple[Kernel, Kernel]:
    place, score_job = rule.placing(shape, _GROWING), extension.scoring(shape, _TRYING)

    @device
    def expand(beams: Beams, ants: GeneralAnts, step: int, ant: int) -> None:
        """Store the ant's children."""
        lift, slot = beams.lifts[ant], uint32(ant)
        column, columns, stage = (
            _state(beams, ants, step, ant),
            beams.columns,
            stage_of(beams, step),
        )
        state = column, column, columns, at(ants.weights, stage * ants.layout[MACHINES])
        terms = _terms(beams, ants, step, column[(ants.layout[ROWS] + LAST_END) * columns])
        penalties, owed = (
            at(beams.penalties, stage * beams.jobs),
            at(ants.owed, ants.periods[step] * beams.jobs),
        )
        first, reach = (
            int32(0),
            int32(min(step + beams.reach, beams.jobs) if lift <= MOST else 0),
        )
        while first < reach:
            keep_rolled()
            bits = column[(ants.open_row + (first >> 5)) * columns]
            bits = int32(bits & (1 << min(reach - first, 32)) - 1)
            while bits:
                keep_rolled()
                rank, bits = int32(first + cuda.ffs(bits) - 1), int32(bits & bits - 1)
                found = score_job(
                    ants.layout,
                    _job(ants, rank),
                    state,
                    terms,
                    word(penalties[rank]),
                    word(owed[rank]),
                )
                key = int32(lift + number(found))
                if key <= MOST:
                    beams.keys[slot], beams.children[slot] = key, rank
                    slot = uint32(slot + columns)
            first = int32(first + 32)
        beams.ends[ant] = slot

    def score_general(beams: Beams, ants: GeneralAnts, step: Int32) -> None:
        if cuda.grid(1) < beams.counts[entry(beams, step)]:
            ant = int32(cuda.blockIdx.y * beams.width + cuda.grid(1))
            expand(beams, ants, step, ant)

    @device
    def grow(beams: Beams, ants: GeneralAnts, step: int, ant: int) -> int:
        """Make the ant of its move, and return its base key."""
        move, columns = int64(beams.moves[step * beams.columns + ant]), beams.columns
        rank = int32(move & (1 << beams.bits) - 1)
        parent = int32(cuda.blockIdx.y * beams.width + (move >> beams.bits))
        _inherit(beams, ants, step, parent, ant, rank)
        old, new = _state(beams, ants, step, parent), _state(beams, ants, step + 1, ant)
        weights, job = (
            at(ants.weights, stage_of(beams, step) * ants.layout[MACHINES]),
            _job(ants, rank),
        )
        placed = place(ants.layout, job, (old, new, columns, weights, ants.layout[ROWS] + WASTED))
        end, idle, extras = number(placed[0]), number(placed[1]), ants.layout[ROWS] * columns
        latest = max(old[extras + LATEST_END * columns], end)
        new[extras + LAST_END * columns], new[extras + LATEST_END * columns] = end, latest
        tally = ant_at(beams, step + 1, ant)[1]
        tally[HISTORY * columns] += 0 if ants.reprices else idle >> FINE_BITS
        cost = tally[_COST * columns] = tally[_COST * columns] + _charge(job, int64(end))
        if step + 1 == beams.jobs:
            return cost + ants.layout[SPAN_RATE] * latest
        base = _outlook(_terms(beams, ants, step + 1, end), cost + tally[_OWING * columns])
        base += tally[HISTORY * columns]
        return base + _repriced(beams, ants, step + 1, ant) if ants.reprices else base

    def grow_general(beams: Beams, ants: GeneralAnts, step: Int32) -> None:
        base = NEVER
        if cuda.grid(1) < beams.counts[entry(beams, step + 1)]:
            ant = int32(cuda.blockIdx.y * beams.width + cuda.grid(1))
            base = beams.bases[ant] = grow(beams, ants, step, ant)
        base = least(base)
        if cuda.laneid == 0 and base < NEVER:
            cuda.atomic.min(beams.least_bases, entry(beams, step + 1), base)

    launched = kernel(block=THREADS)
    return launched(variant(score_general, shape)), launched(variant(grow_general, shape))
