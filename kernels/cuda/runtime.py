"""The one place that imports numba.cuda and CuPy, and how kernels are compiled and launched.

All memory comes from CuPy, and both libraries use the default stream, so work stays in order
without a wait. Kernels take flat arrays and declare their signatures, so each compiles once.
"""

import collections
import functools
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import cupy as cp
from numba import cuda
from numba.cuda import libdevice
from numba.cuda.dispatcher import CUDACache

from gpu_aco._clock import compiling
from gpu_aco.kernels.sources import fingerprint

__all__ = [
    "FULL",
    "KERNELS",
    "WARP",
    "Throttle",
    "cp",
    "cuda",
    "device",
    "kernel",
    "libdevice",
    "view",
]

WARP = 32
FULL = 0xFFFFFFFF
KERNELS: dict[str, "Kernel"] = {}  # for scripts/kernel_report.py

# Small instances launch small grids, by design.
warnings.filterwarnings("ignore", message=".*GPU under-utilization.*")


def device(function: Callable[..., Any]) -> Any:
    return cuda.jit(device=True, forceinline=True)(function)


def view(array: Any) -> Any:
    """A CuPy array as the flat array that a kernel takes. Make it once for an array in a loop."""
    return cuda.as_cuda_array(array.reshape(-1), sync=False)


def kernel(signature: str, block: int, registers: int = 64) -> Callable[..., "Kernel"]:
    """64 registers a thread leave room for at least half of any multiprocessor's warps."""
    return lambda function: Kernel(function, signature, block, registers)


class Kernel:
    def __init__(
        self, function: Callable[..., Any], signature: str, block: int, registers: int
    ) -> None:
        self.signature, self.block = f"void({signature})", block
        self.dispatcher = cuda.jit(max_registers=registers)(function)
        self._function = function
        KERNELS[function.__name__] = self

    def __call__(self, grid: int | tuple[int, int], *arguments: Any) -> None:
        self._compiled[grid, self.block](*arguments)

    @functools.cached_property
    def _compiled(self) -> Any:
        with suppress(RuntimeError):  # there is no writable folder: compile on every run instead
            self.dispatcher._cache = _SourceCache(self._function)
        self.dispatcher.compile(self.signature)
        self.dispatcher.disable_compile()
        return self.dispatcher


class _SourceCache(CUDACache):
    """numba's cache, which alone would not notice an edit to a device function in another file."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return (*super()._index_key(signature, codegen), fingerprint(self._py_func.__module__))


class Throttle:
    """Keeps the host a few launches ahead of the device at most, so that the clock means something.

    It polls, and only when the device is behind, so the device is never left idle.
    """

    def __init__(self, depth: int = 4) -> None:
        self._depth = depth
        self._marks: collections.deque[Any] = collections.deque()

    def mark(self) -> None:
        event = cp.cuda.Event(disable_timing=True)
        event.record()
        self._marks.append(event)
        if len(self._marks) > self._depth:
            oldest = self._marks.popleft()
            while not oldest.done:
                time.sleep(1e-4)


def _keep_off_the_clock(owner: Any, name: str) -> None:
    """Neither library announces its compilations as numba does, and both skip these when cached."""
    original = getattr(owner, name, None)
    if original is not None:
        setattr(owner, name, functools.wraps(original)(compiling()(original)))


_keep_off_the_clock(getattr(cp.cuda.compiler, "_NVRTCProgram", None), "compile")
_keep_off_the_clock(getattr(cuda.dispatcher, "_Kernel", None), "__init__")
