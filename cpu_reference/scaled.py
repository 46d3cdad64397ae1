"""The arithmetic of a scaled shop."""

import numpy as np

from gpu_aco._steps.charges import Scaled
from gpu_aco._steps.problem import Order, Whole


def word(numbers: Whole) -> Whole:
    """As kernels hold them, in 32 bits. Only a hopeless choice overflows."""
    return numbers.astype(np.int32).astype(np.int64)


def lateness(scaled: Scaled, jobs: Whole | Order, ends: Whole) -> Whole:
    return (
        0 * ends if scaled.problem.due is None else np.maximum(ends - scaled.problem.due[jobs], 0)
    )


def charge(scaled: Scaled, jobs: Whole | Order, ends: Whole) -> Whole:
    """Each job's part in the objective's sums."""
    rates, over = scaled.charges, lateness(scaled, jobs, ends)
    return rates.flow[jobs] * ends + rates.tardy[jobs] * over + rates.late[jobs] * (over > 0)
