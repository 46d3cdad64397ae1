"""Surveys, the trails that they lay, and the beam searches that follow those, on every backend."""

import numpy as np
import pytest
from colony_cases import (
    FLOWTIME,
    GOALS,
    MAKESPAN,
    SHAPES,
    WEIGHTED,
    assert_same,
    problem_of,
    shop_problem,
    steps_of,
    surveyed,
    surveys_of,
    valuation_of,
)

from gpu_aco._steps.charges import scaled_down
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.problem import Problem
from gpu_aco._steps.survey import PRICE_BITS, Survey

PLAIN = [("uniform", 2, 1), ("repeated", 70, 5), ("skewed", 9, 35), ("ties", 17, 3), ("huge", 8, 4)]


def assert_backends_agree(problem, backend, judge):
    for from_the_back in (False, True):
        assert_same(*(surveyed(b, problem, from_the_back) for b in (backend, judge)))
    found, expected = (valuation_of(b, problem).guide(0.002) for b in (backend, judge))
    for name in ("weights", "owed", "worth"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))
    assert_same(
        *(steps_of(b, problem).beam_search(found, 7, lambda _: 7) for b in (backend, judge))
    )


@pytest.mark.parametrize("weights", [FLOWTIME, WEIGHTED])
@pytest.mark.parametrize("shop", PLAIN, ids=str)
def test_plain_shops_on_the_cpu(shop, weights):
    assert_backends_agree(problem_of(*shop, weights), "cpu", "reference")


@pytest.mark.parametrize("scale", [1, 1_000_003])
@pytest.mark.parametrize("goal", GOALS, ids=str)
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_constrained_shops_on_the_cpu(shape, goal, scale):
    assert_backends_agree(shop_problem(shape, goal, scale=scale), "cpu", "reference")


@pytest.mark.parametrize("shop", PLAIN[:3], ids=str)
def test_plain_shops_on_cuda(cuda_both_ways, shop):
    assert_backends_agree(problem_of(*shop, WEIGHTED), "cuda", "cpu")


@pytest.mark.parametrize(("goal", "scale"), [(GOALS[1], 1), (GOALS[2], 1_000_003), (GOALS[3], 1)])
@pytest.mark.parametrize("shape", [SHAPES[1], SHAPES[-1]], ids=str)
def test_constrained_shops_on_cuda(cuda_both_ways, shape, goal, scale):
    assert_backends_agree(shop_problem(shape, goal, scale=scale), "cuda", "cpu")


def test_more_jobs_and_orders_than_one_block_holds(cuda):
    problem = problem_of("uniform", 135, 2, FLOWTIME)
    assert_same(*(surveyed(backend, problem, False, orders=6) for backend in ("cuda", "cpu")))


def test_a_deposit_on_cuda_copies_nothing_back_and_the_trails_stay_on_the_device(emulator):
    import cupy

    valuation = valuation_of("cuda", problem_of("uniform", 20, 3, FLOWTIME))
    emulator.stats.reset()
    valuation.deposit(np.arange(20, dtype=np.int32)[None])
    assert (emulator.stats.syncs, emulator.stats.device_to_host.count) == (0, 0)
    assert all(isinstance(trail, cupy.ndarray) for trail in valuation._trails._pheromone)


def survey_in_row_order(times, weights, from_the_back=False):
    """Slopes in units of the objective."""
    problem = Problem(np.array(times), Objective(*weights))
    shop, order = scaled_down(problem), np.arange(problem.jobs, dtype=np.int32)
    prices = np.full(problem.times.shape, 1 << PRICE_BITS)
    survey = Survey(shop, order[None], order, prices, 0, from_the_back)
    slopes, wastes, charges = (x[0] for x in surveys_of("reference", problem).survey(survey))
    return slopes / (1 << PRICE_BITS) / shop.cost_factor, wastes, charges / shop.cost_factor


def test_a_delay_costs_the_jobs_whose_critical_paths_it_lies_on():
    # The second job waits for machine 2, and the third finds that machine idle.
    slopes, wastes, charges = survey_in_row_order([[2, 9], [3, 1], [20, 4]], FLOWTIME)
    assert slopes.tolist() == [[1, 1], [1, 0], [0, 0]]
    assert wastes[1].tolist() == [0, 0, 11]  # after the first, only the third starves machine 2
    assert charges[1].tolist() == [20, 12, 26]


@pytest.mark.parametrize(("from_the_back", "expected"), [(False, [1, 0]), (True, [0, 1])])
def test_two_paths_that_tie_are_charged_once(from_the_back, expected):
    slopes, _, _ = survey_in_row_order([[2, 5], [5, 1]], MAKESPAN, from_the_back)
    assert slopes[0].tolist() == expected
