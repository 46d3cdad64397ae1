"""Local worker processes. Each is known to hold its item, so a death fails exactly that one.

They are plain subprocesses: multiprocessing would run the caller's main module again in each.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, cast

from gpu_aco._batch.crew import bundle_size
from gpu_aco._batch.items import Item
from gpu_aco._batch.task import DeviceFault, Outcome, Outcomes
from gpu_aco._search.options import Options

_SMALL_OPERATIONS = 2000

_BOOT = """
import pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
from gpu_aco._batch.worker import serve
serve()
"""


def run_locally(items: Iterator[Item], crew: list[Options]) -> Outcomes:
    waiting: queue.Queue[Item | None] = queue.Queue()
    finished: queue.Queue[tuple[Item, Outcome]] = queue.Queue()
    first_is_warm = threading.Event()
    workers = [_Worker(options, first_is_warm, index == 0) for index, options in enumerate(crew)]
    for worker in workers:
        threading.Thread(target=worker.serve, args=(waiting, finished), daemon=True).start()
    most_pending = 2 * sum(map(bundle_size, crew))  # one lot in hand each, and one ready
    try:
        pending = 0
        for item in items:
            waiting.put(item)
            pending += 1
            if pending >= most_pending:
                yield _next_of(finished)
                pending -= 1
        for _ in range(pending):
            yield _next_of(finished)
    finally:
        for worker in workers:
            worker.dismiss()
            waiting.put(None)


def _next_of(finished: queue.Queue[tuple[Item, Outcome]]) -> tuple[Item, Outcome]:
    while True:
        with suppress(queue.Empty):  # on Windows, Ctrl-C is noticed only between waits
            return finished.get(timeout=0.1)


def _bundles(waiting: queue.Queue[Item | None], most: int) -> Iterator[list[Item]]:
    """Small items that are ready together, and each large one alone, until None comes."""
    while (item := waiting.get()) is not None:
        small = []
        while item is not None and item.shop.ticks.size <= _SMALL_OPERATIONS:
            small.append(item)
            item = _next_if_ready(waiting) if len(small) < most else None
        if small:
            yield small
        if item is not None:
            yield [item]


def _next_if_ready(waiting: queue.Queue[Item | None]) -> Item | None:
    with suppress(queue.Empty):
        if (item := waiting.get_nowait()) is not None:
            return item
        waiting.put(None)  # the end is for `_bundles` to find
    return None


def _pipes(process: subprocess.Popen[bytes]) -> tuple[IO[bytes], IO[bytes]]:
    assert process.stdin and process.stdout
    return process.stdin, process.stdout


class _Worker:
    def __init__(self, options: Options, first_is_warm: threading.Event, first: bool) -> None:
        self._options, self._first_is_warm, self._first = options, first_is_warm, first
        self._process: subprocess.Popen[bytes] | None = None
        self._dismissed = False
        self._lock = threading.Lock()

    def serve(
        self, waiting: queue.Queue[Item | None], finished: queue.Queue[tuple[Item, Outcome]]
    ) -> None:
        for bundle in _bundles(waiting, bundle_size(self._options)):
            for item, outcome in zip(bundle, self._solve(bundle), strict=True):
                failed_in_company = isinstance(outcome, str) and len(bundle) > 1
                finished.put((item, self._solve([item])[0] if failed_in_company else outcome))

    def dismiss(self) -> None:
        self._dismissed = True
        self._first_is_warm.set()
        self._stop()

    def _solve(self, bundle: list[Item]) -> list[Outcome]:
        try:
            if self._process is None or self._process.poll() is not None:
                self._start()
            outcomes = cast(list[Outcome], self._ask(bundle))
        except (EOFError, OSError, ValueError, pickle.PickleError):
            return [f"the worker died (exit status {self._stop()})"] * len(bundle)
        if any(isinstance(outcome, DeviceFault) for outcome in outcomes):
            self._stop()
        return outcomes

    def _start(self) -> None:
        self._stop()
        with self._lock:
            if self._dismissed:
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
        try:
            self._ask(sys.path)
            if not self._first:  # the first compiles, and the others load what it has cached
                self._first_is_warm.wait(timeout=120)
            self._ask(self._options)
        finally:
            self._first_is_warm.set()

    def _ask(self, message: object) -> object:
        if (process := self._process) is None:
            raise EOFError
        requests, replies = _pipes(process)
        pickle.dump(message, requests)
        requests.flush()
        return pickle.load(replies)

    def _stop(self) -> int | None:
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return None
        process.kill()
        for pipe in _pipes(process):
            with suppress(OSError):
                pipe.close()
        return int(process.wait())
