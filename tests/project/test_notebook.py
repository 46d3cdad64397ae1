"""examples/gpu.ipynb runs from top to bottom on a machine without a GPU."""

import json
import subprocess
import sys

import pytest
from command import ROOT, environment

CELLS = json.loads((ROOT / "examples" / "gpu.ipynb").read_text())["cells"]
SETTINGS, INSTALL, *REST = ("".join(c["source"]) for c in CELLS if c["cell_type"] == "code")


def test_it_solves_compares_and_plots_on_the_cpu(tmp_path):
    smaller = 'SHOP, SECONDS, BATCH, SECONDS_AN_ITEM = "ta041", 0.2, "ta041", 0.1'
    save = f"figure.savefig({str(tmp_path / 'plot.png')!r}); print(len(axes.lines), 'curves')"
    program = "\n".join([SETTINGS, smaller, INSTALL, *REST, save])
    variables = environment(MPLBACKEND="agg")
    shown = subprocess.check_output([sys.executable, "-c", program], env=variables, text=True)
    assert "not usable" in shown and "2 curves" in shown and (tmp_path / "plot.png").exists()
    assert shown.count("1 shops in") == shown.count("0 on the GPU") == 3


@pytest.mark.parametrize("source", ["git+https://example.org/gpu-aco", "upload.zip"])
@pytest.mark.parametrize("fix", ["", "run pip install '.[cuda13]'"])
def test_it_installs_the_source_and_only_an_extra_that_doctor_names(monkeypatch, source, fix):
    installed = []

    def run(command, **_):
        installed.extend(command[-1:] if "pip" in command else [])
        return subprocess.CompletedProcess(command, 0, fix, "")

    monkeypatch.setattr(subprocess, "run", run)
    exec(INSTALL, {"SOURCE": source})
    names, urls = zip(*(requirement.split(" @ ") for requirement in installed), strict=True)
    assert names == (("gpu-aco", "gpu-aco[cuda13]") if fix else ("gpu-aco",))
    assert all("://" in url and url.endswith(source) for url in urls)
