"""Instance and evaluate follow the model, and refuse what it rules out."""

import pickle

import numpy as np
import pytest
from shops import dress, instance_of, objectives_of, some_features, value

import gpu_aco
from gpu_aco._model.schedule import Schedule
from gpu_aco._steps.precedence import nearest_allowed

TIMES = [[3, 2], [1, 4], [2, 2]]


@pytest.mark.parametrize("seed", range(150))
def test_every_objective_agrees_with_the_plain_model(seed):
    shop = dress("uniform", 9, 4, seed, some_features(seed))
    instance = pickle.loads(pickle.dumps(instance_of(shop)))
    wish = np.random.default_rng(seed).permutation(9)
    order = nearest_allowed(instance._problem, wish).tolist()
    for objective in objectives_of(shop):
        found = gpu_aco.evaluate(instance, order, objective=objective)
        assert found.objective == value(shop, order, objective)
    assert Schedule(instance, tuple(order)).operations.end.max() == found.makespan
    assert found.makespan <= instance._problem.horizon


def test_decimals_in_any_field_stay_exact():
    shop = gpu_aco.Instance(TIMES, weights=[0.5, 1, 2], due=[4.25, None, -1], release=[0.1, 0, 0])
    found = gpu_aco.evaluate(shop, [0, 1, 2], objective="late-jobs", u=0.1, v=2)
    assert (found.flowtime, found.tardiness, found.late_jobs) == (25.3, 12.95, 2)
    assert found.objective == 2.5 + 3.385 + 22.2


def test_names_mean_what_numbers_mean():
    table = {"red": {"blue": 5}, "blue": {"red": 1}}
    named = gpu_aco.Instance(
        TIMES,
        products=["blue", "red", "blue"],
        setups={"M2": table},
        mounted={"M2": "red"},
        after={"J3": ["J1"]},
    )
    numbered = gpu_aco.Instance(
        TIMES,
        products=[1, 0, 1],
        setups=[[[0, 0], [0, 0]], [[0, 5], [1, 0]]],
        mounted=[None, 0],
        after=[[], [], [0]],
    )
    assert gpu_aco.evaluate(named, [0, 1, 2]) == gpu_aco.evaluate(numbered, [0, 1, 2])
    assert gpu_aco.evaluate(named, [0, 1, 2]).makespan == 19


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"weights": [1, -2, 1]}, r"weights\[1\]: '-2' is negative"),
        ({"due": [1, 2]}, "due has 2 values for 3 jobs"),
        ({"copies": [1, 0]}, r"copies\[1\]"),
        ({"after": [[1], [2], [0]]}, "circle"),
        ({"after": [[], [0], []], "first": [1]}, r"first\[0\].*'J2' is frozen ahead of 'J1'"),
        ({"flow": "blocking", "copies": [2, 1]}, "blocking cannot be combined with copies"),
        ({"breaks": [[[5, 2]], []]}, r"breaks\[0\]\[0\]"),
        (
            {"products": [0, 1, 2], "setups": [[[0, 1], [1, 0]]] * 2},
            r"products\[2\]: there is no product",
        ),
        (
            {"products": ["a", "b", "a"], "setups": {"M1": {"a": {"b": 1}, "b": {}}}},
            "'b' to 'a' is missing",
        ),
    ],
)
def test_bad_constraints_are_refused_with_their_place(keywords, message):
    with pytest.raises(gpu_aco.InputError, match=message):
        gpu_aco.Instance(TIMES, **keywords)


def test_what_cannot_be_asked():
    with pytest.raises(gpu_aco.InputError, match="needs due dates"):
        gpu_aco.solve(TIMES, objective="tardiness")
    with pytest.raises(gpu_aco.InputError, match=r"aco-all is defined for plain shops.*release"):
        gpu_aco.solve(gpu_aco.Instance(TIMES, release=[0, 1, 2]), algorithm="aco-all")
    with pytest.raises(gpu_aco.InputError, match="'J1' ahead of 'J2'"):
        gpu_aco.evaluate(gpu_aco.Instance(TIMES, first=[1]), [0, 1, 2])
    with pytest.raises(gpu_aco.InputError, match=r"2\^62"):
        gpu_aco.evaluate(gpu_aco.Instance(TIMES, weights=[1, 10**18, 1]), [0, 1, 2])


def test_twins_share_every_fact():
    shop = gpu_aco.Instance([[1, 2]] * 5, due=[3, 3, 4, 3, 3], after={"J5": ["J4"]})
    kinds = shop._problem.kinds.tolist()
    assert kinds[0] == kinds[1] and len(set(kinds)) == 4


def test_constraints_read_back_and_survive_a_change():
    given = {
        "weights": (1, 0.5, 2),
        "due": (None, -1.25, 9),
        "release": (0, 1, 0.1),
        "ready": (0, 2),
        "products": (1, 0, 1),
        "mounted": (None, 1),
        "copies": (2, 1),
        "breaks": ((), ((1, 2.5),)),
        "after": ((), (0,), ()),
    }
    setups = [[[0, 1.5], [2, 0]], [[0, 3], [4, 0]]]
    shop = gpu_aco.Instance([[1, None], [2, 3], [4, 5]], setups=setups, **given)
    changed = shop._with(notes=("kept",)).replace(first=["J3"])
    assert (shop.first, changed.first, changed.notes) == (None, (2,), ("kept",))
    for one in shop, changed:
        assert {key: getattr(one, key) for key in given} == given
        assert one.setups.tolist() == setups
    assert all(getattr(gpu_aco.Instance([[1]]), key) is None for key in given)


def test_a_pandas_series_goes_by_name_only_if_names_index_it():
    pandas = pytest.importorskip("pandas")
    due = pandas.Series([7, None, 9], index=["C", "A", "B"])
    assert gpu_aco.Instance(TIMES, job_names=["A", "B", "C"], due=due).due == (None, 9, 7)
    assert gpu_aco.Instance(TIMES, due=due).due == (7, None, 9)
    with pytest.raises(gpu_aco.InputError, match="no job 'C'"):
        gpu_aco.Instance(TIMES, job_names=["A", "B", "D"], due=due)
    changes = pandas.DataFrame([[0, 5], [8, 0]], index=["y", "x"], columns=["y", "x"])
    made = {"products": ["x", "y", "x"], "product_names": ["x", "y"]}
    shop = gpu_aco.Instance(TIMES, **made, setups={"M1": changes})
    assert shop.setups[0].tolist() == [[0, 8], [5, 0]]


@pytest.mark.parametrize(
    "keywords, message",
    [
        ({"due": np.array([1, 2, 3], "timedelta64[ns]")}, r"due\[0\].* is not a number"),
        ({"release": np.array([1, 2, 3], "datetime64[ns]")}, r"release\[0\].* is not a number"),
        ({"due": {"J1": 4, 0: 5}}, r"due\['J1'\] is given twice"),
        ({"job_names": [10, 20, 30], "first": [20]}, "names go in quotes"),
        ({"due": {"0": 4}}, "the jobs are J1, J2, J3$"),
    ],
)
def test_what_could_be_mistaken_is_refused(keywords, message):
    with pytest.raises(gpu_aco.InputError, match=message):
        gpu_aco.Instance(TIMES, **keywords)


def test_an_attribute_cannot_be_deleted():
    with pytest.raises(AttributeError, match="cannot be changed"):
        del gpu_aco.Instance(TIMES).name


def test_a_job_that_ends_on_its_due_date_is_not_late():
    plan = gpu_aco.evaluate(gpu_aco.Instance([[2], [3]], due=[2, 4]), [0, 1])
    assert [row["late"] for row in plan.operations] == ["no", "yes"]


def test_empty_cells_do_not_count_towards_the_limit_of_exact_arithmetic():
    assert gpu_aco.Instance([[1], [1], [1]], due=[2**61, None, None]).due == (2**61, None, None)
