"""`auto` takes a GPU only where one should be the faster choice."""

from types import SimpleNamespace

import pytest
from colony_cases import FLOWTIME, problem_of

from gpu_aco._search.backends import choose_backend
from gpu_aco._search.options import Options
from gpu_aco.kernels.cuda import probe


@pytest.mark.parametrize(
    ("jobs", "options", "cold", "started"),
    [
        (500, {}, "cuda", "cuda"),
        (500, {"time_limit": 10}, "cuda", "cuda"),
        (500, {"time_limit": 2}, "cpu", "cuda"),
        (500, {"time_limit": 0.5}, "cpu", "cpu"),
        (20, {}, "cpu", "cuda"),
        (9, {"time_limit": 60}, "cpu", "cpu"),
        (500, {"iterations": 1000}, "cpu", "cpu"),
        (500, {"iterations": 1, "ants": 100_000}, "cuda", "cuda"),
        (500, {"iterations": 9, "ants": 100_000, "parameters": {"readings": [5]}}, "cpu", "cpu"),
        (500, {"iterations": 9, "ants": 32, "parameters": {"wide": True}}, "cuda", "cuda"),
        (500, {"iterations": 1000, "time_limit": 60}, "cpu", "cpu"),
        (20, {"iterations": 1, "ants": 100_000}, "cpu", "cpu"),
        (500, {"time_limit": 60, "ants": 100}, "cpu", "cpu"),
        (500, {"algorithm": "aco-all", "time_limit": 60}, "cpu", "cpu"),
        (500, {"algorithm": "aco-all", "ants": 1000}, "cuda", "cuda"),
        (9, {"backend": "cuda", "time_limit": 0.1}, "cuda", "cuda"),
    ],
)
def test_the_choice(monkeypatch, jobs, options, cold, started):
    problem = problem_of("uniform", jobs, 20, FLOWTIME)
    for verdicts, expected in (({}, cold), ({0: None}, started)):
        tried = []
        monkeypatch.setattr(probe, "_verdicts", dict(verdicts))
        monkeypatch.setattr(probe, "try_device", tried.append)
        assert choose_backend(Options(threads=4, **options), problem, print).name == expected
        assert expected == "cuda" or not tried


@pytest.mark.parametrize(
    ("status", "has_packages", "warns"),
    [(0, True, True), (803, True, True), (100, True, False), (0, False, False)],
    ids=["a broken linker", "a broken driver", "no GPU", "no packages"],
)
def test_auto_warns_of_a_gpu_that_is_there_but_unusable(monkeypatch, status, has_packages, warns):
    monkeypatch.setattr(probe, "driver_library", lambda: SimpleNamespace(cuInit=lambda _: status))
    monkeypatch.setattr(probe, "_has_packages", lambda: has_packages)
    monkeypatch.setattr(probe, "_verdicts", {0: "it is broken"})
    said, problem = [], problem_of("uniform", 500, 20, FLOWTIME)
    assert choose_backend(Options(), problem, said.append).name == "cpu"
    assert said == ["CUDA is not usable: it is broken; running on the CPU"] * warns
