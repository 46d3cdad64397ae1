"""What steers a beam search on any shop. cpu_reference/general_beam.py defines it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.charges import Scaled
from gpu_aco._steps.problem import Order, Whole

FINE_BITS = 10  # prices are in a unit this much finer than a score's
SCORE_OFFSET = 1 << 13  # is added to every score, as they can be below 0
MOST_EXCESS = 1 << 18  # a job's cost beyond its entry in `owed` saturates here
MOST_WORTH = (1 << 12) - 1

Words = NDArray[np.int32]


class GeneralGuide(NamedTuple):
    """Jobs are numbered by rank here. Only a prefix grows, and [step] includes the end."""

    scaled: Scaled
    ranked: Order  # [rank]: the job
    # Lists by rank, each as its start for every rank and one more, and then the lists themselves.
    needs: Words  # the jobs that must be placed before it
    frees: Words  # and the jobs that need it
    stages: Words  # [step]
    weights: Words  # [beam, stage, machine]: the price of idle time
    finish: Words  # [beam, stage]: the price of when the latest job ends
    penalties: Words  # [beam, stage, rank]
    periods: Words  # [step]
    owed: Whole  # [period, rank]: what the job will cost at best, if it is not placed by then
    drops: Words  # [step]: the low bits that are dropped from a cost
    worth: Words  # [beam, step]: the factor that then turns the cost into a score
    labels: Words  # [rank]: ants with the same jobs are duplicates if their last has one label
    reach: int  # step k may take only jobs of rank below k + reach
    reprices: bool  # all idle time so far is priced at this step's weights, not those of its own


def lists_table(lists: list[list[int]]) -> Words:
    starts = np.cumsum([len(lists) + 1, *map(len, lists)]).tolist()
    return np.array(starts + [item for items in lists for item in items], np.int32)
