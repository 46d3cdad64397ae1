"""What a thread does about a kernel that is not in the cache. This imports no compiler."""

from collections.abc import Callable
from contextvars import ContextVar

on_miss = ContextVar[Callable[[], None]]("on_miss", default=lambda: None)  # before it compiles
waits_for_others = ContextVar("waits_for_others", default=True)


class CompilingElsewhereError(Exception):
    """Another process or thread is compiling the kernel, and this one would rather not wait."""
