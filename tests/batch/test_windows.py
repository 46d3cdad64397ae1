"""What a batch must do for Windows' and Excel's sake, as far as other systems can show it."""

import _thread
import os
import signal
import subprocess
import threading
import time

import psutil
import pytest

import gpu_aco

QUICK = {"backend": "reference", "iterations": 0, "seed": 1}


@pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="needs Linux")
def test_a_worker_does_not_wait_on_standard_input(tmp_path):
    inputs, others = [], set(psutil.Process().children())

    def look(*_):
        workers = set(psutil.Process().children()) - others
        inputs.extend(os.readlink(f"/proc/{worker.pid}/fd/0") for worker in workers)

    gpu_aco.batch("ta001", tmp_path, progress=look, **QUICK)
    assert inputs == [os.devnull]


def test_ctrl_c_does_not_wait_for_the_item(tmp_path):
    """Like Ctrl-C on Windows, interrupt_main wakes no thread that waits for a lock."""
    began = time.monotonic()
    timer = threading.Timer(2, _thread.interrupt_main)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    timer.start()
    try:
        outcome = gpu_aco.batch("ta051", tmp_path, backend="reference", time_limit=100)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
    assert outcome.interrupted and time.monotonic() - began < 50


def test_ctrl_c_does_not_reach_the_workers(tmp_path, monkeypatch):
    flags, start = [], subprocess.Popen

    def note(*given, creationflags, **named):
        flags.append(creationflags)
        return start(*given, **named)

    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    monkeypatch.setattr(subprocess, "Popen", note)
    assert gpu_aco.batch("ta001", tmp_path, **QUICK).solved == 1 and flags == [512]


def test_the_summary_tells_excel_its_encoding(tmp_path):
    gpu_aco.batch(gpu_aco.Instance([[1, 2], [2, 1]], name="Fräse"), tmp_path / "first", **QUICK)
    summary = tmp_path / "first" / "summary.csv"
    assert summary.read_text("utf-8").startswith("\ufeffinstance,")
    assert "Fräse" in summary.read_text("utf-8")


def test_a_summary_in_ascii_has_no_mark_to_trip_a_program(tmp_path):
    gpu_aco.batch(gpu_aco.Instance([[1, 2], [2, 1]]), tmp_path, **QUICK)
    assert (tmp_path / "summary.csv").read_bytes().startswith(b"instance,")
