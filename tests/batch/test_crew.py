"""Who gets which item, on imitated machines with many cores and GPUs."""

import threading
import time
from collections import Counter
from types import SimpleNamespace

import pytest

import gpu_aco
from gpu_aco._batch import cluster, driver, local, scheduler, task
from gpu_aco._batch.items import Item
from gpu_aco._search.options import Options
from gpu_aco.kernels.cuda import probe

TINY, SMALL, LARGE = (gpu_aco.generate(*shape) for shape in [(5, 2), (50, 5), (200, 10)])


@pytest.fixture
def machine(monkeypatch):
    """Its workers only note their bundles, and hold each for a moment."""
    seen = SimpleNamespace(cores=16, gpus=1, objection=None, bundles=[], trials=[], most=Counter())
    seen.seconds = lambda _: 0.3 if len(seen.bundles) <= 48 else 0.01
    seen.verdict = threading.Event()  # a trial lasts until it is set
    seen.verdict.set()
    at_work, lock = Counter(), threading.Lock()

    def note(bundle, change):
        with lock:
            at_work["threads"] += change * bundle.options.threads
            if bundle.options.may_use_a_gpu:
                at_work[bundle.options.device] += change * len(bundle.items)
            seen.most |= at_work

    def call(function, bundle):
        if function is task.try_gpu:
            seen.trials.append(bundle)
            assert seen.verdict.wait(60)
            return seen.objection
        if seen.is_fatal(bundle):
            return "the worker died"
        seen.bundles.append(bundle)
        note(bundle, 1)
        time.sleep(seen.seconds(bundle))
        note(bundle, -1)
        return [{}] * len(bundle.items)

    def backends(shop):
        pairs = ((item, bundle.options) for bundle in seen.bundles for item in bundle.items)
        return Counter(options.backend for item, options in pairs if item.shop.name == shop.name)

    seen.backends, seen.is_fatal, seen.outcomes = backends, lambda _: False, []
    monkeypatch.setattr(local._Process, "submit", lambda self, *x: self._thread.submit(call, *x))
    monkeypatch.setattr(scheduler, "_START_SECONDS", 0)
    monkeypatch.setattr(local, "usable_cores", lambda: seen.cores)
    monkeypatch.setattr(probe, "device_count", lambda: seen.gpus)
    monkeypatch.setattr(driver._Plan, "record", lambda *given: seen.outcomes.append(given[-1]))
    return seen


@pytest.mark.parametrize("gpus", [1, 2])
def test_every_core_works_and_small_timed_items_share_every_gpu(machine, gpus, tmp_path):
    machine.gpus = gpus
    gpu_aco.batch(SMALL, tmp_path, runs=300)
    assert machine.most == {"threads": 16, **dict.fromkeys(range(gpus), 4)}
    assert sorted(item.run for each in machine.bundles for item in each.items) == [*range(300)]


def test_small_counted_items_share_a_gpu_in_bundles(machine, tmp_path):
    gpu_aco.batch(SMALL, tmp_path, runs=200, iterations=10_000)
    assert machine.most == {"threads": 16, 0: 8}


def test_the_largest_items_go_to_the_gpus_and_spare_cores_to_the_items(machine, tmp_path):
    machine.gpus = 2
    gpu_aco.batch([SMALL, LARGE, TINY], tmp_path, runs=2)
    assert machine.backends(LARGE) == {"auto": 2} and machine.backends(SMALL) == {"cpu": 2}
    assert machine.most == {"threads": 16, 0: 1, 1: 1} and not machine.trials


def test_after_their_trials_the_gpus_workers_begin_with_the_largest(machine, tmp_path):
    gpu_aco.batch([SMALL, LARGE, TINY], tmp_path, runs=60)
    on_gpu = [each.items[0].shop.jobs for each in machine.bundles if each.options.may_use_a_gpu]
    assert on_gpu[:8] == [LARGE.jobs] * 8 and machine.backends(TINY) == {"cpu": 60}


def test_the_last_items_go_to_the_gpu_whichever_workers_finish_first(machine, tmp_path):
    machine.seconds = lambda bundle: 1 + (bundle.items[0].run >= 16)  # the first four to start
    gpu_aco.batch(LARGE, tmp_path, runs=20, time_limit=60)
    assert machine.backends(LARGE) == {"cpu": 16, "cuda": 4} and machine.most["threads"] == 16


def test_a_gpu_that_fails_its_trial_gets_nothing(machine, tmp_path, caplog):
    machine.objection = "a core did better in a trial"
    gpu_aco.batch(SMALL, tmp_path, runs=300)
    assert machine.most == {"threads": 16} and len(machine.trials) == 1
    assert "GPU 0 gets no further worker: a core did better" in caplog.text


def test_a_short_batch_does_not_start_cuda(machine, tmp_path):
    gpu_aco.batch(SMALL, tmp_path, runs=20)
    assert machine.most == {"threads": 16} and not machine.trials


def test_asked_for_one_gpu_a_batch_uses_no_other_and_holds_no_trial(machine, tmp_path):
    machine.gpus = 2
    gpu_aco.batch(SMALL, tmp_path, runs=8, backend="cuda", device=1)
    assert machine.most == {"threads": 16, 1: 4} and not machine.trials


def test_a_gpu_whose_driver_fails_is_warned_of(machine, tmp_path, caplog, monkeypatch):
    machine.gpus = 0
    monkeypatch.setattr(probe, "is_equipped", lambda: True)
    monkeypatch.setattr(probe, "why_unusable", lambda _: "it is broken")
    gpu_aco.batch(SMALL, tmp_path)
    assert "CUDA is not usable: it is broken" in caplog.text


@pytest.mark.parametrize(("backend", "outcome"), [("auto", {}), ("cuda", "the worker died")])
def test_an_item_that_dies_on_a_gpu_that_nobody_asked_for_is_solved_on_the_cpu(
    machine, tmp_path, backend, outcome
):
    machine.is_fatal = lambda bundle: bundle.options.may_use_a_gpu
    gpu_aco.batch(LARGE, tmp_path, backend=backend)
    assert machine.outcomes == [outcome]


def test_an_item_that_dies_in_company_fails_alone(machine, tmp_path):
    machine.is_fatal = lambda bundle: any(item.run == 2 for item in bundle.items)
    gpu_aco.batch(SMALL, tmp_path, runs=4, backend="cuda", iterations=1)
    assert (machine.outcomes.count({}), machine.outcomes.count("the worker died")) == (3, 1)


def test_the_batch_does_not_wait_for_a_trial(machine, tmp_path):
    machine.verdict.clear()
    gpu_aco.batch(SMALL, tmp_path, runs=300)
    machine.verdict.set()
    assert machine.most == {"threads": 16} and len(machine.outcomes) == 300 and machine.trials


def test_on_dask_each_machines_gpus_are_shared_out_as_workers_come_and_go(tmp_path, monkeypatch):
    threads = {f"a{number:02}": 1 for number in range(12)} | {"b": 4}
    machines = {address: (address[0], 2 * (address[0] == "a")) for address in [*threads, "a99"]}
    client = SimpleNamespace(nthreads=lambda: threads, run=lambda *_, **__: machines)

    def check(crew, present):
        for leaving, joining in ("", {}), ("a01", {"a99": 1}):
            threads.pop(leaving, None)
            threads.update(joining)
            crew.follow(present())
            gpu_seats = [s for s in crew.seats if s.is_candidate or s.options.may_use_a_gpu]
            assert Counter(s.options.device for s in gpu_seats) == {0: 4, 1: 4}
            assert len(crew.seats) == 16 and {s.machine for s in gpu_seats} == {"a"}
        for seat in gpu_seats:
            assert [each for each in crew.seats if crew.trial(each)] == [seat]
            crew.settle(seat, None)
        sizes = {seat: crew.take(seat).items[0].shop.jobs for seat in crew.seats}
        assert sizes == {seat: 200 if seat in gpu_seats else 50 for seat in crew.seats}
        yield from ()

    monkeypatch.setattr(cluster, "schedule", check)
    monkeypatch.setattr(cluster, "_worker_at", lambda *_: None)
    gpu_aco.batch([SMALL, LARGE], tmp_path, runs=200, client=client)
    assert "a99" in threads


@pytest.mark.parametrize(
    ("options", "on_gpu", "passes"),
    [
        ({}, {"objective": 99}, True),
        ({}, {"objective": 101, "iterations": 2}, True),
        ({}, {"objective": 102}, False),
        ({}, {"objective": 99, "seconds": 1}, False),
        ({"iterations": 10}, {}, True),
        ({"iterations": 10}, {"iterations": 9}, False),
    ],
)
def test_a_gpu_passes_its_trial_unless_a_core_does_better(monkeypatch, options, on_gpu, passes):
    def solve(item, options, _):
        line = {"objective": 100 + item.run, "iterations": 10, "seconds": 0.1}
        return line | on_gpu if options.backend == "cuda" else line

    monkeypatch.setattr(task, "_solve", solve)
    monkeypatch.setattr(task, "_warm_backends", set())
    monkeypatch.setattr(probe, "why_unusable", lambda _: None)
    bundle = task.Bundle([Item("", SMALL, 0, "")], Options(backend="cuda", **options), False)
    assert (task.try_gpu(bundle) is None) == passes
