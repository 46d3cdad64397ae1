"""A walker for any shop, a warp each. Its halves screen the moves of two successive steps.

If the first half's move is made, the second half's step is done again on the new order.
"""

import functools
from typing import NamedTuple

from numba import int32, int64

from gpu_aco._steps.walk import MOVES, SLACK_MASK, SLACK_UNIT_BITS, WARMTH_BITS
from gpu_aco.kernels import draws, moves, scalar
from gpu_aco.kernels.arguments import Int32, Int32s, Int64, Int64s, Uint32s
from gpu_aco.kernels.cuda.instructions import afresh, at, keep_rolled
from gpu_aco.kernels.cuda.runtime import FULL, WARP, Kernel, cuda, device, kernel
from gpu_aco.kernels.cuda.warp import NEVER, least_pair
from gpu_aco.kernels.cuda.word import SCALAR, WORDS, number, word
from gpu_aco.kernels.layout import KIND, MACHINES, PRODUCT, PRODUCTS, SETUPS_AT, Shape, variant
from gpu_aco.kernels.memory import Cells
from gpu_aco.kernels.moves import TOTALS, Move, Walker
from gpu_aco.kernels.rule import Number

WARPS = 4  # of a block
COST, BEST_COST, CLIMBED, SETTLED = range(OUTCOMES := 4)
ORDERS = 4  # a walker's order, its best order, each job's place, and a spare window
Job = tuple[Cells, int, bool]

_mix, _draw_move = device(draws.mix), device(moves.draw_move)
_source, _is_allowed = device(moves.source), device(moves.is_allowed)


class Walkers(NamedTuple):
    slacks: Int32s
    streams: Uint32s
    outcomes: Int64s
    orders: Int32s
    walkers: Int32
    jobs: Int32
    layout: Int64s
    scaled: Int32s
    ledgers: Int64s
    columns: Int32s
    states: Int32s  # [walker, row, lane]
    rows: Int32
    column_rows: Int32
    stride: Int32
    shift: Int32
    frozen: Int32
    blocks: Int32s
    warmth: Int32s
    levels: Int32
    lookahead: Int32
    scaled_temperature: Int32
    temperature: Int64


@device
def _own(walk: Walkers) -> Walker:
    index = int64(afresh(cuda.grid(1) >> 5))
    order = at(walk.orders, index * ORDERS * walk.jobs)
    ledger = at(walk.ledgers, index * (walk.rows + TOTALS) * walk.stride)
    columns = at(walk.columns, index * walk.column_rows * walk.stride)
    return Walker(
        walk.layout,
        walk.scaled,
        order,
        at(order, 2 * walk.jobs),
        ledger,
        columns,
        walk.stride,
        walk.shift,
    )


@device
def _lane() -> int:
    return int32(cuda.laneid & MOVES - 1)


@device
def _fact(job: Job, field: int) -> Number:
    return word(job[0][int32(field * job[1] + _lane())])


@device
def _changeover(layout: Cells, job: Job, state: scalar.State, row: int) -> int:
    pair = state[0][row * WARP] * layout[PRODUCTS] + number(_fact(job, PRODUCT))
    return int32(layout[SETUPS_AT] + pair * layout[MACHINES])


@device
def _recall(ledger: Cells, shift: int) -> Number:
    return word(ledger[_lane()] >> shift)


@device
def _draw(walk: Walkers, step: int) -> tuple[int, Move, int]:
    """The step's first draw, its first move, and the share of the temperature there."""
    first = int64(_mix(walk.streams[cuda.grid(1) >> 5], step))
    move = _draw_move(
        first, int64(_mix(first, 1)), walk.blocks, walk.levels, walk.frozen, walk.jobs
    )
    return first, move, walk.warmth[min(move[0] + (move[1] + MOVES >> 1), walk.jobs - 1)]


@device
def _rough_slack(walk: Walkers, quantile: int, warmth: int) -> int:
    return (
        walk.scaled_temperature * walk.slacks[quantile] >> SLACK_UNIT_BITS + WARMTH_BITS
    ) * warmth


@device
def _rearrange(walker: Walker, jobs: int, move: Move, undo: bool) -> None:
    order, window = at(walker.order, move[0]), at(walker.order, 3 * jobs)
    for place in range(cuda.laneid, 0 if undo else move[1], WARP):
        keep_rolled()
        window[place] = order[place]
    cuda.syncwarp(FULL)
    for place in range(cuda.laneid, move[1], WARP):
        keep_rolled()
        order[place] = window[place if undo else _source(move, place)]
    cuda.syncwarp(FULL)


@device
def _record(order: Cells, outcome: Cells, jobs: int, cost: int, uphill: bool) -> None:
    """Note that the walker's order now costs `cost`."""
    for position in range(cuda.laneid, jobs if cost < outcome[BEST_COST] else 0, WARP):
        keep_rolled()
        order[jobs + position] = order[position]
    cuda.syncwarp(FULL)
    if cuda.laneid == 0:
        outcome[CLIMBED] += uphill
        outcome[COST], outcome[BEST_COST] = cost, min(cost, outcome[BEST_COST])
    cuda.syncwarp(FULL)


@functools.cache
def walker_for(shape: Shape) -> Kernel:
    screen = moves.screening(shape, WORDS._replace(fact=_fact, changeover=_changeover), at, _recall)
    settle, note = moves.settling(shape, SCALAR, at)

    @device
    def shortfall(walk: Walkers, step: int, wanted: bool) -> int:
        """Minus the margin by which this lane's move passes, or NEVER."""
        walker, (first, move, warmth) = _own(walk), _draw(walk, step)
        start, kinds = move[0] + _lane(), at(walker.columns, KIND * walk.stride)
        if (
            not wanted
            or start + move[1] > walk.jobs
            or kinds[start] == kinds[start + _source(move, 0)]
        ):
            return NEVER
        state = at(walk.states, (cuda.grid(1) >> 5) * walk.rows * WARP + cuda.laneid)
        slack = word(_rough_slack(walk, (first & SLACK_MASK) + _lane(), warmth))
        margin = number(slack - screen(walker, move, walk.lookahead, (state, state, WARP)))
        return (
            -int64(margin)
            if margin >= 0 and _is_allowed(walker, (start, move[1], move[2], move[3]))
            else NEVER
        )

    @device
    def renew(walk: Walkers, start: int, end: int) -> int:
        """The rule runs in one lane: with setups or parallel machines, no scan can share it."""
        walker, cost = _own(walk), 0
        for position in range(start + cuda.laneid, min(end + 1, walk.jobs), WARP):
            keep_rolled()
            note(walker, position)
        if cuda.laneid == 0:
            cost = settle(walker, int64(start))
        cuda.syncwarp(FULL)
        return cuda.shfl_sync(FULL, cost, 0)

    def walk_general(walk: Walkers, step: Int32, end: Int32) -> None:
        if cuda.grid(1) >> 5 >= walk.walkers:
            return
        # `renew` is called in one place, for the start, for a move and for taking one back.
        move, limit, uphill = (0, int64(walk.jobs), 0, 0), NEVER, False
        while True:
            keep_rolled()
            cost, outcome = (
                renew(walk, move[0], move[0] + move[1]),
                at(walk.outcomes, OUTCOMES * (cuda.grid(1) >> 5)),
            )
            if cuda.laneid == 0 and limit < NEVER:
                outcome[SETTLED] += walk.jobs - move[0]
            if cost > limit:
                uphill = False
                _rearrange(_own(walk), walk.jobs, move, True)
                continue
            _record(_own(walk).order, outcome, walk.jobs, cost, uphill)
            chosen = NEVER
            while chosen == NEVER and step < end:
                keep_rolled()
                half = cuda.laneid // MOVES
                own = shortfall(walk, step + half, step + half < end)
                chosen, lane = least_pair(own + (half << 32) if own < NEVER else own, cuda.laneid)
                step = int32(step + (2 if chosen == NEVER else 1 + lane // MOVES))
            if chosen == NEVER:
                return
            first, move, warmth = _draw(walk, step - 1)
            move, quantile = (
                (move[0] + lane % MOVES, move[1], move[2], move[3]),
                walk.slacks[(first & SLACK_MASK) + lane % MOVES],
            )
            margin = (lane // MOVES << 32) - chosen
            uphill = margin < _rough_slack(walk, (first & SLACK_MASK) + lane % MOVES, warmth)
            limit = cost + (
                (walk.temperature * warmth >> WARMTH_BITS) * quantile >> SLACK_UNIT_BITS
            )
            _rearrange(_own(walk), walk.jobs, move, False)

    return kernel(block=WARPS * WARP, few_blocks=True)(variant(walk_general, shape))
