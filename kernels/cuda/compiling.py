"""Compiles kernels through the disk cache, and keeps both libraries' compilers off the clock."""

import functools
import os
from collections.abc import Callable
from contextlib import suppress
from types import FunctionType

import cupy as cp
import numba_cuda
from numba.cuda.codegen import CUDACodeLibrary
from numba.cuda.dispatcher import CUDADispatcher, _Kernel

from gpu_aco._base.clock import compiling, off_the_clock
from gpu_aco.kernels.cache import DiskCache, writable_folder


def build(dispatcher: CUDADispatcher, function: FunctionType, signature: object) -> _Kernel:
    """A kernel that is compiled or read from disk, linked, and loaded on the current device."""
    codegen = dispatcher.targetctx.codegen()
    driver = os.environ.get("NUMBA_CUDA_DRIVER")
    cache = DiskCache(
        function,
        target=lambda: (codegen.magic_tuple(), numba_cuda.__version__, driver),
        flatten=_Kernel._reduce_states,
        rebuild=lambda _, parts: _Kernel._rebuild(**parts),
    )
    with off_the_clock(), cache.locked(signature, wait=True):
        dispatcher.targetctx.refresh()
        if built := cache.load_overload(signature, dispatcher.targetctx):
            built.bind()
            return built
        with compiling(kept=writable_folder() is not None):
            built = dispatcher.compile(signature)
        cache.save_overload(signature, built)
        return built


def _wrap(owner: object, name: str, wrapper: Callable[..., object]) -> None:
    """These are CuPy's internals: where a release has moved one, we do without."""
    if (original := getattr(owner, name, None)) is not None:
        setattr(owner, name, functools.wraps(original)(lambda *a, **k: wrapper(original, *a, **k)))


def _unhurried(compile_: Callable[..., object], program: object, *args: object) -> object:
    # In every process CuPy compiles an empty program, only to learn the compiler's version.
    is_empty = not getattr(program, "src", True)
    with off_the_clock() if is_empty else compiling(kept=writable_folder() is not None):
        return compile_(program, *args)


def _forgiving(access: Callable[..., object], *args: object) -> object:
    with suppress(OSError):
        return access(*args)
    return None


def _modules_once(library: CUDACodeLibrary) -> list[object]:
    """numba-cuda lists a device function once for each chain of calls to it, and compiles all."""
    linked = (module for each in library._linking_libraries for module in each.modules)
    return list(dict.fromkeys([library._module, *linked]))


CUDACodeLibrary.modules = property(_modules_once)
_wrap(getattr(cp.cuda.compiler, "_NVRTCProgram", None), "compile", _unhurried)
for _name in ("load", "save"):
    _wrap(getattr(cp.cuda.compiler, "_kernel_cache_backend", None), _name, _forgiving)
