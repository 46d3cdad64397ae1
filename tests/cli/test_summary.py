"""What the summary says of a result."""

import csv
import json
from dataclasses import replace

import pytest
import shops
from command import run
from plans import on_day_shifts, planned

import gpu_aco
from gpu_aco._cli.summary import summary


def text_of(result):
    return " ".join(summary(result, whole_order=True).split())


def test_it_names_late_jobs_and_compares_with_simple_orders():
    shop = on_day_shifts(gpu_aco.Instance([[500], [100], [300]], due=[600, 900, 200]))
    text = text_of(planned(shop, [1, 2, 0]))
    assert "late 2 of 3 jobs, by 500 min in all and 300 min at most" in text
    assert "(on the calendar, 8 h 20 min and 5 h): J3, J1" in text
    assert "why late J1: queued 400 min at M1 behind J2, J3 J3: too long even alone 100 min" in text
    assert "Mon 2027-01-04 06:00 to Tue 2027-01-05 13:00" in text
    assert "the file's order gives 2,000, with 1 job late; this plan saves 30.0%" in text
    assert "earliest due date first gives 2,000, with 2 jobs late" in text


def test_it_names_the_bottleneck_and_unused_machines():
    times, setups = [[1, 9], [2, 1]], [[[0, 3], [3, 0]]] * 2
    text = text_of(planned(gpu_aco.Instance(times, setups=setups, flow="blocking", first=[0, 1])))
    assert "setups 2, taking 6 bottleneck M2: 71% work, 21% changeovers, 7% idle" in text
    assert "unused M2 #3 " in text_of(planned(gpu_aco.Instance(times, copies=[1, 3])))


@pytest.mark.parametrize(
    ("machines", "changes", "remark"),
    [
        (5, {}, "not a proof"),
        (5, {"history": ((0, 200, 90), (1, 120, 100), (9, 110, 100))}, "still gaining"),
        (5, {"history": ((0, 200, 90), (7, 110, 100)), "_under_way": 6}, "not a proof"),
        (2, {}, None),
        (5, {"iterations": 3}, None),
        (5, {"algorithm": "paco"}, None),
        (5, {"gap": 0.001}, None),
        (5, {"gap": None, "lower_bound": 0}, None),
    ],
)
def test_slack_is_suggested_only_after_a_full_search_has_come_to_rest(machines, changes, remark):
    rested = {"objective": 110, "lower_bound": 100, "gap": 0.1, "iterations": 99, "seconds": 10}
    rested["_under_way"] = 1
    rested["history"] = (0, 200, 90), (1, 120, 100), (2, 110, 100)
    text = text_of(replace(planned(gpu_aco.generate(4, machines)), **rested | changes))
    assert remark in text if remark else " note " not in text


def test_a_batch_lists_due_date_values_and_copes_without_a_gap(tmp_path):
    shop = shops.dress("uniform", 40, 3, 1, ("due",))
    (tmp_path / "shop.json").write_text(json.dumps(shop))
    gpu_aco.batch(tmp_path / "shop.json", tmp_path / "out", iterations=0, workers=1)
    record = json.loads((results := tmp_path / "out/results.jsonl").read_text())
    results.write_text(json.dumps(record | {"gap": None}) + "\n")
    done = run("batch", tmp_path / "shop.json", "--output", tmp_path / "out", "--iterations", 0)
    assert done.returncode == 0 and "%" not in done.stdout
    (row,) = csv.DictReader((tmp_path / "out/summary.csv").read_text("utf-8-sig").splitlines())
    assert (row["gap"], int(row["tardiness"])) == (
        "",
        shops.value(shop, record["order"], "tardiness"),
    )
