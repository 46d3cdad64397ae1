"""Inputs for the colony's steps, varied enough to reach every branch of a backend."""

import numpy as np
from shops import dress, instance_of

import gpu_aco
from gpu_aco._base.clock import Clock
from gpu_aco._model.objective import choose_objective, pose
from gpu_aco._search.backends import Backend
from gpu_aco._search.colony.dispatching import first_orders
from gpu_aco._search.colony.general_visibility import GeneralVisibility
from gpu_aco._search.colony.trait_weights import KNOTS, TRAITS
from gpu_aco._search.colony.valuation import Valuation
from gpu_aco._search.colony.visibility import Visibility
from gpu_aco._search.run import Run
from gpu_aco._steps.ants import on_host
from gpu_aco._steps.charges import scaled_down
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.precedence import nearest_allowed
from gpu_aco._steps.problem import Problem
from gpu_aco._steps.survey import Survey, Surveyed
from gpu_aco._steps.walk import Walk
from gpu_aco.cpu_reference import schedule

FLOWTIME, MAKESPAN, WEIGHTED = (1, 0), (0, 1), (1, 4)

JOB_FACTS = ("weights", "due", "release", "ready", "after", "first")
# Between them these reach every branch of the rule. Each is a kernel of its own to compile.
SHAPES = [
    (),
    ("setups", "mounted", "blocking"),
    ("setups", "no-wait"),
    ("setups", "mounted", "breaks"),
    ("setups", "mounted", "copies", "skips", "breaks"),
]
GOALS = [("flowtime",), ("makespan",), ("tardiness", 0.1, 2), ("late-jobs",), ("max-tardiness",)]


def shop_problem(shape, goal, jobs=19, machines=4, scale=1, family="uniform"):
    """`scale` multiplies every time, so that the scaled shop differs from the real one."""
    shop = dress(family, jobs, machines, jobs + len(goal[0]), (*shape, *JOB_FACTS))

    def larger(x):
        return [larger(item) for item in x] if isinstance(x, list) else x and x * scale

    timed = ("times", "due", "release", "ready", "setups", "breaks")
    shop |= {key: larger(shop[key]) for key in timed if key in shop}
    return pose(instance_of(shop), choose_objective(*goal))


def problem_of(kind, jobs, machines, weights):
    rng = np.random.default_rng(jobs * machines)
    if kind == "ties":
        times = rng.integers(0, 3, (jobs, machines))
    elif kind == "huge":
        times = rng.integers(0, 10**13, (jobs, machines))
    else:
        times = gpu_aco.generate(jobs, machines, family=kind).ticks
    return Problem(np.array(times, np.int64), Objective(*weights))


def run_on(problem):
    order = first_orders(problem)[-1]
    return Run(1, Clock(), None, None, 10**9, None, order, schedule.cost(problem, order))


def steps_of(backend, problem, threads=1):
    return Backend(backend, threads).load("colony").ColonySteps(problem, threads, 10**9)


def guide_of(problem, beams=1, reach=10**6):
    rng = np.random.default_rng(problem.jobs)
    order = nearest_allowed(problem, rng.permutation(problem.jobs).astype(np.int32))
    visibility = (
        Visibility(problem) if problem.is_plain else GeneralVisibility(scaled_down(problem))
    )
    visibility.settle_on(order, np.array(schedule.completions(problem, order)))
    trait_weights = rng.normal(0, 0.5, (beams, len(TRAITS), KNOTS))
    aims = [0.85] * problem.is_plain
    return visibility.guide(trait_weights, reach, *aims)


def valuation_of(backend, problem, orders=5):
    """With trails laid by random orders: one alone, and then the rest at once."""
    laid = walk_of(problem, orders, 0).orders
    run = Run(1, Clock(), None, None, 0, None, laid[0], schedule.cost(problem, laid[0]))
    surveys = surveys_of(backend, problem)
    valuation = Valuation(scaled_down(problem), steps_of(backend, problem), surveys, run)
    valuation.deposit(laid[:1])
    valuation.deposit(laid[1:])
    return valuation


def surveys_of(backend, problem):
    return Backend(backend, 1).load("survey").SurveySteps(problem)


def surveyed(backend, problem, from_the_back, orders=2, delay_bits=3):
    steps, spots = surveys_of(backend, problem), np.arange(0, problem.jobs, 3, dtype=np.int32)
    prices = np.random.default_rng(1).integers(0, 1 << 26, (len(spots), problem.machines))
    walk = walk_of(problem, orders, 0)
    survey = Survey(
        walk.scaled, walk.orders, spots, steps.xp.asarray(prices), delay_bits, from_the_back
    )
    return Surveyed(*map(on_host, steps.survey(survey)))


def walk_of(problem, walkers, steps):
    rng, shop = np.random.default_rng(problem.jobs), scaled_down(problem)
    orders = [nearest_allowed(problem, rng.permutation(problem.jobs)) for _ in range(walkers)]
    return Walk(
        scaled=shop,
        orders=np.array(orders, np.int32),
        streams=rng.integers(0, 1 << 32, walkers).astype(np.uint32),
        temperature=int(10_000 * shop.typical / shop.cost_factor),
        steps=steps,
        blocks=np.resize(
            np.array([(1, 0), (0, 1), (1, 1), (3, 0), (0, 5), (2, 2)], np.int32), (64, 2)
        ),
        warmth=rng.integers(16, 33, problem.jobs).astype(np.int32),
        levels=6,
        lookahead=5,
    )


def assert_same(found, expected):
    for name, value in expected._asdict().items():
        np.testing.assert_array_equal(on_host(getattr(found, name)), value, err_msg=name)
