"""A model of a GPU on a simulated clock. The CPU's kernels do its work, which gives the same plan.

Every figure here is an input, taken from a data sheet or assumed. None was measured on a GPU.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from gpu_counts import Counts

from gpu_aco._base.clock import Clock
from gpu_aco._search.backends import Backend
from gpu_aco._steps.dispatch import PlanWalk
from gpu_aco._steps.guide import GROUP, Pace
from gpu_aco._steps.reinsertion import Reinsertion


class Device(NamedTuple):
    multiprocessors: int
    gigahertz: float


DEVICES = {"T4": Device(40, 1.59), "RTX 4090": Device(128, 2.52)}
_SCHEDULERS = 4  # of a multiprocessor


class Assumptions(NamedTuple):
    issue_cycles: float = 2  # a warp's whole-number instruction takes of its scheduler
    lone_cycles: float = 6  # between two instructions of one warp
    allowance: float = 2  # on both, for divergence and for waiting on memory
    slowest_walker: float = 1.2  # of plans, over the mean. The colony's slowest is known
    launch: float = 10e-6  # seconds, from Python
    call: float = 1e-3  # seconds for a step's allocations, copies and CuPy operations
    host: float = 1  # on the processor time that the search's own Python takes here


class SimulatedClock(Clock):
    """This thread's processor time outside the kernels, plus what the device is taken to need."""

    def __init__(self, host: float) -> None:
        super().__init__()
        self._host, self._offset = host, -host * time.thread_time()
        self._stops: list[float] = []

    @property
    def seconds(self) -> float:
        return self._offset + self._host * time.thread_time()

    def wait(self, seconds: float) -> None:
        self._offset += seconds

    def pause(self) -> None:
        self._stops.append(self.seconds)

    def resume(self) -> None:
        self._offset += self._stops.pop() - self.seconds

    @contextmanager
    def stopped(self) -> Iterator[None]:
        self.pause()
        yield
        self.resume()


class Prices(NamedTuple):
    """The seconds that the device takes."""

    device: Device
    assumed: Assumptions
    counts: Counts

    def of(self, kind: str, at_once: float, in_turn: float = 1) -> float:
        """A launch ends when every warp has been issued, and no sooner than its longest chain."""
        (whole, serial), assumed = self.counts[kind], self.assumed
        issued = at_once * whole / (_SCHEDULERS * self.device.multiprocessors)
        cycles = max(issued * assumed.issue_cycles, serial * assumed.lone_cycles)
        return in_turn * cycles * assumed.allowance / (1e9 * self.device.gigahertz)

    def beam_step(self, kind: str, beams: int, ants: int, jobs: int) -> float:
        work = self.of(kind, beams * math.ceil(ants / 32) * 32, 1 / jobs)
        return max(work, (6 if ants > GROUP else 4) * self.assumed.launch)

    def walk(self, walkers: int, steps: int, settled: int) -> float:
        parts = ("start", 1), ("step", steps), ("settled", settled)
        return sum(self.of(kind, walkers, count) for kind, count in parts)

    def plans(self, walkers: int, moves: int, by_sequence: bool) -> float:
        kind, moves = "sequences" if by_sequence else "orders", moves * self.assumed.slowest_walker
        return self.of(f"{kind} start", walkers) + self.of(kind, walkers, moves)


class _Priced:
    """Any of the CPU's steps, which take the device's time and none of their own."""

    def __init__(self, steps: Any, gpu: "VirtualGpu") -> None:
        self._steps, self._prices, self._clock = steps, gpu.prices, gpu.clock

    def __getattr__(self, name: str) -> Any:
        return getattr(self._steps, name)

    def _do(self, name: str, *arguments: object) -> Any:
        self._clock.wait(self._prices.assumed.call)
        with self._clock.stopped():
            return getattr(self._steps, name)(*arguments)

    def beam_search(self, guide: Any, ants: int, pace: Pace) -> Any:
        jobs, quotas = self._steps._problem.jobs, []
        for step in range(jobs):
            quotas.append(pace(step))
            if not quotas[-1]:
                return None
            kind, beams = type(guide).__name__, len(guide.weights)
            self._clock.wait(self._prices.beam_step(kind, beams, quotas[-1], jobs))
        return self._do("beam_search", guide, ants, lambda step: quotas[min(step, jobs - 1)])

    def survey(self, survey: Any) -> Any:
        self._clock.wait(self._prices.of("survey", len(survey.orders)))
        return self._do("survey", survey)

    def walk(self, walk: Any, must_stop: Callable[[], bool]) -> Any:
        walked, prices, count = self._do("walk", walk, bool), self._prices, len(walk.streams)
        if isinstance(walk, PlanWalk):
            self._clock.wait(prices.plans(count, walk.moves, walk.by_sequence))
        elif isinstance(walk, Reinsertion):
            self._clock.wait(prices.of("sweep", count, len(walk.temperatures)))
        else:
            self._clock.wait(prices.walk(count, walk.steps, int(np.max(walked.settled))))
        return None if must_stop() else walked

    def plan(self, walk: PlanWalk) -> Any:
        self._clock.wait(self._prices.plans(1, 0, walk.by_sequence))
        return self._do("plan", walk)


@dataclass(frozen=True, kw_only=True)
class VirtualGpu(Backend):
    prices: Prices
    clock: SimulatedClock

    def multiprocessors(self) -> int:
        return self.prices.device.multiprocessors

    def load(self, module: Any) -> Any:
        with self.clock.stopped():
            real = vars(Backend("cpu", 1).load(module))

        def priced(make: Callable[..., object]) -> Callable[..., _Priced]:
            return lambda *arguments: _Priced(make(*arguments), self)

        return SimpleNamespace(**{x: priced(real[x]) for x in real if x.endswith("Steps")})

    def free_of_charge(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """For what CuPy does on a real device, which `call` pays for."""

        def call(*arguments: object) -> Any:
            with self.clock.stopped():
                return function(*arguments)

        return call
