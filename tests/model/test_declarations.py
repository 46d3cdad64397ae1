"""What follows from declaring a constraint. A new one fails here until it has two examples."""

import inspect
import json
import pickle

import numpy as np
import pytest

import gpu_aco
from gpu_aco._batch.items import digest
from gpu_aco._model.constraints import CONSTRAINTS

TIMES = [[1, 2.5], [3, 4], [5, 6]]
TWO = {"copies": (2, 1)}
SETUPS = {"products": (0, 1, 0), "setups": [[[0, 1], [2, 0]], [[0, 3], [4, 0]]]}
# By constraint: what else the shop needs, and two or more values, as the attribute gives them.
EXAMPLES = {
    "copies": ({}, (2, 1), (1, 3)),
    "copy_names": (TWO, (("Old", "New"), None), (None, ("Only",))),
    "flow": ({}, "blocking", "no-wait"),
    "overtaking": ({}, True, False),
    "weights": ({}, (1, 0.5, 2), (1, 1, 3)),
    "due": ({}, (None, -1.25, 9), (None, 2, 9)),
    "release": ({}, (0, 1, 0.1), (0, 2, 0.1)),
    "ready": (TWO, (0, 2), ((0, 0.2), 2), ((0.2, 0), 2)),
    "products": (SETUPS, (1, 0, 1), (1, 1, 0)),
    "setups": (SETUPS, [[[0, 1], [2, 0]]] * 2, [[[0, 1.25], [2, 0]]] * 2),
    "mounted": (SETUPS | TWO, (None, 1), ((0, None), 1), ((0, 1), 1)),
    "breaks": (TWO, ((), ((1, 2.5),)), (((), ((1, 2),)), ()), ((((1, 2),), ((1, 3),)), ())),
    "after": ({}, ((), (0,), ()), ((), (), (0,))),
    "first": ({}, (2,), (2, 0)),
    "waits": ({}, ((0, 1), (0.2, 0), (0, 0)), ((1, 0), (0.2, 0), (0, 0))),
    "max_waits": ({}, ((0, None),) * 3, ((0.1, None),) * 3),
    "sublots": ({}, (1, 2, 3), (1, 2, 4)),
    "unbroken": ({}, (True, False), (False, True)),
    "quantities": ({}, (4, None, 2.5), (4, 1, 2.5)),
    "progress": ({}, {"J1": {"M1": "finished", "M2": 1.5}}, {"J1": {"M1": "not begun"}}),
    "objective": ({}, "makespan", "flowtime"),
    "then": ({}, "makespan", "flowtime"),
}


def examples(name):
    needs, *values = EXAMPLES[name]
    return [(gpu_aco.Instance(TIMES, **needs | {name: value}), value) for value in values]


def contents(shop):
    values = {name: getattr(shop, name) for name in ("times", *CONSTRAINTS)}
    return {k: x.tolist() if isinstance(x, np.ndarray) else x for k, x in values.items()}


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_a_constraint_survives_every_way_of_copying(name, tmp_path):
    assert name in inspect.signature(gpu_aco.Instance).parameters
    assert name in gpu_aco.Instance.__doc__
    for shop, value in examples(name):
        assert contents(shop)[name] == value
        gpu_aco.write(shop, tmp_path / "shop.json")
        stored = gpu_aco.read(tmp_path / "shop.json")
        for copied in shop.replace(name="other"), pickle.loads(pickle.dumps(shop)), stored:
            assert (contents(copied), digest(copied)) == (contents(shop), digest(shop))


@pytest.mark.parametrize("name", [name for name in CONSTRAINTS if name != "quantities"])
def test_a_batch_tells_a_constraints_values_apart(name):
    """Quantities change no plan, and released batches were read without them."""
    digests = [digest(shop) for shop, _ in examples(name)]
    assert len(set(digests)) == len(digests)


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_json_has_the_lowest_format_that_holds_the_shop(name, tmp_path):
    for shop, value in examples(name):
        gpu_aco.write(shop, tmp_path / "shop.json")
        expected = 3 if shop._problem.machines_differ else CONSTRAINTS[name].since_format
        stored = json.loads((tmp_path / "shop.json").read_text())
        assert stored["format_version"] == (expected if value is not False else 1)


def test_unlike_machines_survive_too(tmp_path):
    times = [[[1, None], 2.5], [3, None], [[5, 4.5], 6]]
    shop = gpu_aco.Instance(times)
    gpu_aco.write(shop, tmp_path / "shop.json")
    for copied in shop, shop.replace(due=[1, 2, 3]), gpu_aco.read(tmp_path / "shop.json"):
        assert (copied.times.tolist(), copied.copies) == (times, (2, 1))
    assert digest(shop) != digest(shop.replace(times=[[[None, 1], 2.5], *times[1:]]))
    assert gpu_aco.Instance([[[2, 2], 1]]).times.tolist() == [[2, 1]]


def test_none_takes_a_constraint_away_and_an_unknown_one_is_refused():
    shop = gpu_aco.Instance(TIMES, due=[1, 2, 3], release=[1, 0, 0])
    assert (shop.replace(due=None).due, shop.replace(due=None).release) == (None, (1, 0, 0))
    with pytest.raises(TypeError, match="'dew'"):
        shop.replace(dew=[1, 2, 3])


def test_format_two_leaves_the_keys_of_format_three_out_and_says_so(tmp_path):
    path = tmp_path / "shop.json"
    path.write_text(json.dumps({"format_version": 2, "times": TIMES, "overtaking": True}))
    assert not gpu_aco.read(path).overtaking
    assert '"format_version": 3' in gpu_aco.read(path).summary
    path.write_text(json.dumps({"format_version": 2, "times": [[[1, 2]]]}))
    with pytest.raises(gpu_aco.InputError, match='needs "format_version": 3'):
        gpu_aco.read(path)


@pytest.mark.parametrize(
    "times, keywords, message",
    [
        ([[[None, None], 1]], {}, r"times\[0\]\[0\]: no machine of 'M1' can take job 'J1'"),
        ([[[1, 2]], [[1, 2, 3]]], {}, r"times\[1\]\[0\] has 3 times for 2 machines"),
        ([[[1, 2]]], {"copies": [3]}, r"times\[0\]\[0\] has 2 times for 3 machines"),
        ([[[1, -2]]], {}, r"times\[0\]\[0\]\[1\]: '-2' is negative"),
        ([[1, 1]], {"waits": [[5, 0]], "max_waits": [[4, None]]}, r"max_waits\[0\]\[0\].* wait 5"),
        ([[1, 1]], {"overtaking": True, "max_waits": [[4, None]]}, "overtaking cannot"),
        ([[1, 1]], {"overtaking": True, "flow": "blocking"}, "blocking cannot.* overtaking"),
        ([[1, 1]], {"sublots": [2], "flow": "no-wait"}, "no-wait cannot.* sublots"),
        ([[1, 1]], {"sublots": [0]}, r"sublots\[0\]: '0' is not a whole number"),
        ([[1, 1]], {"unbroken": [1, 0]}, r"unbroken\[0\] must be true or false"),
        ([[1, 1]], {"ready": [[1, 2], 0]}, r"ready\[0\] has 2 values for 1 machine"),
        ([[1]], {"copies": [2], "copy_names": [["A", "A"]]}, r"copy_names\[0\]: two machines"),
        ([[1]], {"copy_names": [["A", "B"]]}, r"copy_names\[0\] has 2 names for 1 machine"),
    ],
)
def test_an_impossible_shop_is_refused_with_the_place(times, keywords, message):
    with pytest.raises(gpu_aco.InputError, match=message):
        gpu_aco.Instance(times, **keywords)
