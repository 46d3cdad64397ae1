"""Two plans side by side, from any outputs."""

import json
from datetime import datetime

import pytest
from command import ROOT, run
from plans import on_day_shifts

import gpu_aco
from gpu_aco._cli.summary import comparison_text

STORED = ROOT / "tests" / "stored" / "format-2"


def day_plan(names, times, due):
    shop = gpu_aco.Instance(times, job_names=names, due=due, waits=[[30]] * len(names))
    return gpu_aco.evaluate(on_day_shifts(shop), names)


MONDAY = day_plan(["=A", "B", "C"], [[100], [300], [10]], [400, 480, None])
RUSH = day_plan(["Rush", "=A", "B"], [[120], [100], [300]], [200, 400, 480])


@pytest.mark.parametrize("extension", ["json", "csv", "tsv", "xlsx"])
def test_a_rush_order_gets_its_date_and_delays_others(tmp_path, extension):
    gpu_aco.write(MONDAY, path := tmp_path / f"monday.{extension}")
    found = gpu_aco.compare(path, RUSH)
    assert found.jobs == gpu_aco.compare(MONDAY, RUSH).jobs
    changes = [(job["job"], job["change"]) for job in found.jobs]
    assert changes == [("Rush", None), ("=A", 2), ("B", 18), ("C", None)]
    assert found.totals["finish"] == [datetime(2027, 1, 4, 13, 20), datetime(2027, 1, 5, 7, 10)]
    assert found.totals["hours_late"] == [0, pytest.approx(17 + 1 / 6)]
    lines = [" ".join(line.split()) for line in comparison_text(found).splitlines()]
    assert {
        "Rush - Mon 2027-01-04 08:30 Mon 2027-01-04 09:20 new",
        "B Mon 2027-01-04 13:10 Tue 2027-01-05 07:10 +18 h Mon 2027-01-04 14:00 now late",
        "C Mon 2027-01-04 13:20 - - gone",
    } <= set(lines)


def test_the_command_on_an_edited_order_without_dates(tmp_path):
    (shop := tmp_path / "shop.csv").write_text("job,M1,M2\nA,0.1,0.2\nB,0.5,0.1\n")
    plans = tmp_path / "ab.csv", tmp_path / "ba.json"
    for plan, names in zip(plans, ("A\nB", "B\nA"), strict=True):
        (order := tmp_path / "order.txt").write_text(names)
        done = run("evaluate", shop, order, "--output", plan, "--gantt", tmp_path / "plan.html")
        assert done.returncode == 0 and (tmp_path / "plan.html").exists()
    found = json.loads(run("compare", *plans, "--json").stdout)
    assert found["totals"] == {"jobs": [2, 2], "makespan": [0.7, 0.8], "flowtime": [1, 1.4]}
    assert [(job["job"], job["change"]) for job in found["jobs"]] == [("B", -0.1), ("A", 0.5)]
    done = run("evaluate", shop, plans[0], "--output", plans[0])
    assert done.returncode == 2 and "it is an input" in done.stderr


def test_a_released_result_gives_what_it_can():
    found = gpu_aco.compare(STORED / "dated-plan.json", STORED / "dated-plan.xlsx")
    assert found.totals["late_jobs"] == [1, 1] and found.totals["finish"][0] is None
    assert all(job["position_before"] == job["position_after"] for job in found.jobs)
    assert "has no finishes" in " ".join(comparison_text(found).split())
    same = gpu_aco.compare(STORED / "dated-plan.csv", STORED / "dated-plan.xlsx")
    assert {job["change"] for job in same.jobs} == {0} and not same.notes


@pytest.mark.parametrize(
    "text, message",
    [
        ("A\nB\n", "not a plan with times"),
        ('{"times": [[1]]}', "not a plan with times"),
        ('{"sequence": []}', "not a plan with times"),
        ('{"sequence": ["A"], "completions": [1, 2]}', "not a plan with times"),
        ('{"sequence": ["A"], "completions": [1], "flowtime": "x"}', "not a plan with times"),
        ("job,machine,start,end\nA,M1,0,soon\n", "row 2, end: 'soon' is not a number"),
        ("job,machine,start,end\nA,M1,0,1\nB,M1,0,2027-01-04\n", "row 3: .* both dates and"),
        ("job,machine,start,end\nA,M1,0,1\n", "the plans have both"),
    ],
)
def test_what_cannot_be_compared(tmp_path, text, message):
    (path := tmp_path / "plan.txt").write_text(text)
    with pytest.raises(gpu_aco.InputError, match=message):
        gpu_aco.compare(path, MONDAY)
