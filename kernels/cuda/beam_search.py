"""One beam search on the GPU. Ant counts stay on the device, so the host only queues launches."""

from typing import NamedTuple

import numpy as np

from gpu_aco._steps.general_guide import Words
from gpu_aco._steps.guide import GROUP, SHORTLIST, BuiltOrders, Pace, job_bits
from gpu_aco.kernels.beam import BOUNDED, TALLIES
from gpu_aco.kernels.cuda import beam_select as select
from gpu_aco.kernels.cuda.beam_grow import sift_ants
from gpu_aco.kernels.cuda.beam_layout import KEY_BINS, THREADS, Beams
from gpu_aco.kernels.cuda.runtime import Kernel, Throttle, cp, pack
from gpu_aco.kernels.cuda.warp import NEVER


class Route(NamedTuple):
    """A guide, made ready for its two kernels."""

    score: Kernel
    grow: Kernel
    tables: object
    beams: int
    sides: Words
    reach: int
    state: Words  # of the empty order, with the rows that lie side by side in a second axis
    bound: int = 0  # and its largest machine bound


def beam_search(route: Route, width: int, pace: Pace) -> BuiltOrders | None:
    beams, throttle = set_up(route, width), Throttle()
    by_ant, by_group = ((-(-width // size), route.beams) for size in (THREADS, GROUP))
    for step in range(beams.jobs):
        if not (quota := pace(step)):
            return None
        sift_ants(by_group, beams, step)
        route.score(by_ant, beams, route.tables, step)
        select.fill_shortlists(by_group, beams, step, quota)
        if width > GROUP:
            select.count_survivors(by_group, beams, quota)
            select.pack_survivors(by_group, beams, step)
        route.grow(by_ant, beams, route.tables, step)
        throttle.mark()
    throttle.drain()
    winners = cp.empty((route.beams, beams.jobs + 1), np.int64)
    select.trace_winners((1, route.beams), beams, winners)
    rows = winners.get()  # the search's one wait for the device
    return BuiltOrders(rows[:, :-1].astype(np.int32), rows[:, -1])


def bytes_per_ant(jobs: int, ant_size: int) -> int:
    return (4 + 6) * jobs + 2 * (4 * ant_size + 8 * TALLIES) + 20 + 6 * SHORTLIST // GROUP


def set_up(route: Route, width: int) -> Beams:
    jobs, columns, groups = len(route.sides), route.beams * width, route.beams * -(-width // GROUP)
    slots, several = min(route.reach, jobs) * columns, width > GROUP
    states = cp.empty((2, len(route.state), columns, route.state.shape[1]), np.int32)
    tallies = cp.zeros((2, TALLIES, columns), np.int64)
    states[0, :, ::width], tallies[0, BOUNDED] = cp.asarray(route.state[:, None]), route.bound
    first_step = np.arange((jobs + 1) * route.beams) < route.beams
    beams = Beams(
        sides=cp.asarray(route.sides),
        states=states,
        tallies=tallies,
        bases=cp.zeros(columns, np.int64),
        lifts=cp.empty(columns, np.int32),
        living=cp.empty(columns, np.int32),
        living_counts=cp.empty(groups, np.int32),
        moves=cp.empty(jobs * columns, np.uint32),
        counts=cp.asarray(first_step.astype(np.int32)),
        least_bases=cp.asarray(np.where(first_step, 0, NEVER)),
        keys=cp.empty(slots, np.uint16),
        children=cp.empty(slots, np.int32),
        ends=cp.empty(columns, np.uint32),
        shortlists=cp.empty(groups * SHORTLIST * several, np.uint32),
        shortlist_keys=cp.empty(groups * SHORTLIST * several, np.uint16),
        shortlist_sizes=cp.empty(groups, np.int32),
        key_counts=cp.zeros(route.beams * KEY_BINS if several else 1, np.int32),
        cuts=cp.zeros(2 * route.beams, np.int32),
        survivors=cp.empty(2 * groups, np.int32),
        jobs=jobs,
        state_rows=route.state.size,
        width=width,
        columns=columns,
        bits=job_bits(jobs),
    )
    return pack(Beams, beams)
