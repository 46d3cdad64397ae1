"""For every set of jobs, a bound on the time from each machine's start to the last job's end.

The makespan is the longest path through the operations. Think of a game: one side names the next
job, and the other then says at which machine the path leaves it. Every order is a way for the
first side to play, so none takes less than the game's value.
"""

import numpy as np
from numpy.typing import NDArray

from gpu_aco.kernels.cpu.instructions import at, lowest_bit
from gpu_aco.kernels.cpu.jit import lean_kernel
from gpu_aco.kernels.cpu.set_bounds import TIME, WORK, Outlook


@lean_kernel
def fill_paths(outlook: Outlook, paths: NDArray[np.integer], low: int, high: int) -> None:
    """Fill the sets from `low` up to `high`. Those before are done, and the empty one is 0."""
    _, machines, size = outlook.machines.shape
    for left in range(low, high):
        row, rest = at(paths, left * machines), left
        while rest:
            job, first, length = lowest_bit(rest), rest == left, 0
            after, rest = at(paths, (left ^ 1 << job) * machines), rest & rest - 1
            for machine in range(machines - 1, -1, -1):
                facts, plane = at(outlook.machines, machine * size + job), machines * size
                length = max(length, after[machine])
                entered = length + facts[WORK * plane]
                length += facts[TIME * plane]
                row[machine] = entered if first else min(row[machine], entered)
