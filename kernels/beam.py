"""What a beam search keeps of an ant, and how it reads off its winner, on the CPU and the GPU."""

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.general_guide import Words
from gpu_aco._steps.guide import Guide
from gpu_aco.kernels.memory import Cells

# An ant's tally. In a plain shop the last entry is its largest machine bound, and in any other
# what its unplaced jobs will cost.
HISTORY, COST, SIGNATURE, LAST_JOB, BOUNDED = range(5)
TALLIES = 5


def job_set(members: NDArray[np.bool_], multiple: int) -> Words:
    """A bit a job, in a multiple of so many bits."""
    padded = np.append(members, np.zeros(-len(members) % multiple, np.bool_))
    return np.packbits(padded, bitorder="little").view(np.int32)


def open_at_first(guide: Guide) -> NDArray[np.bool_]:
    """Of identical jobs, each opens when the one before it is placed."""
    members = np.ones(len(guide.twins), np.bool_)
    members[guide.twins[guide.twins >= 0]] = False
    return members


def trace_order(
    moves: Cells, stride: int, bits: int, sides: Cells, jobs: int, ant: int, order: Cells
) -> None:
    """Follow a finished ant's moves back, from where its prefix and its suffix meet."""
    left = 0
    for step in range(jobs):
        left += 1 - sides[step]
    right = left
    for step in range(jobs - 1, -1, -1):
        move = moves[step * stride + ant] + 0
        left -= 1 - sides[step]
        order[right if sides[step] else left] = move & (1 << bits) - 1
        right, ant = right + sides[step], move >> bits
