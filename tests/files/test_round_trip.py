"""What `write` writes, `read` reads back the same. A table that cannot is not written."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_aco
from gpu_aco._base.choices import FEATURES
from gpu_aco._model.constraints import CONSTRAINTS

AWKWARD = [
    *("% Rework", "# 7", "# Rush", "// old", "! urgent", "* Star", "-- x", "=1+1", "'quoted'"),
    *("a,b", "a;b", "a|b", 'say "hi"', " padded ", "Ünï", "工件", "(min)"),
    *("Total", "Weight", "Due", "job", "Machine", "Setup", "S1M1", "S1M2", "Oven (h)", "x = [1]"),
    *("1", "2", "007", "1.5", "1:30", "2027-01-05", "nan", "none", "-", "A", "a", "M1", "J1"),
]
NAMES = st.lists(st.sampled_from(AWKWARD), min_size=1, max_size=4, unique=True)


def described(shop):
    keys = "times", "job_names", "machine_names", *CONSTRAINTS
    values = {key: getattr(shop, key) for key in keys}
    return repr({k: x.tolist() if isinstance(x, np.ndarray) else x for k, x in values.items()})


@settings(max_examples=300, derandomize=True, deadline=None)
@given(NAMES, NAMES, st.sampled_from([".csv", ".tsv", ".xlsx", ".json"]), st.sampled_from([1, 8]))
def test_awkward_names(tmp_path_factory, jobs, machines, extension, divisor):
    times = (np.arange(len(jobs) * len(machines)).reshape(len(jobs), -1) * 7 % 11 + 9) / divisor
    shop = gpu_aco.Instance(times, job_names=jobs, machine_names=machines)
    path = tmp_path_factory.mktemp("names") / f"shop{extension}"
    try:
        gpu_aco.write(shop, path)
    except gpu_aco.InputError as error:
        assert extension != ".json" and "use .json" in str(error) and not path.exists()
    else:
        assert described(gpu_aco.read(path)) == described(shop)


@pytest.mark.parametrize("extension", [".csv", ".tsv", ".xlsx"])
@pytest.mark.parametrize("name", AWKWARD[:13])
def test_a_table_holds_names_that_look_like_comments_or_hold_separators(tmp_path, name, extension):
    shop = gpu_aco.Instance([[1.125, 2], [3, 5], [9, 4]], job_names=[name, "B", "C"])
    gpu_aco.write(shop, tmp_path / f"shop{extension}")
    assert described(gpu_aco.read(tmp_path / f"shop{extension}")) == described(shop)


def test_a_stored_table_with_such_a_name_opens_whole():
    shop = gpu_aco.read(Path(__file__).parent / "dropped" / "comment_name.csv")
    assert shop.job_names == ("% Rework", "B", "C")


@pytest.mark.parametrize("feature", FEATURES)
def test_every_feature_with_awkward_names(tmp_path, feature):
    shop = gpu_aco.generate(len(AWKWARD), 3, features=["setups", feature], seed=1)
    shop = shop.replace(job_names=AWKWARD, machine_names=AWKWARD[17:20])
    gpu_aco.write(shop, tmp_path / "shop.json")
    assert described(gpu_aco.read(tmp_path / "shop.json")) == described(shop)
