"""A device searches beside the cores, and the run still replays. Here the device is the CPU too."""

import json
import threading

import pytest
from shops import dress, instance_of

import gpu_aco
from gpu_aco._search.colony import gpu_passes, tandem

SHOP = gpu_aco.generate(60, 10)


def in_tandem(monkeypatch, shop, **options):
    gpu_aco.solve(shop, backend="cpu", iterations=40, objective=options.get("objective"))
    with monkeypatch.context() as patch:
        patch.setattr(tandem, "suits", lambda *_: True)
        patch.setattr(gpu_passes, "_FIRST_WIDTH", 1024)
        return gpu_aco.solve(shop, backend="cpu", threads=1, seed=3, **options)


def replay(shop, found, **options):
    parameters = json.loads(json.dumps(found.parameters))
    same = {"seed": found.seed, "iterations": found.iterations, "parameters": parameters}
    return gpu_aco.solve(shop, backend="cpu", **same, **options)


@pytest.mark.parametrize(
    ("shop", "objective"),
    [
        (SHOP, "flowtime"),
        (gpu_aco.generate(40, 20), "makespan"),
        (gpu_aco.generate(70, 2), "flowtime"),
        (instance_of(dress("uniform", 40, 5, 1, ("due", "setups"))), "tardiness"),
    ],
)
def test_a_run_replays_step_for_step(monkeypatch, shop, objective):
    found = in_tandem(monkeypatch, shop, objective=objective, time_limit=2)
    again = replay(shop, found, objective=objective)
    assert len(found.parameters["legs"]) > 1
    assert (again.order, again.parameters["legs"]) == (found.order, found.parameters["legs"])


def test_the_cores_go_on_while_a_gpu_pass_is_under_way_and_take_up_its_order(monkeypatch):
    found = in_tandem(monkeypatch, SHOP, time_limit=1, ants=None, parameters={"proofs": False})
    rows = found.parameters["legs"]
    assert any(arrival > heard + 1 for heard, _, _, arrival in rows)
    parameters = {"legs": [[1, 0, 2048, 1]], "proofs": False}
    helped, alone = (
        gpu_aco.solve(SHOP, backend="cpu", seed=3, ants=1, iterations=2, parameters=given)
        for given in (parameters, {"proofs": False})
    )
    assert helped.objective < alone.objective


def test_an_interrupt_ends_both_sides(monkeypatch):
    def interrupt(progress):
        if progress.iterations > 3:
            raise KeyboardInterrupt

    found = in_tandem(monkeypatch, SHOP, time_limit=100, callback=interrupt)
    for thread in threading.enumerate():
        if thread.name.startswith("gpu-aco"):
            thread.join(10)
            assert not thread.is_alive()
    assert found.stop_reason == "interrupted"


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([[1, 0, 0, 1]], "ants of a pass"),
        ([[1, 2]], "legs lists"),
        ([[1, 0, 1 << 25, 1]], "room"),
    ],
)
def test_gpu_passes_that_cannot_be_taken_are_refused(rows, cause):
    with pytest.raises(gpu_aco.InputError, match=cause):
        gpu_aco.solve(SHOP, backend="cpu", iterations=3, parameters={"legs": rows})
