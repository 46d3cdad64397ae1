"""One step of any beam search: grow, drop duplicates, score, select."""

from collections.abc import Callable

from numba import int64

from gpu_aco._steps.guide import GROUP, MOST, SHORTLIST
from gpu_aco.kernels.beam import trace_order
from gpu_aco.kernels.cpu.beam_select import list_living, renew_forecast, select
from gpu_aco.kernels.cpu.beam_state import COUNT, THRESHOLD, TICKET, Beam, Scratch, Turn
from gpu_aco.kernels.cpu.instructions import at, take_ticket
from gpu_aco.kernels.cpu.jit import inline_helper, lean_helper, lean_kernel

_trace_order = lean_helper(trace_order)


@lean_helper
def _trace_winner(beam: Beam) -> None:
    (jobs, width), keys, best = beam.moves.shape, at(beam.least_bases, 0), 0
    for group in range((beam.status[COUNT] + GROUP - 1) // GROUP):
        best = group if keys[group] < keys[best] else best
    ant, winner = at(beam.shortlists, 0)[best * beam.shortlists.shape[1]], at(beam.winner, 0)
    _trace_order(at(beam.moves, 0), width, beam.bits, at(beam.sides, 0), jobs, ant, winner)
    winner[jobs] = keys[best]


def stepper(name: str, grow: Callable[..., None], expand: Callable[..., int]) -> Callable[..., int]:
    """Compile `advance` for one kind of guide.

    `grow` makes ants of surviving moves, and `expand` leaves a group's best children in the scratch
    space and returns their number.
    """

    @inline_helper
    def extend(
        tables: object, beam: Beam, scratch: Scratch, step: int, group: int, quota: int
    ) -> None:
        """Fill the group's shortlist with its best children."""
        first, bases = group * GROUP, at(scratch.bases, 0)
        count, bases[0] = min(beam.status[COUNT] - first, GROUP), 0
        if step:
            grow(tables, beam, step, first, count, bases)
        leader = 0
        for ant in range(count):
            leader = ant if bases[ant] < bases[leader] else leader
        least = at(beam.least_bases, 0)[group] = bases[leader]
        shortlist = at(beam.shortlists, group * beam.shortlists.shape[1])
        if step == beam.sides.size:
            shortlist[0] = first + leader
            return
        row = (step & 1) * beam.fronts.shape[1] + first
        alive = at(beam.living, 0)[group] = list_living(beam, scratch, row, count)
        turn = Turn(step, first, row, alive, least, min(quota, SHORTLIST))
        limit = min(beam.forecast[THRESHOLD], least + MOST)  # the largest key worth keeping
        size = at(beam.shortlist_sizes, 0)[group] = expand(tables, beam, scratch, turn, limit)
        for child in range(size):
            shortlist[child] = at(scratch.children, 0)[child]

    def advance(
        tables: object, beam: Beam, scratch: Scratch, step: int, last: int, groups: int, quota: int
    ) -> int:
        """Take the steps from `step` to `last`, and return the step that the beam has reached.

        Threads share one wide beam by each extending at most `groups` groups, with `last` below 0,
        before one selects. There is one entry point because each would compile all the helpers.
        """
        status, sides, jobs = at(beam.status, 0), at(beam.sides, 0), beam.sides.size
        while last < 0 or step <= last:
            for _ in range(groups):
                group = take_ticket(at(status, TICKET))
                if group * GROUP >= status[COUNT]:
                    break
                extend(tables, beam, scratch, step, group, quota)
            if last < 0 or status[TICKET] * GROUP < status[COUNT]:
                break
            status[TICKET] = 0
            if step == jobs:
                _trace_winner(beam)
                return step + 1
            if select(beam, scratch, step, sides[step], quota):
                step += 1
                grow(tables, beam, step, int64(0), int64(1), at(scratch.bases, 0))
                renew_forecast(at(beam.forecast, 0), sides[min(step, jobs - 1)], scratch.bases[0])
        return step

    advance.__module__ = expand.__module__  # so that the disk cache follows that module's imports
    advance.__name__ = advance.__qualname__ = f"advance_{name}"
    return lean_kernel(advance)
