"""What the colony needs from a backend."""

from collections.abc import Callable
from typing import Protocol

from gpu_aco._steps.general_guide import GeneralGuide
from gpu_aco._steps.guide import BuiltOrders, Guide, Pace
from gpu_aco._steps.problem import Order, Whole
from gpu_aco._steps.reinsertion import Reinsertion
from gpu_aco._steps.walk import Walk, Walked


class Steps(Protocol):
    """Each backend's `colony.ColonySteps(problem, threads, memory_bytes)`."""

    def widest(self, two_sided: bool) -> int:
        """How many ants fit in memory, over all the beams of one search."""

    def beam_search(self, guide: Guide | GeneralGuide, ants: int, pace: Pace) -> BuiltOrders | None:
        """Search with each of the guide's beams, none wider than `ants`.

        `pace(step)` says how many ants may survive that step, or 0 to give up and return None.
        With several beams it may be asked from any thread, and must not narrow them. It reads the
        clock, so a backend must not run far ahead of its device.
        """

    def walk(self, walk: Walk | Reinsertion, must_stop: Callable[[], bool]) -> Walked | None:
        """Take every walker through its steps. May give up and return None once told to stop."""

    def completions(self, order: Order) -> Whole:
        """When the job at each position is complete."""

    def close(self) -> None:
        """Release threads and memory."""
