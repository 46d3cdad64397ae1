"""The default solver, through `solve`."""

import itertools
import re
import threading
import tracemalloc

import numpy as np
import pytest

import gpu_aco
from gpu_aco._search.colony.settings import default_seconds
from gpu_aco._search.colony.weighted_search import WeightedSearch

OBJECTIVES = [{}, {"objective": "makespan"}, {"u": 0.2}, {"u": 0.001}]
SEARCH_ONLY = {"proofs": False}


def counted(shop, **options):
    return gpu_aco.solve(
        shop, **{"seed": 3, "ants": 40, "iterations": 30, "backend": "cpu", **options}
    )


def replay(shop, result, **options):
    same = {name: getattr(result, name) for name in ("u", "v", "seed", "iterations", "parameters")}
    return gpu_aco.solve(shop, backend="cpu", **same, **options)


def optimum(times, **objective):
    orders = itertools.permutations(range(len(times)))
    shop = gpu_aco.Instance(times)
    return min(gpu_aco.evaluate(shop, order, **objective).objective for order in orders)


@pytest.mark.parametrize("objective", OBJECTIVES, ids=str)
@pytest.mark.parametrize(("family", "machines"), [("uniform", 5), ("repeated", 3), ("skewed", 2)])
def test_the_cpu_at_any_thread_count_gives_the_references_order(objective, family, machines):
    shop = gpu_aco.generate(17, machines, family=family)
    objective = objective | {"iterations": 14, "parameters": SEARCH_ONLY}
    expected = counted(shop, backend="reference", **objective)
    for threads in (1, 3):
        found = counted(shop, threads=threads, **objective)
        assert (found.order, found.lower_bound) == (expected.order, expected.lower_bound)


@pytest.mark.parametrize("objective", OBJECTIVES, ids=str)
@pytest.mark.parametrize("largest", [2, 100, 10**12])
def test_small_shops_are_solved_and_proven(objective, largest):
    times = np.random.default_rng(largest).integers(0, largest, (6, 3))
    best = optimum(times, **objective)
    proven = gpu_aco.solve(times, backend="cpu", **objective)
    assert (proven.objective, proven.gap, proven.stop_reason) == (best, 0, "optimal")
    assert (
        counted(times, ants=800, iterations=60, parameters=SEARCH_ONLY, **objective).objective
        == best
    )


@pytest.mark.parametrize(("machines", "objective"), [(1, "flowtime"), (2, "makespan")])
def test_easy_cases_need_no_iteration(machines, objective):
    result = gpu_aco.solve(gpu_aco.generate(400, machines), objective=objective, backend="cpu")
    assert (result.stop_reason, result.iterations, result.gap) == ("optimal", 0, 0)


@pytest.mark.parametrize("times", [[[4, 2]], [[0, 0, 0]] * 20, [[3, 1, 2]] * 20, [[1], [2]]])
def test_shops_with_nothing_to_choose(times):
    result = counted(times, parameters=SEARCH_ONLY)
    assert result.objective == gpu_aco.evaluate(times, range(len(times))).objective


def test_it_reaches_the_published_optima_of_ta001():
    assert counted("ta001", ants=5000, iterations=500).flowtime == 14033
    assert counted("ta001", ants=5000, iterations=500, objective="makespan").makespan == 1278


@pytest.mark.parametrize("objective", ["flowtime", "makespan"])
def test_a_timed_run_replays_from_its_result(objective):
    shop = gpu_aco.generate(60, 12)
    timed = gpu_aco.solve(shop, objective=objective, time_limit=1, backend="cpu")
    again = replay(shop, timed, threads=1)
    assert (again.order, again.iterations) == (timed.order, timed.iterations)


def test_a_beam_search_too_wide_for_the_limit_narrows_and_still_replays(monkeypatch):
    shop = gpu_aco.generate(150, 10)
    counted(shop)
    monkeypatch.setattr(WeightedSearch, "width_for", lambda *_: 10**6)
    timed = gpu_aco.solve(shop, ants=10**6, time_limit=1.5, backend="cpu")
    assert timed.parameters["narrowing"]
    assert replay(shop, timed).order == timed.order


def test_a_counted_run_sends_all_its_ants_at_once():
    few, many = (counted("ta081", ants=ants, iterations=1) for ants in (32, 3000))
    ramped = counted("ta081", ants=3000, iterations=1, parameters={"ramp": True})
    assert many.objective < few.objective == ramped.objective


def test_an_initial_order_is_never_made_worse():
    shop = gpu_aco.generate(40, 8)
    good = counted(shop, ants=3000, iterations=80)
    again = counted(shop, ants=1, iterations=2, initial=good.sequence)
    assert again.objective <= again.initial_objective == good.objective
    assert counted(shop, ants=1, iterations=2).objective > good.objective


def test_the_callback_sees_ever_better_true_values():
    shop, seen = gpu_aco.generate(40, 8), []
    result = counted(shop, callback=seen.append)
    values = [progress.objective for progress in seen]
    assert values == sorted(set(values), reverse=True)
    assert values == [gpu_aco.evaluate(shop, progress.order).objective for progress in seen]
    assert seen[-1].order == result.order


def test_stopping_returns_the_best_so_far():
    stop, seen = threading.Event(), []

    def watch(progress):
        seen.append(progress)
        if progress.iterations:
            stop.set()

    result = gpu_aco.solve("ta081", time_limit=600, backend="cpu", stop=stop, callback=watch)
    assert (result.stop_reason, result.order) == ("interrupted", seen[-1].order)


def test_more_ants_than_memory_holds_is_refused():
    with pytest.raises(gpu_aco.InputError, match=r"room for [\d,]+ ants"):
        gpu_aco.solve("ta111", ants=10**6, memory=300, backend="cpu")


def test_a_colony_as_wide_as_the_memory_cap_allows_stays_within_it():
    shop, cap = gpu_aco.generate(60, 3), 256 * 10**6
    options = {"memory": cap // 10**6, "iterations": 1, "parameters": SEARCH_ONLY}
    with pytest.raises(gpu_aco.InputError) as refusal:
        counted(shop, ants=10**7, **options)
    room = int(re.search(r"room for ([\d,]+)", str(refusal.value))[1].replace(",", ""))
    counted(shop, **options)  # loads the kernels
    tracemalloc.start()
    counted(shop, ants=room, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.5 * cap / 8 < peak < cap / 8  # the rest of so small a cap is the interpreter's


@pytest.mark.parametrize(
    "parameters",
    [{"trails": 1}, {"breadth": 0}, {"narrowing": [[1, 2]]}, {"narrowing": 3}, {"x": 1}],
)
def test_senseless_parameters_are_named(parameters):
    with pytest.raises(gpu_aco.InputError, match=next(iter(parameters))):
        gpu_aco.solve("ta001", parameters=parameters)


def test_the_parameters_of_earlier_revisions_are_accepted():
    old = SEARCH_ONLY | {"legs": [[1, 0, 2048, 1]], "leg_narrowing": [[1, 2, 64]]}
    assert counted("ta031", parameters=old).order == counted("ta031", parameters=SEARCH_ONLY).order


def test_the_default_limit_grows_with_size_up_to_30_seconds():
    assert default_seconds(20, 5) < default_seconds(200, 10) < default_seconds(5000, 20) == 30


def test_a_counted_run_replays_from_its_result():
    shop = gpu_aco.generate(40, 8, family="near-twins")
    first = gpu_aco.solve(shop, iterations=60, seed=2, backend="cpu")
    assert replay(shop, first).order == first.order


def test_one_long_job_does_not_blur_the_rest():
    times = gpu_aco.generate(101, 10, family="one-long").ticks
    options = {"ants": 200, "iterations": 1, "parameters": SEARCH_ONLY}
    rest = [job - 1 for job in counted(times, **options).order if job]
    assert (
        gpu_aco.evaluate(times[1:], rest).objective < 1.02 * counted(times[1:], **options).objective
    )
