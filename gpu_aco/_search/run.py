"""One solve in progress: its limits, its best order and its bound."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gpu_aco._base.clock import Clock
from gpu_aco._steps.plan import Plan
from gpu_aco._steps.problem import Order


@dataclass
class Run:
    """Algorithms report here and ask here whether to go on. Costs are those of the Problem."""

    seed: int
    clock: Clock
    time_limit: float | None
    iteration_limit: int | None
    memory_bytes: int
    initial: Order | None  # the user's own order
    best_order: Order
    best_cost: int
    bound: int = 0
    initial_plan: Plan | None = None  # the user's own plan, where `initial` does not fix it
    best_plan: Plan | None = None  # None where it is the plan that `best_order` gives
    best_tie: int = 0  # its cost under the problem's `then`
    tie_bound: int = 0
    iterations: int = 0  # completed ones
    parameters: dict[str, Any] = field(default_factory=dict)  # enough to replay the run
    history: list[tuple[float, int, int]] = field(default_factory=list)
    interrupt: threading.Event = field(default_factory=threading.Event)
    on_change: Callable[["Run"], None] = lambda run: None
    least_seconds: float = 0  # what the search gets, however long loading takes
    closing_seconds: float = 0  # kept at the end of the limit, for checking the result
    stagnated: bool = False
    under_way: float = 0  # the time of the last change before an iteration was complete
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def seconds_left(self) -> float:
        if self.time_limit is None:
            return math.inf
        on_time = self.time_limit - self.closing_seconds - self.clock.seconds
        return max(on_time, self.least_seconds - self.clock.search_seconds)

    def offer(
        self, order: Order | list[int], cost: int, plan: Plan | None = None, tie: int = 0
    ) -> bool:
        """Keep `order`, and the plan if it has one of its own, if it is the best so far."""
        if (cost, tie) >= (self.best_cost, self.best_tie):
            return False
        with self._lock:
            self.best_order, self.best_cost = np.array(order, dtype=np.int32), int(cost)
            self.best_plan, self.best_tie = plan, int(tie)
        self.record()
        return True

    def prove(self, bound: int) -> None:
        """Note that no order costs less than `bound`."""
        if bound > self.bound:
            self.bound = int(bound)
            self.record()

    def snapshot(self) -> "Run":
        """A copy that another thread can read while the search goes on."""
        with self._lock:
            return replace(self, parameters=dict(self.parameters))

    def record(self) -> None:
        self.history.append((self.clock.seconds, self.best_cost, self.bound))
        if not self.iterations:
            self.under_way = self.history[-1][0]
        self.on_change(self)

    def must_stop_now(self) -> bool:
        """For the inside of an iteration: whether the user or the clock has called time."""
        return self.interrupt.is_set() or self.seconds_left <= 0

    def stop_reason(self) -> str | None:
        """Why no further iteration should start, if none should."""
        if self.best_cost <= self.bound and self.best_tie <= self.tie_bound:
            return "optimal"
        if self.interrupt.is_set():
            return "interrupted"
        if self.stagnated:
            return "stagnation"
        if self.iteration_limit is not None and self.iterations >= self.iteration_limit:
            return "iterations"
        return "time-limit" if self.seconds_left <= 0 else None
