"""One step of any beam search: grow, drop duplicates, score, select."""

from collections.abc import Callable
from typing import Protocol

from numba import int64

from gpu_aco._steps.guide import GROUP, MOST, SHORTLIST
from gpu_aco._steps.problem import Order, Whole
from gpu_aco.kernels.cpu.beam_select import forecast, list_living, select
from gpu_aco.kernels.cpu.beam_state import (
    COUNT,
    ERROR,
    EXPECTED,
    NO_THRESHOLD,
    STRIDE,
    THRESHOLD,
    TICKET,
    Beam,
    Scratch,
    Turn,
)
from gpu_aco.kernels.cpu.jit import lean_helper, lean_kernel
from gpu_aco.kernels.cpu.simd import at, take_ticket
from gpu_aco.kernels.memory import Cells

EXTEND, SELECT = 1, 2


class Tables(Protocol):
    """What the steps need of a guide. The rest is for the functions given to `stepper`."""

    @property
    def sides(self) -> Order: ...


@lean_helper
def _begin(status: Cells) -> None:
    status[COUNT], status[TICKET] = 1, 0
    status[THRESHOLD] = status[EXPECTED] = NO_THRESHOLD
    for side in range(2):
        status[STRIDE + side] = status[ERROR + side] = 0


@lean_helper
def _trace_winner(sides: Cells, jobs: int, beam: Beam, bits: int, order: Cells) -> int:
    """Write the best finished order, and return its key."""
    best = 0
    for group in range((beam.status[COUNT] + GROUP - 1) // GROUP):
        best = group if at(beam.least_bases, 0)[group] < at(beam.least_bases, 0)[best] else best
    ant, left = at(beam.shortlists, 0)[best * beam.shortlists.shape[1]], 0
    for step in range(jobs):
        left += 1 - sides[step]
    right = left
    for step in range(jobs - 1, -1, -1):
        move = int64(at(beam.moves, step * beam.moves.shape[1])[ant])
        left -= 1 - sides[step]
        order[right if sides[step] else left] = move & ((1 << bits) - 1)
        right += sides[step]
        ant = move >> bits
    return at(beam.least_bases, 0)[best]


def stepper(
    name: str,
    begin_order: Callable[..., None],
    grow: Callable[..., None],
    expand: Callable[..., int],
) -> Callable[..., int]:
    """Compile `advance` for one kind of guide.

    `begin_order` makes the empty order, `grow` makes ants of surviving moves, and `expand` leaves a
    group's best children in the scratch space and returns their number.
    """

    @lean_helper
    def extend(
        tables: Tables,
        beam: Beam,
        scratch: Scratch,
        number: int,
        step: int,
        group: int,
        quota: int,
        bits: int,
    ) -> None:
        """Fill the group's shortlist with its best children."""
        first = group * GROUP
        count = min(beam.status[COUNT] - first, GROUP)
        bases = at(scratch.bases, 0)
        bases[0] = 0
        if step:
            grow(tables, beam, number, step, first, count, bits, bases)
        leader = 0
        for ant in range(count):
            leader = ant if bases[ant] < bases[leader] else leader
        least = at(beam.least_bases, 0)[group] = bases[leader]
        shortlist = at(beam.shortlists, group * beam.shortlists.shape[1])
        if step == tables.sides.size:
            shortlist[0] = first + leader
            return
        side = at(tables.sides, 0)[max(step - 1, 0)]
        alive = list_living(beam, scratch, step, side, first, count)
        limit = min(beam.status[THRESHOLD], least + MOST)
        turn = Turn(number, step, first, alive, least, limit, min(quota, SHORTLIST), bits)
        size = at(beam.shortlist_sizes, 0)[group] = expand(tables, beam, scratch, turn)
        at(beam.living, 0)[group] = alive
        for child in range(size):
            shortlist[child] = at(scratch.children, 0)[child]

    def advance(
        tables: Tables,
        beam: Beam,
        scratch: Scratch,
        orders: Order,
        keys: Whole,
        number: int,
        step: int,
        end: int,
        phases: int,
        groups: int,
        quota: int,
        bits: int,
    ) -> int:
        """Take beam `number` from `step` towards `end`, and return the step that it has reached.

        Threads share one wide beam by each running EXTEND, on at most `groups` groups, before one
        runs SELECT. There is one entry point because each would compile all the helpers again.
        """
        status, sides, jobs = at(beam.status, 0), at(tables.sides, 0), tables.sides.size
        while step < end:
            if phases & EXTEND:
                if step == 0:
                    begin_order(tables, beam)
                    _begin(status)
                for _ in range(groups):
                    group = take_ticket(at(beam.status, TICKET))
                    if group * GROUP >= status[COUNT]:
                        break
                    extend(tables, beam, scratch, number, step, group, quota, bits)
            if not phases & SELECT or status[TICKET] * GROUP < status[COUNT]:
                return step
            status[TICKET] = 0
            if step == jobs:
                keys[number] = _trace_winner(sides, jobs, beam, bits, at(orders, number * jobs))
                return step + 1
            if select(beam, scratch, step, sides[step], quota):
                step += 1
                grow(tables, beam, number, step, int64(0), int64(1), bits, at(scratch.bases, 0))
                forecast(beam, sides[min(step, jobs - 1)], scratch.bases[0])
            if not phases & EXTEND:
                break
        return step

    advance.__module__ = expand.__module__  # so that the disk cache follows that module's imports
    advance.__name__ = advance.__qualname__ = f"advance_{name}"
    return lean_kernel(advance)
