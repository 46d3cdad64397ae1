"""Queues a compiled kernel through the driver itself.

numba's launcher converts each of a search's seventy arguments anew at every launch, which takes
longer than a narrow step does on the device. Here a record of arguments is converted once.
"""

import ctypes
import functools
import struct
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar, cast

import cupy as cp
from numba.cuda import types
from numba.cuda.dispatcher import _Kernel

from gpu_aco.kernels.cuda.probe import driver_library

Record = TypeVar("Record", bound=tuple[object, ...])
Encoder = Callable[..., bytes]  # an argument as 64-bit words, one for each parameter that it fills

_WORD, _ARRAY = struct.Struct("<q"), struct.Struct("<7q")
_MOST_WORDS = 1024  # the driver takes 4 KiB of parameters, and none of ours is under four bytes
_driver = functools.cache(driver_library)


class _Parameters(threading.local):
    """The driver takes each parameter's address, and reads as many low bytes as it is wide."""

    def __init__(self) -> None:
        self.words = ctypes.create_string_buffer(_WORD.size * _MOST_WORDS)
        first = ctypes.addressof(self.words)
        addresses = range(first, first + len(self.words), _WORD.size)
        self.addresses = (ctypes.c_void_p * _MOST_WORDS)(*addresses)


_parameters = _Parameters()


class Loaded:
    """A kernel on one device."""

    def __init__(self, built: _Kernel) -> None:
        self._built = built  # keeps its module loaded
        self._function, driver = ctypes.c_void_p(), cast(ctypes.CDLL, _driver())
        handle = ctypes.c_void_p(int(built.library.get_cufunc().handle))
        _check(driver.cuKernelGetFunction(ctypes.byref(self._function), handle))
        self._launch = driver.cuLaunchKernel

    def launch(self, grid: tuple[int, int], block: int, words: bytes) -> None:
        """On CuPy's current stream, so that its work and ours stay in order without a wait."""
        stream = ctypes.c_void_p(cp.cuda.get_current_stream().ptr)
        _parameters.words.raw = words
        shape = int(grid[0]), int(grid[1]), 1, block, 1, 1
        _check(self._launch(self._function, *shape, 0, stream, _parameters.addresses, None))


def _check(status: int) -> None:
    if status:
        raise cp.cuda.driver.CUDADriverError(status)


@functools.cache
def encoder(kind: types.Type) -> Encoder:
    if isinstance(kind, types.Integer):
        return _WORD.pack
    if isinstance(kind, types.BaseTuple):
        return lambda record: getattr(record, "words", None) or _joined(kind, record)
    dtype = cp.dtype(str(kind.dtype))

    def encode(array: cp.ndarray) -> bytes:
        if array.dtype != dtype or not array.flags.c_contiguous:
            raise TypeError(f"a kernel needs contiguous {dtype}, not this {array.dtype} array")
        if isinstance(kind, types.CPointer):
            return _WORD.pack(array.data.ptr)
        size, step = array.size, array.itemsize
        return _ARRAY.pack(0, 0, size, step, array.data.ptr, size, step)  # as numba lays one out

    return encode


def _joined(kinds: Sequence[types.Type], values: Sequence[object]) -> bytes:
    return b"".join(encoder(kind)(value) for kind, value in zip(kinds, values, strict=True))


@functools.cache
def remembering(record: type[Record], kind: types.Type) -> type[Record]:
    """The record's class, with instances that work out their words once."""
    words = functools.cached_property(lambda values: _joined(kind, values))
    return type(record.__name__, (record,), {"words": words})
