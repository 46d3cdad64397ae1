"""How the ants of the paper's algorithms choose, as whole numbers. See docs/algorithm.md."""

import math
from typing import Annotated, NamedTuple

import numpy as np

BIT = 1 << 16  # logarithms are to base 2, in these units
POWER_UNIT = 16  # exponents are multiples of 1 / this
CHANCE_UNIT = 1 << 32
BARRED = 1 << 60  # taken off the key of a job that dominance rule 2 forbids
FAINTEST = -(1 << 30)  # evaporation stops at this logarithm

NO_VISIBILITY, STATIC, CUMULATIVE = range(3)
ADJACENT, NON_ADJACENT, REINSERT, CONSTRUCT = range(4)  # the sweeps of local search

LOGS = np.array([round(BIT * math.log2(1 + k / 256)) for k in range(257)], dtype=np.int64)
# log2(1 + 2^-d): what the smaller of two numbers adds to the larger, by their distance d.
CARRIES = np.array(
    [round(BIT * math.log2(1 + 2 ** (-d / 256))) for d in range(18 * 256)], dtype=np.int64
)
# Quantiles of Gumbel noise, in the units of a key. The largest noisy key is a roulette draw.
NOISE = np.array(
    [round(-BIT * POWER_UNIT * math.log2(-math.log((k + 0.5) / 4096))) for k in range(4096)],
    dtype=np.int32,
)
_Small = Annotated[int, "int32"]  # in 64 bits these would spill a GPU's registers


class TourRule(NamedTuple):
    edge_power: _Small
    visibility_power: _Small
    position_power: _Small
    visibility: _Small
    dominance: _Small  # 1 to apply both rules
    linear: _Small  # 1 if the position table holds plain numbers rather than logarithms
    candidates: _Small  # an ant considers this many of the first unplaced jobs of the lead order
    follow_below: int  # a step's draw below this takes the first of them
    greedy_below: int  # and below this, the one of largest key
