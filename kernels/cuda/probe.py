"""Whether CUDA works here, and what went wrong if not. Imports CUDA only where a driver exists."""

import ctypes
import importlib.util
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cupy.cuda import Stream

_CUDA_MODULES = ("cupy", "cupy_backends", "cuda.", "numba.cuda", "numba_cuda")
_NO_GPU = 34, 100  # CUresult: the driver is only a stub; no device is visible
# Streams are used again, because CuPy pools memory by stream.
_idle_streams: dict[int, list["Stream"]] = {}
_verdicts: dict[int, str | None] = {}
_starting = threading.Lock()  # threads that start CUDA together can fail each other


def driver_library() -> ctypes.CDLL | None:
    usual = "nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"
    try:
        return ctypes.CDLL(os.environ.get("NUMBA_CUDA_DRIVER") or usual)
    except OSError:
        return None


def device_count() -> int:
    """Asks the driver alone, which takes no memory on any device."""
    library, count = driver_library(), ctypes.c_int()
    if library is None or not _has_packages():
        return 0
    return 0 if library.cuInit(0) or library.cuDeviceGetCount(ctypes.byref(count)) else count.value


def is_equipped() -> bool:
    """Whether a GPU and its packages are there, usable or not."""
    library = driver_library()
    return library is not None and _has_packages() and library.cuInit(0) not in _NO_GPU


def _has_packages() -> bool:
    return all(importlib.util.find_spec(name) for name in ("cupy", "numba_cuda"))


def why_unusable(device: int) -> str | None:
    """One line on why this GPU cannot be used, or None if a trial kernel has run on it."""
    with _starting:
        if device not in _verdicts:
            _verdicts[device] = try_device(device)
    return _verdicts[device]


def is_started(device: int) -> bool:
    """Whether this process has already paid for starting CUDA there."""
    return device in _verdicts and _verdicts[device] is None


def has_broken(device: int) -> bool:
    """Whether a GPU that worked in this process no longer does. It is then not used again."""
    if not is_started(device):
        return False
    _verdicts[device] = try_device(device)
    return _verdicts[device] is not None


def try_device(device: int) -> str | None:
    """Run the trial kernel now. Returns what went wrong, if anything did."""
    if driver_library() is None:
        return "no NVIDIA driver was found"
    if not _has_packages():
        return "the CUDA packages are missing (gpu-aco doctor says which to install)"
    if device >= (count := device_count()):
        return f"there is no device {device} (found {count})"
    try:
        _house_cupys_cache()
        from gpu_aco.kernels.cuda.trial import run_trial

        with using(device):
            return None if run_trial() else "a trial kernel gave a wrong answer"
    except Exception as error:  # a broken toolkit fails in many ways, and each means the same
        return _one_line(error)


def _house_cupys_cache() -> None:
    """CuPy cannot even be imported if it cannot make its cache folder."""
    from gpu_aco.kernels.cache import can_create_in, writable_folder

    usual = os.environ.get("CUPY_CACHE_DIR") or os.path.expanduser("~/.cupy/kernel_cache")
    if "cupy" not in sys.modules and not can_create_in(Path(usual)):
        os.environ["CUPY_CACHE_DIR"] = str(writable_folder() or Path(__file__).parent)


@contextmanager
def using(device: int) -> Iterator[None]:
    """Select the device in both libraries, and a stream that no other solve is using.

    The thread keeps the device afterwards: to go back to GPU 0 would open a context there.
    """
    from gpu_aco.kernels.cuda.runtime import cp, cuda

    cp.cuda.runtime.setDevice(device)
    with cuda.gpus[device]:
        idle = _idle_streams.setdefault(device, [])
        try:
            stream = idle.pop()
        except IndexError:
            stream = cp.cuda.Stream(non_blocking=True)
        try:
            with stream:
                yield
        finally:
            idle.append(stream)


def describe_fault(error: Exception) -> str | None:
    """One line for a failure of the device or its toolkit; None for any other error."""
    from_cuda = type(error).__module__.startswith(_CUDA_MODULES)
    return _one_line(error) if from_cuda or isinstance(error, MemoryError) else None


def _one_line(error: Exception) -> str:
    return " ".join(str(error).replace("\0", "").split())[:200] or type(error).__name__
