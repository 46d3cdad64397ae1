"""The colony's local search: annealing over insertions, swaps and blocks."""

import numpy as np

from gpu_aco._steps import walk as fields
from gpu_aco._steps.charges import Scaled
from gpu_aco._steps.precedence import first_breach
from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco._steps.walk import MOVES, SLACK_MASK, SLACK_UNIT_BITS, SLACKS, WARMTH_BITS, Walk
from gpu_aco.cpu_reference.draws import mix
from gpu_aco.cpu_reference.line import Line
from gpu_aco.cpu_reference.lines import Lines
from gpu_aco.cpu_reference.scaled import charge, lateness, word
from gpu_aco.cpu_reference.schedule import cost


def walk_one(problem: Problem, walk: Walk, walker: int) -> tuple[Order, Order, int, int, int, int]:
    """One walker's row of each field of Walked."""
    order = best_order = walk.orders[walker]
    now = best = cost(problem, order)
    climbed = settled = 0
    screen = _Screen(problem, walk.scaled, order)
    for step in range(walk.steps):
        first = mix(int(walk.streams[walker]), step)
        if (chosen := _exchange_ends(problem, walk, screen, first)) is None:
            continue
        proposal, slack, work, uphill = chosen
        if (proposed := cost(problem, proposal)) > now + slack:
            settled += 2 * work  # a kernel has to take the move back
            continue
        order, now, climbed, settled = (
            proposal,
            proposed,
            climbed + uphill,
            settled + work,
        )
        screen = _Screen(problem, walk.scaled, order)
        if now < best:
            best_order, best = order, now
    return order, best_order, now, best, climbed, settled


def _exchange_ends(
    problem: Problem, walk: Walk, screen: "_Screen", first: int
) -> tuple[Order, int, int, bool] | None:
    """Draw a move, screen it at successive places, and take the one that passes by the most.

    Returns the new order, how much more it may cost, how many jobs it moves or delays, and whether
    the screen took it to be uphill.
    """
    order, jobs, frozen = screen.order, problem.jobs, len(problem.first)
    head, tail = walk.blocks[first >> fields.BLOCK_SHIFT & fields.BLOCK_MASK].tolist()
    level = 1 + (
        (first >> fields.LEVEL_SHIFT & fields.LEVEL_MASK) * walk.levels >> fields.LEVEL_BITS
    )
    least = head + tail + (not head or not tail)
    room = max(jobs - frozen - least + 1, 0)
    size = least + ((first >> fields.SIZE_SHIFT) * min(1 << level, room) >> fields.SIZE_BITS)
    starts = jobs - frozen - size + 1
    drawn = (mix(first, 1) * (starts + MOVES - 1) >> 32) - (MOVES - 1)
    origin = frozen + max(min(drawn, starts - MOVES), 0)
    warmth = int(walk.warmth[min(origin + (size + MOVES) // 2, jobs - 1)])
    if starts < 1:
        return None
    places = np.arange(origin, min(origin + MOVES, jobs - size + 1))
    sources = np.r_[size - tail : size, head : size - tail, :head]
    moved = np.tile(order, (len(places), 1))
    np.put_along_axis(
        moved, places[:, None] + np.arange(size), order[places[:, None] + sources], axis=1
    )
    quantiles = SLACKS[(first & SLACK_MASK) + places - origin].astype(np.int64)
    rough_slacks = (walk.scaled_temperature * quantiles >> SLACK_UNIT_BITS + WARMTH_BITS) * warmth
    margins = word(
        rough_slacks - screen.rises(moved, places, min(size + walk.lookahead, jobs - origin))
    )
    for lane in np.argsort(-margins, kind="stable")[: np.count_nonzero(margins >= 0)]:
        twins = problem.kinds[moved[lane, places[lane]]] == problem.kinds[order[places[lane]]]
        if not twins and not first_breach(problem, moved[lane].tolist()):
            slack = (walk.temperature * warmth >> WARMTH_BITS) * int(
                quantiles[lane]
            ) >> SLACK_UNIT_BITS
            return (
                moved[lane],
                slack,
                jobs - int(places[lane]),
                bool(margins[lane] < rough_slacks[lane]),
            )
    return None


class _Screen:
    """Estimates moves on the scaled shop, from the exact state of the line before each."""

    def __init__(self, problem: Problem, scaled: Scaled, order: Order) -> None:
        self.order, self._scaled = order, scaled
        line, before, ends = Line(problem), [], []
        for job in order.tolist():
            before.append(Lines.of(problem, [line]))
            ends.append(line.place(job)[-1].end)
        free, held = np.vstack([x.free for x in before]), np.vstack([x.held for x in before])
        self._lines, self._ends = (
            Lines(scaled.problem, free >> scaled.shift, held),
            np.array(ends) >> scaled.shift,
        )

    def rises(self, moved: Order, starts: Whole, length: int) -> Whole:
        """Follow each move for `length` jobs, and take the rest to shift as the last did."""
        scaled, jobs, old = self._scaled, len(self.order), self._ends
        lines, new, lanes = (
            self._lines.take(starts),
            np.tile(old, (len(starts), 1)),
            np.arange(len(starts)),
        )
        for positions in starts + np.arange(length)[:, None]:
            ends, inside = lines.place(moved[lanes, positions % jobs])[0], positions < jobs
            new[lanes[inside], positions[inside]] = ends[inside]
        last = np.minimum(starts + length, jobs) - 1
        delays, seen = new[lanes, last] - old[last], np.arange(jobs) <= last[:, None]
        old_late, new_late = lateness(scaled, self.order, old), lateness(scaled, moved, new)
        slopes = scaled.charges.flow[self.order] + scaled.charges.tardy[self.order] * (old_late > 0)
        changes = charge(scaled, moved, new) - charge(scaled, self.order, old)
        rises = np.where(seen, changes, delays[:, None] * slopes).sum(axis=1)
        for rate, was, now in (
            (scaled.charges.span, old, new),
            (scaled.charges.worst, old_late, new_late),
        ):
            change, peak_is_ahead = (
                (now * seen).max(axis=1) - was.max(),
                (was * seen).max(axis=1) < was.max(),
            )
            rises += rate * np.where(peak_is_ahead, np.maximum(change, delays), change)
        return rises
