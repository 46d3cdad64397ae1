"""The README's commands install the tested versions, and cope where they cannot."""

import subprocess
import tomllib
import venv
from types import SimpleNamespace

import pytest
import quickstart
from command import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
NO_WHEEL = "ERROR: No matching distribution found for something"


def required(*extras, **machine):
    lines = [line for name in extras for line in PROJECT["optional-dependencies"][name]]
    found = map(Requirement, [*PROJECT["dependencies"], *lines])
    return [
        r for r in found if r.name != "gpu-aco" and (not r.marker or r.marker.evaluate(machine))
    ]


@pytest.mark.parametrize("cuda", quickstart.CUDA_EXTRAS)
def test_every_requirement_has_a_tested_version_within_its_range(cuda):
    text = "".join((quickstart.TESTED / f"{name}.txt").read_text() for name in ("base", cuda))
    pins = (line.split("==") for line in text.splitlines() if line[0] != "#")
    tested = {canonicalize_name(name): version for name, version in pins}
    for each in required("dev", "cluster", cuda, sys_platform="linux"):
        assert tested[canonicalize_name(each.name)] in each.specifier


@pytest.mark.parametrize("cuda", quickstart.CUDA_EXTRAS)
def test_the_cuda_extras_cap_numba_and_require_the_compilers_own_linker(cuda):
    assert any(r.name == "numba" and "1.0" not in r.specifier for r in required(cuda))
    assert any(r.name == "cuda-toolkit" and "nvjitlink" in r.extras for r in required(cuda))


@pytest.mark.parametrize(("processor", "is_allowed"), [("x86_64", False), ("arm64", True)])
def test_an_intel_mac_gets_the_last_numba_that_has_a_wheel(processor, is_allowed):
    wanted = required(sys_platform="darwin", platform_machine=processor)
    ranges = [each.specifier for each in wanted if each.name == "numba"]
    assert all("0.62.1" in each for each in ranges)
    assert all("0.63.0" in each for each in ranges) == is_allowed


@pytest.fixture
def installs(monkeypatch, tmp_path):
    """Each call of pip as (tested versions?, with CUDA?). `installs.error` gives pip's answer."""
    seen = SimpleNamespace(calls=[], error=lambda tested, cuda: "")

    def pip(*arguments):
        call = any("base.txt" in word for word in arguments), "cuda12]" in arguments[-1]
        assert {"--only-binary=:all:", "--prefer-binary"} & set(arguments)
        seen.calls.append(call)
        error = seen.error(*call)
        return subprocess.CompletedProcess(arguments, int(bool(error)), "", error)

    monkeypatch.delenv("GPU_ACO_CUDA", raising=False)
    monkeypatch.setattr(quickstart, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(quickstart, "create_environment", lambda: None)
    monkeypatch.setattr(quickstart, "pip", pip)
    return seen


def test_the_tested_versions_come_first_and_once(installs):
    quickstart.install(["cuda12"])
    quickstart.install(["cuda12"])
    assert installs.calls == [(True, True)]


def test_the_ranges_serve_where_a_tested_version_has_no_wheel(installs, capsys):
    installs.error = lambda tested, cuda: NO_WHEEL * tested
    quickstart.install(["cuda12"])
    assert installs.calls == [(True, True), (False, True)]
    assert "others were installed" in capsys.readouterr().err


def test_without_cuda_wheels_the_cpu_solver_is_installed(installs, capsys, monkeypatch):
    installs.error = lambda tested, cuda: NO_WHEEL * cuda
    quickstart.install(["cuda12"])
    assert installs.calls[-1] == (True, False)
    assert "will use the CPU" in capsys.readouterr().err
    monkeypatch.setenv("GPU_ACO_CUDA", "cuda12")
    with pytest.raises(SystemExit, match="No matching distribution"):
        quickstart.install(["cuda12"])


def test_a_full_disk_does_not_cost_the_gpu_for_good(installs):
    installs.error = lambda tested, cuda: "No space left on device"
    with pytest.raises(SystemExit, match="No space left"):
        quickstart.install(["cuda12"])
    installs.error = lambda tested, cuda: ""
    quickstart.install(["cuda12"])
    assert installs.calls == [(True, True)] * 2


def test_a_start_that_failed_for_want_of_pip_is_completed_by_the_next(monkeypatch, tmp_path):
    def fail(*_):
        raise subprocess.CalledProcessError(1, "ensurepip")

    python = tmp_path / quickstart.Path(quickstart.PYTHON).relative_to(quickstart.ENVIRONMENT)
    monkeypatch.setattr(quickstart, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(quickstart, "PYTHON", str(python))
    with monkeypatch.context() as debian, pytest.raises(SystemExit, match="python3-venv"):
        debian.setattr(venv.EnvBuilder, "_setup_pip", fail)
        quickstart.create_environment()
    assert "No module named pip" in quickstart.pip("--version").stderr
    quickstart.create_environment()
    assert quickstart.pip("--version").returncode == 0
