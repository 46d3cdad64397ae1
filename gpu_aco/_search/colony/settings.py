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
# The switches of the search's parts.
PARTS = (
    *("trails", "weighted_beams", "learning", "selection"),
    *("local_search", "polishing", "annealing", "breeding"),
)


@dataclass(frozen=True)
class Settings:
    ants: int | None = None  # the widest beam search; by default what the time limit allows
    breadth: int | None = None  # walkers at once; eight times as many beams try weights
    wide: bool = False  # reckon effort as on a GPU, whose walkers are many and slow
    ramp: bool | None = None  # start narrow; by default unless iterations alone end the run
    trails: bool = True  # beams that follow pheromone trails
    weighted_beams: bool = True  # beams that are ranked by weights, after the run's first
    learning: bool = True  # fit those weights to the shop
    local_search: bool = True  # all of the next three
    polishing: bool = True  # mild coolings of good orders
    annealing: bool = True  # long coolings from full heat
    breeding: bool = True  # a population in their place, for the makespan of a plain shop
    selection: bool = True  # with False, every ant builds its order alone
    proofs: bool = True  # exact search and relaxations
    narrowing: Sequence[
        Sequence[int]
    ] = ()  # (iteration, step, ants) where a beam search had to hurry
    readings: Sequence[int] = ()  # the work that the time left allowed, each time that it was asked
    # Results of earlier revisions have these two. They are accepted, and change nothing.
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
        for name in (*PARTS, "proofs", "wide"):
            require_flag(name, getattr(self, name))
        for reading in self.readings if isinstance(self.readings, list | tuple) else [None]:
            require_count("each of readings", reading, 0, ENDLESS)
        for row in self.narrowing if isinstance(self.narrowing, list | tuple) else [None]:
            if not isinstance(row, list | tuple) or len(row) != 3:
                raise InputError(f"narrowing lists [iteration, step, ants], not {self.narrowing!r}")
            for value in row:
                require_count("each number of narrowing", value, 0, 1 << 31)


def default_seconds(jobs: int, machines: int) -> float:
    return min(0.1 + jobs * machines / 300, LONGEST_DEFAULT)
