"""A plan in whole numbers: where and when every operation runs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

NO_COPY = -1


class Plan(NamedTuple):
    """Each table is by job and stage. Where `copy` is NO_COPY, there is no operation."""

    copy: NDArray[np.int64]  # which of the stage's machines
    start: NDArray[np.int64]  # past any break that is on when the work could begin
    end: NDArray[np.int64]
    turn: NDArray[np.int64]  # a stage takes its jobs by rising turn

    @classmethod
    def empty(cls, jobs: int, stages: int) -> "Plan":
        copy = np.full((jobs, stages), NO_COPY, np.int64)
        return cls(copy, np.zeros_like(copy), np.zeros_like(copy), np.zeros_like(copy))

    def sequence(self, stage: int) -> list[int]:
        """The jobs that visit a stage, in their turn."""
        jobs = np.flatnonzero(self.copy[:, stage] != NO_COPY)
        return list(jobs[np.argsort(self.turn[jobs, stage], kind="stable")].tolist())
