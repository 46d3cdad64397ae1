"""Selection and crossover among many walkers."""

import numpy as np
import pytest

import gpu_aco
from gpu_aco._search.colony.annealing import Walkers
from gpu_aco._search.colony.methods import Annealing
from gpu_aco._search.colony.selection import bred
from gpu_aco._search.colony.work import Breadth
from gpu_aco._search.options import Options
from gpu_aco._steps.ants import on_host

WIDE = {"wide": True, "breadth": 6, "proofs": False}


def test_the_better_half_go_on_and_have_the_children():
    orders = np.random.default_rng(1).random((40, 12)).argsort().astype(np.int32)
    children, fathers = bred(orders, np.arange(40)[::-1], 7)
    assert (children[:20] == orders[:19:-1]).all() and fathers.min() == 20
    assert (np.sort(children) == np.arange(12)).all()
    assert (children[20:] != orders[fathers[20:]]).any()


def test_a_child_keeps_each_precedence_that_both_parents_keep():
    pair = np.random.default_rng(2).random((2, 9)).argsort().astype(np.int32)
    children, _ = bred(np.tile(pair, (200, 1)), np.zeros(400, np.int64), 7)
    before = [p[:, :, None] < p[:, None] for p in (pair.argsort(), children.argsort())]
    assert before[1][:, before[0].all(axis=0)].all()


def test_gains_from_different_places_are_joined():
    pair = np.array([[1, 0, 2, 3, 4, 5], [0, 1, 2, 3, 5, 4]], np.int32)
    children, _ = bred(np.tile(pair, (50, 1)), np.zeros(100, np.int64), 7)
    assert [1, 0, 2, 3, 5, 4] in children.tolist()


def test_cupy_breeds_as_numpy_does(cuda):
    import cupy

    orders = np.random.default_rng(1).random((40, 12)).argsort().astype(np.int32)
    children, _ = bred(cupy.asarray(orders), np.arange(40), 7)
    assert isinstance(children, cupy.ndarray)
    assert (on_host(children) == bred(orders, np.arange(40), 7)[0]).all()


@pytest.mark.parametrize(
    ("features", "parameters", "iterations"),
    [
        (("due",), {"weighted_beams": False, "trails": False}, 6),
        (("due",), {"weighted_beams": False, "local_search": False}, 2),
        (("due", "copies", "overtaking"), {}, 1),
    ],
    ids=["walkers", "colonies", "plans"],
)
def test_a_wide_search_is_the_same_on_the_gpu(cuda, features, parameters, iterations):
    shop = gpu_aco.generate(12, 3, features=features)
    options = {"seed": 1, "ants": 2, "iterations": iterations, "parameters": WIDE | parameters}
    ours, theirs = (
        gpu_aco.solve(shop, objective="flowtime", backend=name, fallback=False, **options)
        for name in ("cuda", "cpu")
    )
    assert ours.order == theirs.order and len(ours.history) > 2
    assert [point[1:] for point in ours.history] == [point[1:] for point in theirs.history]


@pytest.mark.parametrize(
    ("features", "is_wide", "share"), [("setups", True, 0.6), ("setups", False, 0), ((), True, 0)]
)
def test_a_gpus_walkers_are_sure_of_a_share_on_a_shop_with_constraints(features, is_wide, share):
    problem = Options().pose(gpu_aco.generate(40, 3, features=features))
    walkers = Walkers(problem, None, None, None, Breadth(6, is_wide), 1)
    assert Annealing(walkers, None).head_start == share
