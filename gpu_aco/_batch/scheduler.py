"""Keeps every seat at work until the batch is done, on local processes and on Dask alike."""

import time
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from gpu_aco._batch.crew import Crew, Seat, Worker
from gpu_aco._batch.items import Item
from gpu_aco._batch.task import Bundle, Outcome, Task, solve_bundle, try_gpu

Outcomes = Generator[tuple[Item, Outcome], None, None]
_START_SECONDS = 3  # in which local workers load, and a trial beside them would delay the batch
_WAIT_SECONDS = 0.1  # on Windows, Ctrl-C is noticed only between waits


def schedule(crew: Crew, present: Callable[[], list[Seat]]) -> Outcomes:
    """`present` gives the seats that there are now. The batch's end does not wait for a trial."""
    running: dict[Future[Any], tuple[Seat, Worker, Task, Bundle]] = {}
    began, left = time.monotonic(), len(crew.backlog.waiting)

    def start(seat: Seat, task: Task, bundle: Bundle) -> None:
        worker = seat.gpu_worker if bundle.options.may_use_a_gpu else seat.worker
        running[worker(task, bundle)] = seat, worker, task, bundle
        busy.add(worker)

    try:
        arrived: list[tuple[Item, Outcome]] = []
        while left:
            crew.follow(present())
            busy = {worker for _, worker, _, _ in running.values()}
            _give_free_cores_to_gpus([seat for seat in crew.seats if not seat.machine], busy)
            for seat in crew.seats:
                is_loading = not seat.machine and time.monotonic() < began + _START_SECONDS
                if not is_loading and seat.gpu_worker not in busy and (trial := crew.trial(seat)):
                    start(seat, try_gpu, trial)
                is_solving_on_gpu = seat.gpu_worker in busy and not seat.is_candidate
                if seat.worker not in busy and not is_solving_on_gpu:
                    if bundle := crew.take(seat):
                        start(seat, solve_bundle, bundle)
            yield from arrived  # only now, so that no worker waits for the disk
            left, arrived = left - len(arrived), []
            for future in wait(running, _WAIT_SECONDS, FIRST_COMPLETED).done:
                seat, _, task, bundle = running.pop(future)
                if task is try_gpu:
                    crew.settle(seat, _answer_of(future))
                else:
                    arrived += crew.collect(bundle, _answer_of(future))
    finally:
        for future in running:
            future.cancel()


def _give_free_cores_to_gpus(local: list[Seat], busy: set[Worker]) -> None:
    """Or the cores could take the last and largest items while a GPU waits for its own worker."""
    held = [seat for seat in local if seat.options.may_use_a_gpu and seat.worker in busy]
    free = [seat for seat in local if not seat.options.may_use_a_gpu and seat.worker not in busy]
    for seat, other in zip(held, free, strict=False):
        seat.worker, other.worker = other.worker, seat.worker


def _answer_of(future: Future[Any]) -> Any:
    try:
        return future.result()
    except Exception as error:  # its worker died; Dask has by then tried others
        return f"{type(error).__name__}: {error}"
