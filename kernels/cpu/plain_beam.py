"""The beam search through a plain shop, in 16-bit lanes: twice as many as the rule's have."""

from gpu_aco.kernels.cpu.beam_grow import begin_order, grow
from gpu_aco.kernels.cpu.beam_score import fill_tile, score_tile
from gpu_aco.kernels.cpu.beam_select import trim
from gpu_aco.kernels.cpu.beam_state import LANES, Beam, PlainTables, Scratch, Turn
from gpu_aco.kernels.cpu.beam_step import stepper
from gpu_aco.kernels.cpu.jit import lean_helper
from gpu_aco.kernels.cpu.simd import at


@lean_helper
def _expand(guide: PlainTables, beam: Beam, scratch: Scratch, turn: Turn) -> int:
    number, step, first, alive, least, limit, quota, bits = turn
    stage = number * guide.rates.shape[1] + at(guide.stages, 0)[step]
    row, size = (step & 1) * beam.fronts.shape[1] + first, 0
    bases, children = at(scratch.bases, 0), at(scratch.children, 0)
    passed, offsets = at(scratch.passed, 0), at(scratch.offsets, 0)
    for start in range(0, alive, LANES):
        ants, lanes = at(scratch.living, start), min(alive - start, LANES)
        for lane in range(LANES + 1):
            offsets[lane] = 0
        viable = fill_tile(guide, beam, scratch, stage, row, step, ants, lanes, limit)
        found = score_tile(guide, beam, scratch, stage, row, step, ants, viable)
        # A counting sort by lane keeps siblings together, so a tile's ants share most open jobs.
        offsets[0] = size
        for lane in range(LANES):
            offsets[lane + 1] += offsets[lane]
        for index in range(found):
            lane, job = passed[index] & 0xFF, passed[index] >> 8 & 0xFFFFFFFF
            key = bases[ants[lane]] - least + (passed[index] >> 40)
            children[offsets[lane]] = key << 32 | (first + ants[lane]) << bits | job
            offsets[lane] += 1
        size += found
        if size > 2 * quota or (size > quota and start + LANES >= alive):
            limit = least + trim(children, size, quota, at(scratch.histogram, 0)) - 1
            size = quota
    return size


advance = stepper("plain", begin_order, grow, _expand)
