"""Keeps the children of least key, in their order, ties to the earlier.

Scoring passes on only children up to a threshold, which is a forecast of the cut-off plus a
margin. When too few pass, the step is scored again. So the forecast changes speed, never results.
"""

from gpu_aco._steps.guide import GROUP, LAST_JOB_MARK, MOST
from gpu_aco.kernels.beam import LAST_JOB, SIGNATURE
from gpu_aco.kernels.cpu.beam_state import (
    COUNT,
    ERROR,
    EXPECTED,
    EXTENDED,
    MARGIN,
    NO_THRESHOLD,
    STRIDE,
    THRESHOLD,
    Beam,
    Scratch,
)
from gpu_aco.kernels.cpu.instructions import at
from gpu_aco.kernels.cpu.jit import lean_helper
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
    status, forecast = at(beam.status, 0), at(beam.forecast, 0)
    least_bases, sizes = at(beam.least_bases, 0), at(beam.shortlist_sizes, 0)
    groups = (status[COUNT] + GROUP - 1) // GROUP
    least_base, offered = least_bases[0], 0
    for group in range(groups):
        least_base = min(least_base, least_bases[group])
        offered += sizes[group]
    if offered < quota and forecast[THRESHOLD] < least_base + MOST:
        forecast[MARGIN] = 2 * forecast[MARGIN] + 8
        widened = max(forecast[THRESHOLD], least_base) + forecast[MARGIN]
        forecast[THRESHOLD] = widened if 8 * offered > quota else widened + 3 * forecast[MARGIN]
        return False

    histogram, lowest, highest = at(scratch.histogram, 0), MOST, 0
    for group in range(groups):
        shortlist = at(beam.shortlists, group * beam.shortlists.shape[1])
        lift = least_bases[group] - least_base
        for child in range(sizes[group]):
            key = min((shortlist[child] >> 32) + lift, MOST + 1)
            histogram[key] += 1
            lowest, highest = min(lowest, key), max(highest, key)
    histogram[MOST + 1] = 0
    cut, ties, mean = _cut_off(histogram, lowest, min(highest, MOST), quota)

    moves, kept = at(beam.moves, step * beam.moves.shape[1]), 0
    for group in range(groups):
        shortlist = at(beam.shortlists, group * beam.shortlists.shape[1])
        lift = least_bases[group] - least_base
        for child in range(sizes[group]):
            if kept == quota:
                break
            key = (shortlist[child] >> 32) + lift
            moves[kept] = shortlist[child]
            if kept == 0:
                forecast[THRESHOLD] = cut - key
            kept += (key < cut) | ((key == cut) & (ties > 0))
            ties -= key == cut
        status[EXTENDED] += at(beam.living, 0)[group] * (beam.moves.shape[0] - step)
    status[COUNT] = kept

    stride = least_base + cut - forecast[EXPECTED]
    if forecast[EXPECTED] < NO_THRESHOLD:
        forecast[ERROR + side] += (
            abs(stride - forecast[STRIDE + side]) - forecast[ERROR + side]
        ) // 4
        forecast[STRIDE + side] += (stride - forecast[STRIDE + side]) // 2
    forecast[MARGIN] = (cut - mean) // 2 + 2
    forecast[EXPECTED] = 0 if kept == quota else NO_THRESHOLD
    return True


@lean_helper
def renew_forecast(forecast: Cells, side: int, first_base: int) -> None:
    """Set the next threshold. The first ant's new base shows how far all keys have shifted."""
    if forecast[EXPECTED] == NO_THRESHOLD:
        forecast[THRESHOLD] = NO_THRESHOLD
        return
    forecast[EXPECTED] = first_base + forecast[THRESHOLD]
    forecast[MARGIN] += 2 * forecast[ERROR + side]
    forecast[THRESHOLD] = forecast[EXPECTED] + forecast[STRIDE + side] + forecast[MARGIN]


@lean_helper
def list_living(beam: Beam, scratch: Scratch, row: int, count: int) -> int:
    """Of ants with the same jobs and the same last job, list only the one of least base key."""
    columns = beam.tallies.shape[2]
    bases, slots, living = at(scratch.bases, 0), at(scratch.slots, 0), at(scratch.living, 0)
    size = 4
    while size < 4 * count:
        size *= 2
    for slot in range(size):
        slots[slot] = -1
    for ant in range(count):  # `living` first holds each ant's mark, or -1 once it is dropped
        tally = at(beam.tallies, (row + ant) * columns)
        mark = tally[SIGNATURE] + tally[LAST_JOB] * LAST_JOB_MARK & 0xFFFFFFFF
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
