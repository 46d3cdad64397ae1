"""An ant's step through a shop with constraints, for the CPU and the GPU.

An ant's state has extra rows after the rule's own: when its last job ended, the latest end, and
the time that it has wasted on each machine. Its two sets of jobs are the open and the unplaced,
as bits in the words that suit the backend.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import int32, int64, uint32

from gpu_aco._steps.general_guide import FINE_BITS, MOST_EXCESS, SCORE_OFFSET, GeneralGuide, Words
from gpu_aco._steps.guide import MOST
from gpu_aco._steps.problem import Whole
from gpu_aco.kernels import draws, rule
from gpu_aco.kernels.arguments import Int32, Int32s, Int64s
from gpu_aco.kernels.beam import BOUNDED, COST, HISTORY, LAST_JOB, SIGNATURE, job_set
from gpu_aco.kernels.layout import (
    FACTS_AT,
    FIELDS,
    JOBS,
    MACHINES,
    ROWS,
    SPAN_RATE,
    Shape,
    start_state,
)
from gpu_aco.kernels.memory import Cells
from gpu_aco.kernels.rule import Handle, Number

LAST_END, LATEST_END, WASTED = range(3)
Terms = tuple[int, int, int, int]  # the ant's last end, and the step's finish, drop and worth
Ant = tuple[Cells, Cells, Cells]  # where its state, its tally and its sets begin
Kin = tuple[Ant, Ant, Ant]  # a parent, its child, and a neighbouring child that is made already


class GeneralTables(NamedTuple):
    """A GeneralGuide as kernels read it: flat."""

    layout: Int32s
    ranked: Int32s
    needs: Int32s
    frees: Int32s
    stages: Int32s
    weights: Int32s
    finish: Int32s
    penalties: Int32s
    periods: Int32s
    owed: Int64s
    drops: Int32s
    worth: Int32s
    labels: Int32s
    reach: Int32
    reprices: Int32
    jobs: Int32
    stage_count: Int32
    state_rows: Int32
    words: Int32  # of a set of jobs

    @classmethod
    def of(
        cls, layout: Words, guide: GeneralGuide, bits: int, upload: Callable[..., Any]
    ) -> "GeneralTables":
        jobs, names = len(guide.ranked), cls._fields[1 : cls._fields.index("reach")]
        flat = [upload(layout), *(upload(getattr(guide, name).ravel()) for name in names)]
        sizes = jobs, guide.finish.shape[1], _state_rows(layout), -(-jobs // bits)
        return cls._make([*flat, guide.reach, guide.reprices, *sizes])


class Step(NamedTuple):
    """What all the ants that take one step of a beam have in common."""

    weights: Cells
    penalties: Cells
    owed: Cells
    keeps_period: bool
    beam: int
    number: int


def _state_rows(layout: Whole | Words) -> int:
    return int(layout[ROWS] + WASTED + layout[MACHINES])


def ant_size(layout: Whole) -> int:
    """Its state and its sets, in 32-bit numbers."""
    return _state_rows(layout) + 4 * -(-int(layout[JOBS]) // 64)


def empty_order(layout: Words, guide: GeneralGuide, bits: int) -> tuple[Words, Words]:
    """Its state and its sets."""
    state = np.append(start_state(layout), np.zeros(WASTED + layout[MACHINES], np.int32))
    free = guide.needs[: layout[JOBS]] == guide.needs[1 : layout[JOBS] + 1]
    return state, np.append(job_set(free, bits), job_set(free | True, bits))


def stage_of(tables: GeneralTables, beam: int, step: int) -> int:
    return beam * tables.stage_count + tables.stages[step]


def terms_of(tables: GeneralTables, beam: int, step: int, last_end: int) -> Terms:
    finish = tables.finish[beam * tables.stage_count + tables.stages[step]]
    return last_end, finish, tables.drops[step], tables.worth[beam * (tables.jobs + 1) + step]


def scoring(
    shape: Shape, access: rule.Access
) -> Callable[[Cells, Handle, Handle, Terms, Number, Number], Number]:
    """Compile score(layout, job, state, terms, penalty, owed). Its numbers must be 32-bit words."""
    place, charge = rule.placing(shape, access), rule.charging(access)

    @access.inline
    def score(
        layout: Cells, job: Handle, state: Handle, terms: Terms, penalty: Number, owed: Number
    ) -> Number:
        last_end, finish, drop, worth = terms
        end, idle = place(layout, job, state)
        excess = max(min(charge(job, end) - owed >> drop, MOST_EXCESS), -MOST_EXCESS)
        total = (idle + (end - last_end) * finish >> FINE_BITS) + (excess * worth >> FINE_BITS)
        return max(min(total + penalty + SCORE_OFFSET, MOST), 0)

    return score


def growing(
    place: rule.Place,
    scalar: rule.Access,
    at: Callable[[Cells, int], Cells],
    lowest_bit: Callable[[int], int],
    as_word: Any,
    never_unroll: Callable[[], None],
) -> tuple[Callable[[GeneralTables, int, int], Step], Callable[..., None], Callable[..., int]]:
    """Compile prepare, inherit and grow.

    `place` tallies idle time and returns plain numbers. `as_word` is the type of the sets' words.
    """
    top = as_word.bitwidth - 1
    shift = top.bit_length()
    inline, charge = scalar.inline, rule.charging(scalar)
    mix, stage_at, terms_at = inline(draws.mix), inline(stage_of), inline(terms_of)

    @inline
    def prepare(tables: GeneralTables, beam: int, step: int) -> Step:
        stage, periods = stage_at(tables, beam, step), at(tables.periods, step)
        return Step(
            at(tables.weights, stage * tables.layout[MACHINES]),
            at(tables.penalties, stage * tables.jobs),
            at(tables.owed, periods[1] * tables.jobs),
            step > 0 and periods[1] == periods[0],
            beam,
            step,
        )

    @inline
    def mark_placed(tables: GeneralTables, old: Cells, new: Cells, stride: int, rank: int) -> None:
        """Copy both sets of jobs less this one, and open those that waited only for it."""
        second, needs, frees = tables.words * stride, at(tables.needs, 0), at(tables.frees, 0)
        unplaced = at(new, second)
        for word in range(tables.words):
            never_unroll()
            cell, own = word * stride, as_word((word == rank >> shift) << (rank & top))
            new[cell], unplaced[cell] = old[cell] ^ own, old[second + cell] ^ own
        for link in range(frees[rank], frees[rank + 1]):
            never_unroll()
            follower, missing = frees[link], 0
            for need in range(needs[follower], needs[follower + 1]):
                never_unroll()
                missing |= unplaced[(needs[need] >> shift) * stride] >> (needs[need] & top) & 1
            new[(follower >> shift) * stride] |= (1 - missing) << (follower & top)

    @inline
    def owed_by(
        owed: Cells, words: int, sets: Cells, stride: int, other: Ant, is_known: bool
    ) -> int:
        """What the unplaced jobs will cost. Neighbouring ants differ in only a few of them."""
        total = other[1][BOUNDED * stride] if is_known else 0
        for word in range(words):
            never_unroll()
            own = sets[(words + word) * stride]
            bits = as_word(own ^ other[2][(words + word) * stride]) if is_known else own
            while bits:
                bit, bits = lowest_bit(bits), as_word(bits & bits - 1)
                sign = 2 * (own >> bit & 1) - 1 if is_known else 1
                total += sign * owed[(word << shift) + bit]
        return total

    @inline
    def inherit(
        tables: GeneralTables, step: Step, rank: int, ants: Kin, stride: int, has_neighbour: bool
    ) -> None:
        """Fill in what needs no times. Doing so first leaves a GPU more registers for the rule."""
        (_, inherited, old_sets), (_, tally, sets), neighbour = ants
        mark_placed(tables, old_sets, sets, stride, rank)
        if step.keeps_period:
            owing = inherited[BOUNDED * stride] - step.owed[rank]
        else:
            owing = owed_by(step.owed, tables.words, sets, stride, neighbour, has_neighbour)
        tally[BOUNDED * stride], tally[COST * stride] = owing, inherited[COST * stride]
        tally[HISTORY * stride] = inherited[HISTORY * stride] + step.penalties[rank]
        tally[SIGNATURE * stride] = uint32(inherited[SIGNATURE * stride] + int64(mix(0, rank)))
        tally[LAST_JOB * stride] = at(tables.labels, 0)[rank]

    @inline
    def grow(tables: GeneralTables, step: Step, rank: int, ants: Kin, stride: int) -> int:
        """Place the job of a child that has inherited, and return its base key."""
        layout, old, (new, tally, _) = at(tables.layout, 0), ants[0][0], ants[1]
        job = at(layout, layout[FACTS_AT] + at(tables.ranked, 0)[rank] * layout[FIELDS])
        end, idle = place(layout, job, (old, new, stride, step.weights, layout[ROWS] + WASTED))
        extras, repriced = layout[ROWS] * stride, 0
        latest = max(old[extras + LATEST_END * stride], end)
        new[extras + LAST_END * stride], new[extras + LATEST_END * stride] = end, latest
        tally[HISTORY * stride] += 0 if tables.reprices else int32(idle) >> FINE_BITS
        cost = tally[COST * stride] = tally[COST * stride] + charge(job, int64(end))
        if step.number + 1 == tables.jobs:
            return cost + layout[SPAN_RATE] * latest
        _, finish, drop, worth = terms_at(tables, step.beam, step.number + 1, end)
        outlook = (cost + tally[BOUNDED * stride] >> drop) * worth + end * finish >> FINE_BITS
        if tables.reprices:
            stage = stage_at(tables, step.beam, step.number + 1)
            weights = at(tables.weights, stage * layout[MACHINES])
            for machine in range(layout[MACHINES]):
                never_unroll()
                repriced += weights[machine] * new[extras + (WASTED + machine) * stride]
        return tally[HISTORY * stride] + (repriced >> FINE_BITS) + outlook

    return prepare, inherit, grow
