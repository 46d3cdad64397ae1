"""What steers a beam search of ants, as whole numbers. docs/colony.md defines each field's use."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

UNIT = 1 << 16  # weights are fractions of this
MOST = UNIT - 1  # a step's score saturates here, so that it fits a 16-bit lane
GROUP = 1024  # ants that are compared for duplicates
SHORTLIST = 4 * GROUP  # the most children that one group may put forward
LAST_JOB_MARK = 0x9E3779B1  # what the last job adds to an ant's mark, for each unit of its rank

PRICE_SHIFT = 5  # low bits that a priced score drops, to span more in 16
PRICE_OFFSET = 1 << 12  # lifts priced scores, which can be a little below 0

# Columns of Guide.rates.
MEMORY, FLOW, FINISH, BOUND, TARGET = range(5)
RATES = 5

Pace = Callable[[int], int]  # how many ants may survive a step, or 0 to give the beam search up


class Guide(NamedTuple):
    """Jobs are numbered by rank here. Side 0 grows the prefix and side 1 the suffix."""

    times: NDArray[np.int32]  # [side, job, machine], machines reversed on side 1
    twins: NDArray[np.int32]  # [job]: the next identical job, or -1
    sides: NDArray[np.int32]  # [step]
    stages: NDArray[np.int32]  # [step], and one more for choosing among finished orders
    weights: NDArray[np.int32]  # [beam, stage, machine]: the price of idle time
    penalties: NDArray[np.int32]  # [beam, stage, job]
    rates: NDArray[np.int64]  # [beam, stage, column]
    prices: NDArray[np.int64]  # [job]; with cost_to_go, empty unless a relaxation guides
    cost_to_go: NDArray[np.int64]  # [step, lag * lag_index >> 32]
    lag_index: int
    last_job_mark: int  # what the last job adds to an ant's mark, by its rank; 0 to ignore it
    reach: int  # step k may take only jobs of rank below k + reach
    two_sided: bool


def job_bits(jobs: int) -> int:
    """A move packs into 32 bits as parent << job_bits | job."""
    return max(jobs - 1, 1).bit_length()


class BuiltOrders(NamedTuple):
    orders: NDArray[np.int32]  # [beam, position]: each beam's best order, in ranks
    keys: NDArray[np.int64]  # [beam]: that order's final key, which grows with its cost
