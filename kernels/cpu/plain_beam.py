"""The beam search through a plain shop, in 16-bit lanes: twice as many as the rule's have.

Its kernels get the guide with each time and weight twice in 32 bits, ready to broadcast.
"""

import numpy as np

from gpu_aco._steps.guide import Guide
from gpu_aco.kernels.beam import BOUNDED, TALLIES, job_set, open_at_first
from gpu_aco.kernels.cpu.beam_grow import grow
from gpu_aco.kernels.cpu.beam_score import fill_tile, score_tile
from gpu_aco.kernels.cpu.beam_select import trim
from gpu_aco.kernels.cpu.beam_state import LANES, Beam, Route, Scratch, Turn
from gpu_aco.kernels.cpu.beam_step import stepper
from gpu_aco.kernels.cpu.instructions import at
from gpu_aco.kernels.cpu.jit import lean_helper

_TWICE = np.int32(0x10001)


def ant_size(jobs: int, machines: int, two_sided: bool) -> int:
    """Its state and its set of open jobs, in 32-bit numbers."""
    return machines * (3 if two_sided else 1) + 2 * -(-jobs // 64)


def route(guide: Guide) -> Route:
    _, jobs, machines = guide.times.shape
    state = np.zeros(machines * (3 if guide.two_sided else 1), np.int32)
    tally = np.append(np.zeros(TALLIES, np.int64), job_set(open_at_first(guide), 64).view(np.int64))
    if guide.two_sided:
        state[-machines:] = guide.times[0].sum(axis=0)
        tally[BOUNDED] = state.max()
    paired = guide._replace(times=guide.times * _TWICE, weights=guide.weights * _TWICE)
    visits = (min(guide.reach, jobs) + 50) * (machines + 4)
    return Route(_advance, paired, len(guide.weights), guide.sides, state, tally, visits)


@lean_helper
def _expand(guide: Guide, beam: Beam, scratch: Scratch, turn: Turn, limit: int) -> int:
    _, first, _, alive, least, quota = turn
    bases, children, size = at(scratch.bases, 0), at(scratch.children, 0), 0
    passed, offsets = at(scratch.passed, 0), at(scratch.offsets, 0)
    for start in range(0, alive, LANES):
        ants = at(scratch.living, start)
        for lane in range(LANES + 1):
            offsets[lane] = 0
        viable = fill_tile(guide, beam, scratch, turn, start, limit)
        found = score_tile(guide, beam, scratch, turn, ants, viable)
        # A counting sort by lane keeps siblings together, so a tile's ants share most open jobs.
        offsets[0] = size
        for lane in range(LANES):
            offsets[lane + 1] += offsets[lane]
        for index in range(found):
            lane, job = passed[index] & 0xFF, passed[index] >> 8 & 0xFFFFFFFF
            key = bases[ants[lane]] - least + (passed[index] >> 40)
            children[offsets[lane]] = key << 32 | (first + ants[lane]) << beam.bits | job
            offsets[lane] += 1
        size += found
        if size > 2 * quota or (size > quota and start + LANES >= alive):
            limit = least + trim(children, size, quota, at(scratch.histogram, 0)) - 1
            size = quota
    return size


_advance = stepper("plain", grow, _expand)
