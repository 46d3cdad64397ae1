"""A timed run with a GPU: the cores and the device each search by themselves, and the better wins.

Neither hears of the other's orders, so the winner's own parameters replay the result.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace

from gpu_aco._search.backends import Backend
from gpu_aco._search.colony.settings import Settings
from gpu_aco._search.run import Run
from gpu_aco._steps.problem import Problem

_LAST_SECONDS = 0.1  # of a run, in which the device may finish although the cores have


class _Over(threading.Event):
    """Set when the race is over, or the user has stopped the run."""

    def __init__(self, interrupt: threading.Event) -> None:
        super().__init__()
        self._interrupt = interrupt

    def is_set(self) -> bool:
        return super().is_set() or self._interrupt.is_set()


def race(
    search: Callable[[Settings, Backend, Run], None],
    problem: Problem,
    settings: Settings,
    device: Backend,
    run: Run,
    survive: Callable[[Exception], None],
) -> None:
    """`survive` is given an error of the device's search. If it raises, the cores stop too."""
    over, lock = _Over(run.interrupt), threading.Lock()
    leader = cores = replace(run, history=[], interrupt=over)
    gpu = replace(run, history=[], interrupt=over)

    def pass_on(side: Run) -> None:
        nonlocal leader
        with lock:
            if (side.best_cost, side.best_tie) < (run.best_cost, run.best_tie):
                leader, run.parameters, run.iterations = side, side.parameters, side.iterations
                run.offer(side.best_order, side.best_cost, side.best_plan, side.best_tie)
            run.prove(side.bound)
            if leader is gpu and run.stop_reason() == "optimal":
                over.set()  # the cores cannot know that

    def on_the_device() -> None:
        try:
            breadth = settings.breadth or device.resident_walkers(problem)
            wide = replace(settings, breadth=breadth, wide=True, proofs=False)
            gpu.parameters = asdict(wide)
            search(wide, device, gpu)
        except Exception as error:
            survive(error)

    cores.on_change = gpu.on_change = pass_on
    for module in "colony", "survey", "plans":  # numba is not safe to import from two threads
        device.load(module)
    with ThreadPoolExecutor(1) as pool:
        outcome = pool.submit(on_the_device)
        outcome.add_done_callback(lambda ended: over.set() if ended.exception() else None)
        try:
            search(settings, replace(device, name="cpu"), cores)
        finally:
            if cores.seconds_left > _LAST_SECONDS:
                over.set()
            run.iterations = leader.iterations  # an interrupt may not wait for the device
    outcome.result()
    run.iterations, run.stagnated = leader.iterations, cores.stagnated
