"""The load bound of a stage whose machines differ.

Give each machine's time a price. Every job costs at least its cheapest machine's offer, so the
stage is not done before its working time has come to that much. Any prices give a true bound.
"""

import numpy as np

from gpu_aco._bounds.relaxed import Stage
from gpu_aco._steps.problem import CANNOT, COST_LIMIT, Whole

_ROUNDS, _FINEST_PRICE = 40, 1 << 12


def last_end(stage: Stage, first_start: int, changeovers: int) -> int:
    times = stage.times[(stage.times != CANNOT).any(axis=1)]
    prices = _prices(times)
    offers = (times * prices).min(axis=1, where=times != CANNOT, initial=COST_LIMIT)
    left = sum(offers.tolist()) + changeovers * int(prices.min())
    changes = []  # of the price of all the machines at work
    for price, free, breaks in zip(prices.tolist(), stage.free, stage.breaks, strict=True):
        edges = np.maximum(np.append(0, breaks), max(free, first_start)).tolist()
        changes += [(edge, -price if turn % 2 else price) for turn, edge in enumerate(edges)]
    now, rate = first_start, 0
    for moment, change in sorted(changes):
        if rate * (moment - now) >= left:
            break
        left, now, rate = left - rate * (moment - now), moment, rate + change
    return now - (-left // rate) if left else first_start


def _prices(times: Whole) -> Whole:
    """Raise the prices of the machines that get most work. Floats only choose the prices."""
    costs = np.where(times == CANNOT, np.inf, times)
    best = prices = np.ones(times.shape[1])
    highest = 0.0
    for turn in range(_ROUNDS):
        chosen = np.argmin(costs * prices, axis=1)
        loads = np.bincount(chosen, costs[np.arange(len(costs)), chosen], len(prices))
        if (value := (loads * prices).sum() / prices.sum()) > highest:
            highest, best = value, prices
        prices = prices * np.exp(0.9**turn * loads / (loads.max() or 1))
    finest = min(_FINEST_PRICE, COST_LIMIT // (int(times.max()) + 1))
    return (best / best.max() * finest).astype(np.int64)
