"""The Lagrangian bound on two machines."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpu_aco
from gpu_aco._bounds import cheap_bound
from gpu_aco._bounds.job_sets import JobSets
from gpu_aco._bounds.lag_graph import Network
from gpu_aco._bounds.lagrangian import prices_for
from gpu_aco._bounds.prices import PriceSearch
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.problem import Problem
from gpu_aco.cpu_reference import schedule
from gpu_aco.kernels.cpu.lag_paths import count_uses, fill_rows


def searched(problem, prices=None):
    search = JobSets(problem, 1 << 26, prices)
    search.learn(None, problem.worst_cost + 1)
    while not search.finished:
        search.advance()
    return search


@given(st.integers(0, 2**32), st.integers(33, 80))
def test_short_lag_tables_stay_under_the_optimum_from_every_prefix(seed, lags):
    times = np.random.default_rng(seed).integers(0, [12, 16], (10, 2)) * (1 + seed % 2 * 6) + 1
    problem = Problem(times, Objective(1 + seed % 2, seed % 3))
    optimum, prices = searched(problem).best_cost, prices_for(problem, 32 * 11 * lags)
    prices.learn(None, optimum + 5)
    prices.advance(25_000_000)
    assert 0.9 * optimum <= prices.bound <= optimum
    assert searched(problem, prices).best_cost == optimum


@given(st.integers(0, 2**32), st.sampled_from([3, 40, 10**6]))
def test_any_prices_and_slopes_give_a_valid_bound(seed, largest):
    rng = np.random.default_rng(seed)
    problem = Problem(rng.integers(0, [largest, 2 * largest], (6, 2)), Objective(2, seed % 4))
    optimum = min(schedule.cost(problem, order) for order in itertools.permutations(range(6)))
    network = Network(problem, 5 + seed % 9)
    prices = rng.uniform(0, 12 * largest * network.scale, len(network.kinds))
    slopes = network.steepest * (rng.uniform(-0.2, 1.2, 7) if seed % 2 else 0.5)
    search = PriceSearch(network, prices)
    for _ in range(30):
        (graph, prices), table = network.graph(search.average), network.table(slopes)
        fill_rows(graph, table, np.empty(4 * network.lags, np.int64), 0, 6)
        assert table[0, 0] + prices @ network.counts + network.constant <= optimum * network.scale
        count_uses(graph, table, uses := 0 * prices)
        search.move(uses)


@pytest.mark.parametrize("family", ["job-correlated", "bottleneck", "skewed", "repeated"])
def test_a_long_orders_first_prices_are_true_and_near_the_blends_or_better(family):
    problem = Problem(np.array(gpu_aco.generate(300, family=family).ticks), Objective(2, 5))
    prices = prices_for(problem, 1 << 27)
    while not prices.guide:
        prices.advance()
    by_length = np.argsort(problem.times.sum(axis=1))
    assert 0.99 * cheap_bound(problem) < prices.bound <= schedule.cost(problem, by_length)


def test_a_table_that_one_long_job_makes_coarse_steers_nothing_and_gets_no_more_effort():
    problem = Problem(np.array(gpu_aco.generate(300, family="one-long").ticks), Objective(1, 0))
    prices = prices_for(problem, 1 << 27)
    prices.advance(10**9)
    assert prices.guide is None and prices.finished


def test_the_fluid_model_closes_most_of_the_blends_gap_at_once():
    problem, found = Problem(np.array(gpu_aco.generate(1000).ticks), Objective(1, 0)), 19_585_100
    prices = prices_for(problem, 1 << 27)
    while not prices.guide:
        prices.advance()
    assert cheap_bound(problem) < 0.998 * found and 0.9995 * found < prices.bound < found


def test_the_prices_all_but_close_the_gap_where_jobs_repeat():
    problem = Problem(np.array(gpu_aco.generate(200, family="repeated").ticks), Objective(1, 0))
    prices, found = prices_for(problem, 1 << 27), 796504
    prices.learn(None, found)
    while not prices.finished:
        prices.advance()
    assert 0.999 * found < prices.bound <= found
