"""What the two-machine relaxation tells a search."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class LagGuide:
    """Ranks a prefix of k jobs by scale * cost - its jobs' prices + cost_to_go[k, index].

    The lag is the second machine's end minus the first's, and index is
    min(lag // lag_unit, last column). With a the time on the first machine, the job at position
    k (from 0) adds flow_weight * ((jobs - k) * a + the lag after it) to the cost.
    """

    prices: NDArray[np.int64]
    cost_to_go: NDArray[np.int64]
    scale: int
    lag_unit: int
    slopes: NDArray[np.int64]  # add slopes[k] for each lag unit past the last column
