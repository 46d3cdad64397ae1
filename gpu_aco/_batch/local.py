"""Local worker processes. Each is known to hold its item, so a death fails exactly that one.

They are plain subprocesses: multiprocessing would run the caller's main module again in each.
"""

import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import IO, TypeVar, cast

from gpu_aco._base.errors import BackendError
from gpu_aco._batch.crew import Crew, Seat
from gpu_aco._batch.items import Item
from gpu_aco._batch.task import Bundle, DeviceFault, Outcome, Outcomes, solve_bundle, try_gpu
from gpu_aco._search.backends import usable_cores
from gpu_aco.kernels.cuda import probe

Answer = TypeVar("Answer")
_START_SECONDS = 3  # in which the workers load, and a trial beside them would delay the batch

_BOOT = """
import pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
from gpu_aco._batch.worker import serve
serve()
"""


def run_locally(crew: Crew, workers: int | None) -> Outcomes:
    total = len(crew.backlog.waiting)
    _take_seats(crew, workers)
    finished: queue.Queue[tuple[Item, Outcome]] = queue.Queue()
    # A seat has a second process, which starts CUDA and has its trial while the first one works.
    processes = {seat: (_Worker(), _Worker()) for seat in crew.seats}

    def serve(seat: Seat) -> None:
        first, second = processes[seat]
        while bundle := crew.take(seat):
            if bundle.options.may_use_a_gpu:
                first.dismiss()
            for outcome in _solve(second if first.dismissed else first, bundle):
                finished.put(outcome)

    def hold_trials() -> None:
        time.sleep(_START_SECONDS)
        for seat, (_, second) in processes.items():
            if bundle := crew.trial(seat):
                objection = second.call(try_gpu, bundle)
                if not second.dismissed:
                    crew.settle(seat, objection)
                if objection:
                    second.dismiss()

    threading.Thread(target=hold_trials, daemon=True).start()
    for seat in crew.seats:
        threading.Thread(target=serve, args=(seat,), daemon=True).start()
    try:
        for _ in range(total):
            yield _next_of(finished)
    finally:
        with crew.lock:
            crew.backlog.waiting.clear()
        for worker in (worker for pair in processes.values() for worker in pair):
            worker.dismiss()


def _take_seats(crew: Crew, workers: int | None) -> None:
    """As many as without a GPU, unless only GPUs were asked for."""
    options, cores = crew.options, usable_cores()
    gpus = probe.device_count() if options.may_use_a_gpu else 0
    if options.may_use_a_gpu and not gpus and (options.backend == "cuda" or probe.is_equipped()):
        message = f"CUDA is not usable: {probe.why_unusable(options.device)}"
        if options.backend == "cuda" and not options.fallback:
            raise BackendError(message)
        logging.getLogger("gpu_aco").warning("%s; running on the CPU", message)
        crew.options = replace(options, backend="cpu")
    count = max(cores // (options.threads or 1), 1)
    if options.backend == "cuda" and (devices := len(crew.devices(gpus))):
        count = max(min(count, crew.sharers * devices), devices)
    count = min(workers or count, len(crew.backlog.waiting))
    for spare in reversed(range(count)):  # the first get the cores that are left over
        crew.add_seat(options.threads or max((cores + spare) // count, 1), gpus, count)


def _solve(worker: "_Worker", bundle: Bundle) -> list[tuple[Item, Outcome]]:
    """An item that failed in company, or on a GPU that nobody asked for, gets a second try."""
    answer = worker.call(solve_bundle, bundle)
    outcomes = [answer] * len(bundle.items) if isinstance(answer, str) else answer
    if any(isinstance(outcome, DeviceFault) for outcome in outcomes):
        worker.stop()
    options = bundle.options
    again = replace(options, backend="cpu") if bundle.survives_faults else options
    return [
        _solve(worker, bundle._replace(items=[item], options=again))[0]
        if isinstance(outcome, str) and (len(outcomes) > 1 or again != options)
        else (item, outcome)
        for item, outcome in zip(bundle.items, outcomes, strict=True)
    ]


def _next_of(finished: queue.Queue[tuple[Item, Outcome]]) -> tuple[Item, Outcome]:
    while True:
        with suppress(queue.Empty):  # on Windows, Ctrl-C is noticed only between waits
            return finished.get(timeout=0.1)


def _pipes(process: subprocess.Popen[bytes]) -> tuple[IO[bytes], IO[bytes]]:
    assert process.stdin and process.stdout
    return process.stdin, process.stdout


class _Worker:
    """Its process starts with the first call."""

    def __init__(self) -> None:
        self.dismissed = False
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def call(self, task: Callable[[Bundle], Answer], bundle: Bundle) -> Answer | str:
        try:
            if self._process is None or self._process.poll() is not None:
                self._start()
            return cast(Answer, self._ask((task, bundle)))
        except (EOFError, OSError, ValueError, pickle.PickleError):
            return f"the worker died (exit status {self.stop()})"

    def dismiss(self) -> None:
        self.dismissed = True
        self.stop()

    def _start(self) -> None:
        self.stop()
        with self._lock:
            if self.dismissed:
                raise EOFError
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
                # Ctrl-C is for the batch, which then stops its workers.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        self._ask(sys.path)

    def _ask(self, message: object) -> object:
        if (process := self._process) is None:
            raise EOFError
        requests, replies = _pipes(process)
        pickle.dump(message, requests)
        requests.flush()
        return pickle.load(replies)

    def stop(self) -> int | None:
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return None
        process.kill()
        for pipe in _pipes(process):
            with suppress(OSError):
                pipe.close()
        return int(process.wait())
