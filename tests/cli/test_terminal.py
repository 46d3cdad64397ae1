"""Whatever becomes of standard error, the result is written."""

import json
import os
import subprocess

import pytest
from command import COMMAND, WORKSHOP, environment

from gpu_aco._cli.terminal import _terminal_width

pytestmark = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux")
QUICK = ["--backend", "reference", "--iterations", "0"]


@pytest.mark.parametrize("redirect", ["2>&-", "2>/dev/full"])
def test_without_standard_error_the_result_and_the_status_stand(tmp_path, redirect):
    def status(*arguments):
        command = ["sh", "-c", f'"$@" {redirect}', "sh", *COMMAND, *arguments]
        return subprocess.run(command, env=environment(), capture_output=True).returncode

    assert status("solve", WORKSHOP, *QUICK, "--output", tmp_path / "plan.json") == 0
    assert json.loads((tmp_path / "plan.json").read_text())["jobs"] == 15
    assert status("solve", tmp_path / "missing.csv") == 2


def test_a_terminal_sees_a_batchs_progress(tmp_path):
    screen, terminal = os.openpty()
    flags = "--backend=reference", "--time-limit=1", "--runs=2", "--workers=1"
    command = [*COMMAND, "batch", "ta051", *flags, "--output", tmp_path]
    subprocess.run(command, env=environment(), stdout=subprocess.PIPE, stderr=terminal, check=True)
    os.close(terminal)
    shown = b""
    while b"1/2 [" not in shown:  # fails at the end of what was shown
        shown += os.read(screen, 10_000)
    os.close(screen)


def test_nul_is_no_terminal_though_it_claims_to_be(monkeypatch):
    with open(os.devnull, "w") as nul, monkeypatch.context() as windows:
        windows.setattr(nul, "isatty", lambda: True)
        windows.setattr("sys.stderr", nul)
        assert not _terminal_width()
