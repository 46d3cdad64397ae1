"""Proofs beside the colony, as a user meets them."""

import numpy as np
import pytest
import shops

import gpu_aco
from gpu_aco._base.clock import Clock
from gpu_aco._bounds.job_sets import JobSets
from gpu_aco._bounds.prover import SLICE, Prover
from gpu_aco._model.objective import choose_objective, pose
from gpu_aco._search.colony import proving
from gpu_aco._search.run import Run
from gpu_aco.cpu_reference import schedule


def outcome(result):
    return result.order, result.iterations, result.lower_bound


@pytest.mark.parametrize("objective", ["flowtime", "makespan"])
@pytest.mark.parametrize("family", ["uniform", "job-correlated"])
def test_fifteen_jobs_are_proved_with_no_limit_given(family, objective):
    result = gpu_aco.solve(gpu_aco.generate(15, 10, family=family), objective=objective)
    assert (result.stop_reason, result.gap) == ("optimal", 0)


def test_one_iteration_proves_twelve_jobs():
    result = gpu_aco.solve(gpu_aco.generate(12, 20), iterations=1, backend="reference")
    assert (result.stop_reason, result.iterations) == ("optimal", 1)


def test_a_small_shop_with_every_feature_is_proved():
    features = tuple(x for x in shops.FORMAT_2 if x not in ("blocking", "no-wait"))
    shop = shops.dress("uniform", 9, 3, 1, features)
    result = gpu_aco.solve(shops.instance_of(shop), objective="tardiness")
    assert result.stop_reason == "optimal"
    assert result.objective == shops.value(shop, list(result.order), "tardiness")


@pytest.mark.parametrize(
    ("shop", "objective", "optimum"),
    [
        (gpu_aco.read("ta011"), "makespan", 1582),
        (gpu_aco.read("ta006"), "flowtime", 13123),
        (gpu_aco.generate(40, seed=2), "flowtime", 40801),
        (gpu_aco.read("ta041"), "makespan", 2991),
    ],
)
def test_a_proof_is_the_same_on_any_number_of_threads(shop, objective, optimum):
    options = {"objective": objective, "iterations": 5000, "seed": 1, "backend": "cpu"}
    one, three = (gpu_aco.solve(shop, threads=threads, **options) for threads in (1, 3))
    assert (one.objective, one.stop_reason) == (optimum, "optimal")
    assert outcome(one) == outcome(three)


def test_a_run_that_is_cut_just_after_a_proof_has_found_an_order_replays(monkeypatch):
    report, cuts = proving.Proving._report, []

    def report_and_cut(self, prover):
        before = self._run.best_cost
        report(self, prover)
        if self._run.best_cost < before:
            cuts.append(self._run.time_limit)
            self._run.time_limit = self._run.least_seconds = 0

    options = {"objective": "makespan", "seed": 1, "backend": "cpu"}
    weak = {"local_search": False, "ants": 1}
    with monkeypatch.context() as patch:
        patch.setattr(proving.Proving, "_report", report_and_cut)
        cut = gpu_aco.solve(gpu_aco.read("ta011"), time_limit=60, parameters=weak, **options)
    again = gpu_aco.solve(
        gpu_aco.read("ta011"), iterations=cut.iterations, parameters=cut.parameters, **options
    )
    assert cuts == [60] and outcome(again) == outcome(cut)


@pytest.mark.parametrize(("jobs", "features"), [(20, ("setups",)), (60, ())])
def test_proofs_that_are_not_promised_leave_the_search_half_the_run(monkeypatch, jobs, features):
    shop = shops.instance_of(shops.dress("uniform", jobs, 20 if features else 2, 1, features))
    problem = pose(shop, choose_objective("makespan" if features else "flowtime"))
    order = np.arange(jobs, dtype=np.int32)
    run = Run(1, Clock(), None, 10**6, 10**9, None, order, schedule.cost(problem, order))
    done, advance = [], Prover.advance

    def counted(prover, work):
        done.append(advance(prover, work))
        return done[-1]

    monkeypatch.setattr(Prover, "advance", counted)
    monkeypatch.setattr(JobSets, "share", lambda *_: 1)  # as if a proof were in sight
    proofs = proving.Proving(problem, run, 10**8)
    proofs.open()
    for search_work in range(SLICE, 21 * SLICE, SLICE):
        proofs.keep_up(search_work)
        assert proofs.share <= 1 and sum(done) < search_work + 2 * SLICE
    assert sum(done) > 5 * SLICE
