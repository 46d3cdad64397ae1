"""Prices for periods at which every job is wanted exactly once.

These are the duals of an assignment problem, softened by a temperature, and found by Sinkhorn's
scaling. A job's own cost would not do: every job is cheapest at the back.
"""

import numpy as np

from gpu_aco._search.colony.trait_weights import Floats
from gpu_aco._steps.problem import Order

_FIRST_ROUNDS = 40  # after that the costs change so little that one round a call keeps up
_OVERSHOOT = 1.4
_LONGEST_STEP = 3  # in temperatures
_FAINTEST = -40  # an exponent, which keeps every share above 0


class Assignment:
    def __init__(self, sizes: Order) -> None:
        """`sizes` says how many jobs each period takes."""
        self._sizes, self._of_jobs = sizes, np.zeros(sizes.sum())
        self._rounds = _FIRST_ROUNDS

    def of_periods(self, costs: Floats, temperatures: Floats) -> Floats:
        """The dual of each period, for `costs` by period and job."""
        for _ in range(self._rounds):
            shares = (self._of_jobs - costs) / temperatures[:, None]
            highest = shares.max(axis=1)
            shares -= highest[:, None]
            np.exp(np.maximum(shares, _FAINTEST, out=shares), out=shares)
            scales = self._sizes / shares.sum(axis=1)
            wanted, slopes = np.einsum("st,tj->sj", [scales, scales / temperatures], shares)
            excess = np.log(wanted).clip(-_LONGEST_STEP, _LONGEST_STEP)
            self._of_jobs -= _OVERSHOOT * excess * wanted / slopes
        self._rounds = 1
        return (np.log(scales) - highest) * temperatures
