"""Marks the classes that users see."""

from typing import TypeVar

_Class = TypeVar("_Class", bound=type)


def public(cls: _Class) -> _Class:
    """Pickles then name `gpu_aco.Name`, which stays valid wherever the class's file moves."""
    cls.__module__ = "gpu_aco"
    return cls
