"""The parameters of the search for plans."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from gpu_aco._base.checks import require_count, require_flag, require_number
from gpu_aco._base.errors import InputError


@dataclass(frozen=True)
class PlanSettings:
    """Given as the parameter `plans`. Each share is of the effort that is left at its turn."""

    walkers: int | None = None  # by default, as many as have the time to converge
    effort: int | None = None  # the moves expected in all, which set the walkers and the heat

    reverse: bool = True  # try the shop from its last stage backwards too, for the makespan
    colony_share: float = 0.1  # for the colony's order
    trial_share: float = 0.2  # for a short cooling from each start
    second_colony_share: float = 0.7  # for the colony again, if no trial has gained 1% on its order
    order_share: float = 0.7  # for the long cooling, where one of sequences follows
    tie_share: float = 0.15  # for `then`, unless the objective meets its bound sooner
    # Temperatures for sums, as parts of what a short delay to every job costs.
    hot: float = 1.0
    cold: float = 0.03
    sequence_hot: float = 0.1
    sequence_cold: float = 0.01
    # And for a makespan or a largest tardiness, as parts of a typical operation.
    span_hot: float = 0.15
    span_cold: float = 0.03
    sequence_span_hot: float = 0.08
    sequence_span_cold: float = 0.03
    tilt: float = 0.015  # what every job's ending sooner counts, beside an objective that is flat
    # Shares of the moves.
    rule_moves: float = 0.02
    machine_moves: float = 0.06
    product_moves: float = 0.25  # of the exchanges: to a job of the same product
    reinsertions: float = 0.9  # of the moves of sequences, for the makespan
    noise: float = 1.0  # typical operations by which a reinsertion may miss its best place
    # What the clock decided, for a replay.
    moves: Sequence[int] | None = None  # of each round
    colonies: Sequence[Sequence[Any]] = ()  # the iterations and parameters of each run of it

    @classmethod
    def of(cls, given: object) -> "PlanSettings":
        known = [each.name for each in fields(cls)]
        if not isinstance(given, Mapping) or not set(given) <= set(known):
            raise InputError(f"plans maps some of {', '.join(known)} to values, not {given!r}")
        return cls(**given)

    def __post_init__(self) -> None:
        for each in fields(self):
            name, value = f"{each.name} of plans", getattr(self, each.name)
            if each.type is float:
                require_number(name, value, 0, 0.9 if each.name.endswith("share") else 100)
            elif each.type == int | None and value is not None:
                require_count(name, value, 1, 1 << (16 if each.name == "walkers" else 62))
            elif each.type is bool:
                require_flag(name, value)
        for count in self.moves or () if isinstance(self.moves, list | tuple | None) else [None]:
            require_count("each of the moves of plans", count, 0, 1 << 31)
        for row in self.colonies if isinstance(self.colonies, list | tuple) else [None]:
            if not (isinstance(row, list | tuple) and len(row) == 2 and isinstance(row[1], dict)):
                raise InputError(f"colonies of plans lists [iterations, parameters], not {row!r}")
            require_count("the iterations of each of the colonies of plans", row[0], 0, 1 << 31)
