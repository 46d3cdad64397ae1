"""The parts of a walker's step, for the CPU and the GPU. cpu_reference/colony_walk.py defines it.

A walker keeps two tables with a column a position, so that successive moves lie side by side.
`ledger` has the exact state before each position and then the running totals. `columns` has the
scaled facts of the job there, then whether there is one, then its setup on each machine.
"""

from collections.abc import Callable
from typing import NamedTuple

from gpu_aco._steps.walk import (
    BLOCK_MASK,
    BLOCK_SHIFT,
    LEVEL_BITS,
    LEVEL_MASK,
    LEVEL_SHIFT,
    MOVES,
    SIZE_BITS,
    SIZE_SHIFT,
)
from gpu_aco.kernels import rule
from gpu_aco.kernels.layout import (
    DUE,
    FACTS_AT,
    FIELDS,
    FLOW_RATE,
    JOBS,
    LINKS_AT,
    MACHINES,
    PRODUCT,
    PRODUCTS,
    ROWS,
    SETUPS_AT,
    SLOTS,
    SPAN_RATE,
    TARDY_RATE,
    WORST_RATE,
    Shape,
)
from gpu_aco.kernels.memory import Cells

# The ledger's totals, of the jobs before a position. The first three are exact, the rest scaled.
SUMS, SPAN, WORST, SCALED_SUMS, SCALED_WORST, SLOPES, LAST_END = range(7)
TOTALS = 7
Move = tuple[int, int, int, int]  # a window's start and size, and the jobs at its head and tail


class Walker(NamedTuple):
    layout: Cells
    scaled: Cells
    order: Cells
    places: Cells  # [job]
    ledger: Cells
    columns: Cells
    stride: int  # of both tables
    shift: int


def stride_for(jobs: int) -> int:
    """Room for the moves that run past the end. Odd, so that rows spread over the cache."""
    return jobs + MOVES + 1 | 1


def draw_move(first: int, second: int, blocks: Cells, levels: int, frozen: int, jobs: int) -> Move:
    """The first of a step's moves. Short windows come more often, and every place as often."""
    kind = first >> BLOCK_SHIFT & BLOCK_MASK
    head, tail = blocks[2 * kind] + 0, blocks[2 * kind + 1] + 0
    level = 1 + ((first >> LEVEL_SHIFT & LEVEL_MASK) * levels >> LEVEL_BITS)
    least = head + tail + (head * tail == 0)
    room = jobs - frozen - least + 1
    size = least + ((first >> SIZE_SHIFT) * min(1 << level, max(room, 0)) >> SIZE_BITS)
    starts = jobs - frozen - size + 1
    start = (second * (starts + MOVES - 1) >> 32) - (MOVES - 1)
    return frozen + max(min(start, starts - MOVES), 0), size, head, tail


def source(move: Move, place: int) -> int:
    """Where in the window the job stood that the move puts at `place`."""
    _, size, head, tail = move
    if place < tail:
        return place + size - tail
    if place < size - head:
        return place + head - tail
    return place + head - size if place < size else place


def is_allowed(walker: Walker, move: Move) -> bool:
    """Whether no job would pass one that has to come earlier."""
    (start, size, head, tail), layout = move, walker.layout
    links = layout[LINKS_AT]
    for place in range(head, size if layout[links + layout[JOBS]] > layout[links] else 0):
        job, passed = walker.order[start + place], head if place < size - tail else size - tail
        for link in range(layout[links + job], layout[links + job + 1]):
            if start <= walker.places[layout[link]] < start + passed:
                return False
    return True


def settling(
    shape: Shape, access: rule.Access, at: Callable[[Cells, int], Cells]
) -> tuple[Callable[[Walker, int], int], Callable[[Walker, int], None]]:
    """Compile settle(walker, start), which returns the order's cost, and note(walker, position)."""
    place, charge, setups = rule.placing(shape, access), rule.charging(access), shape.setups

    @access.inline
    def settle(walker: Walker, start: int) -> int:
        layout, scaled, stride, shift = walker.layout, walker.scaled, walker.stride, walker.shift
        jobs, fields, facts_at = layout[JOBS], layout[FIELDS], layout[FACTS_AT]
        totals = at(walker.ledger, layout[ROWS] * stride + start)
        sums, span, worst = totals[SUMS * stride], totals[SPAN * stride], totals[WORST * stride]
        scaled_sums, slopes = totals[SCALED_SUMS * stride], totals[SLOPES * stride]
        scaled_worst, scaled_end = totals[SCALED_WORST * stride], 0
        for position in range(start, jobs + MOVES):
            if position < jobs:
                offset, state = (
                    facts_at + walker.order[position] * fields,
                    at(walker.ledger, position),
                )
                job, rough = at(layout, offset), at(scaled, offset)
                end = place(layout, job, (state, at(state, 1), stride))[0]
                sums, span, worst = (
                    sums + charge(job, end),
                    max(span, end),
                    max(worst, end - job[DUE]),
                )
                scaled_end = end >> shift
                scaled_sums += charge(rough, scaled_end)
                scaled_worst = max(scaled_worst, scaled_end - rough[DUE])
                slopes += rough[FLOW_RATE] + rough[TARDY_RATE] * (scaled_end > rough[DUE])
            totals = at(totals, 1)
            totals[SUMS * stride], totals[SPAN * stride], totals[WORST * stride] = sums, span, worst
            totals[SCALED_SUMS * stride], totals[SLOPES * stride] = scaled_sums, slopes
            totals[SCALED_WORST * stride], totals[LAST_END * stride] = scaled_worst, scaled_end
        return sums + layout[SPAN_RATE] * span + layout[WORST_RATE] * worst

    @access.inline
    def note(walker: Walker, position: int) -> None:
        """Fill in a position's column."""
        scaled, stride, fields = walker.scaled, walker.stride, walker.scaled[FIELDS]
        job = at(scaled, scaled[FACTS_AT] + walker.order[position] * fields)
        column = at(walker.columns, position)
        walker.places[walker.order[position]] = position
        for field in range(fields):
            column[field * stride] = job[field]
        column[fields * stride] = -1
        if setups:
            held = scaled[PRODUCTS]
            if position:
                held = scaled[scaled[FACTS_AT] + walker.order[position - 1] * fields + PRODUCT]
            pair = scaled[SETUPS_AT] + (held * scaled[PRODUCTS] + job[PRODUCT]) * scaled[MACHINES]
            for machine in range(scaled[MACHINES]):
                column[(fields + 1 + machine) * stride] = scaled[pair + machine]

    return settle, note


def screening(
    shape: Shape,
    access: rule.Access,
    at: Callable[[Cells, int], Cells],
    recall: Callable[[Cells, int], rule.Number],
) -> Callable[[Walker, Move, int, rule.Handle], rule.Number]:
    """Compile screen(walker, move, lookahead, state): about how much each lane's move costs.

    `recall(pointer, shift)` reads the ledger. A job is (its column, the stride, whether the job
    before it is the one that its column's setups are for).
    """
    place, charge, fact = rule.placing(shape, access), rule.charging(access), access.fact
    write, choose, source_of = access.write, access.choose, access.inline(source)

    @access.inline
    def screen(walker: Walker, move: Move, lookahead: int, state: rule.Handle) -> rule.Number:
        scaled, stride, shift, start = walker.scaled, walker.stride, walker.shift, move[0]
        for row in range(scaled[ROWS]):
            write(
                state,
                row,
                recall(at(walker.ledger, row * stride + start), shift * (row < scaled[SLOTS])),
            )
        totals = at(walker.ledger, scaled[ROWS] * stride)
        sums = end = recall(at(totals, SCALED_SUMS * stride + start), 0)
        span = recall(at(totals, SPAN * stride + start), shift)
        worst = recall(at(totals, SCALED_WORST * stride + start), 0)
        length, previous = min(move[1] + lookahead, scaled[JOBS] - start), -1
        for step in range(length):
            origin = source_of(move, step)
            job = at(walker.columns, start + origin), stride, origin == previous + 1
            end = place(scaled, job, state)[0] & fact(job, scaled[FIELDS])
            sums, previous = sums + charge(job, end), origin
            span, worst = max(span, end), max(worst, end - fact(job, DUE))
        # The jobs further on are taken to move as the last one did.
        there, final = at(totals, start + length), at(totals, scaled[JOBS])
        delay = end - recall(at(there, LAST_END * stride), 0)
        rise = sums - recall(at(there, SCALED_SUMS * stride), 0)
        rise = rise + (final[SLOPES * stride] - recall(at(there, SLOPES * stride), 0)) * delay
        peak = final[SPAN * stride] >> shift
        ahead = recall(at(there, SPAN * stride), shift) < peak
        rise = rise + scaled[SPAN_RATE] * choose(ahead, max(span - peak, delay), span - peak)
        peak = final[SCALED_WORST * stride]
        ahead = recall(at(there, SCALED_WORST * stride), 0) < peak
        return rise + scaled[WORST_RATE] * choose(ahead, max(worst - peak, delay), worst - peak)

    return screen
