"""Forecasts the largest key that will survive a step, so that scoring can give up on most children.

If too few children pass, the step is scored again without a limit. So the forecast changes speed,
never results.
"""

from numba import int32, int64

from gpu_aco._steps.guide import MOST, SHORTLIST
from gpu_aco.kernels.cuda.beam_layout import (
    CUT,
    ERROR,
    EXPECTED,
    FIRST_KEY,
    LIMIT,
    OUTLOOK,
    STRIDE,
    Beams,
    entry,
    own_group,
)
from gpu_aco.kernels.cuda.instructions import at
from gpu_aco.kernels.cuda.runtime import FULL, cuda, device

_UNKNOWN = -1
_ERRORS_OF_MARGIN = 3


@device
def forecast(beams: Beams, step: int, quota: int) -> None:
    """By one thread of each group, before scoring."""
    beams.offers[cuda.gridDim.y + cuda.blockIdx.y * cuda.gridDim.x + cuda.blockIdx.x] = 0
    if cuda.blockIdx.x:
        return
    beams.offers[cuda.blockIdx.y] = 0
    own = at(beams.outlooks, cuda.blockIdx.y * OUTLOOK)
    if not step or beams.counts[entry(beams, step)] < quota:
        own[EXPECTED], own[LIMIT] = _UNKNOWN, MOST
        return
    if own[EXPECTED] != _UNKNOWN:
        side = beams.sides[step - 1]
        miss = own[CUT] - own[EXPECTED] - own[STRIDE + side]
        own[ERROR + side] += (abs(miss) - own[ERROR + side]) >> 2
        own[STRIDE + side] += miss >> 1
    # The first ant's new base shows how far all keys have shifted.
    lift = beams.bases[cuda.blockIdx.y * beams.width] - beams.least_bases[entry(beams, step)]
    expected, side = min(lift + own[CUT] - own[FIRST_KEY], MOST), beams.sides[step]
    likely = max(expected + own[STRIDE + side], own[CUT])
    # The first steps miss by far, and would keep the margin wide for long.
    margin = min(_ERRORS_OF_MARGIN * own[ERROR + side] + (expected >> 4), likely >> 2)
    own[EXPECTED], own[LIMIT] = expected, min(likely + margin + 2, MOST)


@device
def count_offers(beams: Beams, children: int) -> None:
    """By whole warps, after scoring. A group's children count up to its shortlist."""
    for distance in (16, 8, 4, 2, 1):
        children = int32(children + cuda.shfl_xor_sync(FULL, children, distance))
    if cuda.laneid == 0 and children:
        before = int64(cuda.atomic.add(beams.offers, cuda.gridDim.y + own_group(beams), children))
        cuda.atomic.add(beams.offers, cuda.blockIdx.y, max(min(children, SHORTLIST - before), 0))


@device
def limit_of(beams: Beams) -> int:
    return beams.outlooks[cuda.blockIdx.y * OUTLOOK + LIMIT]


@device
def fell_short(beams: Beams, quota: int) -> bool:
    return limit_of(beams) < MOST and beams.offers[cuda.blockIdx.y] < quota
