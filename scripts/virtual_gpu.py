"""A model of a GPU on a virtual clock, behind the real launching code. It computes nothing.

Every figure here is an input, taken from a data sheet or assumed. None was measured on a GPU.
"""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace
from typing import NamedTuple
from unittest import mock

import numpy as np

from gpu_aco._base.clock import Clock
from gpu_aco._steps.guide import BuiltOrders, Guide, Pace
from gpu_aco._steps.problem import Problem
from gpu_aco.kernels.cuda import beam_search, colony, runtime


class Device(NamedTuple):
    multiprocessors: int
    gigahertz: float
    gigabytes: int


DEVICES = {
    "T4": Device(40, 1.59, 16),
    "A100": Device(108, 1.41, 40),
    "RTX 4090": Device(128, 2.52, 24),
    "H100": Device(132, 1.98, 80),
}


class Assumptions(NamedTuple):
    efficiency: float = 0.5  # of 64 whole-number instructions a multiprocessor and cycle
    spilled: float = 0.7  # of that speed, once the ants outgrow the cache
    cached_ants: int = 50_000
    lone_cycles: float = 6  # an instruction of a warp that has no other to hide behind
    host_launch: float = 10e-6  # seconds to queue a launch, the driver's part included
    device_launch: float = 3e-6  # and between two kernels
    set_up: float = 1.5e-3  # a beam search's thirty allocations and copies
    allocation: float = 2e-3  # for each gigabyte that the pool does not have yet
    host_slowness: float = 1.5  # on the processor time that the real host code takes here
    fading: float = 0.0  # the share of its speed that the device loses in 10 s, as it heats up


class VirtualClock(Clock):
    """This thread's processor time, plus whatever it is told to wait."""

    def __init__(self, slowness: float) -> None:
        super().__init__()
        self._slowness, self.waited = slowness, -slowness * time.thread_time()

    @property
    def seconds(self) -> float:
        return self.waited + self._slowness * time.thread_time()

    def wait(self, seconds: float) -> None:
        self.waited += max(seconds, 0)

    @contextmanager
    def stopped(self) -> Iterator[None]:
        before = self.seconds
        yield
        self.waited += before - self.seconds


class VirtualGpu:
    def __init__(self, device: Device, assumed: Assumptions, clock: VirtualClock) -> None:
        self.device, self.assumed, self.clock = device, assumed, clock
        self.free_at = self.busy = self.at_full_speed = 0.0
        self.searches: list[tuple[int, list[int]]] = []  # each lone beam's width, and its quotas
        self._pooled = 0.0

    def launch(self, launches: int, threads: int, instructions: float) -> None:
        """Queue some kernels in which each thread takes so many instructions in all."""
        assumed, hertz = self.assumed, 1e9 * self.device.gigahertz
        self.clock.wait(launches * assumed.host_launch)
        rate = 64 * self.device.multiprocessors * hertz * assumed.efficiency
        rate *= 1 - assumed.fading * min(self.clock.seconds / 10, 1)
        rate *= assumed.spilled if threads > assumed.cached_ants else 1
        full = threads * instructions / rate
        seconds = max(full, instructions * assumed.lone_cycles / hertz)
        start = max(self.free_at, self.clock.seconds) + launches * assumed.device_launch
        self.free_at = start + seconds
        self.busy, self.at_full_speed = self.busy + seconds, self.at_full_speed + full

    def allocate(self, gigabytes: float) -> None:
        fresh = gigabytes if gigabytes > self._pooled else 0
        self._pooled = max(self._pooled, gigabytes)
        self.clock.wait(self.assumed.set_up + fresh * self.assumed.allocation)

    @contextmanager
    def installed(self) -> Iterator[None]:
        """Answer the few questions that the real Throttle and ColonySteps ask of CuPy."""
        gpu, clock, cuda = self, self.clock, runtime.cp.cuda

        class Event(SimpleNamespace):
            def record(self) -> None:
                self.due = gpu.free_at

            @property
            def done(self) -> bool:
                clock.wait(self.due - clock.seconds - 1e-4)  # spares all but the last poll
                return clock.seconds >= self.due

        about = SimpleNamespace(attributes={"MultiProcessorCount": self.device.multiprocessors})
        timing = SimpleNamespace(perf_counter=lambda: clock.seconds, sleep=clock.wait)
        pool = SimpleNamespace(free_bytes=lambda: 0)
        answers = (
            (cuda, "Event", Event),
            (cuda, "Device", lambda: about),
            (cuda.runtime, "memGetInfo", lambda: (self.device.gigabytes * 10**9, 0)),
            (runtime.cp, "get_default_memory_pool", lambda: pool),
            (runtime, "time", timing),
            (colony, "Walking", lambda *_: None),
            (colony, "BeamSearch", lambda guide, ants: _BeamSearch(self, guide, ants)),
        )
        with ExitStack() as stack:
            for answer in answers:
                stack.enter_context(mock.patch.object(*answer))
            yield


def steps_for(problem: Problem) -> colony.ColonySteps:
    return colony.ColonySteps(problem, 1, 0)


class _BeamSearch(beam_search.BeamSearch):
    """The real loop over steps, with each launch priced instead of made."""

    def __init__(self, gpu: VirtualGpu, guide: Guide, width: int) -> None:
        self._gpu, self._guide, self._width, self._count = gpu, guide, width, len(guide.rates)
        _, jobs, machines = guide.times.shape
        self._beams = SimpleNamespace(jobs=jobs, machines=machines, reach=min(guide.reach, jobs))
        self._living, self._quotas = 1, []
        gpu.allocate(self._count * width * colony.bytes_per_ant(jobs, machines, True) / 1e9)

    def run(self, pace: Pace) -> BuiltOrders | None:
        if self._count == 1:
            self._gpu.searches.append((self._width, self._quotas))
        return super().run(pace)

    def _instructions(self, step: int) -> float:
        """One ant's, fitted to the counts of scripts/kernel_report.py."""
        beams = self._beams
        choices = min(beams.jobs - step, beams.reach)
        each = choices * (5.2 * beams.machines + 25) + 1150 + 25 * beams.machines
        return each * (1.4 if self._guide.two_sided else 1)

    def _take_step(self, step: int, quota: int) -> None:
        self._gpu.launch(6, self._count * self._living, self._instructions(step))
        self._living = min(self._living * (self._beams.jobs - step), 4 * self._living + 500, quota)
        self._quotas.append(quota)

    def _finish(self) -> BuiltOrders:
        gpu, jobs = self._gpu, self._beams.jobs
        gpu.launch(1, self._count, 200 * jobs)  # a chain of loads that miss the cache
        gpu.clock.wait(gpu.free_at - gpu.clock.seconds)
        orders = np.tile(np.arange(jobs, dtype=np.int32), (self._count, 1))
        return BuiltOrders(orders, np.arange(self._count))
