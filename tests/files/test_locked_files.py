"""A file that is open in Excel costs no result. Windows' locks are imitated."""

import builtins
import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from command import WORKSHOP

import gpu_aco
from gpu_aco._api import solve as solving
from gpu_aco._cli.main import commands

QUICK = {"backend": "reference", "iterations": 0, "seed": 1}


@pytest.fixture
def locked(monkeypatch):
    """Paths in this set can be read, but neither written nor replaced."""
    paths, usual_open, usual_replace = set(), open, os.replace

    def refuse(path):
        if isinstance(path, str | Path) and Path(path) in paths:
            raise PermissionError(13, "Permission denied")

    def guarded_open(path, mode="r", *rest, **named):
        if set(mode) & set("wa+"):
            refuse(path)
        return usual_open(path, mode, *rest, **named)

    monkeypatch.setattr(builtins, "open", guarded_open)
    monkeypatch.setattr(os, "replace", lambda old, new: refuse(new) or usual_replace(old, new))
    monkeypatch.setattr("signal.signal", lambda *_: None)
    return paths


def solve_into(path):
    flags = [f"--{name}={value}" for name, value in QUICK.items()]
    return CliRunner().invoke(commands, ["solve", str(WORKSHOP), *flags, f"--output={path}"])


def test_an_open_plan_is_refused_before_the_search(tmp_path, locked, monkeypatch):
    (plan := tmp_path / "plan.xlsx").write_text("yesterday")
    locked.add(plan)
    monkeypatch.setattr(solving, "solve_instance", lambda *_: pytest.fail("it searched"))
    error = solve_into(plan).exception
    assert isinstance(error, gpu_aco.InputError) and "open in another program" in str(error)


def test_a_plan_opened_during_the_search_is_saved_beside_it(tmp_path, locked, monkeypatch):
    for name in ("plan.xlsx", "plan (2).xlsx"):
        (tmp_path / name).write_text("yesterday")
    search = solving.solve_instance

    def search_and_lock(*given):
        locked.add(tmp_path / "plan.xlsx")
        return search(*given)

    monkeypatch.setattr(solving, "solve_instance", search_and_lock)
    assert "saved as plan (3).xlsx" in solve_into(tmp_path / "plan.xlsx").stderr
    assert len(gpu_aco.evaluate(WORKSHOP, tmp_path / "plan (3).xlsx").order) == 15
    assert {(tmp_path / n).read_text() for n in ("plan.xlsx", "plan (2).xlsx")} == {"yesterday"}
    assert len(list(tmp_path.iterdir())) == 3


def test_an_open_summary_costs_a_batch_nothing(tmp_path, locked):
    def lock(*_):
        locked.add(tmp_path / "summary.csv")

    gpu_aco.batch("ta001", tmp_path, **QUICK)
    with pytest.raises(PermissionError, match="results are safe"):
        gpu_aco.batch("ta002", tmp_path, progress=lock, **QUICK)
    with pytest.raises(gpu_aco.InputError, match="open in another program"):
        gpu_aco.batch("ta003", tmp_path, **QUICK)
    locked.clear()
    assert gpu_aco.batch("ta001-ta002", tmp_path, **QUICK).reused == 2
