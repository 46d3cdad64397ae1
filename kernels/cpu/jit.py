"""How CPU kernels are compiled and loaded."""

import functools
import uuid
from collections.abc import Callable
from contextlib import suppress
from types import FunctionType
from typing import Any, cast

from numba import njit, types
from numba.core.compiler import Compiler, CompileResult
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from gpu_aco._base.clock import compiling, loading
from gpu_aco.kernels.cache import DiskCache, writable_folder
from gpu_aco.kernels.misses import on_miss, waits_for_others

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[..., object], **options: object) -> Any:
    """Compile a function that Python calls, and keep the code on disk.

    The cache tells the variants of a closure apart by `__qualname__`, so each needs its own.
    """
    dispatcher = _Kernel(function, {}, _OPTIONS | options, _compiler)
    dispatcher._cache = DiskCache(
        cast(FunctionType, function),
        target=lambda: dispatcher.targetctx.codegen().magic_tuple(),
        flatten=CompileResult._reduce,
        rebuild=_rebuild,
    )
    return dispatcher


def helper(function: Callable[..., object], **options: object) -> Any:
    """Compile a function that only kernels call. Without a Python wrapper it compiles sooner."""
    if function.__closure__:
        # Variants cached by different processes could share a symbol, and be linked as one.
        function.__qualname__ += f"_{uuid.uuid4().hex}"
    return _Helper(function, {}, _OPTIONS | options | {"no_cpython_wrapper": True}, _compiler)


# For code that allocates nothing: without reference counts, passing arrays costs no atomics.
lean_kernel = functools.partial(kernel, _nrt=False)
lean_helper = functools.partial(helper, _nrt=False)
inline_helper = functools.partial(lean_helper, forceinline=True)


class _Kernel(CPUDispatcher):
    def _compile_for_args(self, *arguments: object) -> object:
        with loading():
            return super()._compile_for_args(*arguments)

    def compile(self, signature: tuple[object, ...]) -> object:
        if signature in self.overloads or self._cache.stored(signature):
            return super().compile(signature)
        with compiling(kept=writable_folder() is not None):
            on_miss.get()()
            with self._cache.locked(signature, wait=waits_for_others.get()):
                return super().compile(signature)  # which first looks in the cache again


class _Helper(CPUDispatcher):
    def get_call_template(self, kinds: tuple[object, ...], named: object) -> object:
        """numba would compile it again for each constant that it is called with."""
        return super().get_call_template(tuple(map(types.unliteral, kinds)), named)


def _compiler(*state: object) -> Compiler:
    return _working_pipeline()(*state)


@functools.cache
def _working_pipeline() -> type[Compiler]:
    """Ours, if it builds a trial kernel with this release of numba, and else numba's own."""
    with suppress(Exception):  # a moved internal fails in many ways, and each means the same
        from gpu_aco.kernels.cpu.pipeline import KernelCompiler

        double = njit(lambda x: 2 * x, pipeline_class=KernelCompiler, no_cpython_wrapper=True)
        if njit(lambda x: double(x) + 1, pipeline_class=KernelCompiler)(3) == 7:
            return KernelCompiler
    return Compiler


def _rebuild(context: Any, parts: tuple[object, ...]) -> CompileResult:
    # numba's own cache refreshes the whole context, which imports the compiler, and SciPy with it.
    rtsys.initialize(context)
    return CompileResult._rebuild(context, *parts)
