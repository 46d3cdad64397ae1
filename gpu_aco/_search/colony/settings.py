"""The colony's parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from gpu_aco._base.checks import require_count, require_flag
from gpu_aco._base.errors import InputError
from gpu_aco._search.plans.settings import PlanSettings

COUNTED_ANTS = 1024  # for a run with an iteration count and no clock to size the colony by
LONGEST_DEFAULT = 30.0  # seconds
MOST_ANTS = 1 << 26
ENDLESS = 1 << 52  # a reading of the clock in a run that has no time limit yet


@dataclass(frozen=True)
class Settings:
    ants: int | None = None  # the widest beam search; by default what the time limit allows
    breadth: int | None = None  # walkers at once, and an eighth of the beams that scout
    ramp: bool | None = None  # start narrow; by default unless iterations alone end the run
    trails: bool = True
    learning: bool = True  # fit the weights to the shop
    local_search: bool = True
    selection: bool = True
    proofs: bool = True  # exact search and relaxations
    narrowing: Sequence[
        Sequence[int]
    ] = ()  # (iteration, step, ants) where a beam search had to hurry
    readings: Sequence[int] = ()  # the work that the time left allowed, each time that it was asked
    # Passes of a GPU: (iteration heard of, scouts, ants, iteration of arrival).
    legs: Sequence[Sequence[int]] = ()
    leg_narrowing: Sequence[Sequence[int]] = ()
    plans: Mapping[str, Any] = field(default_factory=dict)  # changes to PlanSettings

    def __post_init__(self) -> None:
        PlanSettings.of(self.plans)
        if self.ants is not None:
            require_count("ants", self.ants, 1, MOST_ANTS)
        if self.breadth is not None:
            require_count("breadth", self.breadth, 1, 1 << 14)
        if self.ramp is not None:
            require_flag("ramp", self.ramp)
        for name in ("trails", "learning", "local_search", "selection", "proofs"):
            require_flag(name, getattr(self, name))
        for reading in self.readings if isinstance(self.readings, list | tuple) else [None]:
            require_count("each of readings", reading, 0, ENDLESS)
        for name in ("narrowing", "leg_narrowing"):
            _require_rows(name, getattr(self, name), "iteration", "step", "ants")
        _require_rows("legs", self.legs, "heard", "scouts", "ants", "arrival")
        for _, _, ants, _ in self.legs:
            require_count("the ants of a pass", ants, 1, MOST_ANTS)


def _require_rows(name: str, rows: object, *columns: str) -> None:
    for row in rows if isinstance(rows, list | tuple) else [None]:
        if not isinstance(row, list | tuple) or len(row) != len(columns):
            raise InputError(f"{name} lists [{', '.join(columns)}], not {rows!r}")
        for value in row:
            require_count(f"each number of {name}", value, 0, 1 << 31)


def default_seconds(jobs: int, machines: int) -> float:
    return min(0.1 + jobs * machines / 300, LONGEST_DEFAULT)
