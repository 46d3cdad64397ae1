"""The fix that `gpu-aco doctor` names for a failure, given what is installed already."""

import re
from typing import NamedTuple

_OLDEST_FOR_CUDA_13 = (7, 5)
_NEWEST_PYTHON = (3, 14)  # that numba-cuda has a wheel for
# NVIDIA's CUDA 13 wheels have no suffix.
_MARKS = {12: r"cu(da)?12", 13: r"cu(da)?13|nvrtc$"}
_COMPILER_AND_LINKER = {
    12: ("nvidia-cuda-nvcc-cu12", "nvidia-nvjitlink-cu12"),
    13: ("nvidia-nvvm", "nvidia-nvjitlink"),
}
# The first pattern that matches a failure names its fix.
_FIXES = (
    (r"no device|NO_DEVICE|NoDevice", "check nvidia-smi, CUDA_VISIBLE_DEVICES and --device"),
    (
        r"PTX|InsufficientDriver|driver version",
        "the toolkit is newer than the driver: update the driver, or use the cuda12 extra",
    ),
    (r"nvrtc|nvvm|nvjitlink", "a compiler library is missing: {install}"),
    (r"memory", "close other programs on the GPU, or lower --ants"),
)


class Machine(NamedTuple):
    """A version that could not be found out is empty."""

    packages: dict[str, str]
    driver: tuple[int, ...]  # the newest CUDA that it runs
    capability: tuple[int, ...]
    python: tuple[int, ...]


def fix_for(problem: str, machine: Machine) -> str:
    if "no NVIDIA driver" in problem:
        return "install NVIDIA's driver, if this machine has a GPU; the CPU needs nothing"
    if _release(machine.packages) == 13 and not _runs_cuda_13(machine):
        return (
            "CUDA 13 cannot run a V100 or older, nor on a driver before 580: "
            "install the cuda12 extra, in a new environment"
        )
    if "packages are missing" in problem:
        return _install(machine)
    fixes = (fix for pattern, fix in _FIXES if re.search(pattern, problem, re.IGNORECASE))
    fix = next(fixes, "try a new environment with one CUDA extra, and report this output")
    return conflict(machine.packages) or fix.format(install=_install(machine))


def conflict(packages: dict[str, str]) -> str | None:
    """Packages that cannot work together. Toolkits of CUDA 12 and 13 can, side by side."""
    if len(cupys := _cupys(packages)) > 1:
        return (
            f"two CuPys overwrite each other: run pip uninstall {' '.join(cupys)}, then install one"
        )
    compiler, linker = _COMPILER_AND_LINKER[_release(packages) or 12]
    needed, found = (_major_minor(packages.get(name, "")) for name in (compiler, linker))
    if found and found < needed:
        return (
            f"the linker is older than the compiler: run pip install '{linker}>={needed[0]}."
            f"{needed[1]}', or use a new environment if PyTorch must keep its own"
        )
    return None


def _install(machine: Machine) -> str:
    if machine.python > _NEWEST_PYTHON:
        return "numba-cuda needs Python {}.{} or older".format(*_NEWEST_PYTHON)
    if "cupy" in machine.packages:  # conda's, or built from source: an extra would add a second
        return "keep this CuPy, and run conda install -c conda-forge numba-cuda"
    extra = f"cuda{_release(machine.packages) or 12}"
    return f"in the project's folder, run pip install '.[{extra}]'"


def _release(packages: dict[str, str]) -> int | None:
    """The CUDA that the installed CuPy is for, or else other packages, such as PyTorch's."""
    names = _cupys(packages) or list(packages)
    fitting = (major for major, mark in _MARKS.items() if any(re.search(mark, n) for n in names))
    return next(fitting, None)


def _runs_cuda_13(machine: Machine) -> bool:
    return not (() < machine.capability < _OLDEST_FOR_CUDA_13 or () < machine.driver < (13,))


def _cupys(packages: dict[str, str]) -> list[str]:
    return sorted(name for name in packages if re.fullmatch(r"cupy(-cuda\w+)?", name))


def _major_minor(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"[0-9]+", version)[:2]))
