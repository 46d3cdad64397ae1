"""Fits the weights to the instance, from pairs of narrow beams that try opposite changes."""

import numpy as np
from numpy.typing import NDArray

from gpu_aco._search.colony.trait_weights import Floats
from gpu_aco._search.colony.tuning import BEAM
from gpu_aco.cpu_reference.draws import mix


def nudges(stream: int, count: int, shape: tuple[int, ...]) -> Floats:
    """Random changes to each weight: to its start, middle and end apart, and to all together."""
    draws = mix(stream, np.arange(count * shape[0] * (shape[1] + 1), dtype=np.uint64))
    uniform = (draws.reshape(count, shape[0], -1) / 2**31 - 1) * 3**0.5 * BEAM.nudge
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
        rate = (
            BEAM.learning_rate
            / (1 + self._lessons / BEAM.slowing_lessons) ** 0.5
            / (8 * pairs) ** 0.5
        )
        self.exploring -= rate * (losses[:, None, None] * tried).sum(axis=0)
        np.clip(self.exploring, -BEAM.largest_weight, BEAM.largest_weight, out=self.exploring)
        self.settled += (self.exploring - self.settled) * 3 / (self._lessons + 3)
