"""`doctor` runs every kernel, fails when one is wrong, and names the fix for what it finds."""

from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from command import run
from kernel_resources import all_kernels

from gpu_aco._cli import diagnosis, parity
from gpu_aco._cli.doctor import doctor
from gpu_aco.kernels.cuda import probe


def test_doctor_runs_every_kernel_and_never_times_the_emulator(emulator, monkeypatch):
    monkeypatch.setattr(probe, "_verdicts", {})
    with emulator.override(checks=False):
        rows, healthy = diagnosis.check_device(0, benchmark=True)
    assert healthy and rows["parity"] == "passed"
    assert "sm_86" in rows["device 0"] and "is an emulator" in rows["benchmark"]
    assert all_kernels().keys() - emulator.stats.kernels.keys() == set()


def test_doctor_fails_on_a_wrong_kernel_of_wide_beam_searches(emulator, monkeypatch):
    from gpu_aco.kernels.cuda import beam_select

    cuts, wide = beam_select.count_survivors, [t for t in parity.trials() if t.ants > 1024][:1]
    monkeypatch.setattr(beam_select, "count_survivors", lambda *given: cuts(*given[:-1], 1))
    monkeypatch.setattr(parity, "trials", lambda: wide)
    rows, healthy = diagnosis.check_device(0, benchmark=False)
    assert not healthy and rows["parity"].startswith("FAILED on colony with 1056 ants")


def test_doctor_fails_on_a_broken_device_and_names_a_fix(emulator):
    done = run("doctor", emulator=True, GPUSIM_DEVICES="0")
    assert done.returncode == 1 and "CUDA_VISIBLE_DEVICES" in done.stdout


@pytest.mark.parametrize("gpu_order", [(0, 1), (1, 0)])
def test_the_benchmark_prints_one_block_and_fails_if_the_orders_differ(monkeypatch, gpu_order):
    results = {
        "cuda": SimpleNamespace(seconds=2.0, order=gpu_order, objective=990),
        "cpu": SimpleNamespace(seconds=5.0, order=(0, 1), objective=1000),
    }
    monkeypatch.setattr("gpu_aco.solve", lambda _, backend, **options: results[backend])
    monkeypatch.setattr(diagnosis, "sys", SimpleNamespace(modules={}))
    monkeypatch.setattr(parity, "disagreements", lambda _: [])
    monkeypatch.setattr(probe, "why_unusable", lambda _: None)
    monkeypatch.setattr(diagnosis, "_devices", dict)
    monkeypatch.setattr("gpu_aco._cli.benchmark.rates", lambda *_: {"ants": 1234})
    done = CliRunner().invoke(doctor, ["--benchmark"], standalone_mode=False)
    before, block, after = done.stdout.split("```")
    assert (before, after, done.return_value) == ("", "\n", gpu_order != (0, 1))
    assert "driver" in block and "ratio 2.50" in block
    assert "1,234 a second on ta081; simulated for a T4" in block
    assert block.count("in 10 s: GPU 990, CPU 1,000, difference -1.00%") == 3


@pytest.mark.parametrize(
    ("capability", "wheel", "too_old"),
    [
        ((7, 0), "cupy-cuda13x", True),
        ((7, 5), "cupy-cuda13x", False),
        ((7, 0), "cupy-cuda12x", False),
    ],
)
def test_a_v100_is_sent_to_cuda12(emulator, monkeypatch, capability, wheel, too_old):
    from gpusim import device

    monkeypatch.setattr(device, "attribute_by_number", lambda number: capability[number - 75])
    monkeypatch.setattr(diagnosis, "_driver_version", lambda: (13, 0))
    monkeypatch.setattr(diagnosis, "_packages", lambda: {wheel: "14"})
    monkeypatch.setattr(probe, "why_unusable", lambda _: "nvrtc: invalid value for --gpu-arch")
    assert ("cannot run a V100" in diagnosis.check_device(0, False)[0]["fix"]) == too_old
