"""What steers a beam search on a plain shop. cpu_reference/plain_beam.py defines it.

A child's *key*, by which it is ranked, is its parent's *base* plus the *score* of the new job.
An ant's *mark* is a hash of its set of jobs and its last job: equal marks are duplicates.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

UNIT = 1 << 16  # weights are fractions of this
MOST = UNIT - 1  # a step's score saturates here, so that it fits a 16-bit lane
GROUP = 1024  # ants that are compared for duplicates
SHORTLIST = 4 * GROUP  # the most children that one group may put forward
LAST_JOB_MARK = 0x9E3779B1  # what the last job adds to an ant's mark, for each unit of its rank

# Columns of Guide.rates: what is kept of an ant's past scores; the prices of its flowtime, its last
# end and its largest machine bound; and the makespan beyond which that bound costs far more.
MEMORY, FLOW, FINISH, BOUND, TARGET = range(5)
RATES = 5

Pace = Callable[[int], int]  # how many ants may survive a step, or 0 to give the beam search up


class Guide(NamedTuple):
    """Jobs are numbered by rank here. Side 0 grows the prefix and side 1 the suffix."""

    times: NDArray[np.int32]  # [side, job, machine], machines reversed on side 1
    twins: NDArray[np.int32]  # [job]: the next identical job, or -1
    sides: NDArray[np.int32]  # [step]: the side that grows
    stages: NDArray[np.int32]  # [step]: its row of the tables. One more chooses the final order
    weights: NDArray[np.int32]  # [beam, stage, machine]: the price of idle time
    penalties: NDArray[np.int32]  # [beam, stage, job]: what it adds to the score to take it
    rates: NDArray[np.int64]  # [beam, stage, column]
    reach: int  # step k may take only jobs of rank below k + reach
    two_sided: bool


def job_bits(jobs: int) -> int:
    """A move packs into 32 bits as parent << job_bits | job."""
    return max(jobs - 1, 1).bit_length()


class BuiltOrders(NamedTuple):
    orders: NDArray[np.int32]  # [beam, position]: each beam's best order, in ranks
    keys: NDArray[np.int64]  # [beam]: that order's final key, which grows with its cost
