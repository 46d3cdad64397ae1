"""Every bound and exact search against brute force."""

import itertools
import tracemalloc

import cases
import numpy as np
import pytest
import shops
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import gpu_aco
from gpu_aco._bounds import cheap_bound
from gpu_aco._bounds.choice import provers_for
from gpu_aco._bounds.one_machine import by_ratio
from gpu_aco._model.objective import choose_objective, pose
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.problem import COST_LIMIT, Problem
from gpu_aco.cpu_reference import schedule


@st.composite
def plain_problems(draw):
    jobs, machines = draw(st.integers(1, 6)), draw(st.sampled_from([2, 2, 2, 1, 3, 5]))
    time = st.integers(0, draw(st.sampled_from([1, 5, 100, 10**4, 10**9, 10**14, 4 * 10**15])))
    times = [[draw(time) for _ in range(machines)] for _ in range(jobs)]
    some = st.sampled_from([(1, 0), (0, 1)]) | st.tuples(st.integers(1, 1000), st.integers(0, 1000))
    problem = Problem(np.array(times, np.int64), Objective(*draw(some)))
    assume(problem.worst_cost < COST_LIMIT)
    return problem


@settings(max_examples=60)
@given(plain_problems())
def test_plain_shops_with_times_of_any_size(problem):
    def cost(order):
        return schedule.cost(problem, order)

    optimum = min(map(cost, itertools.permutations(range(problem.jobs))))
    cases.check_provers(problem, cost, optimum, 1 << 20)


@pytest.mark.parametrize(
    ("features", "objective"),
    [
        ((), "makespan"),
        (("due", "release", "after"), "max-tardiness"),
        (("setups", "no-wait", "ready", "mounted", "first"), "makespan"),
    ],
)
def test_two_searches_agree_beyond_brute_force_and_in_little_memory(features, objective):
    for seed, family in enumerate(["uniform", "skewed", "repeated"]):
        shop = shops.instance_of(shops.dress(family, 10, 6, seed, features))
        problem, optima = pose(shop, choose_objective(objective)), []
        for prover in provers_for(problem, 1 << 18):
            prover.learn(None, 2 * problem.horizon)
            while prover.exact and not prover.finished:
                prover.advance()
            if prover.exact:
                optima += [prover.bound, schedule.cost(problem, prover.best_order)]
        assert optima == optima[:1] * 4


def test_a_search_that_outgrows_its_memory_stays_within_it_and_exact():
    problem, memory = pose(gpu_aco.read("ta003"), choose_objective("flowtime")), 24_000_000
    search = provers_for(problem, memory)[0]
    search.learn(None, 13320)
    search.advance(1)  # loads the kernels
    tracemalloc.start()
    while not search.finished:
        search.advance()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert search.bound == search.best_cost == 13301 and memory / 4 < peak < memory


def test_the_blend_beats_any_single_machine():
    problem = Problem(np.array(gpu_aco.read("ta111").ticks), Objective(1, 0))
    best_single = max(np.sort(column).cumsum().sum() for column in problem.times.T)
    assert cheap_bound(problem) > 1.3 * best_single


def test_smiths_order_tells_apart_ratios_that_floats_cannot():
    work, weights = np.array([10**17 + 1, 2 * 10**17, 0]), np.array([1, 2, 0])
    assert by_ratio(work, weights).tolist() == [1, 0, 2]
