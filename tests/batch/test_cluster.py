"""Batches on a real Dask cluster, on loopback."""

import os

import psutil
import pytest
from command import run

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
