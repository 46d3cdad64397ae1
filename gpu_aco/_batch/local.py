"""Local worker processes. Each is known to hold its item, so a death fails exactly that one.

They are plain subprocesses: multiprocessing would run the caller's main module again in each.
"""

import logging
import os
import pickle
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from typing import Any

from gpu_aco._base.errors import BackendError
from gpu_aco._batch.crew import Crew, Seat
from gpu_aco._batch.scheduler import Outcomes, schedule
from gpu_aco._batch.task import Bundle, Task, is_faulty
from gpu_aco._search.backends import usable_cores
from gpu_aco.kernels.cuda import probe

_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from gpu_aco._batch.worker import serve; serve()"


def run_locally(crew: Crew, workers: int | None) -> Outcomes:
    """As many workers as without a GPU, unless only GPUs were asked for."""
    gpus, threads, cores = _count_gpus(crew), crew.options.threads, usable_cores()
    count = max(cores // (threads or 1), 1)
    if crew.options.backend == "cuda":
        devices = len(crew.devices(gpus))
        count = max(min(count, crew.sharers * devices), devices)
    count, seats = min(workers or count, len(crew.backlog.waiting)), []
    with ExitStack() as stack:
        for spare in reversed(range(count)):  # the first get the cores that are left over
            options = replace(crew.options, threads=threads or max((cores + spare) // count, 1))
            # The second process starts CUDA and has its trial while the first one works.
            first, second = (stack.enter_context(closing(_Process())) for _ in range(2))
            seats.append(Seat(first.submit, second.submit, options, gpus))
        yield from schedule(crew, lambda: seats)


def _count_gpus(crew: Crew) -> int:
    """If one is wanted and none is usable, the crew moves to the CPU."""
    options = crew.options
    gpus = probe.device_count() if options.may_use_a_gpu else 0
    if options.may_use_a_gpu and not gpus and (options.backend == "cuda" or probe.is_equipped()):
        message = f"CUDA is not usable: {probe.why_unusable(options.device)}"
        if options.backend == "cuda" and not options.fallback:
            raise BackendError(message)
        logging.getLogger("gpu_aco").warning("%s; running on the CPU", message)
        crew.options = replace(options, backend="cpu")
    return gpus


def _start() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-c", _BOOT, *sys.path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        # Ctrl-C is for the batch, which then stops its workers.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


class _Process:
    """It starts with its first task, and again after it has ended."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._thread = ThreadPoolExecutor(1)

    def submit(self, task: Task, bundle: Bundle) -> Future[Any]:
        if self._process is None or self._process.poll() is not None:
            self.close()
            try:
                self._process = _start()
            except OSError as error:  # as when the system is out of memory or of processes
                return self._thread.submit(str, f"the worker could not start: {error}")
        return self._thread.submit(self._ask, task, bundle)

    def _ask(self, task: Task, bundle: Bundle) -> object:
        assert self._process and self._process.stdin and self._process.stdout
        try:
            pickle.dump((task, bundle), self._process.stdin)
            self._process.stdin.flush()
            answer = pickle.load(self._process.stdout)
        except (EOFError, OSError, ValueError, pickle.PickleError):
            self.close()
            return f"the worker died (exit status {self._process.returncode})"
        if isinstance(answer, str) or is_faulty(answer):  # its CUDA context is of no further use
            self.close()
        return answer

    def close(self) -> None:
        if self._process:
            with suppress(OSError), self._process:  # which closes the pipes, and waits
                self._process.kill()
