"""The top level holds what it should, and compiled kernels cannot go stale."""

import subprocess

import pytest
from command import ROOT

from gpu_aco.kernels import sources

TOP_LEVEL = {
    *(".ci", ".gitignore", "MANIFEST.in", "README.md", "pyproject.toml"),
    *("cpu_reference", "docs", "examples", "gpu_aco", "kernels", "scripts", "tests"),
}


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a clone")
def test_nothing_else_is_committed_at_the_top_level():
    tracked = subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines()
    assert {path.split("/")[0] for path in tracked} - {"LICENSE"} == TOP_LEVEL


@pytest.mark.parametrize("edited", ["gpu_aco._steps.guide", "gpu_aco.kernels.draws"])
def test_an_edit_to_anything_that_a_kernel_imports_changes_its_fingerprint(edited, monkeypatch):
    kernel, source_of = "gpu_aco.kernels.cpu.plain_beam", sources._source_of
    before = sources.fingerprint(kernel)
    monkeypatch.setattr(
        sources,
        "_source_of",
        lambda name: source_of(name) + "#" if name == edited else source_of(name),
    )
    assert sources.fingerprint.__wrapped__(kernel) != before


def test_an_unknown_module_has_no_fingerprint():
    with pytest.raises(LookupError, match="gone"):
        sources.fingerprint("gpu_aco.gone")
