"""`--from PLAN --now MOMENT`: the past stays, and a change must pay."""

import datetime
import itertools
import random

import numpy as np
import pytest
from command import ROOT, run, solved
from plans import on_day_shifts

import gpu_aco
from gpu_aco._base.choices import FEATURES
from gpu_aco._model.operations import operation_rows
from gpu_aco._model.schedule import Schedule
from gpu_aco._steps.precedence import nearest_allowed
from gpu_aco.cpu_reference.plan import of_sequences

STORED = ROOT / "tests" / "stored" / "format-2"


def places(plan):
    rows = plan.operations
    return {(x["job"], x["machine"]): (x.get("copy", 1), x["start"], x["end"]) for x in rows}


def drawn_shops(count):
    for seed in itertools.count():
        rng = random.Random(seed)
        features = [x for x in FEATURES if rng.random() < (0.3 if seed % 3 else 0.1)]
        try:
            shop = gpu_aco.generate(7, 3, seed=seed, features=["due", *features])
        except gpu_aco.InputError:
            continue
        yield pytest.param(shop, seed, id=shop.name)
        if not (count := count - 1):
            return


def some_plan(shop, seed):
    """A poor one, in which jobs overtake if they may."""
    rng, problem = np.random.default_rng(seed), shop._problem
    order = nearest_allowed(problem, rng.permutation(shop.jobs).astype(np.int32)).tolist()
    if not shop.overtaking:
        return gpu_aco.evaluate(shop, order)
    shape = shop.ticks.shape
    plan = of_sequences(problem, rng.integers(0, 99, shape), rng.integers(0, 3, shape))
    rows = operation_rows(Schedule(shop, tuple(order), plan))
    return gpu_aco.evaluate(shop, {"order": order, "operations": rows})


def replan(shop, previous, now, iterations=2, **options):
    options = {"objective": "tardiness", "seed": 1, "backend": "cpu", "threads": 1} | options
    return gpu_aco.solve(shop, previous=previous, now=now, iterations=iterations, **options)


@pytest.mark.parametrize("shop, seed", [*drawn_shops(60)])
def test_the_past_stays_and_the_new_plan_is_a_whole_plan_of_the_shop(shop, seed):
    monday = some_plan(shop, seed)
    now, hold = monday.makespan * (1 + seed % 3) // 6, seed % 2 * 90
    assert places(replan(shop, monday, now, iterations=0, hold=hold)) == places(monday)
    tuesday = replan(shop, monday, now, hold=hold)
    old, new = places(monday), places(tuesday)
    for key, (copy, start, _) in old.items():
        assert new[key] == old[key] if start < now else new[key][1] >= now
        assert new[key][0] == copy or start >= now + hold
    # The reference checks it again as a plan of the shop itself, with nothing pinned.
    whole = Schedule(shop, tuesday.order, tuesday._schedule.plan)
    assert whole.value(tuesday._goal) == tuesday.objective >= tuesday.lower_bound
    assert tuesday.objective <= gpu_aco.evaluate(shop, monday, objective="tardiness").objective
    assert places(gpu_aco.evaluate(shop, tuesday)) == new


LINE = gpu_aco.Instance([[10, 10]] * 3, job_names=["A", "B", "C"], due=[20, 30, 40])


def test_a_running_operation_pauses_for_a_breakdown():
    down = LINE.replace(breaks={"M1": [[15, 115]]})
    new = places(replan(down, gpu_aco.evaluate(LINE, [0, 1, 2]), 15))
    assert (new["A", "M2"], new["B", "M1"], new["C", "M1"]) == (
        (1, 10, 20),
        (1, 10, 120),
        (1, 120, 130),
    )


def test_a_lot_that_moves_on_in_parts_waits_for_those_on_a_machine_that_is_down():
    shop = gpu_aco.Instance([[40, 40]], sublots=[4], due=[0])
    new = replan(shop.replace(breaks={"M1": [[20, 120]]}), gpu_aco.evaluate(shop, [0]), 20)
    assert places(new) == {("J1", "M1"): (1, 0, 140), ("J1", "M2"): (1, 10, 150)}


def test_freezing_a_plan_with_overtaking_says_what_it_changes(caplog):
    shop = LINE.replace(overtaking=True)
    gpu_aco.solve(shop, initial=some_plan(shop, 1), freeze=1, iterations=0, backend="reference")
    assert "frozen jobs go first at every stage" in caplog.text


@pytest.mark.parametrize("overtaking", [False, True])
def test_every_job_may_be_gone(overtaking):
    today = LINE.replace(job_names=["D", "E", "F"], overtaking=overtaking)
    tuesday = replan(today, gpu_aco.evaluate(LINE, [0, 1, 2]), 50)
    assert sorted(tuesday.replan["new"].values()) == [70, 80, 90]


def test_work_that_fell_in_a_past_breakdown_is_named(caplog):
    replan(LINE.replace(breaks={"M1": [[10, 20]]}), gpu_aco.evaluate(LINE, [0, 1, 2]), 25)
    assert "while a machine was down, unless progress says otherwise: B\n" in caplog.text


@pytest.mark.parametrize("rule", [{"after": [[], [0], []]}, {"first": [0]}])
def test_a_job_stays_behind_one_that_is_held_on_a_machine_that_is_down(rule):
    shop = gpu_aco.Instance([[10]] * 3, copies=[2], release=[5, 20, 20], overtaking=True, **rule)
    down = shop.replace(breaks=[[[[0, 90]], []]])
    monday = gpu_aco.evaluate(shop, [0, 1, 2])
    new = places(replan(down, monday, 0, hold=10, objective="flowtime"))
    assert new["J1", "M1"] == (1, 90, 100) and new["J2", "M1"][1] >= 90


def test_work_of_no_length_is_not_dated_before_an_evening_replan():
    monday = gpu_aco.evaluate(on_day_shifts(gpu_aco.Instance([[10]])), [0])
    today = on_day_shifts(gpu_aco.Instance([[10], [0]]))
    new = places(replan(today, monday, "2027-01-04 18:00", objective="flowtime"))
    assert new["J2", "M1"][1] == datetime.datetime(2027, 1, 5, 6)


def test_a_rush_order_goes_ahead_of_all_that_is_not_held():
    monday = gpu_aco.evaluate(LINE, [0, 1, 2])
    rush = {"job_names": ["A", "B", "C", "R"], "due": [20, 30, 40, 0], "weights": [1, 1, 1, 9]}
    today = gpu_aco.Instance([[10, 10]] * 4, **rush)
    assert replan(today, monday, 5).sequence == ("A", "R", "B", "C")
    held = replan(today, monday, 5, hold=6)
    assert held.sequence == ("A", "B", "R", "C")
    assert (held.replan["newly_late"], held.replan["later"]) == (["C"], ["C"])


def test_a_plan_stays_unless_the_objective_gains_a_hundredth():
    for late_by, order in (1000, ("A", "B", "C")), (0, ("A", "C", "B")):
        shop = gpu_aco.Instance([[5], [11], [10]], job_names=["A", "B", "C"], due=[-late_by] * 3)
        assert replan(shop, gpu_aco.evaluate(shop, [0, 1, 2]), 1).sequence == order


def test_a_job_without_a_due_date_gives_way_only_to_lateness():
    shop = gpu_aco.Instance([[10]] * 2, job_names=["A", "Stock"], due=[10, None])
    monday = gpu_aco.evaluate(shop, [0, 1])
    for due, order in (99, ("A", "Stock", "New")), (20, ("A", "New", "Stock")):
        today = shop.replace(
            times=[[10], [10], [1]], job_names=[*shop.job_names, "New"], due=[10, None, due]
        )
        assert replan(today, monday, 5, then="flowtime").sequence == order


def test_a_machine_is_still_set_up_for_a_job_that_is_gone():
    colours = {"product_names": ["white", "black"], "setups": [[[0, 5], [60, 0]]]}
    both = gpu_aco.Instance(
        [[10]] * 2, job_names=["First", "Gone"], products=["white", "black"], **colours
    )
    today = both.replace(job_names=["First", "New"], products=["white", "white"])
    new = places(replan(today, gpu_aco.evaluate(both, [0, 1]), 30, objective="flowtime"))
    assert new["New", "M1"] == (1, 90, 100)


def test_a_product_is_known_again_behind_the_guard_of_a_csv(tmp_path):
    sizes = {"product_names": ["-5", "+5"], "setups": [[[0, 5], [60, 0]]]}
    monday = gpu_aco.Instance([[10]], job_names=["Gone"], products=["+5"], **sizes)
    gpu_aco.write(gpu_aco.evaluate(monday, [0]), path := tmp_path / "monday.csv")
    today = monday.replace(job_names=["New"], products=["-5"])
    assert replan(today, path, 30, iterations=0, objective="makespan").objective == 100


@pytest.mark.parametrize(
    "progress, expected",
    [
        ({"B": {"M1": "finished"}}, {"B": (10, 15), "C": (15, 25)}),
        ({"B": {"M1": "not begun"}}, {"B": (15, 25), "C": (25, 35)}),
        ({"B": {"M1": 20}}, {"B": (10, 35), "C": (35, 45)}),
        ({"B": {"M1": "4 pieces"}}, {"B": (10, 23), "C": (23, 33)}),
        ({"A": {"M1": 2}}, {"A": (0, 17), "B": (17, 27)}),
    ],
)
def test_progress_takes_what_differed(progress, expected):
    today = LINE.replace(progress=progress, quantities=[5] * 3)
    tuesday = replan(today, gpu_aco.evaluate(LINE, [0, 1, 2]), 15)
    assert {job: places(tuesday)[job, "M1"][1:] for job in expected} == expected
    assert places(gpu_aco.evaluate(LINE, tuesday)) == places(tuesday)


def test_a_released_dated_plan_replans_and_replays(tmp_path):
    shop, clock = STORED / "template.xlsx", ("--now", "2027-01-05 06:00", "--hold", "2h")
    arguments = "--from", STORED / "dated-plan.xlsx", *clock
    output = "--output", tmp_path / "tuesday.json"
    tuesday = solved(shop, "--objective", "tardiness", "--iterations", 2, *arguments, *output)
    assert (tuesday["objective"], tuesday["replan"]["moved"]) == (142, 0)
    assert tuesday["replan"]["held_until"] == "2027-01-05 08:00"
    again = solved(shop, "--replay", tmp_path / "tuesday.json", *arguments)
    assert again["operations"] == tuesday["operations"]
    wednesday = replan(shop, tmp_path / "tuesday.json", datetime.datetime(2027, 1, 7, 6))
    assert places(wednesday) == places(gpu_aco.evaluate(shop, STORED / "dated-plan.csv"))


@pytest.mark.parametrize(
    "shop, options, message",
    [
        (LINE, {"now": 5}, "need the earlier plan"),
        (LINE, {"previous": gpu_aco.evaluate(LINE, [0, 1, 2])}, "needs the clock"),
        (LINE, {"previous": ["A", "B", "C"], "now": 5}, "only an order"),
        (LINE, {"previous": gpu_aco.evaluate(LINE, [0, 1, 2]), "now": "2027-01-05"}, "is a date"),
        (LINE, {"previous": ["A"], "now": 5, "initial": ["A"]}, "leave out --initial"),
        (LINE.replace(progress={"A": "finished"}), {}, "give --from and --now"),
    ],
)
def test_refusals(shop, options, message):
    with pytest.raises(gpu_aco.InputError, match=message):
        gpu_aco.solve(shop, **options)


def test_a_start_that_has_moved_past_the_plan_is_refused():
    clock = "--start", "2027-01-05 06:00", "--now", "2027-01-05 06:00"
    done = run("solve", STORED / "template.xlsx", "--from", STORED / "dated-plan.csv", *clock)
    assert done.returncode == 2
    assert "leave the start as it was" in done.stderr
