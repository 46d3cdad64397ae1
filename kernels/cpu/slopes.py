"""A lower bound on what a change to an order costs.

The cost of the jobs from a position on is convex in the machines' free times there (the front).
So its slopes along today's critical paths bound it from below for any other front.
"""

from typing import NamedTuple

from numba import int64

from gpu_aco.kernels import choice
from gpu_aco.kernels.cpu.jit import inline_helper, lean_helper
from gpu_aco.kernels.memory import Cells

_push = inline_helper(choice.push)


class Line(NamedTuple):
    """An order and its tables. These are flat, and row k is the state before position k."""

    times: Cells
    order: Cells
    machines: int
    flow: int
    span: int
    fronts: Cells
    slopes: Cells
    front: Cells  # of the changed order


@lean_helper
def settle(line: Line, jobs: int, start: int) -> None:
    """Update the fronts from `start` on, and all slopes."""
    times, order, machines, flow, span, fronts, slopes, _ = line
    for position in range(start, jobs):
        done, row, job = 0, position * machines, order[position] * machines
        for machine in range(machines):
            done = max(done, fronts[row + machine]) + times[job + machine]
            fronts[row + machines + machine] = done
    for machine in range(machines):
        slopes[jobs * machines + machine] = 0
    slopes[jobs * machines + machines - 1] = span
    for position in range(jobs - 1, -1, -1):
        row, paths = position * machines, flow
        for machine in range(machines - 1, 0, -1):
            paths += slopes[row + machines + machine]
            waited = paths if fronts[row + machine] >= fronts[row + machines + machine - 1] else 0
            slopes[row + machine] = waited
            paths -= waited
        slopes[row] = paths + slopes[row + machines]


@inline_helper
def start_at(line: Line, position: int, shift: int) -> None:
    """Make the front that of the position, later by `shift`."""
    for machine in range(line.machines):
        line.front[machine] = line.fronts[position * line.machines + machine] + shift


@inline_helper
def add_job(line: Line, job: int) -> int:
    """To the front. Returns when it ends."""
    return _push(line.front, 1, line.times, job, line.machines)


@inline_helper
def tail_rise(line: Line, position: int) -> tuple[int, bool]:
    """The least that the cost from `position` on rises with the front, and whether just that."""
    row = position * line.machines
    first_shift, rise, uneven = line.front[0] - line.fronts[row], 0, 0
    for machine in range(line.machines):
        shift = line.front[machine] - line.fronts[row + machine]
        rise += line.slopes[row + machine] * shift
        uneven |= shift - first_shift
    return rise, uneven == 0


@lean_helper
def finish(line: Line, jobs: int, position: int, rise: int, limit: int) -> int:
    """`rise` plus what the front adds from `position` on: exact if below `limit`."""
    while True:
        tail, exact = tail_rise(line, position)
        if exact or position == jobs or rise + tail >= limit:
            return rise + tail
        done = add_job(line, int64(line.order[position]))
        position += 1
        rise += line.flow * (done - line.fronts[(position + 1) * line.machines - 1])
