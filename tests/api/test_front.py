"""Fronts against brute force, and as a user meets them."""

import csv
import itertools
import json
import os
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest
import shops
from command import WORKSHOP, run, start

import gpu_aco
from gpu_aco._api import front_search
from gpu_aco._search.front.annealing import Annealing
from gpu_aco._search.front.archive import Archive, knee_of, spread_out
from gpu_aco._steps.objective import Totals
from gpu_aco._steps.precedence import first_breach, nearest_allowed
from gpu_aco.cpu_reference import schedule
from gpu_aco.kernels.cpu.team import Team

TERMS = [term for term in Totals._fields if term != "moves"]
PAIRS = list(itertools.permutations(TERMS, 2))
PLAIN = gpu_aco.generate(12, 4, seed=3)


def every_total(problem):
    orders = (
        x for x in itertools.permutations(range(problem.jobs)) if not first_breach(problem, x)
    )
    return [schedule.order_totals(problem, order) for order in orders]


def true_front(totals, terms):
    front = []
    for point in sorted({tuple(getattr(each, term) for term in terms) for each in totals}):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    return front


def values(front):
    return [point.values for point in front.points]


@pytest.mark.parametrize("seed", range(8))
def test_a_few_jobs_get_the_exact_front(seed):
    among = [x for x in shops.FEATURES if x not in (*shops.OF_A_REPLAN, "overtaking")]
    features = shops.with_needs([*shops.some_features(seed, among), "due", "setups"])
    shop = shops.instance_of(shops.dress("uniform", 5, 3, seed, features))
    totals = every_total(shop._problem)
    for terms in PAIRS[seed::8]:
        found = gpu_aco.front(shop, [term.replace("_", "-") for term in terms])
        assert (values(found), found.stop_reason) == (true_front(totals, terms), "optimal")


def test_eight_jobs_get_the_points_inside_the_hull_in_the_shops_own_units():
    shop = gpu_aco.generate(8, 5, seed=1)
    exact = true_front(every_total(shop._problem), ("flowtime", "makespan"))
    steps = np.diff(exact, axis=0)
    assert (np.diff(steps[:, 1] / steps[:, 0]) < 0).any()
    found = gpu_aco.front(gpu_aco.Instance(shop.times / 4))
    assert values(found) == [(flowtime / 4, makespan / 4) for flowtime, makespan in exact]


@pytest.mark.parametrize("shape", [(), ("setups", "mounted", "copies", "skips", "breaks")], ids=len)
def test_annealing_alone_finds_the_whole_front(shape):
    features = ("weights", "due", "release", "after", "first", *shape)
    problem = shops.instance_of(shops.dress("uniform", 8, 3, 4, features))._problem
    totals, order = every_total(problem), nearest_allowed(problem, np.arange(8, dtype=np.int32))
    for terms in itertools.combinations(TERMS if shape else TERMS[:-1], 2):
        indices = np.array([Totals._fields.index(term) for term in terms])
        costs = np.array([schedule.order_totals(problem, order)])[:, indices]
        archive, annealing = (
            Archive(costs, order[None], [None]),
            Annealing(problem, indices, 1, Team(1)),
        )
        exact = list(map(list, true_front(totals, terms)))
        for _ in range(60):
            if (archive := annealing.round(archive)).costs.tolist() == exact:
                break
        assert archive.costs.tolist() == exact


def test_a_seed_and_a_count_fix_the_front_and_its_ends_are_optimal():
    one, three = (gpu_aco.front(PLAIN, iterations=30, seed=5, threads=x) for x in (1, 3))
    assert one.points == three.points and one.stop_reason == "iterations"
    best = [gpu_aco.solve(PLAIN, objective=name, iterations=1) for name in one.objectives]
    assert [one.points[0].flowtime, one.points[-1].makespan] == [x.objective for x in best]


def test_every_backend_gives_the_same_front(cuda, monkeypatch):
    options = front_search.Options.settings
    monkeypatch.setattr(front_search.Options, "settings", lambda x: replace(options(x), ants=16))
    fronts = [
        gpu_aco.front(PLAIN, iterations=2, seed=5, backend=x) for x in ("cpu", "reference", "cuda")
    ]
    assert [front.backend for front in fronts] == ["cpu", "reference", "cuda"]
    assert fronts[0].points == fronts[1].points == fronts[2].points


def test_with_overtaking_a_point_is_a_plan_that_can_be_written_and_read_back(tmp_path):
    features = ("due", "setups", "copies", "overtaking", "waits")
    shop = shops.instance_of(shops.dress("uniform", 12, 3, 2, features))
    found = gpu_aco.front(shop, "tardiness,setups", iterations=100, seed=1, threads=1)
    assert len(found.points) >= 3
    for point, shown in zip(found.points, found.to_dict()["points"], strict=True):
        gpu_aco.write(point, tmp_path / "plan.csv")
        (tmp_path / "point.json").write_text(json.dumps(shown))
        for name in ("plan.csv", "point.json"):
            again = gpu_aco.evaluate(shop, tmp_path / name)
            assert (again.tardiness, again.setups) == point.values


def test_the_reference_rejects_a_false_point(monkeypatch):
    monkeypatch.setattr(Annealing, "round", lambda _, found: found._replace(costs=found.costs - 1))
    with pytest.raises(RuntimeError, match="the reference rejects"):
        gpu_aco.front(PLAIN, iterations=2, seed=1, threads=1)


def test_the_knee_and_the_rows_of_a_short_table():
    points = np.array([[0, 1000], [1, 990], [2, 200], [3, 190], [10, 0]])
    assert knee_of(points) == 2 and knee_of(points[:1]) == 0
    assert spread_out(points, 3) == [0, 2, 4]


def test_a_run_that_is_stopped_at_once_has_a_point():
    (stop := threading.Event()).set()
    found = gpu_aco.front(PLAIN, stop=stop)
    assert (len(found.points), found.stop_reason) == (1, "interrupted")


@pytest.mark.parametrize(
    ("objectives", "cause"),
    [
        ("flowtime", "two different"),
        ("makespan,makespan", "two different"),
        (7, "two different"),
        ("flowtime,speed", "speed"),
        ("flowtime,tardiness", "needs due dates"),
        ("setups,makespan", "needs changeover times"),
    ],
)
def test_bad_objectives_are_named(objectives, cause):
    with pytest.raises(gpu_aco.InputError, match=cause):
        gpu_aco.front(PLAIN, objectives)


def test_the_command_prints_draws_and_writes_every_point(tmp_path):
    paths = [tmp_path / name for name in ("front.csv", "front.svg", "plan.json")]
    flags = itertools.chain(*zip(("--output", "--plot", "--plans"), paths, strict=True))
    done = run("front", WORKSHOP, "--iterations", 10, "--seed", 1, "--threads", 1, *flags)
    rows = list(csv.DictReader(paths[0].read_text().splitlines()))
    (knee,) = (row for row in rows if row["knee"])
    (marked,) = (line for line in done.stdout.splitlines() if line.endswith("knee"))
    assert marked.split()[0] == knee["point"] and "<svg" in paths[1].read_text()
    for row in rows:
        plan = json.loads((tmp_path / f"plan-{row['point']}.json").read_text())
        assert [plan[x] for x in ("flowtime", "makespan")] == [
            float(row[x]) for x in ("flowtime", "makespan")
        ]


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal and signals")
def test_ctrl_c_during_the_progress_line_gives_the_front_so_far():
    screen, terminal = os.openpty()
    with start("front", "ta051", "--time-limit", 900, "--json", stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b" plans" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        found = json.loads(process.communicate(timeout=60)[0])
    os.close(screen)
    assert (process.returncode, found["stop_reason"]) == (130, "interrupted")
    assert sorted(found["points"][0]["order"]) == list(range(50))
