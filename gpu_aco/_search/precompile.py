"""Compiles on several cores. numba uses one core in a process, so others fill the cache beside it.

A search names its *warm-ups*: small calls that use the kernels it will need. Nothing happens until
a kernel is missing. Then each process goes through them, and skips those that another has begun.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import Context
from pathlib import Path

from gpu_aco.kernels.misses import CompilingElsewhereError, on_miss, waits_for_others

WarmUp = Callable[[], object]  # which can be pickled

# A plain subprocess: multiprocessing would run the caller's main module again.
_BOOT = """
import pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
from gpu_aco._search.precompile import serve
serve()
"""
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


class Precompiler:
    """Open it with `with`, in the thread that searches."""

    def __init__(self, warm_ups: Sequence[WarmUp], processes: int, stop: threading.Event) -> None:
        """The slowest come first. `processes` counts this one."""
        self._warm_ups, self._stop = warm_ups, stop
        self._unstarted = min(processes, len(warm_ups)) - 1
        self._helpers: list[subprocess.Popen[bytes]] = []
        self.needs_all = True  # while False, the search goes on as soon as it has its one kernel

    def __enter__(self) -> "Precompiler":
        self._token = on_miss.set(self._missed)
        return self

    def __exit__(self, *_: object) -> None:
        on_miss.reset(self._token)
        self._dismiss()

    def _missed(self) -> None:
        while self._unstarted > 0:
            self._unstarted -= 1
            with suppress(OSError):  # what no helper compiles, this process does
                self._helpers += _start_helper(self._warm_ups)
        if self.needs_all:
            warm_ups, self._warm_ups = self._warm_ups, ()
            for wait in (False, True):
                warm_ups = [w for w in warm_ups if not (self._stop.is_set() or _attempt(w, wait))]
            self._dismiss()

    def _dismiss(self) -> None:
        while self._helpers:
            with self._helpers.pop() as helper:
                helper.kill()


def serve() -> None:
    """A helper's whole life."""
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    for warm_up in pickle.load(sys.stdin.buffer):
        _attempt(warm_up, wait=False)
    os._exit(0)


def _attempt(warm_up: WarmUp, wait: bool) -> bool:
    """False if it was skipped."""
    context = Context()  # an empty one, in which a miss starts no more warm-ups
    context.run(waits_for_others.set, wait)
    with suppress(CompilingElsewhereError):
        context.run(warm_up)
        return True
    return False


def _start_helper(warm_ups: Sequence[WarmUp]) -> list[subprocess.Popen[bytes]]:
    """Nobody, if there is no cache to share, or if Python is embedded in some other program."""
    import numba

    from gpu_aco.kernels.cache import writable_folder

    if writable_folder() is None or not Path(sys.executable or "").name.lower().startswith("py"):
        return []
    with tempfile.TemporaryFile() as orders:  # a pipe would block until the helper had started
        orders.write(pickle.dumps(sys.path) + pickle.dumps(warm_ups))
        orders.seek(0)
        helper = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT],
            stdin=orders,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ
            | {"NUMBA_CACHE_DIR": numba.config.CACHE_DIR, "OPENBLAS_NUM_THREADS": "1"},
            creationflags=_NO_WINDOW,
        )
    return [helper]


def _end_with_the_parent() -> None:
    """A write fails once the parent is gone. A blocking read would hang imports on Windows."""
    with suppress(OSError):
        while os.write(1, b"."):
            time.sleep(0.1)
    os._exit(0)
