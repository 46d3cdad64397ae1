"""What happens on real machines: no device, two, too little memory, and faults in mid-run."""

import json
import subprocess
import sys

import pytest
from command import environment, run, solved

import gpu_aco
from gpu_aco._base.clock import Clock

SHOP = gpu_aco.generate(25, 8)
COUNTED = {"seed": 2, "ants": 6, "iterations": 8}
FLAGS = ("ta011", "--seed", 2, "--ants", 4, "--iterations", 2)


@pytest.fixture
def warm(emulator):
    """The trial kernel has run, so that an injected fault falls in the search."""
    gpu_aco.solve(SHOP, backend="cuda", fallback=False, ants=1, iterations=1)
    emulator.stats.reset()
    return emulator


@pytest.mark.parametrize("launch", [2, 7, 12])
@pytest.mark.parametrize("algorithm", ["colony", "aco-all"])
def test_after_a_fault_the_cpu_carries_on_and_says_so(warm, caplog, algorithm, launch):
    with warm.override(fail_launch=launch):
        found = gpu_aco.solve(SHOP, algorithm=algorithm, backend="cuda", **COUNTED)
    expected = gpu_aco.solve(SHOP, algorithm=algorithm, backend="cpu", **COUNTED)
    assert (found.backend, found.order) == ("cpu", expected.order)
    assert "the GPU failed" in caplog.text and "carrying on with the CPU" in caplog.text


def test_a_timed_run_keeps_what_the_gpu_had_found(warm):
    with warm.override(fail_launch=12):
        found = gpu_aco.solve(SHOP, backend="cuda", ants=6, time_limit=3, seed=2)
    values = [value for _, value, _ in found.history]
    assert (found.backend, values) == ("cpu", sorted(values, reverse=True))
    assert (
        found.objective
        <= gpu_aco.solve(SHOP, backend="cpu", ants=6, seed=2, iterations=1).objective
    )


def test_without_fallback_a_fault_is_an_error(warm):
    with warm.override(fail_launch=7), pytest.raises(gpu_aco.BackendError, match="GPU failed"):
        gpu_aco.solve(SHOP, backend="cuda", fallback=False, **COUNTED)


def test_the_colony_shrinks_when_memory_runs_out(warm, monkeypatch):
    from gpu_aco.kernels.cuda.colony import ColonySteps

    monkeypatch.setattr(ColonySteps, "widest", lambda *_: 10**6)  # as if another program came
    options = {"ants": 900, "iterations": 1, "seed": 1}
    parts = {"local_search": False}
    with warm.override(memory=300_000):
        found = gpu_aco.solve(SHOP, backend="cuda", fallback=False, parameters=parts, **options)
    assert [ants for _, _, ants in found.parameters["narrowing"]] == [450]
    again = gpu_aco.solve(SHOP, backend="cpu", parameters=found.parameters, **options)
    assert again.order == found.order


def test_the_colony_is_sized_to_free_device_memory(warm):
    with warm.override(memory=300_000), pytest.raises(gpu_aco.InputError, match=r"for \d{3} ants"):
        gpu_aco.solve(SHOP, backend="cuda", ants=5000)


def test_a_shop_far_larger_than_shared_memory_runs(cuda):
    shop, options = gpu_aco.generate(16, 1100), {"ants": 2, "iterations": 2, "seed": 1}
    found = gpu_aco.solve(shop, backend="cuda", fallback=False, **options)
    assert found.order == gpu_aco.solve(shop, backend="cpu", **options).order


def test_a_timed_run_with_a_gpu_replays_on_the_cpu(warm):
    found = gpu_aco.solve(SHOP, backend="cuda", fallback=False, time_limit=3)
    same = {name: getattr(found, name) for name in ("seed", "iterations", "parameters")}
    assert found.iterations > 1 and warm.stats.launches
    assert gpu_aco.solve(SHOP, backend="cpu", **same).order == found.order


def test_a_cupy_array_is_an_instance(cuda):
    import cupy

    assert gpu_aco.solve(cupy.array([[5, 4], [7, 3], [10, 12]])).flowtime == 58


def test_no_device(emulator):
    done = run("solve", *FLAGS, "--backend", "cuda", "--json", emulator=True, GPUSIM_DEVICES="0")
    assert json.loads(done.stdout)["backend"] == "cpu"
    assert "there is no device 0" in done.stderr


def test_the_second_of_two_devices(emulator):
    found = solved(*FLAGS, "--backend=cuda", "--device", 1, emulator=True, GPUSIM_DEVICES="2")
    assert (found["backend"], found["order"]) == ("cuda", solved(*FLAGS)["order"])


def test_a_solve_on_the_second_gpu_opens_nothing_on_the_first(emulator):
    script = (
        "import gpu_aco, gpusim; "
        "gpu_aco.solve('ta011', backend='cuda', fallback=False, device=1, ants=4, iterations=2); "
        "print(gpusim.stats.contexts)"
    )
    two = environment(emulator=True, GPUSIM_DEVICES="2")
    assert subprocess.check_output([sys.executable, "-c", script], env=two, text=True) == "{1}\n"


def test_loading_a_kernel_is_off_the_clock(warm, monkeypatch):
    from numba.cuda.dispatcher import _Kernel

    from gpu_aco.kernels.cuda import probe, trial

    clock, paused, bind = Clock(), [], _Kernel.bind
    monkeypatch.setattr(_Kernel, "bind", lambda built: (paused.append(clock.paused), bind(built)))
    monkeypatch.setattr(trial.number_threads, "_loaded", {})
    with clock.excluding_compilation(pytest.fail):
        assert probe.try_device(0) is None
    assert paused == [True]


def test_a_launch_on_the_wrong_stream_is_seen(warm, monkeypatch):
    from gpu_aco.kernels.cuda.runtime import cp

    monkeypatch.setattr(cp.cuda, "get_current_stream", lambda: cp.cuda.Stream.null)
    with pytest.raises(gpu_aco.BackendError, match="unordered-streams"):
        gpu_aco.solve(SHOP, backend="cuda", fallback=False, **COUNTED)
