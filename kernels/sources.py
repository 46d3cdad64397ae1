"""Tells the disk caches when a kernel's source has changed."""

import functools
import hashlib
import re
from pathlib import Path

_IMPORT = re.compile(r"^from (gpu_aco[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_PACKAGE = "gpu_aco"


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
            is_package = _source_of(f"{imported}.__init__") is not None
            members = (f"{imported}.{name}" for name in re.findall(r"\w+", names) if is_package)
            found = [imported, *(member for member in members if _source_of(member) is not None)]
            waiting += [name for name in found if name not in seen]
            seen.update(found)
    return digest.hexdigest()


@functools.cache
def _source_of(module: str) -> str | None:
    package, *parts = module.split(".")
    # A source archive has no link from the package's folder to this one.
    in_here = parts[:1] == ["kernels"]
    stem = (Path(__file__).parent if in_here else _root()).joinpath(*parts[in_here:])
    paths = (stem.with_suffix(".py"), stem / "__init__.py") if package == _PACKAGE else ()
    return next((path.read_text(encoding="utf-8") for path in paths if path.is_file()), None)


def _root() -> Path:
    return Path(str(__import__(_PACKAGE).__file__)).parent
