"""What `solve` promises whatever the algorithm: exact values, checked results, clear errors."""

import dataclasses
import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpu_aco
from gpu_aco._base.clock import Clock
from gpu_aco._model.objective import choose_objective
from gpu_aco._search import colony
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.problem import Problem
from gpu_aco.cpu_reference.schedule import flowtime_and_makespan

TABLE_1 = [[5, 4], [7, 3], [10, 12]]
SHOPS = st.integers(1, 5).flatmap(
    lambda machines: st.lists(
        st.lists(st.integers(0, 9) | st.integers(0, 10**15), min_size=machines, max_size=machines),
        min_size=1,
        max_size=8,
    )
)


@given(SHOPS)
def test_the_reference_agrees_with_the_textbook_recurrence(times):
    free, total = [0] * len(times[0]), 0
    for row in times:
        done = 0
        for machine, time in enumerate(row):
            done = free[machine] = max(done, free[machine]) + time
        total += done
    assert flowtime_and_makespan(np.array(times), range(len(times))) == (total, free[-1])
    assert free[-1] <= Problem(np.array(times), Objective(1, 0)).horizon


@pytest.mark.parametrize(
    ("u", "v", "expected"),
    [
        (0.2, None, (Fraction(1, 5), Fraction(4, 5))),
        (None, 0.1 + 0.2, (Fraction(7, 10), Fraction(3, 10))),
        (1 / 3, None, (Fraction(1, 3), Fraction(2, 3))),
        (2, 5, (2, 5)),
    ],
)
def test_weights_are_exact_fractions(u, v, expected):
    assert (choose_objective(None, u, v).u, choose_objective(None, u, v).v) == expected


def test_a_weighted_objective_is_in_the_users_units():
    value = gpu_aco.evaluate(np.array(TABLE_1) / 10, [0, 1, 2], u=0.2)
    assert (value.flowtime, value.makespan, value.objective) == (5.8, 3.4, 3.88)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"u": -1}, "u must be"),
        ({"u": float("nan")}, "u must be"),
        ({"u": 2}, "give both"),
        ({"u": 0, "v": 0}, "nothing to minimise"),
        ({"u": 1e-12}, "too small"),
        ({"u": 0.5, "objective": "makespan"}, "not both"),
        ({"objective": "tardiness"}, "tardiness"),
        ({"algorithm": "neh"}, "neh"),
        ({"backend": "tpu"}, "tpu"),
        ({"time_limit": 0}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"ants": 0}, "ants"),
        ({"memory": None}, "memory"),
        ({"callback": 3}, "callback"),
        ({"stop": True}, "stop"),
        ({"fallback": "no"}, "fallback"),
        ({"seed": -1}, "seed"),
        ({"threads": 1.5}, "threads"),
    ],
)
def test_senseless_options_are_named(options, cause):
    with pytest.raises(gpu_aco.InputError, match=cause):
        gpu_aco.solve(TABLE_1, **options)


def test_a_cost_that_could_overflow_is_refused():
    with pytest.raises(gpu_aco.InputError, match="exact arithmetic"):
        gpu_aco.solve([[10**13, 10**13]] * 50, u=0.123456789)


def test_the_result_is_frozen_and_holds_the_promised_keys():
    result = gpu_aco.solve(TABLE_1, backend="cpu")
    keys = """format_version instance jobs machines order sequence objective flowtime makespan u v
        lower_bound gap algorithm backend seed iterations parameters seconds stop_reason"""
    stored = json.loads(json.dumps(result.to_dict()))
    assert set(keys.split()) <= set(stored)
    assert (stored["sequence"], stored["objective"]) == (["J1", "J2", "J3"], 58)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.objective = 0


@pytest.mark.parametrize(("order", "cost"), [([1, 0, 2], 57), ([0, 0, 1], 57)])
def test_a_wrong_answer_from_a_search_never_reaches_the_user(monkeypatch, order, cost):
    monkeypatch.setattr(colony, "search", lambda *arguments: arguments[-1].offer(order, cost))
    with pytest.raises(RuntimeError, match="internal error"):
        gpu_aco.solve(TABLE_1, backend="cpu")


def test_ctrl_c_returns_the_best_so_far():
    def press(progress):
        if progress.iterations:
            raise KeyboardInterrupt

    result = gpu_aco.solve("ta081", time_limit=600, backend="cpu", callback=press)
    assert result.stop_reason == "interrupted"


def test_the_clock_stands_still_while_paused():
    clock = Clock()
    clock.pause()
    first = clock.seconds
    assert clock.seconds == first
    clock.resume()
    assert clock.seconds > first


def test_taillard_names_give_the_published_times():
    assert gpu_aco.read("ta001").times[0].tolist() == [54, 79, 16, 66, 58]
    assert gpu_aco.read("ta120").times.shape == (500, 20)


def test_generated_shops_never_change():
    assert gpu_aco.generate(2, 2).times.tolist() == [[14, 85], [77, 26]]
    assert len({tuple(row) for row in gpu_aco.generate(99, 4, family="repeated").times}) == 8


def test_a_result_records_the_packages_version():
    result = gpu_aco.solve([[1, 2]], backend="reference")
    assert result.to_dict()["version"] == gpu_aco.__version__ != gpu_aco.Result.version


@pytest.mark.parametrize("column, edited", [("copy", "2"), ("copy", "7"), ("copy_name", "New")])
def test_evaluate_says_when_it_does_not_use_an_edited_machine(column, edited, tmp_path, caplog):
    shop = gpu_aco.Instance([[4], [6], [1]], copies=[2], copy_names=[["Old", "New"]])
    gpu_aco.write(gpu_aco.evaluate(shop, [0, 1, 2]), path := tmp_path / "plan.csv")
    assert gpu_aco.evaluate(shop, path).flowtime == 15 and not caplog.text
    rows = [line.split(",") for line in path.read_text("utf-8-sig").splitlines()]
    rows[3][rows[0].index(column)] = edited
    path.write_text("\n".join(map(",".join, rows)))
    assert gpu_aco.evaluate(shop, path).flowtime == 15
    assert "row 4: the copy is not used (1 row in all)" in caplog.text
