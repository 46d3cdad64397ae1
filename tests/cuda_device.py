"""Finds out what the CUDA tests can run on."""

import importlib.util
import os
import platform
import shutil
import subprocess
import sys
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass

import pytest


@dataclass(frozen=True)
class Device:
    emulated: bool = False
    missing: str | None = None  # why there is no device at all

    @contextmanager
    def checked(self):
        if self.missing:
            # CI sets the variable, so that a skipped parity test cannot pass for a green one.
            (pytest.fail if os.environ.get("GPU_ACO_REQUIRE_CUDA") else pytest.skip)(self.missing)
        if not self.emulated:
            yield
            return
        import gpusim

        gpusim.stats.reset()
        with gpusim.override(checks=True):
            yield
        assert not gpusim.stats.faults

    def thread_order(self, order):
        if not self.emulated:
            return nullcontext()
        import gpusim

        return gpusim.override(reverse=order == "reverse")


def prepare_device():
    if not all(importlib.util.find_spec(name) for name in ("cupy", "numba_cuda")):
        return Device(missing="the CUDA packages are missing: install the cuda12 or cuda13 extra")
    if "gpusim" not in sys.modules and _has_gpu():
        return Device()
    if sys.platform != "linux" or platform.machine() != "x86_64" or not shutil.which("g++"):
        return Device(missing="there is no GPU, and the emulator needs x86-64 Linux and g++")
    import gpusim

    os.environ.setdefault("GPUSIM_CUPY_POOL", "0")  # makes the bounds checks exact
    gpusim.install()
    return Device(emulated=True)


def _has_gpu():
    if not shutil.which("nvidia-smi"):
        return False
    probe = "import cupy; assert cupy.cuda.runtime.getDeviceCount()"
    return subprocess.run([sys.executable, "-c", probe], capture_output=True).returncode == 0
