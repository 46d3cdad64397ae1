"""The cores and a GPU search side by side. Here the CPU's kernels stand in for the device's."""

import threading
import time
from contextlib import nullcontext

import pytest

import gpu_aco
from gpu_aco._api import solve
from gpu_aco._search import backends
from gpu_aco.kernels.cuda import probe

LINE = gpu_aco.generate(40, 8)
PLANT = gpu_aco.generate(20, 4, features=("due", "copies", "overtaking"))


@pytest.fixture
def sides(monkeypatch):
    """What a side does in place of its search, by its backend's name."""
    stand_ins, search = {}, solve._search

    def either(problem, options, settings, backend, run):
        def usual():
            search(problem, options, settings, backend, run)

        stand_ins.get(backend.name, lambda usual, _: usual())(usual, run)

    monkeypatch.setitem(backends._PACKAGES, "cuda", backends._PACKAGES["cpu"])
    monkeypatch.setattr(probe, "why_unusable", lambda _: None)
    monkeypatch.setattr(backends.Backend, "multiprocessors", lambda _: 1)
    monkeypatch.setattr(probe, "using", lambda _: nullcontext())
    monkeypatch.setattr(solve, "_search", either)
    return stand_ins


def idle(_, run):
    while not run.must_stop_now():
        time.sleep(0.01)


def fail(*_):
    raise MemoryError("no room")


def raced(shop, time_limit=0.5, **options):
    return gpu_aco.solve(shop, backend="cuda", threads=1, time_limit=time_limit, **options)


def replayed(shop, found):
    same = {name: getattr(found, name) for name in ("seed", "iterations", "parameters")}
    return gpu_aco.solve(shop, backend="cpu", threads=1, **same)


@pytest.mark.parametrize("shop", [LINE, PLANT], ids=["line", "plant"])
@pytest.mark.parametrize("loser", ["cpu", "cuda"])
def test_the_winners_parameters_replay_the_result(sides, shop, loser):
    sides[loser] = idle
    found = raced(shop)
    assert (found.backend, found.parameters["wide"]) == ("cuda", loser == "cpu")
    assert found.objective < found.history[0][1]
    sides.clear()
    again = replayed(shop, found)
    assert (again.order, again.objective) == (found.order, found.objective)


def test_the_result_is_the_better_of_the_two(sides):
    reached = []
    sides["cpu"] = sides["cuda"] = lambda usual, run: (usual(), reached.append(run.best_cost))
    found = raced(LINE)
    assert len(reached) == 2 and found.objective == min(reached)
    assert replayed(LINE, found).order == found.order


def test_after_a_fault_the_cores_go_on_and_the_result_replays(sides, caplog):
    sides["cuda"] = fail
    found = raced(LINE)
    assert found.backend == "cpu" and "the GPU failed: no room" in caplog.text
    assert replayed(LINE, found).order == found.order


def test_what_the_device_found_outlives_its_fault(sides):
    sides["cpu"], sides["cuda"] = lambda *_: time.sleep(0.5), lambda usual, _: (usual(), fail())
    found = raced(LINE)
    assert found.parameters["wide"] and found.objective < found.history[0][1]


def test_without_fallback_a_fault_stops_the_cores_too(sides):
    sides["cuda"] = fail
    with pytest.raises(gpu_aco.BackendError, match="no room"):
        raced(LINE, time_limit=600, fallback=False)


def test_a_proof_on_the_cores_stops_the_device(sides):
    sides["cuda"] = idle
    assert raced(gpu_aco.generate(8, 3), time_limit=600).stop_reason == "optimal"


def test_the_user_stops_both(sides):
    stop = threading.Event()
    found = raced(LINE, time_limit=600, stop=stop, callback=lambda p: p.iterations and stop.set())
    assert found.stop_reason == "interrupted"
