"""A best-known value reaches the instance that it is for, whole, or not at all."""

import csv
import json

import numpy as np
import pytest

import gpu_aco
from gpu_aco._batch.summary import read_best_known

QUICK = {"iterations": 0, "backend": "reference", "workers": 1}


@pytest.fixture
def values(tmp_path):
    def values(text, decimal=None):
        (tmp_path / "known.csv").write_text(text)
        return read_best_known(tmp_path / "known.csv", "flowtime", decimal)

    return values


@pytest.mark.parametrize(
    "text",
    [
        'instance,best_known\nta001,"14,033"\n',
        "Instance;Best known\nTA001;14 033\n",
        "Results\n\ninstance\tbest_known\nta001\t14033\nta001\t14033.0\n",
        "instance,objective,best_known\nta001,makespan,1278\nta001,Flowtime,14033\n",
    ],
)
def test_a_value_is_read_whole(values, text):
    assert values(text) == {"ta001": 14033}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("instance,best_known\nta001,14,033\n", "row 2: '14,033' may be one number"),
        ("instance,best_known,proven\nta001,15,151,1\n", "may be one number"),
        ("instance,best_known,source\nta001,14,033\n", "may be one number"),
        ("instance,best_known\nta001,14033\nTa001,15000\n", "row 3.*another value in row 2"),
        ("instance;best_known\nta001;14,033\n", "--decimal"),
    ],
)
def test_a_doubtful_value_is_refused(values, text, cause):
    with pytest.raises(gpu_aco.InputError, match=cause):
        values(text)


def test_the_decimal_flag_settles_it(values):
    assert values("instance;best_known\nta001;14,033\n", "point") == {"ta001": 14033}


def test_files_of_one_name_are_told_apart_by_their_paths(tmp_path, caplog):
    for folder, time in ("a", 4), ("b", 9):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "shop.csv").write_text(f"job,M1\nJ1,{time}\n")

    def compared(rows):
        (known := tmp_path / "known.csv").write_text("instance,best_known\n" + rows)
        gpu_aco.batch([tmp_path / "a", tmp_path / "b"], tmp_path / "out", best_known=known, **QUICK)
        with open(tmp_path / "out" / "summary.csv", encoding="utf-8-sig") as file:
            return [row["best_known"] for row in csv.DictReader(file)]

    assert compared("shop,4\n") == ["", ""]
    assert "different instances have the name shop" in caplog.text
    assert compared("a/shop,4\nb/shop.csv,8\n") == ["4.0", "8.0"]
    assert "below the proven bound for b/shop.csv" in caplog.text


def test_numpy_scalars_serve_as_arguments(tmp_path):
    shop = gpu_aco.generate(np.int64(4), np.int32(2), family=np.str_("uniform"), seed=np.uint8(3))
    gpu_aco.write(shop, tmp_path / "shop.csv")
    outcome = gpu_aco.batch(
        tmp_path / "shop.csv",
        tmp_path / "out",
        runs=np.int64(2),
        instance=np.int64(1),
        reading={"header": np.True_, "ignore": np.array(["M2"])},
        **QUICK | {"workers": np.int64(1), "seed": np.int64(5), "time_limit": np.float32(9)},
    )
    lines = json.loads(json.dumps(list(outcome.results())))
    assert [(line["seed"], line["machines"]) for line in lines] == [(5, 1), (6, 1)]
