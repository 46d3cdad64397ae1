"""Yesterday's plan as the start of today's."""

import itertools

import pytest
from plans import planned

import gpu_aco


def shop_of(lengths, **constraints):
    return gpu_aco.Instance([[t, t] for t in lengths.values()], job_names=lengths, **constraints)


TODAY = {"new": 3, "long": 9, "short": 1, "mid": 5}


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx", "txt"])
@pytest.mark.parametrize("form", ["old job {}", "J{}", "{}"])
def test_a_plan_of_which_little_is_left_is_taken_and_the_changes_named(
    tmp_path, caplog, extension, form
):
    old, new = ([form.format(n) for n in numbers] for numbers in (range(1, 9), range(7, 15)))
    plan = planned(shop_of(dict(zip(old, range(9, 1, -1), strict=True))), old[::-1])
    path = tmp_path / f"plan.{extension}"
    path.write_text("\n".join(plan.sequence)) if extension == "txt" else gpu_aco.write(plan, path)
    today = shop_of(dict.fromkeys(new, 4))
    assert planned(today, path, freeze=2).sequence[:2] == (new[1], new[0])
    assert f"6 jobs no longer listed, so taken as finished: {', '.join(old[5::-1])}" in caplog.text
    assert f"6 jobs new since the earlier plan: {', '.join(new[2:])}" in caplog.text
    with pytest.raises(gpu_aco.InputError, match="there is no job"):
        gpu_aco.evaluate(today, path)


def test_a_new_job_goes_where_the_objective_wants_it():
    shop = shop_of(TODAY, due=[6, 30, 30, 30])
    starts = {
        objective: planned(shop, ["short", "mid", "long"], objective=objective).initial_order
        for objective in ("flowtime", "tardiness")
    }
    assert starts == {"flowtime": (2, 0, 3, 1), "tardiness": (0, 2, 3, 1)}


def test_frozen_jobs_stay_and_the_rest_is_solved():
    result = gpu_aco.solve(shop_of(TODAY), initial=["done", "long", "mid", "short"], freeze=1)
    best = min(
        gpu_aco.evaluate(shop_of(TODAY), ["long", *rest]).objective
        for rest in itertools.permutations(["new", "short", "mid"])
    )
    assert (result.sequence[0], result.freeze, result.objective) == ("long", 1, best)


def test_more_frozen_than_are_left_freezes_no_new_job(caplog):
    assert planned(shop_of(TODAY), ["long", "mid"], freeze=3).freeze == 2
    assert "2 jobs left, and all are frozen" in caplog.text


@pytest.mark.parametrize("rule", [{"after": {"short": ["mid"]}}, {"first": ["mid"]}])
def test_a_broken_rule_is_mended_unless_that_would_move_a_frozen_job(caplog, rule):
    shop, plan = shop_of(TODAY, **rule), ["short", "mid", "new", "long"]
    assert planned(shop, plan).initial_order == (3, 2, 0, 1)
    assert "mended: it has 'short' ahead of 'mid'" in caplog.text
    with pytest.raises(gpu_aco.InputError, match="keeps 'short' ahead of 'mid'"):
        planned(shop, plan, freeze=1)


@pytest.mark.parametrize(
    ("initial", "freeze", "cause"),
    [
        (None, 1, "--initial"),
        (["mid"], -1, "freeze must be"),
        (["x", "y"], 0, "nor any other"),
        ([], 0, "leaves out"),
        ([0, 1], 0, "leaves out"),
        (["mid", "mid"], 0, "already at"),
    ],
)
def test_what_cannot_be_meant_is_refused(initial, freeze, cause):
    with pytest.raises(gpu_aco.InputError, match=cause):
        planned(shop_of(TODAY), initial, freeze=freeze)
