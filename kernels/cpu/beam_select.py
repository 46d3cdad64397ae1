"""Keeps the children of least key, in their order, ties to the earlier.

Scoring passes on only children up to a threshold, which is a forecast of the cut-off plus a
margin. When too few pass, the step is scored again. So the forecast changes speed, never results.
"""

from gpu_aco._steps.guide import GROUP, LAST_JOB_MARK, MOST
from gpu_aco.kernels.cpu.beam_state import (
    COUNT,
    ERROR,
    EXPECTED,
    EXTENDED,
    LAST_JOB,
    MARGIN,
    NO_THRESHOLD,
    RETRIES,
    SIGNATURE,
    STRIDE,
    THRESHOLD,
    Beam,
    Scratch,
)
from gpu_aco.kernels.cpu.jit import lean_helper
from gpu_aco.kernels.cpu.simd import at
from gpu_aco.kernels.memory import Cells


@lean_helper
def _cut_off(histogram: Cells, lowest: int, highest: int, quota: int) -> tuple[int, int, int]:
    """The key of the quota-th child, how many of that key fit, and the mean key of all that do.

    Leaves the histogram empty.
    """
    key, taken, total = lowest, 0, 0
    while key < highest and taken + histogram[key] < quota:
        taken += histogram[key]
        total += histogram[key] * key
        key += 1
    ties = min(histogram[key], quota - taken)
    for used in range(lowest, highest + 1):
        histogram[used] = 0
    return key, ties, (total + ties * key) // max(taken + ties, 1)


@lean_helper
def trim(children: Cells, count: int, quota: int, histogram: Cells) -> int:
    """Cut a group's children down to `quota`, in place. Returns the largest key kept."""
    lowest, highest = MOST, 0
    for child in range(count):
        histogram[children[child] >> 32] += 1
        lowest, highest = min(lowest, children[child] >> 32), max(highest, children[child] >> 32)
    cut, ties, _ = _cut_off(histogram, lowest, highest, quota)
    kept = 0
    for child in range(count):
        key = children[child] >> 32
        children[kept] = children[child]
        kept += (key < cut) | ((key == cut) & (ties > 0))
        ties -= key == cut
    return cut


@lean_helper
def select(beam: Beam, scratch: Scratch, step: int, side: int, quota: int) -> bool:
    """Record the step's surviving moves, or raise the threshold and return False."""
    status, histogram = at(beam.status, 0), at(scratch.histogram, 0)
    least_bases, sizes = at(beam.least_bases, 0), at(beam.shortlist_sizes, 0)
    groups = (status[COUNT] + GROUP - 1) // GROUP
    least_base, offered = least_bases[0], 0
    for group in range(groups):
        least_base = min(least_base, least_bases[group])
        offered += sizes[group]
    if offered < quota and status[THRESHOLD] < least_base + MOST:
        status[RETRIES] += 1
        status[MARGIN] = 2 * status[MARGIN] + 8
        widened = max(status[THRESHOLD], least_base) + status[MARGIN]
        status[THRESHOLD] = widened if 8 * offered > quota else widened + 3 * status[MARGIN]
        return False

    lowest, highest = MOST, 0
    for group in range(groups):
        shortlist, lift = (
            at(beam.shortlists, group * beam.shortlists.shape[1]),
            least_bases[group] - least_base,
        )
        for child in range(sizes[group]):
            key = min((shortlist[child] >> 32) + lift, MOST + 1)
            histogram[key] += 1
            lowest, highest = min(lowest, key), max(highest, key)
    histogram[MOST + 1] = 0
    cut, ties, mean = _cut_off(histogram, lowest, min(highest, MOST), quota)

    moves, kept = at(beam.moves, step * beam.moves.shape[1]), 0
    for group in range(groups):
        shortlist, lift = (
            at(beam.shortlists, group * beam.shortlists.shape[1]),
            least_bases[group] - least_base,
        )
        for child in range(sizes[group]):
            if kept == quota:
                break
            key = (shortlist[child] >> 32) + lift
            moves[kept] = shortlist[child]
            if kept == 0:
                status[THRESHOLD] = cut - key
            kept += (key < cut) | ((key == cut) & (ties > 0))
            ties -= key == cut
    status[COUNT] = kept
    for group in range(groups):
        status[EXTENDED] += at(beam.living, 0)[group] * (beam.moves.shape[0] - step)

    stride = least_base + cut - status[EXPECTED]
    if status[EXPECTED] < NO_THRESHOLD:
        status[ERROR + side] += (abs(stride - status[STRIDE + side]) - status[ERROR + side]) // 4
        status[STRIDE + side] += (stride - status[STRIDE + side]) // 2
    status[MARGIN] = (cut - mean) // 2 + 2
    status[EXPECTED] = 0 if kept == quota else NO_THRESHOLD
    return True


@lean_helper
def forecast(beam: Beam, side: int, first_base: int) -> None:
    """Set the next threshold. The first ant's new base shows how far all keys have shifted."""
    status = at(beam.status, 0)
    if status[EXPECTED] == NO_THRESHOLD:
        status[THRESHOLD] = NO_THRESHOLD
        return
    status[EXPECTED] = first_base + status[THRESHOLD]
    status[MARGIN] += 2 * status[ERROR + side]
    status[THRESHOLD] = status[EXPECTED] + status[STRIDE + side] + status[MARGIN]


@lean_helper
def list_living(beam: Beam, scratch: Scratch, step: int, side: int, first: int, count: int) -> int:
    """Of ants with the same jobs and the same last job, list only the one of least base key."""
    columns = beam.tallies.shape[2]
    tallies = at(beam.tallies, ((step & 1) * beam.tallies.shape[1] + first) * columns)
    last = LAST_JOB + side
    bases, slots, living = at(scratch.bases, 0), at(scratch.slots, 0), at(scratch.living, 0)
    size = 4
    while size < 4 * count:
        size *= 2
    for slot in range(size):
        slots[slot] = -1
    for ant in range(count):  # `living` first holds each ant's mark, or -1 once it is dropped
        mark = (
            tallies[ant * columns + SIGNATURE] + tallies[ant * columns + last] * LAST_JOB_MARK
        ) & 0xFFFFFFFF
        slot = mark & (size - 1)
        while slots[slot] >= 0 and living[slots[slot]] != mark:
            slot = (slot + 1) & (size - 1)
        rival = slots[slot]
        living[ant] = mark
        if rival >= 0 and bases[rival] <= bases[ant]:
            living[ant] = -1
        else:
            slots[slot] = ant
            if rival >= 0:
                living[rival] = -1
    alive = 0
    for ant in range(count):
        kept = living[ant] >= 0
        living[alive] = ant
        alive += kept
    return alive
