"""Long coolings for a plain shop's makespan breed orders, and only there."""

import itertools

import numpy as np
import pytest
from colony_cases import FLOWTIME, MAKESPAN, WEIGHTED, problem_of, shop_problem, steps_of

from gpu_aco._base.clock import Clock
from gpu_aco._search.colony.annealing import Walkers
from gpu_aco._search.colony.breeding import Stock
from gpu_aco._search.colony.methods import Annealing
from gpu_aco._search.colony.population import Population
from gpu_aco._search.colony.scheduler import Turn
from gpu_aco._search.colony.settings import ENDLESS
from gpu_aco._search.colony.work import Breadth
from gpu_aco._search.run import Run
from gpu_aco._steps.charges import scaled_down
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.problem import Problem
from gpu_aco._steps.reinsertion import LONGEST
from gpu_aco.cpu_reference.schedule import cost


def anneal(problem, work, backend="cpu", threads=1, packs=1, pieces=None, start=None):
    start = np.arange(problem.jobs, dtype=np.int32) if start is None else start
    run = Run(5, Clock(), None, None, 10**9, None, start, cost(problem, start))
    steps = steps_of(backend, problem, threads)
    walkers = Walkers(problem, scaled_down(problem), steps, run, Breadth(packs), ENDLESS)
    annealing = Annealing(walkers, Stock.of(problem))
    for _ in itertools.islice(annealing.turn(Turn(work)), pieces):
        run.iterations += 1
    return run, annealing


@pytest.mark.parametrize(
    "problem",
    [
        problem_of("uniform", 20, 5, FLOWTIME),
        problem_of("uniform", 20, 5, WEIGHTED),
        shop_problem((), ("makespan",)),
        problem_of("uniform", 20, 1, MAKESPAN),
        problem_of("one-long", 20, 5, MAKESPAN),
        problem_of("uniform", 600, 100, MAKESPAN),
        Problem(np.zeros((5, 3), np.int64), Objective(*MAKESPAN)),
    ],
)
def test_other_shops_keep_the_general_walker(problem):
    assert Stock.of(problem) is None


@pytest.mark.parametrize("kind", ["uniform", "lots", "ties", "huge"])
def test_no_scaled_order_is_too_long_and_costs_are_exact(kind):
    problem = problem_of(kind, 30, 6, (0, 3))
    assert Problem(Stock.of(problem).times.astype(np.int64), problem.objective).horizon <= LONGEST
    assert Stock.of(problem).can_breed(6e7, ENDLESS, Breadth(1))
    run, cooling = anneal(problem, 6e7)
    assert sorted(run.best_order) == list(range(problem.jobs))
    assert cooling.reached == run.best_cost == cost(problem, run.best_order)


def test_breeding_beats_the_general_walker_with_the_same_work(monkeypatch):
    problem = problem_of("uniform", 40, 30, MAKESPAN)
    bred, _ = anneal(problem, 5e8)
    monkeypatch.setattr(Stock, "of", lambda _: None)
    assert bred.best_cost < anneal(problem, 5e8)[0].best_cost


def test_a_cooling_does_not_claim_the_cost_of_its_start():
    problem = problem_of("uniform", 40, 30, MAKESPAN)
    long, _ = anneal(problem, 5e8)
    assert anneal(problem, 8e7, start=long.best_order)[1].reached > long.best_cost


@pytest.mark.parametrize(("backend", "threads"), [("cpu", 3), ("reference", 1), ("cuda", 1)])
def test_every_backend_breeds_the_same_orders(request, backend, threads):
    if backend == "cuda":
        request.getfixturevalue("cuda")
    problem = problem_of("uniform", 7, 4, MAKESPAN)
    assert Stock.of(problem).can_breed(5e7, ENDLESS, Breadth(1))
    found, expected = (
        anneal(problem, 5e7, *how, packs=2, pieces=3)[0] for how in ((backend, threads), ("cpu", 1))
    )
    assert found.best_order.tolist() == expected.best_order.tolist()


@pytest.mark.parametrize("jobs", [1, 2, 3, 31])
def test_children_are_orders(jobs):
    rng = np.random.default_rng(jobs)
    orders = np.array([rng.permutation(jobs) for _ in range(9)], np.int32)
    children = Population(orders, np.arange(9), 8).children(200, 1)
    assert (np.sort(children) == np.arange(jobs)).all()


@pytest.mark.parametrize(("spacing", "worst"), [(1, 30), (0, 20)])
def test_a_newcomer_close_to_a_better_member_does_not_push_out_the_worst(spacing, worst):
    order = np.arange(8, dtype=np.int32)
    population = Population(np.array([order, order[::-1]]), np.array([10, 30]), 2)
    population.admit(order[None, [1, 0, *range(2, 8)]], np.array([20]), spacing)
    assert population._costs.tolist() == [10, worst]


def test_with_many_threads_only_the_best_children_are_judged():
    rng = np.random.default_rng(1)
    orders = np.array([rng.permutation(30) for _ in range(2000)], np.int32)
    population = Population(orders[:1000], np.full(1000, 5000), 500)
    population.admit(orders[1000:], np.arange(1000, 0, -1), 0)
    assert sorted(population._costs.tolist()) == list(range(1, 129))


def test_children_take_after_the_better_orders():
    good, bad = np.arange(30, dtype=np.int32), np.arange(30, dtype=np.int32)[::-1]
    children = Population(np.array([good, bad]), np.array([1, 2]), 2).children(400, 7)
    assert (children == good).sum() > 1.5 * (children == bad).sum()
