"""Batches on local workers: every result exactly once, whatever goes wrong."""

import csv
import json
import os
import signal
import sys
from dataclasses import replace

import psutil
import pytest
from command import WORKSHOP, run, start, wait_for

import gpu_aco
from gpu_aco._batch import crew, scheduler
from gpu_aco._batch.folder import Folder
from gpu_aco._batch.items import Item
from gpu_aco._batch.task import Bundle, solve_bundle
from gpu_aco._search.options import Options
from gpu_aco.kernels.cuda import probe

COUNTED = {"iterations": 3, "ants": 8, "seed": 7, "backend": "cpu"}
SLOW = ("ta041-ta048", "--time-limit", 0.4, "--workers", 2)


def lines(folder):
    path = folder / "results.jsonl"
    whole = path.read_text().split("\n")[:-1] if path.exists() else []
    return [json.loads(line) for line in whole]


def names(folder):
    return sorted(line["instance"] for line in lines(folder))


def test_each_run_gives_what_solve_gives_with_its_seed(tmp_path):
    outcome = gpu_aco.batch(["ta011-ta012", WORKSHOP], tmp_path, runs=2, workers=2, **COUNTED)
    assert (outcome.solved, outcome.failures) == (6, [])
    assert names(tmp_path) == sorted(["ta011", "ta012", "workshop"] * 2)
    for line in outcome.results():
        source = WORKSHOP if line["instance"] == "workshop" else line["instance"]
        alone = gpu_aco.solve(source, **COUNTED | {"seed": 7 + line["run"]})
        assert line["order"] == list(alone.order)


def test_folders_globs_and_files_of_several_instances(tmp_path):
    (shops := tmp_path / "shops").mkdir()
    gpu_aco.write(gpu_aco.generate(4), shops / "one.csv")
    pair = [{"name": name, "times": [[1, 2], [3, 1]]} for name in ("two", "three")]
    (shops / "pair.json").write_text(json.dumps(pair))
    gpu_aco.batch([shops, str(shops / "*.csv")], shops / "out", workers=1, **COUNTED)
    assert names(shops / "out") == ["one", "three", "two"]
    assert gpu_aco.batch(shops, shops / "out", **COUNTED).reused == 3


def test_a_broken_file_fails_alone_and_is_tried_again(tmp_path):
    (broken := tmp_path / "broken.csv").write_text("job,M1,M2\nJ1,1,x\nJ2,2,2\n")
    (known := tmp_path / "known.csv").write_text("instance,best_known\nbroken,4\n")
    command = "batch", broken, "ta001", "--iterations", 1, "--output", tmp_path / "out"
    done = run(*command)
    assert (done.returncode, names(tmp_path / "out")) == (1, ["ta001"])
    assert "'x' is not a time" in (tmp_path / "out" / "failures.jsonl").read_text()
    broken.write_text("job,M1,M2\nJ1,1,1\nJ2,2,2\n")
    done = run(*command, "--best-known", known)
    assert (done.returncode, "1 solved now, 1 before" in done.stdout) == (0, True)
    with open(tmp_path / "out" / "summary.csv", encoding="utf-8-sig") as file:
        assert [row["gap_to_best_known"] for row in csv.DictReader(file)] == ["", "0.75"]


def test_a_broken_instance_spares_the_others_of_its_file(tmp_path):
    shops = [{"times": [[1, time], [3, 4]]} for time in (2, -2, 5)]
    (tmp_path / "three.json").write_text(json.dumps(shops))
    (known := tmp_path / "known.csv").write_text("instance,best_known\nta001,1\n")
    outcome = gpu_aco.batch(
        [tmp_path, "ta001", "TA001"], tmp_path / "out", best_known=known, **COUNTED
    )
    assert names(tmp_path / "out") == ["ta001", "three-1", "three-3"]
    assert [failure["instance"] for failure in outcome.failures] == ["three-2"]


def test_a_folder_without_results_takes_other_options(tmp_path):
    assert gpu_aco.batch("missing.csv", tmp_path, iterations=1).failures
    assert gpu_aco.batch("ta001", tmp_path, **COUNTED).solved == 1


def test_after_kill_9_and_a_torn_line_each_result_is_there_once(tmp_path):
    with start("batch", *SLOW, "--output", tmp_path) as process:
        wait_for(lambda: len(lines(tmp_path)) >= 2)
        workers = psutil.Process(process.pid).children()
        process.kill()
    assert len(workers) == 2
    wait_for(lambda: all(not w.is_running() or w.status() == "zombie" for w in workers))
    before = lines(tmp_path)
    with open(tmp_path / "results.jsonl", "a") as file:
        file.write('{"format_version": 1, "instance": "ta0')
    assert run("batch", *SLOW, "--output", tmp_path).returncode == 0
    assert names(tmp_path) == [f"ta0{number}" for number in range(41, 49)]
    assert lines(tmp_path)[: len(before)] == before


def test_a_dead_worker_fails_one_item_and_the_rest_go_on(tmp_path):
    with start("batch", *SLOW, "--output", tmp_path) as process:
        wait_for(lambda: len(lines(tmp_path)) >= 2)
        worker = psutil.Process(process.pid).children()[0]
        worker.suspend()  # so that it is sure to hold an item when it dies
        wait_for(lambda: len(lines(tmp_path)) >= 5)
        worker.kill()
        assert "the worker died" in process.communicate()[1]
    assert (process.returncode, len(lines(tmp_path))) == (1, 7)
    assert run("batch", *SLOW, "--output", tmp_path).returncode == 0
    assert len(set(names(tmp_path))) == len(lines(tmp_path)) == 8


@pytest.mark.skipif(os.name == "nt", reason="needs SIGTERM")
def test_a_worker_that_cannot_start_fails_its_item_and_leaves_a_summary(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    outcome = gpu_aco.batch("ta001-ta002", tmp_path, **COUNTED)
    assert len(outcome.failures) == 2 and "could not start" in str(outcome.failures)
    assert (tmp_path / "summary.csv").exists()


def test_sigterm_leaves_a_summary_and_exits_143(tmp_path):
    with start("batch", *SLOW, "--output", tmp_path) as process:
        wait_for(lambda: lines(tmp_path))
        process.send_signal(signal.SIGTERM)
        assert "run the same command" in process.communicate()[0]
    assert (process.returncode, (tmp_path / "summary.csv").exists()) == (143, True)


def test_a_full_disk_loses_nothing(tmp_path):
    resource = pytest.importorskip("resource")
    command = "batch", "ta001-ta009", "--iterations", 1, "--output"
    assert run(*command, tmp_path / "compiled").returncode == 0

    def fill_up():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    with start(*command, tmp_path, preexec_fn=fill_up) as process:
        complaint = process.communicate()[1]
    assert process.returncode == 1 and "results.jsonl" in complaint and "Traceback" not in complaint
    assert 0 < len(lines(tmp_path)) < 9
    assert run(*command, tmp_path).returncode == 0
    assert names(tmp_path) == [f"ta00{number}" for number in range(1, 10)]


def test_changed_options_and_inputs_are_refused(tmp_path):
    gpu_aco.write(gpu_aco.generate(4), shop := tmp_path / "shop.csv")
    gpu_aco.batch(shop, tmp_path / "out", **COUNTED)
    for change in ({"u": 0.5}, {"seed": 8}, {"iterations": 4}, {"algorithm": "paco"}):
        with pytest.raises(gpu_aco.InputError, match=f"holds results for {next(iter(change))}"):
            gpu_aco.batch(shop, tmp_path / "out", **COUNTED | change)
    gpu_aco.write(gpu_aco.generate(4, seed=2), shop)
    with pytest.raises(gpu_aco.InputError, match="has changed"):
        gpu_aco.batch(shop, tmp_path / "out", **COUNTED)
    assert len(lines(tmp_path / "out")) == 1


def test_two_batches_cannot_share_a_folder(tmp_path):
    with Folder(tmp_path):
        done = run("batch", "ta001", "--output", tmp_path)
    assert done.returncode == 2 and "another batch" in done.stderr


def test_two_gpus_get_a_worker_each_and_small_items_in_bundles(emulator, tmp_path):
    flags = "--backend=cuda", "--iterations", 1, "--ants", 3, "--seed", 7, "--output", tmp_path
    done = run("batch", "ta011-ta020", *flags, emulator=True, GPUSIM_DEVICES="2")
    assert (done.returncode, len(lines(tmp_path))) == (0, 10), done.stderr
    for line in lines(tmp_path):
        alone = gpu_aco.solve(line["instance"], **COUNTED | {"iterations": 1, "ants": 3})
        assert (line["backend"], line["order"]) == ("cuda", list(alone.order))


def test_a_gpu_fault_fails_its_item_alone(emulator, tmp_path):
    flags = (
        "--backend=cuda",
        "--iterations",
        1,
        "--ants",
        3,
        "--time-limit",
        300,
        "--output",
        tmp_path,
    )
    done = run(
        "batch", "ta011-ta020", *flags, "--workers=1", emulator=True, GPUSIM_FAIL_LAUNCH="400"
    )
    failures = (tmp_path / "failures.jsonl").read_text().splitlines()
    assert done.returncode == 1 and all("the GPU failed" in line for line in failures)
    assert len(lines(tmp_path)) == 10 - len(failures) > 5


def test_a_gpu_that_nobody_asked_for_fails_no_item(emulator):
    item, options = Item("", gpu_aco.generate(20, 5), 0, ""), Options(**COUNTED | {"ants": 3})
    (on_cpu,) = solve_bundle(Bundle([item], options, True))
    assert probe.why_unusable(0) is None
    emulator.stats.reset()
    with emulator.override(fail_launch=1):
        (line,) = solve_bundle(Bundle([item], replace(options, backend="cuda"), True))
    assert (line["backend"], line["order"]) == ("cpu", on_cpu["order"])


def _no_objection(bundle):
    return probe.why_unusable(bundle.options.device)


def test_after_the_trial_its_process_takes_over_from_the_worker(emulator, tmp_path, monkeypatch):
    take, taken = crew.Crew.take, []

    def take_all_but_the_first_after_the_trial(self, seat):
        if not (taken and seat.is_candidate):
            taken.append(take(self, seat))
            return taken[-1]

    monkeypatch.setattr(crew.Crew, "take", take_all_but_the_first_after_the_trial)
    monkeypatch.setattr(crew, "_SHORTEST_WITH_TRIAL", 0)
    monkeypatch.setattr(scheduler, "try_gpu", _no_objection)
    options = {"iterations": 1, "ants": 3, "seed": 7}
    outcome = gpu_aco.batch("ta011-ta013", tmp_path, workers=1, **options)
    assert [line["backend"] for line in outcome.results()] == ["cpu", "cuda", "cuda"]
    for line in outcome.results():
        assert line["order"] == list(gpu_aco.solve(line["instance"], **options).order)
