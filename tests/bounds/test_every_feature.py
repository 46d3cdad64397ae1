"""What is proved, against brute force, on shops with each feature and each pair of features."""

import dataclasses
import functools
import itertools
import operator
import random
import types

import cases
import every_plan
import numpy as np
import pytest
import shops

import gpu_aco
from gpu_aco._base import choices
from gpu_aco._bounds import cheap, cheap_bound, job_sets, outlook
from gpu_aco._bounds.choice import is_promised_a_proof, provers_for
from gpu_aco._bounds.relaxed import FIXED_BY_ORDER
from gpu_aco._steps.objective import Objective, Totals
from gpu_aco._steps.precedence import first_breach
from gpu_aco._steps.problem import Feature
from gpu_aco.cpu_reference import schedule
from gpu_aco.kernels.cpu.set_bounds import COMPARE
from gpu_aco.kernels.layout import Shape, lay_out

SEARCHED = ["mounted", *(feature.listed() for feature in FIXED_BY_ORDER.features)]


def drawn(features, seed, jobs=4):
    return cases.problem_of(cases.awkward_shop(seed, features, jobs), features, seed)


def aimed(problem, **rates):
    return dataclasses.replace(problem, objective=Objective(**rates))


@pytest.mark.parametrize("feature", list(Feature), ids=Feature.listed)
def test_a_feature_can_be_drawn_and_gets_no_proof_that_does_not_list_it(feature):
    problems = [drawn(shops.with_needs([feature.listed()]), seed) for seed in range(6)]
    problems = [aimed(problem, makespan=1) for problem in problems if feature in problem.features]
    assert len(problems) >= 3
    for problem in problems:
        is_searched = feature in FIXED_BY_ORDER.features
        assert bool(provers_for(problem, 1 << 24)) == is_searched
        assert is_promised_a_proof(problem) == is_searched
        assert cheap.known_optimum(problem) is None or feature in Feature.WEIGHTS | Feature.READY


def test_generate_draws_every_feature_that_a_file_can_hold():
    """Tests of files, delays and replanning take their shops from its list."""
    assert {*choices.FEATURES, *shops.OF_A_REPLAN} == {*shops.FEATURES}


@pytest.mark.parametrize("term", [x for x in Totals._fields if x not in FIXED_BY_ORDER.terms])
def test_nor_does_a_term_of_the_objective(term):
    for features, seed in itertools.product([(), ("setups",), ("setups", "no-wait")], range(6)):
        problem = aimed(drawn(features, seed), makespan=1, **{term: 1})
        assert not provers_for(problem, 1 << 24) and cheap.known_optimum(problem) is None


@pytest.mark.parametrize("feature", shops.FEATURES)
def test_twins_can_trade_places_in_any_order(feature):
    twins, features = 0, shops.with_needs([feature])
    for seed in range(4):
        keys = cases.BY_JOB & cases.awkward_shop(2 * seed, features, 4).keys()
        for key in sorted(keys):
            cases.make_twins(shop := cases.awkward_shop(2 * seed, features, 5), but=key)
            problem = cases.problem_of(shop, features, seed)

            @functools.cache
            def outcome(order, problem=problem):
                return first_breach(problem, order) is None and schedule.order_totals(
                    problem, order
                )

            for one, other in itertools.combinations(range(5), 2):
                if problem.kinds[one] == problem.kinds[other]:
                    twins, swapped = twins + 1, {one: other, other: one}
                    for order in list(itertools.permutations(range(5)))[::7]:
                        assert outcome(order) == outcome(tuple(swapped.get(x, x) for x in order))
    assert twins


def test_cheap_bounds_hold_for_every_plan_and_are_often_exact():
    mixtures = [shops.some_features(seed, shops.FEATURES) for seed in range(100)]
    exact = []
    for seed, features in enumerate(shops.singles_and_pairs() + mixtures):
        jobs = 3 if "copies" in features or len(features) > 2 else 4
        problem = drawn(shops.with_needs([*features, "due"]), seed, jobs)
        every = [
            schedule.totals(problem, range(jobs), done)._replace(setups=setups)
            for done, setups in every_plan.outcomes(problem)
        ]
        least = np.min(every, axis=0)
        bounds = cheap.least_totals(aimed(problem, **dict.fromkeys(cheap.SCOPE.terms, 1)))
        assert (bounds <= least).all(), (seed, features)
        exact.append(np.where(least > 0, bounds == least, np.nan)[: Totals._fields.index("moves")])
    assert np.nanmean(exact, axis=0).min() > 0.25


def test_overtaking_can_beat_the_bound_of_every_order():
    problem = aimed(gpu_aco.Instance([[5, 1, 0, 0, 5], [1, 5, 9, 5, 5]])._problem, flowtime=1)
    free = dataclasses.replace(problem, overtaking=True)
    best = min(sum(done) for done, _ in every_plan.outcomes(free))
    assert cheap_bound(free) <= best < cheap_bound(problem)


@pytest.mark.parametrize(
    ("objective", "bound", "shop"),
    [
        # A machine three times as slow takes one job in four.
        ("makespan", 6, {"times": [[[1, 3]]] * 8}),
        ("makespan", 8, {"times": [[[2, None]]] * 4 + [[[1, 1]]]}),
        ("makespan", 7, {"times": [[1]] * 8, "ready": [[0, 6]]}),
        ("makespan", 6, {"times": [[1]] * 8, "breaks": [[[], [[2, 50]]]]}),
        # The three long jobs reach the two machines late, however soon the short one does.
        ("makespan", 25, {"times": [[10]] * 3 + [[0]], "release": [10, 10, 10, 0]}),
        ("makespan", 21, {"times": [[8, 8]], "waits": [[5, 6]], "sublots": [4]}),
        # Parts move on sooner from the slow machine than the fast one's time would suggest.
        ("makespan", 50, {"times": [[[2, 40], 40]], "ready": [[100, 0], 0], "sublots": [4]}),
        # Three products and two empty machines leave one changeover.
        (
            "setups",
            4,
            {"times": [[1]] * 6, "products": [0, 1, 2] * 2, "setups": [4 - 4 * np.eye(3)]},
        ),
    ],
)
def test_a_stage_of_two_machines_has_its_load_bound(objective, bound, shop):
    shop = gpu_aco.Instance(**shop, copies=[2] * len(shop["times"][0]), overtaking=True)
    assert cheap_bound(aimed(shop._problem, **{objective: 1})) == bound


def rivalry(problem):
    """For the search over job sets: a prefix's marks, of which a rival's must all be no greater."""
    layout, goal = lay_out(problem), problem.objective
    cells, signs, *_ = outlook.rivals_of(problem, layout, np.int64)

    def marks(prefix):
        layer = outlook.first_layer(dataclasses.replace(problem, first=prefix), layout)
        weight = np.delete(cheap.weights_of(problem), prefix).sum()
        slope = (goal.flowtime + goal.tardiness) * weight + goal.makespan + goal.max_tardiness
        cost, values = layer.costs[0], layer.rows[0, cells].astype(np.int64)
        return [cost, *np.where(signs, signs * values, cost + slope * values).tolist()]

    return marks if outlook.outlook_of(problem, np.int64).numbers[COMPARE] else None


def check_rivals(shop, problem, cost):
    """Returns how many times one prefix ruled out another."""
    jobs, marks, compared = problem.jobs, rivalry(problem), 0
    orders = [x for x in itertools.permutations(range(jobs)) if marks and shops.allowed(shop, x)]
    known = {prefix: marks(prefix) for prefix in {order[:-2] for order in orders}}
    for order in orders:
        for rival in known.keys() & set(itertools.permutations(order[:-2])) - {order[:-2]}:
            if all(map(operator.le, known[rival], known[order[:-2]])):
                assert cost(rival + order[-2:]) <= cost(order), (order, rival)
                compared += 1
    return compared


@pytest.mark.parametrize("feature", [x for x in SEARCHED if x != "copies"])
def test_a_prefix_that_rules_out_another_is_no_worse_whatever_follows(feature):
    others, compared = [feature] * 8 + SEARCHED[SEARCHED.index(feature) :], 0
    for seed, other in enumerate(x for x in others if shops.combine([feature, x])):
        features = shops.with_needs([feature, other])
        shop = cases.awkward_shop(seed, features, 5 + ("first" in features), huge=False)
        problem, cost, _ = random.Random(seed).choice(list(cases.solved_cases(shop)))
        compared += check_rivals(shop, problem, cost)
    assert compared


def test_with_copies_none_is_ruled_out_since_an_earlier_machine_can_make_a_job_later():
    assert rivalry(aimed(drawn(("setups", "copies"), 0), flowtime=1)) is None


def padded(problem):
    """The same shop with features that change nothing, so that three kernels serve all shapes."""
    (jobs, machines), extras = problem.times.shape, {}
    if problem.setups is None:
        extras = {"setups": np.zeros((machines, 1, 1), int), "products": np.zeros(jobs, int)}
    if problem.flow == "buffered":
        extras["copies"] = np.diff(problem.by_machine.starts)
        extras["skips"] = (
            np.zeros((jobs, machines), bool) if problem.skips is None else problem.skips
        )
        extras["breaks"] = problem.breaks or (np.zeros((0, 2), int),) * machines
    return dataclasses.replace(problem, **extras) if any(Shape.of(problem)) else problem


@pytest.fixture(autouse=True)
def few_kernels(monkeypatch):
    monkeypatch.setattr(job_sets, "lay_out", lambda problem: lay_out(padded(problem)))
    monkeypatch.setattr(job_sets, "Shape", types.SimpleNamespace(of=lambda x: Shape.of(padded(x))))


@pytest.mark.parametrize("feature", SEARCHED)
def test_searches_find_and_prove_the_optimum(feature):
    others = SEARCHED[SEARCHED.index(feature) :] + [feature] * 3
    met = set()
    for seed, other in enumerate(others):
        if shops.combine([feature, other]):
            features = shops.with_needs([feature, other])
            shop = cases.awkward_shop(seed, features, 5 + (other == feature), huge=False)
            for case in cases.solved_cases(shop):
                met |= cases.check_provers(*case, memory=1 << 24)
    assert "JobSets" in met


def test_so_they_do_with_many_features_at_once():
    met = set()
    for seed in range(60):
        features = shops.some_features(seed, shops.with_needs(SEARCHED))
        if seed % 2:  # fewer, as the searches for the makespan need
            features = tuple(x for x in features if x not in ("copies", "skips", "breaks"))
            features = tuple(x for x in features if seed % 4 == 1 or x not in ("setups", "mounted"))
        for case in cases.solved_cases(cases.awkward_shop(seed, features, 5, huge=seed % 2)):
            met |= cases.check_provers(*case, memory=1 << 24)
    assert met >= {"JobSets", "TwoSided", "Tours"}
