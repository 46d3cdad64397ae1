"""What the trails learn, and what that earns in a search."""

from dataclasses import replace

import numpy as np
import pytest
from colony_cases import FLOWTIME, problem_of, run_on, steps_of, surveys_of, valuation_of
from shops import dress, instance_of

import gpu_aco
from gpu_aco._search.colony import valuation
from gpu_aco._search.colony.assignment import Assignment
from gpu_aco._search.colony.dispatching import first_orders
from gpu_aco._search.colony.opening import opening_guide
from gpu_aco._search.colony.periods import Periods
from gpu_aco._search.colony.scheduler import Turn
from gpu_aco._search.colony.trail_search import TrailBeams
from gpu_aco._search.colony.tuning import TRAILS
from gpu_aco._search.colony.work import Breadth
from gpu_aco._steps.charges import scaled_down
from gpu_aco.cpu_reference import schedule

ANTS_ALONE = {"proofs": False, "local_search": False}


def trained(problem, run):
    steps = steps_of("cpu", problem)
    trails = valuation.Valuation(scaled_down(problem), steps, surveys_of("cpu", problem), run)
    for _ in TrailBeams(problem, trails, steps, run, int, Breadth(1)).turn(Turn(1e12)):
        if not trails.lacking:
            return trails


@pytest.mark.parametrize("jobs", [1, 2, 32, 33, 100, 5000])
def test_periods_cover_the_order_and_are_single_at_its_ends(jobs):
    periods = Periods.of(jobs)
    assert periods.sizes[[0, -1]].tolist() == [1, 1] and len(periods.sizes) < 110
    visited = {spot for turn in range(periods.sizes.max()) for spot in periods.spots(turn)}
    assert visited == set(range(jobs))
    assert periods.of_steps()[periods.middles].tolist() == list(range(len(periods.sizes)))


def test_duals_make_each_job_want_its_place_in_the_best_assignment():
    """On one machine every job is cheapest last, and shortest first is best."""
    lengths = np.array([7.0, 2, 9, 4, 12])
    costs = np.outer(np.arange(5, 0, -1), lengths)
    assignment = Assignment(np.ones(5, np.int32))
    duals = [assignment.of_periods(costs, np.full(5, 0.3)) for _ in range(300)][-1]
    assert (costs - duals[:, None]).argmin(axis=0).tolist() == [2, 0, 3, 1, 4]


def test_prices_gather_on_the_bottleneck():
    problem = problem_of("bottleneck", 60, 5, FLOWTIME)
    weights = trained(problem, run_on(problem)).guide().weights[0]
    middle = weights[len(weights) // 2]
    assert middle[2] > 0.7 * middle.sum()


def test_a_strong_hold_keeps_jobs_near_their_places_in_the_best_order():
    problem = problem_of("uniform", 30, 4, FLOWTIME)
    trails, steps = valuation_of("cpu", problem), steps_of("cpu", problem)
    free, held = (
        steps.beam_search(trails.guide(hold), 8, lambda _: 8).orders[0] for hold in (0, 2)
    )
    assert abs(held - np.arange(30)).max() < 4 < abs(free - np.arange(30)).mean()


@pytest.mark.parametrize(("family", "gain"), [("two-kinds", 0.1), ("near-twins", 0.01)])
def test_trained_trails_lead_a_beam_search_better_than_the_fitted_weights(family, gain):
    problem = problem_of(family, 100, 10, FLOWTIME)
    steps, trails = steps_of("cpu", problem), trained(problem, run_on(problem))
    on_trails, by_weights = (
        schedule.cost(problem, ranked[steps.beam_search(guide, 256, lambda _: 256).orders[0]])
        for guide, ranked in (
            (trails.guide(), trails.guide().ranked),
            (opening_guide(problem), first_orders(problem)[-1]),
        )
    )
    assert on_trails < (1 - gain) * by_weights


def test_the_ants_alone_find_their_way_through_two_kinds_of_job():
    shop, options = gpu_aco.generate(100, 10, family="two-kinds"), {"ants": 100, "seed": 3}
    kept, lost = (
        gpu_aco.solve(
            shop, iterations=120, backend="cpu", parameters=ANTS_ALONE | {"trails": on}, **options
        )
        for on in (True, False)
    )
    assert kept.objective < 0.98 * lost.objective


@pytest.mark.parametrize("other", ["reference", "cuda"])
def test_a_search_with_trained_trails_is_the_same_on_every_backend(other, monkeypatch, request):
    if other == "cuda":
        request.getfixturevalue("cuda")
    monkeypatch.setattr(valuation, "TRAILS", replace(TRAILS, training_orders=4))
    laid, lay = [], valuation.Valuation.deposit
    monkeypatch.setattr(
        valuation.Valuation, "deposit", lambda self, x: (laid.append(x.tolist()), lay(self, x))
    )
    shop = instance_of(dress("near-twins", 11, 3, 1, ("due", "weights")))
    options = {"objective": "tardiness", "ants": 6, "iterations": 6, "seed": 2, "fallback": False}
    runs = []
    for backend in ("cpu", other):
        gpu_aco.solve(
            shop, backend=backend, parameters=ANTS_ALONE | {"weighted_beams": False}, **options
        )
        runs.append(laid.copy())
        laid.clear()
    assert runs[0] == runs[1]
    assert len(runs[0]) > 20
