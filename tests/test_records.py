"""Every order in docs/records has the value that it claims."""

import json

import pytest
from command import ROOT
from test_bounds import cost_of
from test_public_data import DATA

import gpu_aco
from gpu_aco._problem import Problem


def records(name):
    return [json.loads(line) for line in (ROOT / "docs/records" / name).read_text().splitlines()]


def check(record, shop):
    assert sorted(record["order"]) == list(range(shop.jobs))
    value = cost_of(Problem(shop.ticks, int(record["u"]), int(record["v"])), record["order"])
    assert value == record["objective"] < record["best_known"]


@pytest.mark.parametrize("record", records("taillard-flowtime.jsonl"), ids=lambda r: r["instance"])
def test_taillard_flowtime(record):
    check(record, gpu_aco.read(record["instance"]))


@pytest.mark.skipif(not DATA.is_dir(), reason="GPU_ACO_DATA names no folder")
def test_vrf_makespan():
    for record in records("vrf-makespan.jsonl"):
        check(record, gpu_aco.read(DATA / "vrf" / f"{record['instance']}.txt"))
