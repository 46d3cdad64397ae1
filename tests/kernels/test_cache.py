"""Whatever state the compile cache is in, a solve runs, and says truly whether it compiles."""

import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor

import filelock
import numba
import pytest
from command import run

from gpu_aco._base.clock import Clock
from gpu_aco._search.precompile import _attempt
from gpu_aco.kernels import cache
from gpu_aco.kernels.cpu import jit, pipeline
from gpu_aco.kernels.cpu.jit import kernel, lean_helper, lean_kernel


def _adder(amount, name):
    def add(value):
        return value + amount

    add.__qualname__ = name
    return kernel(add)


def _messages(amount=1, name="add_one"):
    """What a new process would say while it called the kernel."""
    said = []
    with Clock().excluding_compilation(said.append):
        assert _adder(amount, name)(5) == 5 + amount
    return said


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(cache, "fingerprint", lambda _: "as written")
    for remembered in (cache._folders, cache.writable_folder):
        remembered.cache_clear()
    yield tmp_path / "cache"
    for remembered in (cache._folders, cache.writable_folder):
        remembered.cache_clear()


def test_each_variant_of_a_closure_compiles_once(folder):
    assert "happens once" in _messages()[0] and _messages(2, "add_two")
    assert not _messages() and not _messages(2, "add_two")


def test_variants_that_share_a_name_are_refused():
    with pytest.raises(TypeError, match="its own __qualname__"):
        _adder(1, "_adder.<locals>.add")


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda whole: whole[:-200], lambda whole: whole.replace(b"E", b"F")]
)
def test_a_damaged_file_is_compiled_again_and_mended(folder, damage):
    _messages()
    [file] = folder.rglob("*.kernel")
    file.write_bytes(damage(file.read_bytes()))
    assert _messages() and not _messages()


def test_an_edit_replaces_the_file(folder, monkeypatch):
    _messages()
    monkeypatch.setattr(cache, "fingerprint", lambda _: "edited")
    assert _messages(amount=3) and len(list(folder.rglob("*.kernel"))) == 1


def test_a_file_that_cannot_be_saved_costs_only_time(folder):
    _messages()
    [file] = folder.rglob("*.kernel")
    file.unlink()
    file.mkdir()
    assert _messages() and not list(file.parent.glob("*.draft"))


def test_those_who_start_together_compile_a_kernel_once(folder):
    twins, together = [_adder(1, "add_one") for _ in range(3)], threading.Barrier(3)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda twin: (together.wait(), twin(5))[1], twins)) == [6] * 3
    assert sum(len(twin.stats.cache_misses) for twin in twins) == 1


def test_a_kernel_that_another_is_compiling_can_be_skipped(folder, monkeypatch):
    holder, other = _adder(1, "add_one"), _adder(1, "add_one")
    with holder._cache.locked((numba.int64,), wait=True):
        assert not _attempt(lambda: other(5), wait=False)
        monkeypatch.setattr(cache, "_LONGEST_WAIT", 0.1)  # as if the holder had been suspended
        assert other(5) == 6


def test_a_disk_without_locks_serves_too(folder, monkeypatch):
    def refuse(*_, **__):
        raise NotImplementedError

    monkeypatch.setattr(filelock.FileLock, "acquire", refuse)
    assert _messages() and not _messages()


def test_a_helper_is_compiled_once_whatever_constants_it_gets(folder):
    twice = lean_helper(lambda value: 2 * value)

    def use(value):
        return twice(1) + twice(2) + twice(value)

    use.__qualname__ = "use"
    assert lean_kernel(use)(3) == 12 and len(twice.signatures) == 1


@pytest.mark.parametrize("moved", [None, "a module", "an attribute"])
def test_numbas_own_compiler_serves_when_an_internal_has_moved(folder, monkeypatch, moved):
    if moved == "a module":
        monkeypatch.setitem(sys.modules, pipeline.__name__, None)
    if moved == "an attribute":
        monkeypatch.setattr(pipeline, "_remembering", lambda typing: typing.gone)
    monkeypatch.setattr(jit, "_working_pipeline", jit._working_pipeline.__wrapped__)
    assert jit._working_pipeline() is (jit.Compiler if moved else pipeline.KernelCompiler)
    assert _messages()


def test_with_no_writable_cache_a_private_folder_serves(folder):
    folder.touch()
    assert "happens once" in _messages()[0] and not _messages()


def test_a_temporary_folder_open_to_others_is_not_used_and_the_fix_is_named(folder):
    folder.touch()
    cache._private_temporary_folder().chmod(0o777)
    assert all("NUMBA_CACHE_DIR" in _messages()[0] for _ in range(2))


def test_a_second_process_compiles_nothing_for_the_gpu(emulator):
    flags = "ta011", "--backend", "cuda", "--no-fallback", "--ants", 4, "--iterations", 1
    _, second = (run("solve", *flags, emulator=True) for _ in range(2))
    assert second.returncode == 0 and "compiling" not in second.stderr
