"""Chooses where the steps run. Each backend has the modules `colony`, `survey` and `ants`."""

import math
import os
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from importlib import import_module
from typing import Literal, Protocol

from gpu_aco._base.clock import loading
from gpu_aco._base.errors import BackendError
from gpu_aco._search.options import Options
from gpu_aco._steps import ants, colony, dispatch, survey
from gpu_aco._steps.problem import Problem
from gpu_aco.cpu_reference import logarithm
from gpu_aco.kernels.cuda import probe

_PACKAGES = {
    "cuda": "gpu_aco.kernels.cuda",
    "cpu": "gpu_aco.kernels.cpu",
    "reference": "gpu_aco.cpu_reference",
}
# Where `auto` expects a GPU to be no faster. These are estimates: see docs/gpu.md.
FEWEST_OPERATIONS = 200
_FEWEST_PAPER_ANTS = 256
_FEWEST_COLONY_ANTS = 8192
_SHORTEST_SECONDS, _SHORTEST_ONCE_STARTED = 5.0, 1.0
_CORE_EXTENSION_SECONDS = 5e-9  # roughly, to tell a long counted run from a short one
_MOST_HELD = 10**7  # operations of all walkers together, at up to 200 bytes each
_WARPS_A_MULTIPROCESSOR = 12  # three to a scheduler: by the simulation, more slow each other


class StepsModule(Protocol):
    """Each module of a backend has the one of these that is named after it."""

    ColonySteps: Callable[[Problem, int, int], colony.Steps]
    SurveySteps: Callable[[Problem], survey.Steps]
    AntSteps: Callable[[Problem, int, Callable[[], bool]], ants.Steps]
    PlanSteps: Callable[[Problem, int], dispatch.Steps]


@dataclass(frozen=True)
class Backend:
    name: str
    threads: int
    device: int = 0

    def load(self, module: Literal["colony", "survey", "ants", "plans"]) -> StepsModule:
        """This backend's version of a module of steps."""
        with loading():
            return import_module(f"{_PACKAGES[self.name]}.{module}")

    def logarithms(self) -> ants.Logarithms:
        if self.name != "cuda":
            return logarithm
        from gpu_aco.kernels.cuda.logarithm import DeviceLogarithms

        return DeviceLogarithms()

    def multiprocessors(self) -> int:
        from gpu_aco.kernels.cuda.runtime import cp

        return int(cp.cuda.Device(self.device).attributes["MultiProcessorCount"])

    def resident_walkers(self, problem: Problem) -> int:
        """How many walkers fill the GPU, or on a very large shop its memory."""
        warps = _WARPS_A_MULTIPROCESSOR * self.multiprocessors()
        return min(warps, max(_MOST_HELD // problem.times.size, 1))

    def selected(self) -> AbstractContextManager[None]:
        """Steps are made and taken inside this."""
        return probe.using(self.device) if self.name == "cuda" else nullcontext()


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def choose_backend(options: Options, problem: Problem, say: Callable[[str], None]) -> Backend:
    threads = options.threads or usable_cores()
    if not options.may_use_a_gpu:
        return Backend(options.backend, threads)
    shape, is_started = (problem.jobs, problem.machines), probe.is_started(options.device)
    if options.backend == "auto" and not repays_a_gpu(options, shape, is_started):
        return Backend("cpu", threads)
    reason = probe.why_unusable(options.device)
    if reason is None:
        return Backend("cuda", threads, options.device)
    if options.backend == "cuda" and not options.fallback:
        raise BackendError(f"CUDA is not usable: {reason}")
    if options.backend == "cuda" or probe.is_equipped():
        say(f"CUDA is not usable: {reason}; running on the CPU")
    return Backend("cpu", threads)


def repays_a_gpu(options: Options, shape: tuple[int, int], is_started: bool = False) -> bool:
    """For a shop of so many jobs and machines, in a process that may have started CUDA already."""
    if not _is_wide_enough(options) or math.prod(shape) < FEWEST_OPERATIONS:
        return False
    seconds = expected_seconds(options, shape, options.threads or usable_cores())
    return seconds >= (_SHORTEST_ONCE_STARTED if is_started else _SHORTEST_SECONDS)


def _is_wide_enough(options: Options) -> bool:
    settings = options.settings()
    width = settings.ants
    if options.algorithm != "colony":
        return width >= _FEWEST_PAPER_ANTS
    if settings.wide or (options.is_raced and not width):
        return True
    is_replay = bool(settings.readings)  # of the cores' search, whose few walkers a GPU would slow
    return (width or 0) >= _FEWEST_COLONY_ANTS and not is_replay


def expected_seconds(options: Options, shape: tuple[int, int], threads: int) -> float:
    """How long the CPU would be at it."""
    from gpu_aco._search.colony.settings import COUNTED_ANTS, default_seconds

    settings, iterations = options.settings(), options.iterations
    if options.algorithm != "colony":
        iterations = settings.stagnation if iterations is None else iterations
    elif iterations is None or settings.wide or (options.time_limit and not settings.ants):
        return options.time_limit or default_seconds(*shape)
    else:
        iterations = min(iterations, 1 + iterations // 10)  # most are short, and no beam search
    extensions = iterations * (settings.ants or COUNTED_ANTS) * shape[0] ** 2 / 2
    seconds = extensions * _CORE_EXTENSION_SECONDS / threads
    return min(seconds, options.time_limit or seconds)
