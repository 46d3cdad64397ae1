"""What sets one of the paper's algorithms apart."""

from dataclasses import dataclass
from typing import Protocol

from gpu_aco._steps.ants import Array
from gpu_aco._steps.tour_rule import TourRule

Choices = tuple[TourRule, Array, Array]  # with the edge table and the position table


@dataclass(frozen=True, eq=False)
class Tour:
    order: Array
    ends: Array  # by position
    cost: Array  # an array of one


class Family(Protocol):
    """Made by `Family(problem, settings, xp, logarithms)`."""

    constructs: bool  # whether the start order is built by insertion
    sweeps: tuple[int, ...]
    improves_all: bool  # whether local search runs on every ant, or only the best
    follows_best: bool  # whether ants go through the jobs in the best order, or by row

    def begin(self, start: Tour) -> None: ...

    def choices(self, iteration: int) -> Choices:
        """What ants build by."""

    def update(self, costs: Array, leader: Tour, best: Tour) -> None:
        """Evaporate and deposit. `costs` are the ants' as built; `leader` is this iteration's."""
