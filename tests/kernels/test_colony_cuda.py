"""The colony on CUDA gives exactly what the CPU gives, which is held to the reference."""

import pytest
from colony_cases import (
    FLOWTIME,
    GOALS,
    MAKESPAN,
    SHAPES,
    WEIGHTED,
    assert_same,
    guide_of,
    problem_of,
    shop_problem,
    steps_of,
    walk_of,
)

import gpu_aco

SHOPS = [("uniform", 2, 1), ("repeated", 33, 5), ("skewed", 9, 33), ("ties", 17, 3), ("huge", 8, 4)]


def assert_beam_searches_agree(problem, guide, ants, pace=None):
    pace = pace or (lambda step: ants)
    assert_same(*(steps_of(b, problem).beam_search(guide, ants, pace) for b in ("cuda", "cpu")))


@pytest.mark.parametrize("weights", [FLOWTIME, MAKESPAN])
@pytest.mark.parametrize("shop", SHOPS, ids=str)
@pytest.mark.parametrize(("beams", "ants", "reach"), [(1, 1, 99), (2, 33, 5)])
def test_narrow_beams(cuda_both_ways, shop, weights, beams, ants, reach):
    problem = problem_of(*shop, weights)
    assert_beam_searches_agree(problem, guide_of(problem, beams, reach), ants)


@pytest.mark.parametrize(
    ("weights", "beams", "ants"), [(WEIGHTED, 1, 257), (MAKESPAN, 2, 1025), (FLOWTIME, 1, 5000)]
)
def test_beams_past_one_block_one_group_and_one_shortlist(cuda_both_ways, weights, beams, ants):
    problem = problem_of("uniform", 13, 3, weights)
    assert_beam_searches_agree(problem, guide_of(problem, beams), ants)


@pytest.mark.parametrize("ants", [3, 260])
def test_more_jobs_than_one_list_holds(cuda, ants):
    problem = problem_of("uniform", 135, 2, FLOWTIME)
    guide = guide_of(problem, reach=130)
    assert_beam_searches_agree(problem, guide, ants, lambda step: ants if step < 9 else 3)


def test_a_beam_search_that_narrows(cuda):
    problem = problem_of("uniform", 12, 4, FLOWTIME)
    assert_beam_searches_agree(
        problem, guide_of(problem), 1500, lambda step: 1500 if step < 5 else 40
    )


@pytest.mark.parametrize("weights", [FLOWTIME, MAKESPAN, WEIGHTED])
@pytest.mark.parametrize("shop", [*SHOPS, ("uniform", 70, 3), ("uniform", 5, 70)], ids=str)
def test_walkers(cuda_both_ways, shop, weights):
    problem = problem_of(*shop, weights)
    walk = walk_of(problem, 5, 25)
    assert_same(*(steps_of(backend, problem).walk(walk, bool) for backend in ("cuda", "cpu")))


@pytest.mark.parametrize(
    ("goal", "scale"), list(zip(GOALS, [1, 1, 1_000_003, 1_000_003, 1], strict=True)), ids=str
)
@pytest.mark.parametrize("shape", [SHAPES[0], SHAPES[1], SHAPES[-1]], ids=str)
def test_constrained_shops(cuda_both_ways, shape, goal, scale):
    problem = shop_problem(shape, goal, jobs=35, machines=3, scale=scale)
    walk = walk_of(problem, 5, 21)
    assert_same(*(steps_of(backend, problem).walk(walk, bool) for backend in ("cuda", "cpu")))
    assert_beam_searches_agree(problem, guide_of(problem, 2, reach=20), 5)


def test_a_wide_beam_in_a_constrained_shop(cuda):
    problem = shop_problem((), GOALS[2], jobs=12, machines=2)
    assert_beam_searches_agree(problem, guide_of(problem), 1500)


@pytest.mark.parametrize(
    ("machines", "objective"), [(4, "flowtime"), (4, "makespan"), (2, "flowtime")]
)
def test_a_whole_solve_gives_the_references_order(cuda_both_ways, machines, objective):
    shop = gpu_aco.generate(15, machines, seed=4)
    options = {"objective": objective, "seed": 9, "ants": 8, "iterations": 25, "fallback": False}
    found, expected = (gpu_aco.solve(shop, backend=b, **options) for b in ("cuda", "reference"))
    assert (found.backend, found.order) == ("cuda", expected.order)
    assert [point[1:] for point in found.history] == [point[1:] for point in expected.history]


def test_the_host_waits_once_for_a_beam_search_and_once_for_a_walk(emulator):
    problem = problem_of("uniform", 20, 3, FLOWTIME)
    steps = steps_of("cuda", problem)
    emulator.stats.reset()
    steps.beam_search(guide_of(problem), 8, lambda step: 8)
    steps.walk(walk_of(problem, 2, 40), bool)
    assert (emulator.stats.syncs, emulator.stats.device_to_host.count) == (2, 2)
