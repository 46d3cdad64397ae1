"""Each part of the search improves what it should, and its switch really switches it off."""

import threading
from collections import Counter

import numpy as np
import pytest
from colony_cases import FLOWTIME, MAKESPAN, problem_of, run_on, steps_of

import gpu_aco
from gpu_aco._model.objective import choose_objective, pose
from gpu_aco._search import colony
from gpu_aco._search.backends import Backend
from gpu_aco._search.colony import methods
from gpu_aco._search.colony.annealing import Cooling, Walkers
from gpu_aco._search.colony.budget import Budget
from gpu_aco._search.colony.learning import Learner, nudges
from gpu_aco._search.colony.scheduler import Effort, Scheduler, Turn
from gpu_aco._search.colony.settings import ENDLESS, Settings
from gpu_aco._search.colony.thermostat import Thermostat
from gpu_aco._search.colony.trail_search import TrailBeams
from gpu_aco._search.colony.tuning import ANNEALING
from gpu_aco._search.colony.weighted_search import WeightedSearch
from gpu_aco._search.colony.work import Breadth
from gpu_aco._steps.charges import scaled_down
from gpu_aco.cpu_reference import schedule

CALLS = {
    "trails": (TrailBeams, "turn"),
    "weighted_beams": (methods.WeightedBeams, "turn"),
    "learning": (WeightedSearch, "scout"),
    "polishing": (methods.Polishing, "turn"),
    "annealing": (methods.Annealing, "turn"),
    "breeding": (methods.Breeding, "pieces"),
    "local_search": (Cooling, "pieces"),
}


def finish(run, iterations):
    for _ in iterations:
        run.iterations += 1


def weighted_search(problem, run, **switches):
    settings, steps = Settings(**switches), steps_of("cpu", problem)
    budget = Budget(settings, run)
    return WeightedSearch(problem, scaled_down(problem), settings, steps, run, budget, Breadth(1))


def walkers_on(problem, run):
    return Walkers(
        problem, scaled_down(problem), steps_of("cpu", problem), run, Breadth(1), ENDLESS
    )


def test_the_learner_moves_towards_the_weights_of_least_cost():
    ideal, learner = np.linspace(-2, 2, 12).reshape(4, 3), Learner(np.zeros((4, 3)))
    for lesson in range(60):
        tried = nudges(lesson, 8, ideal.shape)
        misses = learner.exploring + np.concatenate([tried, -tried]) - ideal
        learner.learn(tried, (1000 * (misses**2).sum(axis=(1, 2))).astype(np.int64))
    assert np.abs(learner.settled - ideal).mean() < 0.3 * np.abs(ideal).mean()


def test_learned_weights_build_a_better_order_than_the_fitted_ones():
    problem = problem_of("near-twins", 100, 8, FLOWTIME)
    search = weighted_search(problem, run := run_on(problem))
    search.beam_search(32)
    before = search.latest[1]
    for run.iterations in range(1, 40):
        search.scout()
    search.beam_search(32)
    assert search.latest[1] < 0.99 * before


@pytest.mark.parametrize("weights", [FLOWTIME, MAKESPAN])
def test_selection_beats_ants_that_build_alone(weights):
    problem, costs = problem_of("uniform", 60, 15, weights), []
    for selection in (True, False):
        search = weighted_search(problem, run_on(problem), selection=selection)
        search.beam_search(500)
        costs.append(search.latest[1])
    assert costs[0] < 0.99 * costs[1]


@pytest.mark.parametrize(("climbs", "rises"), [(0, True), (900, False)])
def test_the_thermostat_corrects_towards_the_wanted_share_of_uphill_moves(climbs, rises):
    thermostat = Thermostat(problem_of("uniform", 20, 3, FLOWTIME), 0.1, 10**4, 500, {})
    before = thermostat.temperature
    thermostat.adjust(0, 0.03, 1000, climbs)
    assert (thermostat.temperature > before) == rises


def test_polishing_improves_the_order_of_a_beam():
    problem = problem_of("two-kinds", 60, 6, FLOWTIME)
    weighted_search(problem, run := run_on(problem)).beam_search(32)
    before, polishing = run.best_cost, methods.Polishing(walkers_on(problem, run))
    finish(run, polishing.turn(Turn(3e7)))
    assert polishing.reached == run.best_cost == schedule.cost(problem, run.best_order)
    assert run.best_cost < 0.995 * before


def test_a_long_cooling_escapes_where_a_cold_one_is_stuck():
    problem, costs = problem_of("uniform", 40, 10, FLOWTIME), []
    for heat in (ANNEALING.full_heat, 1e-5):
        cooling = Cooling(walkers_on(problem, run := run_on(problem)), run.best_order, heat)
        finish(run, cooling.pieces(Effort(2e8)))
        costs.append(cooling.least)
    assert costs[0] < 0.998 * costs[1]


@pytest.mark.parametrize(
    ("family", "winner", "loser"),
    [("uniform", "WeightedBeams", "Annealing"), ("two-kinds", "Annealing", "WeightedBeams")],
)
def test_the_better_method_for_a_shop_gets_more_of_the_work(monkeypatch, family, winner, loser):
    given, stop, plan = Counter(), threading.Event(), Scheduler._plan

    def stop_at_the_last(self, size, is_last):
        turns = plan(self, size, is_last)
        if is_last:
            given.update({type(record.method).__name__: work for record, work in turns})
            stop.set()
        return turns

    monkeypatch.setattr(Scheduler, "_plan", stop_at_the_last)
    readings = [10**11] * 3 + [10**9] * 2  # the work left: three ordinary rounds, and then the last
    parameters = dict.fromkeys(("proofs", "trails", "learning"), False)
    parameters |= {"ramp": True, "readings": readings}
    shop, options = gpu_aco.generate(60, 10, family=family), {"iterations": 10**4, "seed": 1}
    gpu_aco.solve(shop, backend="cpu", threads=1, parameters=parameters, stop=stop, **options)
    assert given[winner] > 1.5 * given[loser]


@pytest.mark.parametrize("part", CALLS)
def test_a_part_runs_unless_it_is_switched_off(monkeypatch, part):
    def refuse(*_):
        raise LookupError(part)

    monkeypatch.setattr(*CALLS[part], refuse)
    objective = "makespan" if part == "breeding" else "flowtime"
    options = {"objective": objective, "iterations": 300, "seed": 1, "backend": "cpu"}
    shop, common = gpu_aco.generate(16, 12), {"proofs": False, "ramp": True, "ants": 64}
    off = gpu_aco.solve(shop, parameters=common | {part: False}, **options)
    assert (off.iterations, off.parameters[part]) == (300, False)
    with pytest.raises(LookupError, match=part):
        gpu_aco.solve(shop, parameters=common, **options | {"iterations": 3000})


def test_with_every_method_off_the_first_beam_is_the_answer():
    off = dict.fromkeys(("trails", "weighted_beams", "local_search", "proofs"), False)
    result = gpu_aco.solve("ta031", time_limit=60, backend="cpu", parameters=off)
    assert (result.iterations, result.stop_reason) == (1, "stagnation")


def test_a_search_goes_on_from_the_order_that_it_is_given():
    shop = gpu_aco.generate(40, 8)
    good = gpu_aco.solve(shop, ants=3000, iterations=1, backend="cpu")
    run = run_on(problem := pose(shop, choose_objective("flowtime")))
    run.initial, run.iteration_limit = np.array(good.order, np.int32), 1
    colony.search(problem, Settings(ants=1, proofs=False), Backend("cpu", 1), run)
    assert run.best_order.tolist() == list(good.order)
