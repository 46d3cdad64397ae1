"""How CPU kernels are compiled."""

import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

_ROOT = Path(__file__).parent.parent
_PACKAGE = "gpu_aco.kernels."
_IMPORT = re.compile(r"^from gpu_aco\.kernels\.([\w.]+) import \(?\s*([\w, \n]+)", re.MULTILINE)
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a function that Python calls, and keep the code on disk."""
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    try:
        dispatcher._cache = _SourceCache(function)
    except RuntimeError:  # numba found no writable folder: compile on every run instead
        return dispatcher
    return dispatcher


def helper(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a function that only kernels call. Without a Python wrapper it compiles sooner."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS, **options)(function)


# For code that allocates nothing: without reference counts, passing arrays costs no atomics.
lean_kernel = functools.partial(kernel, _nrt=False)
lean_helper = functools.partial(helper, _nrt=False)


class _SourceCache(FunctionCache):
    """numba's cache, which alone would not notice an edit to a helper in another file."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        module = self._py_func.__module__.removeprefix(_PACKAGE)
        return (*super()._index_key(signature, codegen), fingerprint(module))


@functools.cache
def fingerprint(module: str) -> str:
    """A digest of a module of `kernels`, such as "cpu.jit", and of those that it imports."""
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    if not path.is_file():
        return ""
    source = path.read_text(encoding="utf-8")
    digest = hashlib.sha256(source.encode())
    for imported, names in _IMPORT.findall(source):
        for name in [imported, *(f"{imported}.{word}" for word in re.findall(r"\w+", names))]:
            digest.update(fingerprint(name).encode())
    return digest.hexdigest()
