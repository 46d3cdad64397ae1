"""The CPU's beam search and walk give exactly what the reference gives."""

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

SHOPS = [
    ("uniform", 2, 1),
    ("uniform", 9, 4),
    ("uniform", 70, 7),
    ("repeated", 33, 5),
    ("bottleneck", 65, 3),
    ("skewed", 20, 33),
    ("ties", 24, 3),
    ("huge", 15, 4),
]


def search_on_both(problem, guide, ants, pace=None, threads=2):
    return [
        steps_of(backend, problem, threads).beam_search(guide, ants, pace or (lambda step: ants))
        for backend in ("cpu", "reference")
    ]


@pytest.mark.parametrize("weights", [FLOWTIME, MAKESPAN, WEIGHTED])
@pytest.mark.parametrize("shop", SHOPS, ids=str)
@pytest.mark.parametrize(("beams", "ants", "reach"), [(1, 1, 99), (3, 33, 99), (2, 70, 5)])
def test_narrow_beams_match_the_reference(shop, weights, beams, ants, reach):
    problem = problem_of(*shop, weights)
    assert_same(*search_on_both(problem, guide_of(problem, beams, reach), ants))


@pytest.mark.parametrize("weights", [FLOWTIME, MAKESPAN])
@pytest.mark.parametrize(("ants", "threads"), [(1025, 1), (6000, 3)])
def test_a_beam_of_several_groups_matches_the_reference(weights, ants, threads):
    problem = problem_of("uniform", 22, 4, weights)
    assert_same(*search_on_both(problem, guide_of(problem), ants, threads=threads))


def test_a_beam_search_that_narrows_matches_the_reference():
    problem = problem_of("uniform", 20, 5, FLOWTIME)
    assert_same(*search_on_both(problem, guide_of(problem), 2500, lambda k: 2500 if k < 7 else 40))


def test_a_beam_search_that_is_called_off_returns_nothing():
    problem = problem_of("uniform", 20, 5, FLOWTIME)
    assert search_on_both(problem, guide_of(problem), 50, lambda k: 50 * (k < 7)) == [None, None]


def walk_both(problem, walk):
    found, expected = (steps_of(b, problem, 2).walk(walk, bool) for b in ("cpu", "reference"))
    assert_same(found, expected)
    return expected


@pytest.mark.parametrize("weights", [FLOWTIME, MAKESPAN, WEIGHTED])
@pytest.mark.parametrize("shop", SHOPS, ids=str)
def test_walkers_match_the_reference(shop, weights):
    problem = problem_of(*shop, weights)
    walk = walk_of(problem, 2, 25)
    assert problem.jobs < 3 or (walk_both(problem, walk).orders != walk.orders).any()


@pytest.mark.parametrize("scale", [1, 1_000_003])
@pytest.mark.parametrize("goal", GOALS, ids=str)
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_constrained_shops_match_the_reference(shape, goal, scale):
    problem = shop_problem(shape, goal, scale=scale, family="uniform" if scale > 1 else "repeated")
    assert_same(*search_on_both(problem, guide_of(problem, 2, reach=12), 5))
    assert walk_both(problem, walk_of(problem, 1, 40)).settled.any()


def test_a_long_constrained_order_and_a_wide_beam_match_the_reference():
    long, short = (shop_problem((), GOALS[2], jobs, 2) for jobs in (140, 12))
    assert_same(*search_on_both(long, guide_of(long), 2))
    assert_same(*search_on_both(short, guide_of(short), 1500))
