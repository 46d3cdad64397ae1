"""How far to round numbers with more digits than exact 64-bit arithmetic can carry through a solve.

Each rule gives a number of decimals, or None for numbers that can stay as they are.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from gpu_aco._steps.problem import COST_LIMIT, Whole

Number = int | Fraction

FINEST_SCALE = 10**12  # only a computer writes more decimals
_DIGITS = 6


def common_scale(values: Sequence[Number]) -> int:
    """The least at which all are whole. It stops at a limit, past which none is of use."""
    scale = 1
    for denominator in {value.denominator for value in values}:
        scale = min(math.lcm(scale, denominator), COST_LIMIT)
    return scale


def is_too_fine(scale: int, total: float, jobs: int) -> bool:
    """Whether times of this sum would leave the objective no room for weights."""
    return scale > FINEST_SCALE or (scale > 10**_DIGITS and jobs * total * scale * 1e3 > COST_LIMIT)


def time_decimals(largest: float, total: float, jobs: int) -> int:
    return _decimals(largest, COST_LIMIT / 1e5 / max(jobs * total, 1e-9))


def date_decimals(dates: Sequence[Number], ticks: Whole, scale: int) -> int | None:
    """For dates, waits and breaks beside processing times of ticks / scale."""
    if (own := common_scale(dates)) == 1:
        return None
    jobs, total = len(ticks), float(ticks.sum(dtype=float)) / scale
    decimals = time_decimals(int(ticks.max()) / scale, total, jobs)
    is_fine = own > 10**decimals and is_too_fine(math.lcm(own, scale), total, jobs)
    return decimals if is_fine else None


def setup_decimals(setups: Sequence[Number], products: int) -> int | None:
    if common_scale(setups) <= FINEST_SCALE:
        return None
    return time_decimals(float(max(setups)), float(max(setups)) * products, products)


def weight_decimals(weights: Sequence[Number], ticks: Whole, scale: int, finest: int) -> int | None:
    """Likewise. `finest` is the scale that those times and the dates need together."""
    if (own := common_scale(weights)) <= 10**3:
        return None
    horizon = max(float(ticks.sum(dtype=float)), 1) / scale * finest
    room = COST_LIMIT / 100 / max(horizon * float(sum(weights)), 1)
    return _decimals(float(max(weights)), room) if own > min(room, FINEST_SCALE) else None


def _decimals(largest: float, room: float) -> int:
    """Six, or six digits of small numbers; down to four digits if the scale would pass `room`."""
    magnitude = math.floor(math.log10(largest or 1))
    wanted = min(max(_DIGITS, _DIGITS - 1 - magnitude), math.floor(math.log10(room)))
    return max(wanted, 3 - magnitude, 0)
