"""How kernels are declared and called. Kernels get numba.cuda and CuPy from here.

All memory comes from CuPy. A kernel's annotations are its signature, so each compiles once.
"""

import collections
import functools
import threading
import time
import typing
from collections.abc import Callable, Iterable
from types import FunctionType
from typing import cast

import cupy as cp
from numba import cuda
from numba.cuda import extending, types
from numba.cuda.dispatcher import CUDADispatcher
from numba.cuda.extending import intrinsic

from gpu_aco.kernels.cuda import loops  # noqa: F401  (importing it is what applies it)
from gpu_aco.kernels.cuda.compiling import build
from gpu_aco.kernels.cuda.launching import Loaded, Record, encoder, remembering
from gpu_aco.kernels.memory import Cells

__all__ = ["cp", "cuda", "extending", "intrinsic", "types"]

WARP = 32
FULL = 0xFFFFFFFF
_REGISTERS = 65_536  # of a multiprocessor
KERNELS: dict[str, "Kernel"] = {}  # for scripts/kernel_report.py
_POLL, _SHORT_WAIT, _LONG_WAIT = 1e-4, 2e-3, 1e-2  # seconds
_DEEPEST = 32
_loading = threading.Lock()


def device(function: object) -> CUDADispatcher:
    return cuda.jit(device=True, forceinline=True)(function)


def kernel(block: int, few_blocks: bool = False) -> Callable[[Callable[..., None]], "Kernel"]:
    """`few_blocks` is for a grid too small for occupancy to matter: it gets more registers."""
    return lambda function: Kernel(function, block, few_blocks)


@functools.cache
def _numba_type(annotation: object) -> types.Type:
    """Of an alias from `arguments`, or of a NamedTuple of them."""
    if hasattr(annotation, "_fields"):
        fields = typing.get_type_hints(annotation, include_extras=True).values()
        return types.NamedTuple([_numba_type(field) for field in fields], annotation)
    holder, name = typing.get_args(annotation) or (int, "int64")
    number = getattr(types, name)
    return {int: number, Cells: types.CPointer(number)}.get(holder, number[::1])


def pack(record: type[Record], values: Iterable[object]) -> Record:
    """A NamedTuple of numbers and CuPy arrays that kernels can take, many times over at no cost."""
    made: Callable[..., Record] = remembering(record, _numba_type(record))
    return made(*values)


class Kernel:
    """Call it with the grid, and then its arguments."""

    def __init__(self, function: Callable[..., None], block: int, few_blocks: bool) -> None:
        hints = typing.get_type_hints(function, include_extras=True)
        self.signature = tuple(
            _numba_type(hint) for name, hint in hints.items() if name != "return"
        )
        self.block, self.few_blocks = block, few_blocks
        self._function = cast(FunctionType, function)
        self._encoders = [encoder(kind) for kind in self.signature]
        self._loaded: dict[int, Loaded] = {}  # by device
        KERNELS[function.__name__] = self

    def __call__(self, grid: int | tuple[int, int], *arguments: object) -> None:
        words = [encode(value) for encode, value in zip(self._encoders, arguments, strict=True)]
        ordinal = cp.cuda.runtime.getDevice()
        loaded = self._loaded.get(ordinal) or self._load(ordinal)
        loaded.launch(grid if isinstance(grid, tuple) else (grid, 1), self.block, b"".join(words))

    def register_cap(self, resident_threads: int) -> int:
        """The most that leave room for half of a multiprocessor's threads."""
        half = min(_REGISTERS // (resident_threads // 2) // 8 * 8, 80)
        return 128 if self.few_blocks else half

    def dispatcher(self, resident_threads: int) -> CUDADispatcher:
        return cuda.jit(max_registers=self.register_cap(resident_threads))(self._function)

    def _load(self, ordinal: int) -> Loaded:
        with _loading:
            if ordinal not in self._loaded:
                threads = cp.cuda.Device(ordinal).attributes["MaxThreadsPerMultiProcessor"]
                built = build(self.dispatcher(threads), self._function, self.signature)
                self._loaded[ordinal] = Loaded(built)
        return self._loaded[ordinal]


class Throttle:
    """Keeps the host only a little ahead of the device, so that the clock means something.

    How many launches that is depends on the device, so it learns from how long it has to wait. It
    polls, and only when the device is behind, so the device is never left idle.
    """

    def __init__(self) -> None:
        self._depth = 2
        self._marks: collections.deque[cp.cuda.Event] = collections.deque()

    def mark(self) -> None:
        event = cp.cuda.Event(disable_timing=True)
        event.record()
        self._marks.append(event)
        while len(self._marks) > self._depth:
            waited = self._wait()
            if waited > _LONG_WAIT:
                self._depth = max(self._depth // 2, 1)
            elif waited < _SHORT_WAIT:
                self._depth = min(self._depth + 1, _DEEPEST)

    def drain(self) -> None:
        """Call it before a copy to the host, whose own wait would keep a core spinning."""
        while self._marks:
            self._wait()

    def _wait(self) -> float:
        oldest, began = self._marks.popleft(), time.perf_counter()
        while not oldest.done:
            time.sleep(_POLL)
        return time.perf_counter() - began
