"""How `Instance(frame)` reaches the readers, which build on the model and so stand above it."""

from collections.abc import Callable
from typing import Any

read: Callable[[object], Any]  # the package sets it to `gpu_aco.read`
