"""A walker on the CPU, for any shop: 16 moves are screened at once, a move a lane."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import int64

from gpu_aco._steps.general_guide import Words
from gpu_aco._steps.problem import Order, Whole
from gpu_aco._steps.walk import MOVES, SLACK_MASK, SLACK_UNIT_BITS, SLACKS, WARMTH_BITS
from gpu_aco.kernels import draws, moves
from gpu_aco.kernels.cpu.instructions import aligned_zeros, at, lowest_bit
from gpu_aco.kernels.cpu.jit import inline_helper, lean_helper, lean_kernel
from gpu_aco.kernels.cpu.placing import SCALAR
from gpu_aco.kernels.cpu.vectors import choose, gather, lanes_where, load, load_shifted, store
from gpu_aco.kernels.layout import (
    FIELDS,
    JOBS,
    KIND,
    MACHINES,
    PRODUCT,
    PRODUCTS,
    ROWS,
    SETUPS_AT,
    Shape,
    start_state,
    variant,
)
from gpu_aco.kernels.memory import Cells
from gpu_aco.kernels.moves import TOTALS, Move, Walker, stride_for
from gpu_aco.kernels.rule import Access, Number

Job = tuple[Cells, int, bool]

_mix = lean_helper(draws.mix)
_draw_move, _source = inline_helper(moves.draw_move), inline_helper(moves.source)
_is_allowed = lean_helper(moves.is_allowed)


class Space(NamedTuple):
    """One walker's memory. Each thread makes its own, so that none shares a cache line."""

    orders: Order  # its order, its best order, each job's place, and a spare window
    ledger: Whole
    columns: Words
    state: Words  # [row, lane], and a row for the margins
    slacks: Words

    @classmethod
    def of(cls, layout: Whole, order: Order, scaled_temperature: int) -> "Space":
        stride, rows = stride_for(len(order)), int(layout[ROWS])
        ledger = np.zeros((rows + TOTALS, stride), np.int64)
        ledger[:rows] = start_state(layout)[:, None]
        return cls(
            np.tile(order, (4, 1)),
            ledger,
            np.zeros((layout[FIELDS] + 1 + layout[MACHINES], stride), np.int32),
            aligned_zeros((rows + 1) * MOVES, np.int32),
            (SLACKS.astype(np.int64) * scaled_temperature >> SLACK_UNIT_BITS).astype(np.int32),
        )


@inline_helper
def _fact(job: Job, field: int) -> Number:
    return load(at(job[0], field * job[1]), 0)


@inline_helper
def _read(state: Cells, row: int) -> Number:
    return load(state, row)


@inline_helper
def _write(state: Cells, row: int, value: Number) -> None:
    store(state, row, value)


@inline_helper
def _cursor(state: Cells, row: int) -> int:
    return int64(state[row * MOVES])  # the first lane is the earliest


@inline_helper
def _changeover(layout: Cells, job: Job, state: Cells, row: int) -> Number:
    return (_read(state, row) * layout[PRODUCTS] + _fact(job, PRODUCT)) * layout[MACHINES]


@inline_helper
def _gathered_setup(layout: Cells, job: Job, changeover: Number, machine: int) -> Number:
    return gather(at(layout, layout[SETUPS_AT] + machine), changeover)


@inline_helper
def _listed_setup(layout: Cells, job: Job, changeover: Number, machine: int) -> Number:
    if job[2]:
        return _fact(job, layout[FIELDS] + 1 + machine)
    return _gathered_setup(layout, job, changeover, machine)


@lean_helper
def _best_move(walker: Walker, move: Move, passing: int, margins: Cells) -> int:
    """The first allowed lane of the widest margin, or -1."""
    chosen = -1
    while passing:
        lane = lowest_bit(passing)
        passing &= passing - 1
        if chosen < 0 or margins[lane] > margins[chosen]:
            if _is_allowed(walker, (move[0] + lane, move[1], move[2], move[3])):
                chosen = lane
    return chosen


@functools.cache
def walker_for(shape: Shape) -> Callable[..., tuple[int, int, int, int]]:
    setup = _gathered_setup if shape.held_apart else _listed_setup
    access = Access(
        inline_helper, _fact, _read, _write, _cursor, _changeover, setup, choose, lanes_where
    )
    screen = moves.screening(shape, access, at, load_shifted)
    settle, note = moves.settling(shape, SCALAR, at)

    @lean_helper
    def renew(walker: Walker, start: int, end: int) -> int:
        for position in range(start, min(end + 1, walker.layout[JOBS])):
            note(walker, position)
        return settle(walker, start)

    def walk(
        layout: Whole,
        scaled: Words,
        shift: int,
        frozen: int,
        blocks: Words,
        warmth: Words,
        levels: int,
        lookahead: int,
        steps: int,
        stream: int,
        temperature: int,
        space: Space,
    ) -> tuple[int, int, int, int]:
        """Returns the cost, the best cost, the moves uphill and the jobs settled."""
        jobs, stride, state = layout[JOBS], space.ledger.shape[1], at(space.state, 0)
        order, best_order = at(space.orders, 0), at(space.orders, jobs)
        window, margins = at(space.orders, 3 * jobs), at(state, layout[ROWS] * MOVES)
        tables = at(space.orders, 2 * jobs), at(space.ledger, 0), at(space.columns, 0)
        walker = Walker(at(layout, 0), at(scaled, 0), order, *tables, stride, shift)
        now = best = renew(walker, int64(0), jobs)
        climbed = settled = 0
        for step in range(steps):
            first = int64(_mix(stream, step))
            move = _draw_move(
                first, int64(_mix(first, int64(1))), at(blocks, 0), levels, frozen, jobs
            )
            start, size, _, _ = move
            kinds = at(walker.columns, KIND * stride + start)
            twins = lanes_where(
                load(kinds, 0) == load(at(kinds, _source(move, 0) * (start + size <= jobs)), 0)
            )
            useful = ((1 << min(max(jobs - size - start + 1, 0), MOVES)) - 1) & ~twins
            if not useful:
                continue
            local = at(warmth, 0)[min(start + (size + MOVES >> 1), jobs - 1)]
            slacks = (load(at(space.slacks, first & SLACK_MASK), 0) >> WARMTH_BITS) * local
            margin = slacks - screen(walker, move, lookahead, state)
            store(margins, 0, margin)
            lane = _best_move(walker, move, useful & ~lanes_where(margin), margins)
            if lane < 0:
                continue
            start += lane
            rough_slack = (at(space.slacks, 0)[(first & SLACK_MASK) + lane] >> WARMTH_BITS) * local
            for place in range(size):
                window[place] = order[start + place]
            for place in range(size):
                order[start + place] = window[_source(move, place)]
            cost, settled = renew(walker, start, start + size), settled + jobs - start
            if (
                cost - now
                > (temperature * local >> WARMTH_BITS) * SLACKS[(first & SLACK_MASK) + lane]
                >> SLACK_UNIT_BITS
            ):
                for place in range(size):
                    order[start + place] = window[place]
                renew(walker, start, start + size)
                settled += jobs - start
                continue
            now, climbed = cost, climbed + (margins[lane] < rough_slack)
            if now < best:
                best = now
                for position in range(jobs):
                    best_order[position] = order[position]
        return now, best, climbed, settled

    return lean_kernel(variant(walk, shape))
