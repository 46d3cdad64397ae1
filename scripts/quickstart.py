"""Set up a virtual environment in the project's folder, then run gpu-aco or its tests.

    python3 scripts/quickstart.py solve examples/workshop.csv    (any arguments of gpu-aco)
    python3 scripts/quickstart.py test                           (any arguments of pytest)
    python3 scripts/quickstart.py test --quick                   (the quick tier, without CUDA)

It needs only Python 3.11 or later. Set GPU_ACO_VENV to put the environment elsewhere, and
GPU_ACO_CUDA to cuda12, cuda13 or none to choose the CUDA packages.

It installs the versions in scripts/tested. Where one of them has no wheel, it takes the ranges in
pyproject.toml instead, and where the CUDA packages have none, it goes on without them.
"""

import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TESTED = ROOT / "scripts" / "tested"
ENVIRONMENT = Path(os.environ.get("GPU_ACO_VENV") or ROOT / ".venv").resolve()
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
CUDA_EXTRAS = ("cuda12", "cuda13")
# How pip says that no versions fit. A broken download or a full disk is no reason to take others.
NO_VERSIONS_FIT = re.compile(r"No matching distribution|ResolutionImpossible|resolution-too-deep")


def say(message: str) -> None:
    print(message, file=sys.stderr)


def extras(testing: bool, quick: bool) -> list[str]:
    can_emulate = (sys.platform, platform.machine()) == ("linux", "x86_64") and shutil.which("g++")
    wanted = shutil.which("nvidia-smi") or (testing and can_emulate)
    cuda = os.environ.get("GPU_ACO_CUDA") or ("cuda12" if wanted and not quick else "none")
    if cuda not in (*CUDA_EXTRAS, "none"):
        sys.exit(f"GPU_ACO_CUDA must be cuda12, cuda13 or none, not {cuda!r}")
    return (["dev"] if testing else []) + ([] if cuda == "none" else [cuda])


def pip(*arguments: str) -> "subprocess.CompletedProcess[str]":
    command = [PYTHON, "-m", "pip", "--disable-pip-version-check", *arguments]
    return subprocess.run(command, capture_output=True, text=True, errors="replace")


def create_environment() -> None:
    """A start that failed leaves an environment without pip, which is then completed."""
    if Path(PYTHON).exists() and pip("--version").returncode == 0:
        return
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except (subprocess.CalledProcessError, SystemExit):
        sys.exit(
            f"This Python could not put pip in {ENVIRONMENT}. On Debian or Ubuntu, install the "
            "package python3-venv. Then run this command again."
        )


def install_extras(chosen: list[str]) -> "str | None":
    """The tested versions, or else any that fit. Returns pip's complaint if none do."""
    target = f"{ROOT}[{','.join(chosen)}]" if chosen else str(ROOT)
    cuda = [name for name in chosen if name in CUDA_EXTRAS]
    tested = [f"--constraint={TESTED / name}.txt" for name in ("base", *cuda)]
    # A source build needs a compiler, and for llvmlite LLVM too, so an older wheel is better.
    any_versions = ["--only-binary=:all:" if cuda else "--prefer-binary"]
    for options in (["--only-binary=:all:", *tested], any_versions):
        done = pip("install", "--quiet", *options, "--editable", target)
        if done.returncode == 0:
            if options is any_versions:
                say("Not all of the tested versions have a wheel here, so others were installed.")
            return None
        if not NO_VERSIONS_FIT.search(done.stderr):
            sys.exit(done.stdout + done.stderr)
    return done.stdout + done.stderr


def install(chosen: list[str]) -> None:
    recipes = [path.read_bytes() for path in (ROOT / "pyproject.toml", *sorted(TESTED.iterdir()))]
    asked_for_cuda = os.environ.get("GPU_ACO_CUDA") in CUDA_EXTRAS
    state = hashlib.sha256(repr((ROOT, chosen, asked_for_cuda, recipes)).encode())
    stamp = ENVIRONMENT / f"installed-{state.hexdigest()[:12]}"
    if stamp.exists():
        return
    say(f"Setting up {ENVIRONMENT}; this happens once.")
    create_environment()
    complaint = install_extras(chosen)
    without_cuda = [name for name in chosen if name not in CUDA_EXTRAS]
    if complaint and without_cuda != chosen and not asked_for_cuda:
        complaint = install_extras(without_cuda)
        if not complaint:
            say(
                f"The CUDA packages have no wheel for Python {platform.python_version()} on this "
                "machine. Going on without them: gpu-aco will use the CPU."
            )
    if complaint:
        sys.exit(complaint)
    stamp.touch()


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("gpu-aco needs Python 3.11 or later")
    testing = arguments[:1] == ["test"]
    install(extras(testing, "--quick" in arguments))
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
