"""One item, solved in whichever process gets it."""

import dataclasses
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor

from gpu_aco._api.solve import Watcher, solve_instance
from gpu_aco._base.checks import SEED_LIMIT
from gpu_aco._base.errors import BackendError
from gpu_aco._batch.folder import Line
from gpu_aco._batch.items import Item
from gpu_aco._search.backends import may_use_a_gpu
from gpu_aco._search.options import Options

Outcome = Line | str  # the result's line, or why there is none
Outcomes = Generator[tuple[Item, Outcome], None, None]


class DeviceFault(str):
    """A cause that may have left the process's CUDA context unusable."""


def solve_bundle(items: list[Item], options: Options) -> list[Outcome]:
    """All at once. Each solve has its own stream, so their small launches overlap on the GPU."""
    with ThreadPoolExecutor(len(items)) as pool:
        return list(pool.map(solve_item, items, [options] * len(items)))


def solve_item(item: Item, options: Options) -> Outcome:
    assert options.seed is not None
    seeded = dataclasses.replace(options, seed=(options.seed + item.run) & SEED_LIMIT)
    watcher = Watcher(say=lambda _: None, survives_faults=False)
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


def warm_up(options: Options) -> None:
    """Compile and load the kernels, so that a worker's first item has its whole time limit."""
    from gpu_aco._model.generate import generate

    quick = dataclasses.replace(options, time_limit=None, iterations=3, ants=2, seed=0)
    backends = ("cpu", "cuda") if may_use_a_gpu(options) else (options.backend,)
    for backend in backends:  # the cores have work to do beside a GPU
        solve_item(Item("", generate(20, 10), 0, ""), dataclasses.replace(quick, backend=backend))
