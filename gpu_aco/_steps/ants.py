"""What the paper's algorithms need from a backend."""

from types import ModuleType
from typing import Protocol, TypeAlias

import numpy as np

from gpu_aco._steps.tour_rule import TourRule

Array: TypeAlias = np.ndarray  # or CuPy's, which stays on its device


def on_host(array: Array) -> np.ndarray:
    return array.get() if hasattr(array, "get") else array


class Steps(Protocol):
    """Each backend's `ants.AntSteps(problem, threads, must_stop)`.

    Once `must_stop` holds, a step may return early, with tours that are still whole orders.
    """

    @property
    def xp(self) -> ModuleType:
        """NumPy or CuPy."""

    def build(
        self, rule: TourRule, edges: Array, positions: Array, lead: Array, streams: Array
    ) -> Array:
        """A tour for each of the host's `streams`."""

    def complete(self, tours: Array) -> Array:
        """When each job of each tour leaves the last machine."""

    def sweep(self, tours: Array, kind: int) -> Array:
        """One pass of local search over each tour, in place. Nonzero for those that changed."""

    def close(self) -> None: ...


class Logarithms(Protocol):
    """Arithmetic on pheromone that is kept as whole-number logarithms."""

    def log2(self, values: Array) -> Array:
        """BIT * log2 of each int64, with 0 taken as 1."""

    def evaporate(self, table: Array, decay: int) -> None:
        """Take `decay` off every cell, down to FAINTEST."""

    def deposit(self, table: Array, rows: Array, columns: Array, amounts: Array) -> None:
        """Add the numbers whose logarithms are `amounts`, to cells that are all different."""
