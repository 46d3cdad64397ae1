"""A flow shop as the user knows it: times, names and units."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco._errors import InputError


@dataclass(frozen=True, eq=False)
class Instance:
    """Processing times, a row a job. A time in the user's unit is ticks / scale, exactly."""

    ticks: NDArray[np.int64]
    scale: int
    name: str
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]
    notes: tuple[str, ...] = ()  # how the source was read

    @property
    def jobs(self) -> int:
        return int(self.ticks.shape[0])

    @property
    def machines(self) -> int:
        return int(self.ticks.shape[1])

    @property
    def times(self) -> NDArray[Any]:
        """The times in the user's unit, jobs by machines."""
        return self.ticks if self.scale == 1 else self.ticks / self.scale

    def _in_units(self, ticks: int | Fraction) -> int | float:
        value = Fraction(ticks) / self.scale
        return value.numerator if value.denominator == 1 else float(value)


def as_instance(source: Any, name: str = "instance") -> Instance:
    """Accept an Instance, or times as jobs by machines."""
    if isinstance(source, Instance):
        return source
    ticks = np.array(source)
    if ticks.ndim != 2 or not ticks.size or ticks.dtype.kind not in "iu" or ticks.min() < 0:
        raise InputError("times must be a table of whole numbers from 0, jobs by machines")
    jobs, machines = ticks.shape
    return Instance(
        ticks.astype(np.int64),
        1,
        name,
        tuple(f"J{job + 1}" for job in range(jobs)),
        tuple(f"M{machine + 1}" for machine in range(machines)),
    )


def as_order(instance: Instance, order: Any) -> list[int]:
    """Accept a Result, job names or zero-based row numbers; return row numbers."""
    rows = [int(job) for job in getattr(order, "order", order)]
    if sorted(rows) != list(range(instance.jobs)):
        raise InputError("the order must hold every job exactly once")
    return rows
