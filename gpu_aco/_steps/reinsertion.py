"""Annealing for the makespan of a plain shop: a backend's input. See docs/colony.md.

A sweep goes from the first position to the last. At each, every walker takes its job out, finds the
makespan of each place nearby from heads and tails (Taillard, 1990), and puts the job where that
makespan plus noise is least. Gumbel noise makes this a draw from the Boltzmann distribution.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

PACK = 32  # walkers that share their draws: the lanes of a vector or a warp
LONGEST = 60_000  # no scaled makespan is longer, which leaves 16 bits room for noise
NEAR, FAR = 8, 100  # how many positions a job can move,
FAR_MASK = 7  # and the bits of a step's draw that are all clear when it can move far

DEGREE = 16  # a temperature of one scaled unit of time
HOTTEST = 500 * DEGREE
NOISE_BITS = 16  # noise is an entry of NOISES times the temperature, shifted down by this
NOISE_MASK = 1023


def _gumbel_quantiles(count: int) -> list[float]:
    """From 0 up, shuffled."""
    ranks = (k * (k + 1) // 2 * 101 % count for k in range(count))
    values = [math.log(-math.log((rank + 0.5) / count)) for rank in ranks]
    least = min(values)
    return [value - least for value in values]


# They run on past the end, so that a pack can take any PACK in a row.
NOISES = np.resize(
    np.rint(np.array(_gumbel_quantiles(NOISE_MASK + 1)) * (1 << NOISE_BITS) / DEGREE),
    NOISE_MASK + 1 + PACK,
).astype(np.uint16)


class Reinsertion(NamedTuple):
    times: NDArray[np.uint16]  # [job, machine], scaled so that no order takes over LONGEST
    orders: NDArray[np.int32]  # [walker, position], in whole packs
    streams: NDArray[np.uint32]  # [pack]: the state of its random numbers
    temperatures: NDArray[np.int32]  # [sweep], up to HOTTEST

    @property
    def sweep_visits(self) -> int:
        return sweep_visits(*self.times.shape)

    def slices(self, visits: int) -> list[tuple[int, int]]:
        """The sweeps, in ranges of about so many visits."""
        sweeps, stride = len(self.temperatures), max(visits // self.sweep_visits, 1)
        return [(begin, min(begin + stride, sweeps)) for begin in range(0, sweeps, stride)]


def sweep_visits(jobs: int, machines: int) -> int:
    """How often a walker tries a job on a machine in a sweep, on average."""

    def pairs_within(radius: int) -> int:
        radius = min(radius, jobs - 1)
        return jobs * (2 * radius + 1) - radius * (radius + 1)

    return machines * (FAR_MASK * pairs_within(NEAR) + pairs_within(FAR)) // (FAR_MASK + 1)
