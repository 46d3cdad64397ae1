"""A first run compiles on several cores, and loading never takes the search's half of the limit."""

import os
import pickle
import random
import subprocess
import sys
import threading
import time
from functools import partial

import numpy as np
import pytest
from shops import dress, instance_of

import gpu_aco
from gpu_aco._api.solve import Watcher, solve_instance, start_run
from gpu_aco._base import clock as clocks
from gpu_aco._base.clock import Clock, compiling, loading
from gpu_aco._model.objective import choose_objective, pose
from gpu_aco._search import precompile
from gpu_aco._search.backends import Backend
from gpu_aco._search.colony.settings import Settings
from gpu_aco._search.colony.warm_ups import warm_ups_for
from gpu_aco._search.options import Options
from gpu_aco._search.precompile import Precompiler
from gpu_aco._search.run import Run
from gpu_aco.cpu_reference import line, schedule
from gpu_aco.kernels.cpu import jit
from gpu_aco.kernels.misses import on_miss


def _run(clock=None, limit=None, iterations=None):
    order = np.arange(2, dtype=np.int32)
    least = (limit or 0) / 2
    return Run(1, clock or Clock(), limit, iterations, 0, None, order, 1, least_seconds=least)


@pytest.mark.parametrize(("before", "during", "left"), [(1, 2, 7), (4, 3, 5), (30, 0, 5)])
def test_loading_is_on_the_clock_until_it_has_taken_half(monkeypatch, before, during, left):
    now = [0.0]
    monkeypatch.setattr(clocks.time, "perf_counter", lambda: now[0])
    run = _run(Clock(), limit=10)
    now[0] += before
    with run.clock.excluding_compilation(lambda _: None):
        with loading(), loading():
            now[0] += during
            with compiling():
                now[0] += 100
        assert (run.seconds_left, run.clock.seconds) == (left, before + during)
        now[0] += left
        assert run.stop_reason() == "time-limit"


def test_a_solve_searches_even_if_loading_took_its_whole_limit():
    late = Watcher(Clock(time.perf_counter() - 60))
    options = Options(time_limit=0.6, backend="cpu", threads=1)
    result = solve_instance(gpu_aco.read("ta051"), options, None, late)
    assert result.iterations and result.seconds >= 60.3


def _sign(folder, name):
    """Waits for a second process, so that it fails unless two are at work."""
    (folder / f"{os.getpid()}.{name}").touch()
    deadline = time.monotonic() + 60
    while len({path.stem for path in folder.iterdir()}) < 2:
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_miss_starts_a_helper_and_nothing_else_does(tmp_path):
    warm_ups = [partial(_sign, tmp_path, name) for name in "ab"]
    with Precompiler(warm_ups, 2, threading.Event()) as precompiler:
        assert not precompiler._helpers and not list(tmp_path.iterdir())
        on_miss.get()()
        assert not precompiler._helpers
    assert {path.suffix for path in tmp_path.glob(f"{os.getpid()}.*")} == {".a", ".b"}


@pytest.mark.parametrize("executable", ["", "/nowhere/python", "/Applications/Excel"])
def test_without_a_helper_one_process_does_it_all(monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    done = []
    with Precompiler([partial(done.append, n) for n in (1, 2)], 2, threading.Event()):
        on_miss.get()()
    assert done == [1, 2]


def test_an_interrupt_leaves_the_other_warm_ups_undone():
    stop = threading.Event()
    with Precompiler([stop.set, pytest.fail], 1, stop):
        on_miss.get()()
    assert stop.is_set()


def test_a_helper_ends_with_its_parent():
    command = [sys.executable, "-c", precompile._BOOT]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as helper:
        helper.stdin.write(pickle.dumps(sys.path) + pickle.dumps([partial(time.sleep, 600)]))
        helper.stdin.close()
        assert helper.stdout.read(1)
        helper.stdout.close()
        assert helper.wait(30) == 0


@pytest.mark.parametrize("features", [(), ("due", "setups")])
def test_the_warm_ups_compile_what_a_run_calls(monkeypatch, features):
    shop = instance_of(dress("uniform", 40, 5, 1, features))
    problem = pose(shop, choose_objective("flowtime"))
    for warm_up in warm_ups_for(problem, Settings(), _run(limit=10), 10**9):
        pickle.loads(pickle.dumps(warm_up))()
    late, compile_ = [], jit._Kernel.compile
    monkeypatch.setattr(jit._Kernel, "compile", lambda k, s: late.append(k) or compile_(k, s))
    gpu_aco.solve(shop, backend="cpu", iterations=300, ants=32, seed=1)
    assert not [kernel for kernel in late if "lag_paths" not in kernel.__module__]


def test_a_run_warms_up_only_what_it_will_use():
    problem = pose(gpu_aco.read("ta051"), choose_objective("flowtime"))

    def parts(settings, **limits):
        return {w.func.__name__ for w in warm_ups_for(problem, settings, _run(**limits), 10**9)}

    assert parts(Settings()) - parts(Settings(), limit=0.4) == {"_trails"}
    assert parts(Settings(trails=False, proofs=False, local_search=False)) == {"_beam"}
    assert not parts(Settings(), iterations=3)


def test_the_check_of_the_result_has_its_time_within_the_limit(monkeypatch):
    now, evaluate = [0.0], schedule.order_totals
    monkeypatch.setattr(clocks.time, "perf_counter", lambda: now[0])
    monkeypatch.setattr(schedule, "order_totals", lambda *a: (now.insert(0, 1.0), evaluate(*a))[1])
    problem = pose(gpu_aco.read("ta001"), choose_objective("flowtime"))
    assert start_run(problem, Options(time_limit=10), None, Watcher()).seconds_left == 10 - 1 - 2


@pytest.mark.parametrize("seed", range(40))
def test_many_copies_give_what_asking_each_would(monkeypatch, seed):
    draw = random.Random(seed)
    features = draw.sample(["setups", "release", "ready", "skips", "breaks"], draw.randint(0, 4))
    shop = dress("uniform", 40, 3, seed, tuple(features)) | {"copies": [5, 9, 6]}
    shop["times"] = [
        [time and time // (1 + seed % 2 * 30) for time in row] for row in shop["times"]
    ]
    problem = pose(instance_of(shop), choose_objective("flowtime"))
    quick = line.Line(problem)
    monkeypatch.setattr(line, "_FEW_COPIES", 9)
    thorough = line.Line(problem)
    assert all(quick.place(job) == thorough.place(job) for job in range(40))


def test_the_reference_asks_few_of_many_copies(monkeypatch):
    shop = dress("uniform", 600, 2, 1, ()) | {"copies": [256, 256]}
    asked = []
    monkeypatch.setattr(line.Line, "_setup", lambda *_: asked.append(1) or 0)
    schedule.cost(pose(instance_of(shop), choose_objective("flowtime")), range(600))
    assert len(asked) < 8 * 600 * 2


@pytest.mark.parametrize("limit", [None, 0.4])
def test_slow_loading_leaves_the_search_for_plans_its_time(limit, monkeypatch):
    load = Backend.load
    monkeypatch.setattr(Backend, "load", lambda *given: time.sleep(1) or load(*given))
    shop = gpu_aco.generate(12, 3, features="overtaking,waits")
    result = gpu_aco.solve(shop, time_limit=limit, backend="cpu", threads=1)
    assert result.objective < gpu_aco.evaluate(shop, range(12)).objective
