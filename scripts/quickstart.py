"""Set up a virtual environment in the project's folder, then run gpu-aco or its tests.

    python3 scripts/quickstart.py solve examples/workshop.csv    (any arguments of gpu-aco)
    python3 scripts/quickstart.py test                           (any arguments of pytest)

It needs only Python 3.11 or later. Set GPU_ACO_VENV to put the environment elsewhere, and
GPU_ACO_CUDA to cuda12, cuda13 or none to choose the CUDA packages.
"""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = Path(os.environ.get("GPU_ACO_VENV") or ROOT / ".venv").resolve()
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def extras(testing: bool) -> list[str]:
    can_emulate = (sys.platform, platform.machine()) == ("linux", "x86_64") and shutil.which("g++")
    wanted = shutil.which("nvidia-smi") or (testing and can_emulate)
    cuda = os.environ.get("GPU_ACO_CUDA") or ("cuda12" if wanted else "none")
    return (["dev"] if testing else []) + ([] if cuda == "none" else [cuda])


def install(chosen: list[str]) -> None:
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + repr((ROOT, chosen)).encode())
    stamp = ENVIRONMENT / f"installed-{state.hexdigest()[:12]}"
    if stamp.exists():
        return
    print(f"Setting up {ENVIRONMENT}; this happens once.", file=sys.stderr)
    if not (ENVIRONMENT / "pyvenv.cfg").exists():
        venv.create(ENVIRONMENT, with_pip=True)
    target = f"{ROOT}[{','.join(chosen)}]" if chosen else str(ROOT)
    command = [
        PYTHON,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "-e",
        target,
    ]
    if status := subprocess.call(command, stdout=sys.stderr):
        sys.exit(status)
    stamp.touch()


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("gpu-aco needs Python 3.11 or later")
    testing = arguments[:1] == ["test"]
    install(extras(testing))
    if testing:
        os.chdir(ROOT)
    module = (
        ["pytest", "-n", "2", "--dist", "loadfile", *arguments[1:]]
        if testing
        else ["gpu_aco", *arguments]
    )
    command = [PYTHON, "-m", *module]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(PYTHON, command)  # so that signals reach the solver itself


if __name__ == "__main__":
    main(sys.argv[1:])
