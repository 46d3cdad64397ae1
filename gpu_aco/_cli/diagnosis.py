"""What `gpu-aco doctor` finds out."""

import ctypes
import platform
import re
import sys
from importlib import metadata

import gpu_aco
from gpu_aco._cli import parity
from gpu_aco._cli.advice import Machine, conflict, fix_for
from gpu_aco._cli.benchmark import measure
from gpu_aco._search.backends import usable_cores
from gpu_aco.kernels.cuda import probe

_CAPABILITY_ATTRIBUTES = 75, 76  # CUdevice_attribute: major, minor


def describe_machine() -> dict[str, str]:
    packages = _packages()
    toolkit = sorted(
        name
        for name in packages
        if re.match(r"cupy|numba-cuda|nvidia-.*(nvrtc|nvvm|nvcc|nvjitlink|runtime)", name)
    )
    python = f"Python {platform.python_version()}, numba {packages.get('numba')}"
    rows = {
        "gpu-aco": f"{gpu_aco.__version__}, {python}, {platform.platform()}",
        "cpu": f"{platform.processor() or platform.machine()}, {usable_cores()} cores",
        "driver": _driver(),
        "toolkit": ", ".join(f"{name} {packages[name]}" for name in toolkit) or "none",
    }
    if warning := conflict(packages):
        rows["warning"] = warning
    return rows


def check_device(device: int, benchmark: bool) -> tuple[dict[str, str], bool]:
    """Rows to print, and whether all is well. A machine with no driver is well: it uses its CPU."""
    if problem := probe.why_unusable(device):
        fix = fix_for(problem, _machine(device))
        return {"gpu": f"not usable: {problem}", "fix": fix}, probe.driver_library() is None
    rows = _devices()
    try:
        wrong = parity.disagreements(device)
        rows["parity"] = f"FAILED on {'; '.join(wrong)}: please report this" if wrong else "passed"
        same = True
        if benchmark and "gpusim" in sys.modules:
            rows["benchmark"] = "not run: this is an emulator, which says nothing about speed"
        elif benchmark:
            measured, same = measure(device)
            rows |= measured
    except gpu_aco.BackendError as error:
        return rows | {"gpu": str(error), "fix": fix_for(str(error), _machine(device))}, False
    return rows, same and not wrong


def _machine(device: int) -> Machine:
    return Machine(_packages(), _driver_version(), _capability(device), sys.version_info[:2])


def _capability(device: int) -> tuple[int, ...]:
    """The driver is asked, since the toolkit may not even load."""
    library, handle, parts = probe.driver_library(), ctypes.c_int(), []
    if library is None or library.cuInit(0) or library.cuDeviceGet(ctypes.byref(handle), device):
        return ()
    for attribute in _CAPABILITY_ATTRIBUTES:
        library.cuDeviceGetAttribute(ctypes.byref(part := ctypes.c_int()), attribute, handle)
        parts.append(part.value)
    return tuple(parts)


def _packages() -> dict[str, str]:
    return {d.name.lower().replace("_", "-"): d.version for d in metadata.distributions() if d.name}


def _driver_version() -> tuple[int, ...]:
    library, version = probe.driver_library(), ctypes.c_int()
    if library is None or library.cuDriverGetVersion(ctypes.byref(version)):
        return ()
    return version.value // 1000, version.value % 1000 // 10


def _driver() -> str:
    if version := _driver_version():
        return "runs CUDA up to {}.{}".format(*version)
    return "none" if probe.driver_library() is None else "found, but it gives no version"


def _devices() -> dict[str, str]:
    from gpu_aco.kernels.cuda.runtime import cp

    rows = {}
    for index in range(probe.device_count()):
        about = cp.cuda.runtime.getDeviceProperties(index)
        size = f"{about['totalGlobalMem'] / 2**30:.1f} GiB"
        rows[f"device {index}"] = (
            f"{about['name'].decode()}, sm_{about['major']}{about['minor']}, {size}"
        )
    return rows
