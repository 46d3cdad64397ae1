"""The scripts that produce the docs' figures still run."""

import collections
import json
import subprocess
import sys

import pytest
from command import ROOT, environment

import gpu_aco
from gpu_aco._search.options import Options


def script(name, *arguments):
    command = [sys.executable, ROOT / "scripts" / name, *map(str, arguments)]
    return subprocess.check_output(command, env=environment(), text=True)


def test_the_papers_experiment_in_quick_mode_resumes(tmp_path):
    arguments = "reproduce_paper.py", "--quick", "--workers", 2, "--output", tmp_path
    script(*arguments)
    runs = (tmp_path / "runs.jsonl").read_text().splitlines(keepends=True)
    (tmp_path / "runs.jsonl").write_text("".join(runs[:-3]) + runs[-3][:20])
    assert "and 3 are left" in script(*arguments)
    assert len((tmp_path / "runs.jsonl").read_text().splitlines()) == len(runs)
    tables = (tmp_path / "tables.md").read_text()
    assert [tables.count(f"### Table {number}:") for number in range(2, 9)] == [3] * 7
    assert len(list(tmp_path.glob("figure-?.png"))) == 4


def test_the_benchmark_re_evaluates_a_peer_and_compares_with_a_reference(tmp_path):
    (known := tmp_path / "known.csv").write_text("instance,best_known\nta001,1000000\n")
    peer = f"{sys.executable} -c 'print(list(range(20)))'"
    output = script(
        "benchmark.py", "ta001", "--time-limit", 0.5, "--reference", known, "--peer", peer
    )
    assert "peer 18286" in output and "| 20 x 5 | 1 | -98." in output


def test_the_benchmark_runs_both_annealers_on_shops_with_constraints(tmp_path):
    features, kept = ("weights,release", "ready,after"), tmp_path / "kept.jsonl"
    shops = [f"uniform:30:3:1:{names}" for names in features]
    script("benchmark.py", *shops, "--annealer", "--time-limit", 0.5, "--keep", kept)
    for names, line in zip(features, kept.read_text().splitlines(), strict=True):
        row = json.loads(line)
        assert row["lower_bound"] <= row["best_known"] < row["history"][0][1]
        assert row["instance"].endswith(names.replace(",", "+"))


@pytest.mark.parametrize("shop", ["uniform:20:4:1:due,setups", "plant:20:1"])
def test_a_simulated_gpu_keeps_its_clock_and_its_run_replays_on_the_cpu(shop):
    from gpu_simulation import shop_of, simulate
    from virtual_gpu import Assumptions, Device, Prices

    counts = collections.defaultdict(lambda: (10**5, 10**5))
    options, shop = Options("flowtime", time_limit=2, seed=1, threads=1), shop_of(shop)
    found = simulate(shop, options, Prices(Device(1, 1), Assumptions(), counts))
    assert found.parameters["wide"] and found.stop_reason == "time-limit"
    assert found.objective < found.history[0][1] and found.history[-1][0] <= 2
    same = {name: getattr(found, name) for name in ("seed", "iterations", "parameters")}
    assert gpu_aco.solve(shop, backend="cpu", **same).order == found.order
