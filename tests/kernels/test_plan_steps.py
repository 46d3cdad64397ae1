"""The dispatcher and its walkers: every backend does as the reference, whose plans can be run."""

from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

import gpu_aco
from gpu_aco._search.options import Options
from gpu_aco._search.plans import walkers
from gpu_aco._search.plans.settings import PlanSettings
from gpu_aco._search.plans.tuning import Tuner
from gpu_aco._steps.ants import on_host
from gpu_aco._steps.plan import NO_COPY, Plan
from gpu_aco._steps.precedence import nearest_allowed
from gpu_aco.cpu_reference import plan as plans
from gpu_aco.cpu_reference import schedule
from gpu_aco.cpu_reference.plan_check import check
from gpu_aco.cpu_reference.plans import PlanSteps

USUAL = "weights due release setups mounted copies skips"
OWN = "unlike own-ready own-mounted own-breaks waits sublots unbroken"
CASES = [
    (f"overtaking {USUAL} ready waits unlike first", "makespan", "flowtime"),
    ("overtaking", "makespan", None),
    (f"overtaking {USUAL} {OWN} first", "tardiness", "setups"),
    (f"overtaking {USUAL} breaks after", "late-jobs", "makespan"),
    (f"overtaking {USUAL} {OWN} replan", "max-tardiness", None),
    (f"overtaking {USUAL} replan", "makespan", None),
    (f"{USUAL} {OWN} max-waits after first", "flowtime", None),
    (f"{USUAL} breaks max-waits replan", "tardiness", None),
    (f"{USUAL} {OWN}", "setups", "flowtime"),
    ("blocking setups waits due replan", "tardiness", "makespan"),
    ("no-wait setups release", "makespan", "flowtime"),
]
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case[1]} {case[0]}")


def problem_of(case, seed, jobs=21):
    features = [name for name in case[0].split() if name != "replan"]
    shop = gpu_aco.generate(jobs, 3, seed=seed, features=features)
    problem = Options(objective=case[1], then=case[2]).pose(shop)
    return replanned(problem) if "replan" in case[0] else problem


def replanned(problem):
    """With the start of a plan pinned, and a charge for leaving its machines."""
    old = plans.of_order(problem, range(problem.jobs))
    now = int(np.quantile(old.end, 0.25))
    pinned = Plan(np.where(old.start < now, old.copy, NO_COPY), *old[1:])
    ready = np.full(problem.by_machine.starts[-1], now)
    goal = problem.objective._replace(moves=5)
    return replace(problem, pinned=pinned, own_ready=ready, usual_copy=old.copy, objective=goal)


def walks(problem, seed, count=2, moves=40):
    """Of orders with random rules, and then of sequences."""
    random = np.random.default_rng(seed)
    tuner = Tuner(problem, PlanSettings(rule_moves=0.1, machine_moves=0.2, reinsertions=0.5), 10**9)
    orders = [nearest_allowed(problem, random.permutation(problem.jobs)) for _ in range(count)]
    rules = tuner.choices[range(4), random.integers(6, size=(count, problem.machines, 4))]
    held = walkers.of_orders(problem, orders, rules)
    streams = random.integers(1 << 32, size=count)
    yield tuner.walk(held, False, 1, 1 << 62)._replace(moves=moves, streams=streams)
    if problem.overtaking:
        held = walkers.of_plan(problem, plans.of_order(problem, orders[0])).take([0] * count)
        ceiling = schedule.cost(problem, orders[0])
        walk = tuner.walk(held._replace(rules=rules), True, 2, ceiling)
        yield walk._replace(moves=moves, streams=streams)


def never():
    return False


def standing(walk, held):
    return walk._replace(walkers=held.take([0]), streams=walk.streams[:1], moves=0)


def assert_same(ours, theirs):
    if isinstance(ours, tuple):
        for pair in zip(ours, theirs, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_array_equal(on_host(ours), theirs)


def steps_on(backend, problem, threads=2):
    steps = import_module(f"gpu_aco.kernels.{backend}.plans").PlanSteps(problem, threads)
    steps._piece = 15  # so that a walk is resumed
    return steps


def assert_walks_alike(problem, seed, ours, theirs, count):
    for walk in walks(problem, seed, count):
        walked = ours.walk(walk, never)
        assert_same(walked, theirs.walk(walk, never))
        assert (on_host(walked.walkers.sequences) != walk.walkers.sequences).any()
        assert_same(
            *(steps.plan(standing(walk, walked.best.on_host())) for steps in (ours, theirs))
        )


@each_case
def test_the_cpu_walks_as_the_reference(case):
    problem = problem_of(case, seed=1)
    assert_walks_alike(problem, 1, steps_on("cpu", problem), PlanSteps(problem, 1), 2)


@each_case
def test_cuda_walks_as_the_cpu(cuda, case):
    problem = problem_of(case, seed=2)
    assert_walks_alike(problem, 2, steps_on("cuda", problem), steps_on("cpu", problem), 5)


@each_case
def test_a_plan_can_be_run_and_is_as_early_as_its_sequences_allow(case):
    for seed in range(3, 9):
        problem = problem_of(case, seed)
        steps = steps_on("cpu", problem, 1)
        for walk in walks(problem, seed, count=1, moves=300):
            walked = steps.walk(walk, never)
            plan = steps.plan(standing(walk, walked.best.on_host()))
            totals = check(problem, plan).totals
            tie = problem.then.cost(totals) if problem.then else 0
            assert walked.best_costs[0].tolist() == [problem.objective.cost(totals), tie]
            if problem.overtaking:
                assert_same(plan[:3], plans.of_sequences(problem, plan.turn, plan.copy)[:3])
            else:
                copy = plan.copy if problem.usual_copy is not None else None
                order = walked.best.sequences[0, 0]
                assert_same(plan[:3], plans.of_order(problem, order, copy)[:3])
