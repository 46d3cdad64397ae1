"""Fits the weights to the instance, from pairs of narrow beams that lean opposite ways."""

import numpy as np
from numpy.typing import NDArray

from gpu_aco._search.colony.trait_weights import Floats
from gpu_aco.cpu_reference.draws import mix

_SPREAD = 0.22
_FIRST_RATE = 0.6


def nudges(stream: int, count: int, shape: tuple[int, ...]) -> Floats:
    """Random changes to the weights: one to each knot, and one that moves all its knots."""
    draws = mix(stream, np.arange(count * shape[0] * (shape[1] + 1), dtype=np.uint64))
    uniform = (draws.reshape(count, shape[0], -1) / 2**31 - 1) * 3**0.5 * _SPREAD
    return uniform[:, :, 1:] + uniform[:, :, :1]


class Learner:
    def __init__(self, prior: Floats) -> None:
        self.exploring = prior.copy()
        self.settled = prior.copy()  # a recent average, free of the last steps' noise
        self._lessons = 0

    def learn(self, tried: Floats, keys: NDArray[np.int64]) -> None:
        """`keys` are of the beams that added the nudges, then of those that subtracted them."""
        pairs = len(tried)
        losses = (keys[:pairs] - keys[pairs:]).astype(np.float64)
        losses /= np.sqrt((losses**2).mean()) + 1e-9
        self._lessons += 1
        rate = _FIRST_RATE / (1 + self._lessons / 20) ** 0.5 / (8 * pairs) ** 0.5
        self.exploring -= rate * (losses[:, None, None] * tried).sum(axis=0)
        np.clip(self.exploring, -12, 12, out=self.exploring)
        self.settled += (self.exploring - self.settled) * 3 / (self._lessons + 3)
