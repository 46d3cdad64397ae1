"""The search for plans, through `solve`."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import gpu_aco
from gpu_aco._api.solve import Watcher, start_run
from gpu_aco._search.backends import Backend
from gpu_aco._search.options import Options
from gpu_aco._search.plans import loop
from gpu_aco._steps.precedence import first_breach
from gpu_aco.cpu_reference import plan as plans
from gpu_aco.cpu_reference import schedule
from gpu_aco.cpu_reference.plan_check import check

RICH = "weights,due,release,setups,copies,skips,unlike,own-breaks,waits,sublots,unbroken,after"
QUICK = {"backend": "cpu", "seed": 1, "iterations": 3}


def drawn(jobs, features, seed=1, stages=3):
    return gpu_aco.generate(jobs, stages, seed=seed, features=features)


def outcome(result):
    return result.objective, result.order, result.operations, result.iterations


@pytest.mark.parametrize(
    ("features", "goal"),
    [
        (f"overtaking,{RICH}", {"objective": "tardiness", "then": "setups"}),
        ("overtaking,copies,skips,unlike", {"objective": "makespan"}),
        (f"max-waits,{RICH}", {"objective": "setups"}),
    ],
)
def test_one_plan_on_every_backend_and_thread_count(cuda, features, goal):
    options = goal | {"seed": 5, "iterations": 1, "parameters": {"plans": {"walkers": 2}}}
    places = [("reference", 1), ("cpu", 1), ("cpu", 2), ("cuda", 1)]
    shop = drawn(9, features)
    first, *others = (gpu_aco.solve(shop, backend=b, threads=t, **options) for b, t in places)
    assert [outcome(result) for result in others] == [outcome(first)] * 3
    assert others[-1].backend == "cuda" and len(first.history) > 2


@pytest.mark.parametrize(("jobs", "features"), [(12, f"overtaking,{RICH}"), (30, "overtaking")])
def test_a_timed_run_replays(jobs, features):
    shop, options = drawn(jobs, features), {"then": "makespan", "backend": "cpu", "seed": 2}
    timed = gpu_aco.solve(shop, time_limit=0.5, threads=2, **options)
    record = {"iterations": timed.iterations, "parameters": timed.parameters}
    assert outcome(gpu_aco.solve(shop, threads=1, **record, **options)) == outcome(timed)
    assert len(timed.parameters["plans"]["colonies"]) >= (jobs == 30)


@pytest.mark.parametrize("features", [f"{RICH},max-waits,first", "due,setups,blocking"])
@pytest.mark.parametrize("objective", ["late-jobs", "setups"])
def test_a_small_shop_with_one_order_is_proved_optimal(features, objective):
    shop = drawn(6, features)
    problem = Options(objective=objective, then="flowtime").pose(shop)
    orders = (x for x in itertools.permutations(range(6)) if not first_breach(problem, x))

    def costs(order):
        totals = schedule.order_totals(problem, order)
        return problem.objective.cost(totals), problem.then.cost(totals)

    result = gpu_aco.solve(shop, objective=objective, then="flowtime", **QUICK)
    assert (costs(result.order), result.stop_reason) == (min(map(costs, orders)), "optimal")


@pytest.mark.parametrize("objective", ["makespan", "flowtime", "tardiness"])
@pytest.mark.parametrize("seed", [1, 2])
def test_with_overtaking_it_finds_the_best_of_all_plans(objective, seed):
    shop = drawn(3, "overtaking,due,weights,setups,waits,sublots", seed, 2).replace(copies=[1, 2])
    problem = Options(objective=objective).pose(shop)
    turns = itertools.product(itertools.permutations(range(3)), repeat=2)
    least = min(
        problem.objective.cost(check(problem, plans.of_sequences(problem, turn, copy)).totals)
        for turn in (np.array(each).T for each in turns)
        for copy in (np.array([(0, 0, 0), x]).T for x in itertools.product((0, 1), repeat=3))
    )
    assert gpu_aco.solve(shop, objective=objective, **QUICK | {"iterations": 10}).objective == least


def test_a_run_that_ends_before_any_round_replays():
    shop = drawn(5, "waits,due")
    timed = gpu_aco.solve(shop, time_limit=5, seed=1)
    again = gpu_aco.solve(shop, seed=1, iterations=timed.iterations, parameters=timed.parameters)
    assert outcome(again) == outcome(timed) and again.stop_reason == "optimal"


def test_a_tie_break_chooses_among_plans_that_are_on_time():
    shop = drawn(15, "overtaking,setups,copies").replace(due=[10**6] * 15)
    plain, tied = (
        gpu_aco.solve(shop, objective="tardiness", then=x, **QUICK) for x in (None, "setups")
    )
    assert plain.objective == tied.objective == 0 and tied.setups < 0.7 * plain.setups


def test_a_replan_mends_the_old_plan_and_stays_on_its_machines():
    shop = drawn(20, "overtaking,setups,copies,unlike")
    options = Options(**QUICK)
    problem = options.pose(shop)
    old = plans.of_order(problem, range(20))
    dear = replace(problem, usual_copy=old.copy, objective=problem.objective._replace(moves=10**6))
    run = start_run(dear, options, np.arange(20, dtype=np.int32), Watcher(), old)
    before = run.best_cost
    loop.search(dear, options.settings(), Backend("cpu", 1), run)
    assert (run.best_plan.copy == old.copy).all()
    assert dear.objective.cost(check(dear, run.best_plan).totals) == run.best_cost < before


def test_times_near_the_limit_of_64_bits():
    times = drawn(9, ()).ticks * 10**14
    shop = gpu_aco.Instance(times, overtaking=True, copies=[2, 1, 2])
    results = [
        gpu_aco.solve(shop, objective="makespan", seed=1, iterations=1, backend=x)
        for x in ("cpu", "reference")
    ]
    assert outcome(results[0]) == outcome(results[1])


@pytest.mark.parametrize(
    ("given", "words"),
    [({"walker": 2}, "plans maps some of walkers"), ({"hot": -1}, "hot of plans must be")],
)
def test_a_wrong_parameter_is_named(given, words):
    with pytest.raises(gpu_aco.InputError, match=words):
        gpu_aco.solve(drawn(5, "overtaking"), parameters={"plans": given})
