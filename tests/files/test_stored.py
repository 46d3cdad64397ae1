"""What users stored with a released format still opens. Never regenerate tests/stored."""

import dataclasses
import json
import pickle
import pickletools
import shutil

import pytest
from command import ROOT, solved

import gpu_aco

STORED = ROOT / "tests" / "stored" / "format-1"


@pytest.mark.parametrize("name", ["result.json", "schedule.csv"])
def test_a_result(name):
    assert gpu_aco.evaluate(STORED / "shop.json", STORED / name).objective == 1578


def test_a_result_replays():
    assert solved(STORED / "shop.json", "--replay", STORED / "result.json")["objective"] == 1578


def test_a_batch_folder_carries_on(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    outcome = gpu_aco.batch(tmp_path / "shop.json", tmp_path / "batch", iterations=2, runs=2)
    assert (outcome.reused, outcome.solved) == (1, 1)


SECOND = STORED.with_name("format-2")


def unpickled(folder, name):
    return pickle.loads((folder / "pickles" / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize(
    "folder, source, objective, value",
    [(STORED, "shop.json", "makespan", 393), (SECOND, "template.xlsx", "tardiness", 142)],
)
def test_pickles(folder, source, objective, value, tmp_path):
    shop, result, values = (unpickled(folder, x) for x in ("instance", "result", "evaluation"))
    gpu_aco.write(shop, tmp_path / "old.json")
    gpu_aco.write(gpu_aco.read(folder / source), tmp_path / "new.json")
    old, new = (json.loads((tmp_path / name).read_text()) for name in ("old.json", "new.json"))
    assert old == {key: new[key] for key in new.keys() - {"hours", "quantities"}}
    assert (result.objective, result.to_dict()["objective_name"]) == (value, objective)
    assert (values.objective, values.objective_name) == (value, objective)
    again = gpu_aco.evaluate(shop, result, objective=objective)
    assert (again.objective, again.operations) == (value, result.operations)
    gpu_aco.write(result, tmp_path / "plan.xlsx")
    assert unpickled(folder, "progress").order == (1, 0)
    with pytest.raises(gpu_aco.InputError, match="row 2: no time"):
        raise unpickled(folder, "input-error")


@pytest.mark.parametrize("name", ["dated-plan.xlsx", "dated-plan.csv", "dated-plan.json"])
def test_a_dated_plan_of_the_first_template(name):
    values = gpu_aco.evaluate(SECOND / "template.xlsx", SECOND / name, objective="tardiness")
    assert (values.objective, values.flowtime) == (142, 21266)


def test_a_new_pickle_names_only_public_paths():
    shop = gpu_aco.read(SECOND / "template.xlsx").replace(overtaking=True)
    result = gpu_aco.solve(
        shop, iterations=0, backend="reference", initial=SECOND / "dated-plan.csv"
    )
    things = [shop, result, gpu_aco.evaluate(shop, result), gpu_aco.BatchResult(SECOND)]
    things += [gpu_aco.Progress((0,), 1, 1, 0, 0), gpu_aco.InputError(), gpu_aco.BackendError()]
    assert result.operations  # a schedule is now cached
    words = {word for _, word, _ in pickletools.genops(pickle.dumps(things)) if type(word) is str}
    assert "gpu_aco" in words and not any(word.startswith("gpu_aco.") for word in words)
    new_shop, new_result, new_values, *_ = pickle.loads(pickle.dumps(things))
    assert (new_shop.summary, new_result.to_dict()) == (shop.summary, result.to_dict())
    assert new_values.operations == result.operations


def test_an_instance_is_a_dataclass_with_the_first_releases_fields():
    shop = gpu_aco.Instance([[1.5, 2]], name="one")
    first = ["ticks", "scale", "name", "job_names", "machine_names", "notes", "_unit", "_path"]
    assert [field.name for field in dataclasses.fields(shop)][:8] == first
    plain = dataclasses.asdict(shop)
    assert (plain["ticks"].tolist(), plain["scale"], plain["name"]) == ([[3, 4]], 2, "one")
