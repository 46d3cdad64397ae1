"""The dates of operations that take no time, and how far ahead a shop's breaks are laid out."""

import json
from datetime import datetime

import numpy as np
import pytest

import gpu_aco
from gpu_aco._model.operations import operations_table
from gpu_aco._model.schedule import Schedule

DAYS = {"days": "Mon-Fri", "from": "06:00", "to": "14:00"}
FRIDAY, MONDAY = datetime(2027, 1, 8, 14), datetime(2027, 1, 11, 6)


def read(folder, times, shifts=(DAYS,), **keys):
    content = {"format_version": 2, "unit": "min", "start": "2027-01-08 06:00", "shifts": shifts}
    (folder / "shop.json").write_text(json.dumps(content | {"times": times, **keys}))
    return gpu_aco.read(folder / "shop.json")


@pytest.mark.parametrize(
    "times, keys, starts",
    [
        ([[0, 0, 60]], {"release": ["2027-01-11"]}, [MONDAY] * 3),
        ([[0, 0], [0, 0]], {"release": ["2027-01-11", None]}, [MONDAY] * 4),
        ([[480, 0, 0]], {"ready": [None, None, "2027-01-11"]}, [FRIDAY, MONDAY]),
        ([[480, 0], [0, 5]], {"release": [None, "2027-01-11"]}, [FRIDAY, MONDAY, MONDAY]),
    ],
)
def test_nothing_is_dated_before_its_job_or_machine_is_there(tmp_path, times, keys, starts):
    table = operations_table(Schedule(read(tmp_path, times, **keys), tuple(range(len(times)))))
    assert table["start"][-len(starts) :] == starts
    assert all(start <= end for start, end in zip(table["start"], table["end"], strict=True))


@pytest.mark.parametrize("jobs, machines, longest", [(400, 30, 5000), (300, 6, 900)])
def test_breaks_reach_as_far_as_any_order_does(tmp_path, jobs, machines, longest):
    draws = np.random.default_rng(1)
    times = draws.integers(1, longest, (jobs, machines))
    nights = {"machine": "M2", "days": "Mon-Sat", "from": "22:00", "to": "06:00"}
    shop = read(tmp_path, times.tolist(), [DAYS, nights])
    rising = np.argsort(times[:, -1] - times[:, 0])
    for order in rising, rising[::-1], draws.permutation(jobs):
        assert gpu_aco.evaluate(shop, order.tolist()).makespan < shop.breaks[0][-1][0]


def test_breaks_reach_as_far_as_the_changeovers_do(tmp_path):
    nights = {"machine": "M2", "days": "Mon-Sat", "from": "22:00", "to": "06:00"}
    changes = {"products": [0, 1] * 10, "setups": [[[0, 2000], [2000, 0]]] * 2}
    shop = read(tmp_path, [[1, 1]] * 20, [DAYS, nights], **changes)
    assert gpu_aco.evaluate(shop, range(20)).makespan < shop.breaks[0][-1][0]


def test_lateness_after_a_date_without_a_time_counts_from_midnight(tmp_path):
    shop = read(tmp_path, [[540]], due=["2027-01-08"])  # it ends on Monday at 07:00
    assert gpu_aco.evaluate(shop, [0]).to_dict()["calendar_lateness"] == [(48 + 7) * 60]


def test_a_rule_added_to_a_stored_calendar_counts_clock_time(tmp_path):
    shop = {"format_version": 2, "times": [[300]] * 2, "unit": "min", "start": "2027-01-04 06:00"}
    (first := tmp_path / "first.json").write_text(json.dumps(shop | {"shifts": [DAYS]}))
    gpu_aco.write(gpu_aco.read(first), path := tmp_path / "shop.json")
    added = {"format_version": 3, "unbroken": [True]}
    path.write_text(json.dumps(json.loads(path.read_text()) | added))
    assert gpu_aco.evaluate(path, [0, 1]).operations[1]["start"] == datetime(2027, 1, 5, 6)
