"""Why jobs are late, and how busy machines are, against a count of every tick."""

import random
from collections import Counter

import openpyxl
import pytest
from plans import MONDAY

import gpu_aco
from gpu_aco._base.choices import FEATURES
from gpu_aco._model.calendar import Calendar
from gpu_aco._model.delays import delays
from gpu_aco._model.machines import load_table


def drawn(seed):
    """A plan for a shop of random features. With overtaking, each stage has its own sequence."""
    rng = random.Random(seed)
    while True:
        features = {"due", FEATURES[seed % len(FEATURES)], *rng.sample(FEATURES, rng.randint(0, 8))}
        try:
            shop = gpu_aco.generate(7, 3, seed=seed, features=features)
        except gpu_aco.InputError:
            continue
        shop = shop.replace(due=[rng.randint(-20, 400) for _ in range(7)])
        plan = gpu_aco.evaluate(shop, range(7))
        if shop.overtaking and not (shop.after or shop.first):
            rows = [row | {"start": rng.random()} for row in plan.operations]
            plan = gpu_aco.evaluate(shop, {"order": plan.order, "operations": rows})
        return plan


def states(schedule):
    """What each machine does at each tick."""
    own, steps = schedule.shop._problem.by_machine, schedule.operations
    found = [["idle"] * int(steps.leave.max()) for _ in own.ready]
    for _, stage, copy, _, *times in zip(*steps, strict=True):
        ticks = found[own.starts[stage] + copy]
        for state, at in (("changeovers", 0), ("work", 2), ("blocked", 3)):
            ticks[times[at] : times[at + 1]] = [state] * (times[at + 1] - times[at])
    for ticks, ready, breaks in zip(found, own.ready, own.breaks, strict=True):
        for start, end in [(0, ready), *breaks]:
            ticks[start:end] = ["stopped"] * len(ticks[start:end])
    return found


@pytest.mark.parametrize("seed", range(3 * len(FEATURES)))
def test_the_parts_add_up_and_are_what_the_machines_did(seed):
    schedule = drawn(seed)._schedule
    shop, steps, did = schedule.shop, schedule.operations, states(schedule)
    problem, explained = shop._problem, dict(delays(schedule))
    assert len(explained) == sum(schedule.is_late) > 0
    for place, job in enumerate(schedule.order):
        if not (own := explained.get(place)):
            continue
        assert sum(x.ticks for x in own) == schedule.lateness[place]
        assert all(x.ticks > 0 for x in own if x.cause != "time to spare")
        arrival, before, alone = shop.release[job] if shop.release else 0, 0, 0
        for row in (steps.position == place).nonzero()[0]:
            stage, copy = steps.machine[row], steps.copy[row]
            machine = problem.by_machine.starts[stage] + copy
            time, parts = problem.machine_times[job, machine], (shop.sublots or [1] * 7)[job]
            overlap = min(time, before) * (parts - 1) // parts
            wait = shop.waits[job][stage] if shop.waits else 0
            here = {x.cause: x for x in own if x.machine == shop._copy_labels(stage)[copy]}
            stopped = did[machine][arrival - overlap : steps.end[row]].count("stopped")
            assert sum(x.ticks for x in here.values()) == steps.end[row] - time - arrival + overlap
            assert stopped == (here["machine stopped"].ticks if "machine stopped" in here else 0)
            assert "queued" not in here or here["queued"].behind
            arrival, before, alone = steps.end[row] + wait, time, alone + time + wait - overlap
        given = ("due before the start", "too long even alone", "released late", "time to spare")
        earliest = alone + (shop.release[job] if shop.release else 0)
        assert sum(x.ticks for x in own if x.cause in given) == earliest - shop.due[job]
        assert not {x.cause for x in own} >= {"released late", "time to spare"}

    load = load_table(schedule)
    for machine, counts in enumerate(map(Counter, did)):
        assert load["available"][machine] == counts.total() - counts["stopped"]
        for state in ("work", "changeovers", "blocked", "idle"):
            share = load[f"{state} %"][machine] if f"{state} %" in load else 0
            assert share == pytest.approx(
                100 * counts[state] / load["available"][machine], abs=0.06
            )


def test_a_job_is_told_whom_it_queued_behind():
    setups = [[[0, 0], [0, 0]], [[0, 5], [5, 0]]]
    times, given = [[1, 10], [1, 20], [1, 4]], {"products": [0, 0, 1], "release": [0, 0, 3]}
    shop = gpu_aco.Instance(times, due=[99, 99, 15], setups=setups, **given)
    ((_, own),) = delays(gpu_aco.evaluate(shop, [0, 1, 2])._schedule)
    assert own == [
        ("queued", 27, "M2", "J1, J2"),
        ("changeover", 5, "M2", None),
        ("time to spare", -7, None, None),
    ]


def test_closed_hours_are_told_from_a_breakdown():
    shop = gpu_aco.Instance([[10, 10]], due=[25], breaks=[[[5, 105]], [[5, 105], [112, 120]]])
    dated = shop._with(_calendar=Calendar(MONDAY, 60))
    ((_, own),) = delays(gpu_aco.evaluate(dated, [0])._schedule)
    parts = [("machine stopped", 8), ("shop closed", 100), ("time to spare", -5)]
    assert [(part.cause, part.ticks) for part in own] == parts


def test_a_job_that_must_not_wait_is_told_which_later_machine_held_it_back():
    shop = gpu_aco.Instance([[1, 1, 30], [1, 1, 1]], due=[99, 3], flow="no-wait")
    ((_, own),) = delays(gpu_aco.evaluate(shop, [0, 1])._schedule)
    assert own == [("held back", 29, "M1", "J1 at M3"), ("queued", 1, "M1", "J1")]


def test_a_replan_counts_from_its_moment(tmp_path):
    monday = gpu_aco.evaluate(gpu_aco.Instance([[10, 10], [10, 30]], due=[99, 99]), [0, 1])
    shop = gpu_aco.Instance([[10, 10], [10, 30], [5, 5]], due=[99, 50, 20])
    options = {"objective": "tardiness", "iterations": 0, "backend": "reference"}
    result = gpu_aco.solve(shop, previous=monday, now=25, **options)
    ((_, own),) = delays(result._schedule)
    assert [part[:2] for part in own] == [("queued", 20), ("not begun by the replan", 15)]
    assert load_table(result._schedule)["available"] == [30, 30]
    assert list(gpu_aco.plot_gantt(result).axes[0].lines[0].get_xdata()) == [25, 25]
    gpu_aco.write(result, path := tmp_path / "plan.xlsx")
    assert [row[1] for row in openpyxl.load_workbook(path)["M2"].values] == ["job", "J2", "J3"]
