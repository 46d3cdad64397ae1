"""Tells the disk caches when a kernel's source has changed."""

import functools
import hashlib
import re
from importlib.util import find_spec
from pathlib import Path

_IMPORT = re.compile(r"^from (gpu_aco[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@functools.cache
def fingerprint(module: str) -> str:
    """A digest of a module, and of every module of this package that it imports in turn.

    A module with no source is an error: any stand-in would let stale kernels run unnoticed.
    """
    digest, seen, waiting = hashlib.sha256(), {module}, [module]
    while waiting:
        source = _source_of(current := waiting.pop())
        if source is None:
            raise LookupError(f"cannot find the source of {current}, which kernels are built from")
        digest.update(source.encode())
        for imported, names in _IMPORT.findall(source):
            members = (f"{imported}.{name}" for name in re.findall(r"\w+", names))
            found = {imported, *filter(_source_of, members)} - seen
            waiting += sorted(found)
            seen |= found
    return digest.hexdigest()


@functools.cache
def _source_of(module: str) -> str | None:
    try:
        spec = find_spec(module)
    except ModuleNotFoundError:  # the name is of something inside a module
        return None
    return Path(spec.origin).read_text(encoding="utf-8") if spec and spec.origin else None
