"""The local search of the paper's algorithms. Slopes refuse most moves within a few jobs."""

from numba import int64

from gpu_aco._steps.ants import Array
from gpu_aco._steps.tour_rule import ADJACENT, CONSTRUCT
from gpu_aco.kernels.cpu.instructions import at
from gpu_aco.kernels.cpu.jit import inline_helper, lean_kernel
from gpu_aco.kernels.cpu.slopes import Line, add_job, finish, settle, start_at, tail_rise


@inline_helper
def _line(matrix: Array, flow: int, span: int, tour: Array, tables: Array) -> Line:
    rows = at(tables, 0), at(tables, tables.shape[1]), at(tables, 2 * tables.shape[1])
    return Line(at(matrix, 0), at(tour, 0), matrix.shape[1], flow, span, *rows)


@lean_kernel
def swap_sweep(
    matrix: Array, flow: int, span: int, kind: int, first: int, end: int, tour: Array, tables: Array
) -> bool:
    """Give each position from `first` to `end` its best swap with a later one, if that gains."""
    line, uses = _line(matrix, flow, span, tour, tables), at(tables, 3 * tables.shape[1])
    times, order, machines, _, _, fronts, slopes, front = line
    jobs, changed, stale_from = len(tour), False, 0
    for left in range(first, min(end, jobs - 1)):
        if stale_from >= 0:
            settle(line, jobs, stale_from)
            for position in range(left, jobs):  # how many critical paths use each operation
                paths = flow
                for cell in range((position + 1) * machines - 1, position * machines - 1, -1):
                    paths = uses[cell] = paths + slopes[cell + machines]
                    paths -= slopes[cell]
            stale_from = -1
        least, partner, moved = 0, -1, int64(order[left])
        for right in range(left + 1, left + 2) if kind == ADJACENT else range(left + 2, jobs):
            job, later, position, rise = int64(order[right]), 0, left, 0
            for machine in range(machines):
                front[machine] = fronts[left * machines + machine]
                longer = times[moved * machines + machine] - times[job * machines + machine]
                later += uses[right * machines + machine] * longer
            while position <= right:
                position += 1
                rise += flow * (add_job(line, job) - fronts[(position + 1) * machines - 1])
                if position < right:
                    tail, even = tail_rise(line, position)
                    if rise + tail + later >= least:
                        break
                    if even:  # the jobs in between all move by the same amount
                        shift = front[0] - fronts[position * machines]
                        rise, position = rise + flow * shift * (right - position), right
                        start_at(line, right, shift)
                job = moved if position >= right else int64(order[position])
            if position > right:
                rise = finish(line, jobs, position, rise, least)
                if rise < least:
                    least, partner = rise, right
        if partner >= 0:
            order[left], order[partner] = order[partner], moved
            changed, stale_from = True, left
    return changed


@lean_kernel
def insertion_sweep(
    matrix: Array, flow: int, span: int, kind: int, first: int, end: int, tour: Array, tables: Array
) -> bool:
    """Move jobs `first` to `end` each to its best place. CONSTRUCT counts by position."""
    line, order, changed = _line(matrix, flow, span, tour, tables), at(tour, 0), False
    for anchor in range(first, end):
        origin, others = (anchor, anchor) if kind == CONSTRUCT else (0, len(tour) - 1)
        while kind != CONSTRUCT and order[origin] != anchor:
            origin += 1
        job = int64(order[origin])
        for place in range(origin, others):
            order[place] = order[place + 1]
        settle(line, others, 0)
        least, target = 1 << 62, origin
        for turn in range(-1, others + 1):  # its own place goes first, and so wins ties
            place = origin if turn < 0 else turn
            start_at(line, place, 0)
            rise = finish(line, others, place, flow * add_job(line, job), least)
            if rise < least:
                least, target = rise, place
        for place in range(others, target, -1):
            order[place] = order[place - 1]
        order[target] = job
        changed |= target != origin
    return changed
