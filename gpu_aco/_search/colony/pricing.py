"""Lets the two-machine relaxation steer the ants in place of the weights."""

import numpy as np

from gpu_aco._bounds.guide import LagGuide
from gpu_aco._steps.guide import Guide
from gpu_aco._steps.problem import Order

_MOST_CELLS = 4_000_000
_MOST_VALUE = 2.0**58


def with_prices(guide: Guide, lags: LagGuide, ranked: Order, shift: int, flow_weight: int) -> Guide:
    """Restate prices and costs to go in the guide's time unit, for a flow weight of 1."""
    to_guide_units = 2.0**shift / (lags.scale * flow_weight)
    rows, known = lags.cost_to_go.shape
    # Kernels clamp a lag to the last column, so the table goes on well past the relaxation's.
    columns = np.arange(max(known, min(3 * known, _MOST_CELLS // rows)))
    table = lags.cost_to_go[:, np.minimum(columns, known - 1)].astype(np.float64)
    table += lags.slopes[:, None] * np.maximum(columns - (known - 1), 0.0)
    table[:, -1] += lags.slopes * float(known)

    def whole(values: np.ndarray) -> np.ndarray:
        scaled = np.clip(values * to_guide_units, -_MOST_VALUE, _MOST_VALUE)
        return np.ascontiguousarray(np.rint(scaled), dtype=np.int64)

    return guide._replace(
        prices=whole(lags.prices[ranked]),
        cost_to_go=whole(table),
        lag_index=min(int(np.ceil(2.0 ** (32 - shift) / lags.lag_unit)), 1 << 32),
        last_job_mark=0,
    )
