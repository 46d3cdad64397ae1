"""Each sample in cases/ is read as expected.json says, or asks for a flag that then works."""

import json
from pathlib import Path

import numpy as np
import pytest

import gpu_aco

FOLDER = Path(__file__).parent / "cases"
CASES = {case["file"]: case for case in json.loads((FOLDER / "expected.json").read_text())}
ANSWERS = {
    "stacked-instances.txt": {"rows": "machines"},
    "parameter-row-as-job.csv": {"totals": "2"},
    "two-valued-machine-dropped.csv": {"parallel": "fastest"},
    "parallel-machines-as-series.csv": {"parallel": "fastest"},
}


@pytest.mark.parametrize("name", sorted(set(CASES) - {"machines-first-sizes.txt"}))
def test_case(name):
    for keyword in (answer := ANSWERS.get(name, {})):
        with pytest.raises(gpu_aco.InputError, match=f"--{keyword}"):
            gpu_aco.read_all(FOLDER / name)
    shops = gpu_aco.read_all(FOLDER / name, **answer)
    for shop, times in zip(
        shops, CASES[name].get("instances") or [CASES[name]["times"]], strict=True
    ):
        np.testing.assert_allclose(shop.times, times, atol=5e-7)


def test_a_size_that_may_be_machines_first_says_so():
    path = FOLDER / "machines-first-sizes.txt"
    assert "--rows machines" in gpu_aco.read(path).summary
    assert gpu_aco.read(path, rows="machines").times.tolist() == CASES[path.name]["times"]


@pytest.mark.parametrize(
    ("name", "left"),
    [
        ("attribute-column-as-machine.csv", "Workers"),
        ("side-by-side-tables.xlsx", "the table at row 1, column 6"),
    ],
)
def test_what_is_left_out_is_named(name, left):
    assert f"left out: {left}" in gpu_aco.read(FOLDER / name).summary


def test_several_instances_are_listed_and_a_batch_takes_them_all(tmp_path):
    path = FOLDER / "later-instances-dropped.txt"
    with pytest.raises(gpu_aco.InputError, match=r"--instance.*1 data.000, 2 data.001, 3 data.002"):
        gpu_aco.read(path)
    assert gpu_aco.batch(path, tmp_path, iterations=0, backend="reference", workers=1).solved == 3
