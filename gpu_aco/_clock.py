"""Wall time since a solve began, less the one-time compilation."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# numba and numba-cuda each announce a compilation under their own name.
_COMPILE_EVENTS = ("numba:compile", "numba-cuda:compile")


class Clock:
    def __init__(self, started: float | None = None) -> None:
        self._started = time.perf_counter() if started is None else started
        self._lock = threading.Lock()
        self._pauses = 0
        self._paused_at = 0.0

    @property
    def seconds(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._started

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            if self._pauses == 1:
                self._started += time.perf_counter() - self._paused_at
            self._pauses = max(self._pauses - 1, 0)

    @contextmanager
    def excluding_compilation(self, announce: Callable[[], None]) -> Iterator[None]:
        """Stand still while numba compiles, and call `announce` the first time that it does."""
        from numba.core import event

        pending = [announce]
        clock = self

        class Listener(event.Listener):
            def on_start(self, _: Any) -> None:
                clock.pause()
                if pending:
                    pending.pop()()

            def on_end(self, _: Any) -> None:
                clock.resume()

        with event.install_listener(_COMPILE_EVENTS[0], Listener()):
            yield
