"""Compiles plain functions that are written once, for the CPU or for the GPU."""

import functools
from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import Any


@functools.cache
def compiled(
    function: Any, compile_: Callable[[Any], Any], instead: ModuleType | None = None
) -> Any:
    """A function, and in turn those that it calls. `instead` has the target's own of some."""
    scope = dict(function.__globals__)
    for name in function.__code__.co_names:
        if name in scope:
            scope[name] = getattr(instead, name, scope[name])
            if isinstance(scope[name], FunctionType):
                scope[name] = compiled(scope[name], compile_, instead)
    return compile_(FunctionType(function.__code__, scope))
