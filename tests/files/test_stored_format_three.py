"""What users stored with the release of format 3 opens whole. Never regenerate tests/stored."""

import json
import pickle
import shutil

import pytest
from command import ROOT, solved

import gpu_aco

STORED = ROOT / "tests" / "stored" / "format-3"
SHOP, BREAKDOWN = STORED / "every-feature.json", STORED / "breakdown.json"


def stored(name):
    return json.loads((STORED / f"{name}.json").read_text())


def unpickled(name):
    return pickle.loads((STORED / "pickles" / f"{name}.pickle").read_bytes())


def written(shop, folder):
    gpu_aco.write(shop, folder / "again.json")
    return json.loads((folder / "again.json").read_text())


def holds(new, old):
    """Later releases may add keys."""
    return json.loads(json.dumps({key: new[key] for key in old})) == old


def timing(rows):
    """A turn only ranks the operations, and may be numbered in any way."""
    return [{key: x for key, x in row.items() if key != "turn"} for row in rows]


@pytest.mark.parametrize("name", ["every-feature", "one-order", "template"])
def test_an_instance_loses_nothing(name, tmp_path):
    assert written(gpu_aco.read(STORED / f"{name}.json"), tmp_path) == stored(name)


def test_the_workbook_and_pickled_instances_give_the_same_shops(tmp_path):
    assert written(gpu_aco.read(STORED / "template.xlsx"), tmp_path) == stored("template")
    assert written(unpickled("dated-instance"), tmp_path) == stored("template")
    assert written(unpickled("instance"), tmp_path) == stored("every-feature")


@pytest.mark.parametrize(
    "shop, name",
    [(SHOP, f"plan.{kind}") for kind in ("json", "csv", "xlsx")]
    + [(BREAKDOWN, f"replan.{kind}") for kind in ("json", "csv")],
)
def test_a_plan_keeps_every_operation(shop, name):
    values, old = gpu_aco.evaluate(shop, STORED / name), stored(name.partition(".")[0])
    assert values.objective == old["objective"]
    assert timing(values.operations) == timing(old["operations"])


def test_a_dated_plan_keeps_its_values():
    values = gpu_aco.evaluate(STORED / "template.xlsx", STORED / "dated-plan.xlsx")
    assert (values.objective, values.flowtime) == (25888, 74631)


def test_a_result_replays():
    again = solved(SHOP, "--replay", STORED / "plan.json", "--backend", "reference")
    assert again["objective"] == 6


def test_a_front_keeps_its_points():
    front, old = unpickled("front"), stored("front")
    assert holds(front.to_dict(), old)
    shop = gpu_aco.read(SHOP).replace(first=None, after=None)
    for point in old["points"]:
        values = [gpu_aco.evaluate(shop, point, objective=x).objective for x in old["objectives"]]
        assert values == point["values"]


def test_pickled_results():
    plan, replan = unpickled("result"), unpickled("replan")
    assert holds(plan.to_dict(), stored("plan")) and holds(replan.to_dict(), stored("replan"))
    assert timing(unpickled("evaluation").operations) == timing(plan.operations)
    compared = gpu_aco.compare(STORED / "plan.json", STORED / "replan.json")
    assert unpickled("comparison") == compared
    assert (unpickled("progress").order, unpickled("batch").solved) == ((1, 0), 1)
    with pytest.raises(gpu_aco.InputError, match="row 2: no time"):
        raise unpickled("input-error")


def test_a_batch_folder_carries_on(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    options = {"backend": "reference", "iterations": 0, "parameters": {"proofs": False}}
    outcome = gpu_aco.batch(tmp_path / SHOP.name, tmp_path / "batch", runs=2, workers=1, **options)
    assert (outcome.reused, outcome.solved) == (1, 1)
