"""Batches on a real Dask cluster, on loopback."""

import os

import psutil
import pytest
from command import run, wait_for

import gpu_aco

distributed = pytest.importorskip("distributed")
COUNTED = {"iterations": 40, "ants": 300, "seed": 7, "backend": "cpu"}


@pytest.fixture(scope="module")
def client():
    shape = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    cluster = distributed.LocalCluster(**shape, dashboard_address="127.0.0.1:0")
    with cluster, distributed.Client(cluster) as client:
        yield client


def test_killing_a_worker_in_mid_run_loses_nothing(client, tmp_path):
    victim = psutil.Process(min(client.run(os.getpid).values()))

    def kill_one(done, total):
        if done == 2:
            victim.kill()

    outcome = gpu_aco.batch("ta041-ta060", tmp_path, client=client, progress=kill_one, **COUNTED)
    assert (outcome.solved, outcome.failures, victim.is_running()) == (20, [], False)
    orders = {line["instance"]: line["order"] for line in outcome.results()}
    assert orders == {name: list(gpu_aco.solve(name, **COUNTED).order) for name in orders}
    assert len(orders) == 20


def test_the_command_sends_files_that_no_worker_can_see(client, tmp_path):
    flags = "--scheduler", client.scheduler.address, "--output", tmp_path, "--backend", "cpu"
    done = run("batch", "-", *flags, stdin="job,M1,M2\nJ1,5,4\nJ2,7,3\nJ3,10,12\n")
    assert done.returncode == 0, done.stderr
    assert '"objective": 58' in (tmp_path / "results.jsonl").read_text()


def _imitate_a_gpu(count):
    """A GPU that passes its trial, and whose items are really solved on the CPU."""
    from dataclasses import replace

    from gpu_aco._batch import task
    from gpu_aco.kernels.cuda import probe

    def solve(item, options, survives_faults):
        line = usual["_solve"](item, replace(options, backend="cpu"), survives_faults)
        return line | {"backend": options.backend, "objective": 0, "iterations": 0, "seconds": 0.1}

    fakes = {"_solve": solve, "device_count": lambda: count, "why_unusable": lambda _: None}
    owners = {name: task if name == "_solve" else probe for name in fakes}
    usual = vars(task).setdefault("usual", {n: getattr(owners[n], n) for n in fakes})
    for name, function in (fakes if count else usual).items():
        setattr(owners[name], name, function)


def test_a_gpu_joins_after_its_trial_and_takes_the_largest_items(client, tmp_path, monkeypatch):
    monkeypatch.setattr("gpu_aco._batch.crew._SHORTEST_WITH_TRIAL", 0)
    large, options = gpu_aco.generate(50, 5), COUNTED | {"backend": "auto", "iterations": 3}
    client.wait_for_workers(2)
    client.run(_imitate_a_gpu, 1)

    def hold_up(*_):  # or the other worker could finish everything during the trial
        wait_for(lambda: not any(client.processing().values()))

    try:
        outcome = gpu_aco.batch(
            ["ta001", large], tmp_path, client=client, runs=16, progress=hold_up, **options
        )
    finally:
        client.run(_imitate_a_gpu, 0)
    places = {(line["jobs"], line["backend"]) for line in outcome.results()}
    assert outcome.solved == 32 and {(50, "cuda"), (20, "cpu")} <= places
    assert (20, "cuda") not in places


def _break_the_gpu():
    """As after a sticky fault, every launch of this process fails."""
    import gpusim.executor
    from gpusim.errors import CudaError, Status

    from gpu_aco.kernels.cuda import probe

    def fail(*_):
        raise CudaError(Status.ILLEGAL_ADDRESS)

    assert probe.why_unusable(0) is None
    gpusim.executor.Kernel.launch = fail


@pytest.mark.parametrize("has_nanny", [True, False])
def test_a_worker_with_a_broken_gpu_loses_no_item(emulator, client, tmp_path, has_nanny):
    client.wait_for_workers(2)
    broken = min(client.nthreads())
    client.submit(_break_the_gpu, workers=[broken], pure=False).result()
    if not has_nanny:
        client.run(lambda dask_worker: setattr(dask_worker, "nanny", None), workers=[broken])
    options = {"iterations": 1, "ants": 3, "seed": 7, "backend": "cuda", "runs": 12}
    outcome = gpu_aco.batch("ta011", tmp_path, client=client, **options)
    assert (outcome.solved, outcome.failures) == (12, [])
    assert (broken not in client.nthreads()) == has_nanny
    assert ("cpu" not in {line["backend"] for line in outcome.results()}) == has_nanny
