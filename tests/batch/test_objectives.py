"""A batch carries every objective and tie-break, a shop's own among them."""

import csv
import json
import shutil

import pytest
from command import ROOT

import gpu_aco
from gpu_aco._batch.items import digest

QUICK = {"backend": "reference", "iterations": 0, "seed": 1, "parameters": {"proofs": False}}
SHOP = gpu_aco.generate(6, 3, features=("due", "setups"))


def summary(folder):
    with open(folder / "summary.csv", encoding="utf-8-sig") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def test_setups_and_a_tie_break_reach_the_results_and_bind_the_folder(tmp_path):
    options = {"objective": "setups", "then": "makespan", **QUICK}
    (line,) = gpu_aco.batch(SHOP, tmp_path, **options).results()
    assert line["order"] == list(gpu_aco.solve(SHOP, **options).order)
    row = summary(tmp_path)[SHOP.name]
    assert (row["objective_name"], row["then"]) == ("setups", "makespan")
    assert gpu_aco.batch(SHOP, tmp_path, **options).reused == 1
    with pytest.raises(gpu_aco.InputError, match="holds results for then"):
        gpu_aco.batch(SHOP, tmp_path, **options | {"then": None})


def test_a_shops_own_objective_is_not_taken_for_flowtime(tmp_path):
    shops, out = [SHOP.replace(objective="tardiness", name="own"), "ta001"], tmp_path / "out"
    rows = "own,flowtime,9999", "own,tardiness,7777", "ta001,flowtime,14033"
    (known := tmp_path / "known.csv").write_text("\n".join(["instance,objective,best", *rows]))
    gpu_aco.batch(shops, out, best_known=known, **QUICK)
    compared = {name: row["best_known"] for name, row in summary(out).items()}
    assert compared == {"own": "7777.0", "ta001": "14033.0"}
    with pytest.raises(gpu_aco.InputError, match="solved for tardiness, not flowtime"):
        gpu_aco.batch(shops, out, objective="flowtime", **QUICK)
    assert gpu_aco.batch("ta001", out, objective="flowtime", **QUICK).reused == 1


def test_with_overtaking_a_line_holds_the_plan_and_the_flag_binds_the_folder(tmp_path):
    gpu_aco.write(gpu_aco.generate(5, 3, features=("copies",)), shop := tmp_path / "shop.json")
    out, reading = tmp_path / "out", {"overtaking": True}
    (line,) = gpu_aco.batch(shop, out, reading=reading, **QUICK).results()
    (stored := tmp_path / "line.json").write_text(json.dumps(line))
    assert line["operations"]
    assert gpu_aco.evaluate(gpu_aco.read(shop, **reading), stored).objective == line["objective"]
    assert gpu_aco.batch(shop, out, reading=reading, **QUICK).reused == 1
    with pytest.raises(gpu_aco.InputError, match="read with other flags"):
        gpu_aco.batch(shop, out, **QUICK)


@pytest.mark.parametrize("feature", ["unlike", "own-breaks", "waits", "max-waits", "sublots"])
def test_a_shop_of_format_3_has_a_digest_of_its_own_that_outlasts_a_file(feature, tmp_path):
    shop = gpu_aco.generate(5, 3, features=("copies", feature))
    gpu_aco.write(shop, tmp_path / "shop.json")
    assert digest(shop) == digest(gpu_aco.read(tmp_path / "shop.json"))
    assert digest(shop) != digest(gpu_aco.generate(5, 3, features=("copies",)))


def test_a_released_folder_of_dated_and_constrained_shops_carries_on(tmp_path):
    shutil.copytree(ROOT / "tests" / "stored" / "format-2", tmp_path, dirs_exist_ok=True)
    shops = [tmp_path / name for name in ("by-name.json", "dated.json", "template.xlsx")]
    outcome = gpu_aco.batch(shops, tmp_path / "batch", runs=2, workers=1, **QUICK)
    assert (outcome.reused, outcome.solved, outcome.failures) == (3, 3, [])
