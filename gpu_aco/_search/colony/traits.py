"""From weights to the prices of idle time and the penalties of jobs, at each stage of a search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._search.colony.trait_weights import (
    JOB_TRAITS,
    KNOTS,
    MACHINE_TRAITS,
    Floats,
    job_traits,
    machine_traits,
)

_STAGES = 16
_EDGE_STEPS = 6  # steps at either end that have a stage of their own


class Prices(NamedTuple):
    shares: Floats  # [beam, stage, machine], which add up to 1
    penalties: Floats  # [beam, stage, job], in time units
    rates: Floats  # [beam, stage, weight]: the weights of RATE_TRAITS


class Traits:
    def __init__(self, times: Floats, two_sided: bool) -> None:
        jobs = len(times)
        self.sides = (np.arange(jobs) % 2 * two_sided).astype(np.int32)
        self.stages, self.steps = _stages(self.sides)
        self.spread = float(times.std())
        along = (self.steps + 0.5) / jobs
        self._knots = np.stack(
            [np.interp(along, [0, 0.5, 1], row) for row in np.eye(KNOTS)], axis=1
        )
        self._backwards = self.sides[self.steps] == 1
        from_edge = self.steps / 2 if two_sided else jobs - 1.0 - self.steps
        self._of_machines = machine_traits(times, self._backwards, from_edge.astype(np.float64))
        self._of_jobs = job_traits(times, self._backwards, self.steps)

    def prices(self, trait_weights: Floats) -> Prices:
        """`trait_weights` is [beam, weight, knot]."""
        by_stage = np.einsum("slk,tk->tsl", trait_weights, self._knots)
        cuts = [len(MACHINE_TRAITS), len(MACHINE_TRAITS + JOB_TRAITS)]
        of_machines, of_jobs, of_rates = np.split(by_stage, cuts, axis=2)
        shares = np.exp(np.clip(np.einsum("tsl,tli->sti", of_machines, self._of_machines), -9, 9))
        penalties = np.einsum("tsl,tlj->stj", of_jobs, self._of_jobs)
        return Prices(
            shares / shares.sum(axis=2, keepdims=True), penalties, of_rates.swapaxes(0, 1)
        )


def _stages(sides: NDArray[np.int32]) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
    """Each step's stage, and a typical step of each stage. The last stage is the final choice."""
    jobs = len(sides)
    steps = np.arange(jobs)
    band = np.where(steps < _EDGE_STEPS, steps, _EDGE_STEPS + steps * _STAGES // jobs)
    band = np.where(steps >= jobs - _EDGE_STEPS, _EDGE_STEPS + _STAGES + steps, band)
    _, first, stage, sizes = np.unique(
        2 * band + sides, return_index=True, return_inverse=True, return_counts=True
    )
    typical = first + (sizes - 1) // 2 * (1 + int(sides.max()))
    return np.append(stage, len(first)).astype(np.int32), np.append(typical, jobs - 1)
