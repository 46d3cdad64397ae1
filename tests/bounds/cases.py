"""Small shops of every kind, awkward ones among them, and their optima by brute force."""

import dataclasses
import itertools
import random

import numpy as np
import shops

from gpu_aco._bounds.cheap import cheap_bound, known_optimum
from gpu_aco._bounds.choice import provers_for
from gpu_aco._model.objective import choose_objective, pose
from gpu_aco._steps.plan import NO_COPY, Plan
from gpu_aco._steps.precedence import nearest_allowed
from gpu_aco.cpu_reference.line import Line

_TIMED = {"times", "due", "release", "ready", "setups", "breaks", "waits", "max_waits"}
BY_JOB = {"times", "due", "release", "weights", "products", "waits", "max_waits", "sublots"}


def awkward_shop(seed, features, jobs, huge=True):
    """Zero times, ties, twins, early dates, and setups that obey no triangle inequality."""
    rng = random.Random(seed)
    machines = rng.choice([1, 2, 2, 3, 3, 4])
    features = [feature for feature in features if feature not in shops.OF_A_REPLAN]
    shop = shops.dress("uniform", jobs, machines, seed, features)
    coarse, fine = rng.choice([1, 1, 15, 40]), rng.choice([1, 1, 1, 1009, 10**11][: 3 + 2 * huge])

    def changed(value):
        if isinstance(value, list):
            return list(map(changed, value))
        return value and value // coarse * fine

    def lasting(breaks):
        if breaks and breaks[0] and isinstance(breaks[0][0], int):
            return [[start, end] for start, end in breaks if start < end]
        return list(map(lasting, breaks))

    if "setups" in shop and rng.random() < 0.6:
        kinds = rng.choice([2, jobs])
        shop["products"] = [job % kinds for job in range(jobs)]
        draws = [0, 3, 40, 250]
        tables = [[rng.choices(draws, k=kinds) for _ in range(kinds)] for _ in range(machines)]
        shop["setups"] = tables
        if "mounted" in features:
            shop["mounted"] = [rng.choice([None, 0, 1]) for _ in range(machines)]
    if "breaks" in features and rng.random() < 0.5:  # so long that a short delay can cost much
        starts = [range(rng.randint(20, 150), 1500, rng.randint(320, 400)) for _ in range(machines)]
        shop["breaks"] = [[[start, start + 200] for start in own] for own in starts]
    for key in _TIMED & shop.keys():
        shop[key] = changed(shop[key])
    if "breaks" in shop:
        shop["breaks"] = lasting(shop["breaks"])
    if "due" in shop and rng.random() < 0.5:
        shop["due"] = [date // 3 for date in shop["due"][:-1]] + [rng.choice([None, 0])]
    if "weights" in shop and rng.random() < 0.3:
        shop["weights"][1] = 0
    if seed % 2:
        make_twins(shop, but=rng.choice(sorted(BY_JOB & shop.keys())))
    return shop


def make_twins(shop, but):
    """Make the last three jobs alike, except that the very last keeps its own value of `but`."""
    for key in BY_JOB & shop.keys():
        shop[key][-2] = shop[key][-3]
        if key != but:
            shop[key][-1] = shop[key][-3]
    if "waits" in shop:  # none after a stage that is skipped, nor above its limit
        limits = shop.get("max_waits", [[None] * len(row) for row in shop["times"]])
        shop["waits"] = [
            [
                0 if t is None else w if x is None else min(w, x)
                for t, w, x in zip(*rows, strict=True)
            ]
            for rows in zip(shop["times"], shop["waits"], limits, strict=True)
        ]


def problem_of(shop, features, seed):
    """With all of the shop's data, and what a replan adds if `features` asks for it."""
    problem, rng = shops.instance_of(shop)._problem, np.random.default_rng(seed)
    if "usual-copy" in features:
        usual = rng.integers(NO_COPY, np.diff(problem.by_machine.starts), problem.times.shape)
        problem = dataclasses.replace(problem, usual_copy=usual)
    if "pinned" in features:
        line, pinned = Line(problem), Plan.empty(*problem.times.shape)
        for job in range(2):
            for step in line.place(job)[: rng.integers(1 - job, problem.machines + 1)]:
                pinned.copy[job, step.stage], pinned.turn[job, step.stage] = step.copy, job
                pinned.start[job, step.stage], pinned.end[job, step.stage] = step.start, step.end
        problem = dataclasses.replace(problem, pinned=pinned)
    return problem


def goals_of(shop):
    """Each objective, and mixtures, as {name: rate}."""
    names = shops.objectives_of(shop)
    mixed = [{"flowtime": 2, "makespan": 3, **({name: 1} if name else {})} for name in names[2:]]
    return [{name: 1} for name in names] + [{"flowtime": 1, "makespan": 4}, *mixed]


def solved_cases(shop):
    """For each goal: its Problem, a function that gives an order's cost, and the optimum."""
    instance, names = shops.instance_of(shop), shops.objectives_of(shop)
    every = itertools.permutations(range(len(shop["times"])))
    done = {x: shops.completions(shop, x) for x in every if shops.allowed(shop, x)}
    values = {x: {name: shops.value_of(shop, done[x], name) for name in names} for x in done}
    for goal in goals_of(shop):
        dated = next((name for name in goal if name in names[2:]), None)
        rates = goal.get("flowtime", 0), goal.get("makespan", 0)
        problem = pose(instance, choose_objective(dated, *rates))

        def total(order, goal=goal):
            return sum(rate * values[tuple(order)][name] for name, rate in goal.items())

        def cost(order, total=total, unit=problem.objective.unit):
            return total(order) / unit

        yield problem, cost, cost(min(done, key=total))


def check_provers(problem, cost, optimum, memory):
    """Returns the kinds of prover that the shop gets."""
    start = nearest_allowed(problem, np.arange(problem.jobs, dtype=np.int32))
    assert cheap_bound(problem) <= optimum
    if (known := known_optimum(problem)) is not None:
        assert cost(known) == cheap_bound(problem) == optimum
    provers = provers_for(problem, memory)
    for prover in provers:
        prover.learn(start, int(cost(start)))
        prover.advance()
        while prover.exact and not prover.finished:
            prover.advance()
        assert prover.bound <= optimum
        if prover.exact:
            assert prover.bound == prover.best_cost == cost(prover.best_order) == optimum
    assert any(prover.exact for prover in provers)
    return {type(prover).__name__ for prover in provers}
