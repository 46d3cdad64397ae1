"""What a worker does, in whichever process it is."""

import functools
import logging
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

from gpu_aco._api.solve import Watcher, solve_instance
from gpu_aco._base.checks import SEED_LIMIT
from gpu_aco._base.errors import BackendError
from gpu_aco._batch.folder import Line
from gpu_aco._batch.items import Item
from gpu_aco._search.options import Options
from gpu_aco.kernels.cuda import probe

Outcome = Line | str  # the result's line, or why there is none
Task = Callable[["Bundle"], object]  # solve_bundle or try_gpu
_LARGEST_BUNDLE, _SMALL_OPERATIONS = 8, 2000
_WARM_UP_SECONDS, _TRIAL_SECONDS = 0.02, 1.0
_OVERRUNS = 5.0, 0.2  # seconds, in the rounds of a trial: the first loads the kernels
_warm_backends: set[str] = set()


class DeviceFault(str):
    """A cause that may have left the process's CUDA context unusable."""


class Bundle(NamedTuple):
    items: list[Item]
    options: Options
    survives_faults: bool  # whether the CPU carries on, as it must where nobody asked for a GPU


def is_faulty(answer: object) -> bool:
    return isinstance(answer, list) and any(isinstance(each, DeviceFault) for each in answer)


def bundle_size(options: Options, shape: tuple[int, int]) -> int:
    """Timed items get a process each, since threads would take each other's time."""
    is_small = math.prod(shape) <= _SMALL_OPERATIONS
    return _LARGEST_BUNDLE if options.backend == "cuda" and options.is_counted and is_small else 1


def solve_bundle(bundle: Bundle) -> list[Outcome]:
    """All at once. Each solve has its own stream, so their small launches overlap on the GPU."""
    items, options, survives_faults = bundle
    if options.backend not in _warm_backends and (len(items) > 1 or not options.is_counted):
        _warm_backends.add(options.backend)  # loading then takes no item's time, and one thread
        _solve(items[0], replace(options, time_limit=_WARM_UP_SECONDS), survives_faults)
    with ThreadPoolExecutor(len(items)) as pool:
        return list(pool.map(lambda item: _solve(item, options, survives_faults), items))


def try_gpu(bundle: Bundle) -> str | None:
    """Race the device against a core on this item, with two seeds. Returns any objection to it."""
    (item,), options, _ = bundle
    if reason := probe.why_unusable(options.device):
        return f"CUDA is not usable: {reason}"
    copies = bundle_size(options, (item.shop.jobs, item.shop.machines))
    scores: dict[str, list[tuple[int, float]]] = {"cpu": [], "cuda": []}
    for run, allowed_overrun in enumerate(_OVERRUNS):
        limit = min(options.time_limit or math.inf, _TRIAL_SECONDS) / copies
        for backend, count in ("cpu", 1), ("cuda", copies):
            timed = replace(options, backend=backend, time_limit=limit)
            for line in solve_bundle(Bundle([replace(item, run=run)] * count, timed, False)):
                if isinstance(line, str):
                    return line
                if backend == "cpu":  # the device gets what the core took, for each copy
                    limit = line["seconds"] * copies
                elif line["seconds"] > limit + allowed_overrun:
                    return "it overran the time limit of a trial"
                shortfall = -line["iterations"] if options.is_counted else 0
                scores[backend].append((shortfall, line["objective"]))
    # Two seeds differ by chance, so the device fails only if it loses every time.
    return None if min(scores["cuda"]) <= max(scores["cpu"]) else "a core did better in a trial"


def _solve(item: Item, options: Options, survives_faults: bool) -> Outcome:
    assert options.seed is not None
    seeded = replace(options, seed=(options.seed + item.run) & SEED_LIMIT)
    watcher = Watcher(say=_warn_once_of_a_lost_gpu, survives_faults=survives_faults)
    try:
        result = solve_instance(item.shop, seeded, None, watcher)
    except Exception as error:  # whatever it is, it fails this item alone
        cause = f"{type(error).__name__}: {error}"
        return DeviceFault(cause) if isinstance(error, BackendError) else cause
    if result.stop_reason == "interrupted":
        return "interrupted"
    return result.to_dict(brief=True) | {
        "source": item.source,
        "run": item.run,
        "input_digest": item.digest,
    }


@functools.cache
def _warn_once_of_a_lost_gpu(notice: str) -> None:
    if notice.endswith("the CPU"):
        logging.getLogger("gpu_aco").warning(notice)
