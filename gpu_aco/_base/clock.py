"""Wall time since a solve began, less the one-time compilation."""

import gc
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_ONCE = "compiling for this machine; this happens once and is outside the time limit"
_EVERY_TIME = (
    "compiling for this machine, outside the time limit; no folder can keep the result, so "
    "every run will compile until NUMBA_CACHE_DIR names a writable one"
)
# The clocks of the solves under way. A compilation holds them all up, since it holds the GIL.
_running: dict["Clock", list[Callable[[str], None]]] = {}


class Clock:
    def __init__(self, started: float | None = None) -> None:
        self._started = time.perf_counter() if started is None else started
        self._lock = threading.RLock()
        self._pauses = 0
        self._paused_at = 0.0
        self.loading_seconds = 0.0  # how much of `seconds` went on reading, imports and kernels

    @property
    def seconds(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._started

    @property
    def search_seconds(self) -> float:
        return self.seconds - self.loading_seconds

    @property
    def paused(self) -> bool:
        return self._pauses > 0

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            if self._pauses == 1:
                self._started += time.perf_counter() - self._paused_at
            self._pauses -= 1

    @contextmanager
    def excluding_compilation(self, announce: Callable[[str], None]) -> Iterator[None]:
        """Stand still during compilations, and call `announce` at the first."""
        self.loading_seconds = self.seconds  # the search begins here
        _running[self] = [announce]
        try:
            yield
        finally:
            del _running[self]


@contextmanager
def compiling(kept: bool = True) -> Iterator[None]:
    """`kept` says whether there is a cache to keep the compiled code in."""
    with off_the_clock(), _without_collecting():
        for announcements in list(_running.values()):
            if announcements:
                announcements.pop()(_ONCE if kept else _EVERY_TIME)
        yield


@contextmanager
def loading() -> Iterator[None]:
    """For imports, cached kernels and set-up: on the clock, but not the search's own time."""
    searched = {clock: clock.search_seconds for clock in list(_running)}
    try:
        with _without_collecting():
            yield
    finally:
        for clock, seconds in searched.items():
            clock.loading_seconds = max(clock.loading_seconds, clock.seconds - seconds)


@contextmanager
def off_the_clock() -> Iterator[None]:
    """For loading compiled code, which is not worth a message but would distort every timing."""
    clocks = list(_running)
    for clock in clocks:
        clock.pause()
    try:
        yield
    finally:
        for clock in clocks:
            clock.resume()


@contextmanager
def _without_collecting() -> Iterator[None]:
    """numba makes objects by the million, and looking for garbage among them is slow."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()
