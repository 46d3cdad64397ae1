"""Runs the real command in a child process."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
WORKSHOP = ROOT / "examples" / "workshop.csv"
COMMAND = [sys.executable, "-m", "gpu_aco"]


def environment(emulator=False, **variables):
    """Children inherit the emulator through PYTHONPATH; most tests want a machine with no GPU."""
    inherited = dict(os.environ)
    if not emulator:
        inherited = {
            k: v for k, v in inherited.items() if not k.startswith(("NUMBA_CUDA", "GPUSIM"))
        }
        inherited |= {"PYTHONPATH": "", "CUDA_VISIBLE_DEVICES": ""}
    return inherited | variables


def run(*arguments, stdin=None, cwd=None, **variables):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        input=stdin,
        cwd=cwd,
        env=environment(**variables),
        capture_output=True,
        text=True,
        timeout=400,
    )


def solved(*arguments, **options):
    done = run("solve", *arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def start(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], env=environment(), **pipes | options)


def wait_for(condition, seconds=200):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found
