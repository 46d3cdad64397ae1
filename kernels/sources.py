"""Tells the disk caches when a kernel's source has changed."""

import functools
import hashlib
import re
from pathlib import Path

import gpu_aco

_IMPORT = re.compile(r"^from (gpu_aco[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
# These hold the constants and tables that kernels are compiled with.
_DATA_MODULES = ("gpu_aco._guide", "gpu_aco._tour_rule", "gpu_aco._walk")


@functools.cache
def fingerprint(module: str) -> str:
    """A digest of a module of kernels, and of the kernels and data that it imports."""
    if module.startswith("gpu_aco.kernels."):
        path = Path(__file__).parent.joinpath(*module.split(".")[2:]).with_suffix(".py")
    else:
        path = Path(gpu_aco.__file__).with_name(module.rpartition(".")[2] + ".py")
    if not (module.startswith("gpu_aco.kernels.") or module in _DATA_MODULES) or not path.is_file():
        return ""
    source = path.read_text(encoding="utf-8")
    digest = hashlib.sha256(source.encode())
    for imported, names in _IMPORT.findall(source):
        for name in [imported, *(f"{imported}.{word}" for word in re.findall(r"\w+", names))]:
            digest.update(fingerprint(name).encode())
    return digest.hexdigest()
