"""The errors that callers are meant to catch."""

from gpu_aco._base.public import public


@public
class InputError(ValueError):
    """An instance, a schedule or an option that cannot be used. The message names the place."""


@public
class BackendError(RuntimeError):
    """The backend that was asked for cannot run, and falling back was not allowed."""
