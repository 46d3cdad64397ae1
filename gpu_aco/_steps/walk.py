"""What a backend is given for some steps of annealing, and what it returns. See docs/colony.md."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.charges import Scaled

MOVES = 16  # a step tries one kind of move at this many successive positions
HOTTEST = 1 << 50  # a temperature times a slack must fit int64
HOTTEST_SCALED = 1 << 27  # and a scaled slack int32
WARMTH_BITS = 5
WARMTH_UNIT = 1 << WARMTH_BITS

# The fields of a step's first draw, from its low bits up. Its second draw places the move.
SLACK_BITS, BLOCK_BITS, LEVEL_BITS, SIZE_BITS = 8, 6, 6, 12
BLOCK_SHIFT = SLACK_BITS
LEVEL_SHIFT = BLOCK_SHIFT + BLOCK_BITS
SIZE_SHIFT = LEVEL_SHIFT + LEVEL_BITS
SLACK_MASK, BLOCK_MASK, LEVEL_MASK = ((1 << n) - 1 for n in (SLACK_BITS, BLOCK_BITS, LEVEL_BITS))

# Quantiles of the exponential distribution, for Metropolis acceptance in whole numbers. They are
# shuffled, and run on past the end, so that a step's moves can take any MOVES in a row.
SLACK_UNIT_BITS = 8
_QUANTILES = [(k * (k + 1) // 2 * 101 % 256 + 0.5) / 256 for k in range(256)]
SLACKS = np.array(
    [round(-math.log(share) * (1 << SLACK_UNIT_BITS)) for share in _QUANTILES + _QUANTILES[:MOVES]],
    dtype=np.int32,
)


class Walk(NamedTuple):
    scaled: Scaled  # which moves are screened on
    orders: NDArray[np.int32]  # [walker, position]
    streams: NDArray[np.uint32]  # [walker]: the state of its random numbers
    temperature: int  # in units of cost
    steps: int
    warmth: NDArray[np.int32]  # [position]: its share of the temperature, of WARMTH_UNIT
    # A move exchanges the first and the last jobs of a window; these are how many of each. So
    # (1, 0) and (0, 1) are insertions, (1, 1) is a swap, and the rest do the same with blocks.
    blocks: NDArray[np.int32]  # [1 << BLOCK_BITS, 2]
    levels: int  # the rest of a window spans at most 2 ** levels positions
    lookahead: int  # positions past the window that a move is followed for, before it is estimated

    @property
    def scaled_temperature(self) -> int:
        return int(min(self.temperature * self.scaled.cost_factor, HOTTEST_SCALED))


class Walked(NamedTuple):
    orders: NDArray[np.int32]  # where each walker ended
    best_orders: NDArray[np.int32]  # the first of its least cost, the start included
    costs: NDArray[np.int64]
    best_costs: NDArray[np.int64]
    climbed: NDArray[np.int64]  # moves made that the screen took to be uphill
    settled: NDArray[np.int64]  # jobs placed exactly, which is the work of making moves

    @classmethod
    def ending_at(cls, orders: NDArray[np.int32], costs: NDArray[np.int64]) -> "Walked":
        """For walkers that keep no record of their way."""
        return cls(orders, orders, costs, costs, np.zeros_like(costs), np.zeros_like(costs))
