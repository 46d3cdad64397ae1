"""Where output goes: checked before the work, and replaced in one step after it."""

import itertools
import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import printable

PathLike = str | os.PathLike[str]

_EXTENSIONS = {
    "result": (".json", ".csv", ".tsv", ".xlsx"),
    "instance": (".csv", ".tsv", ".json", ".xlsx"),
    "front": (".json", ".csv", ".tsv"),
    "workbook": (".xlsx",),
    "chart": (".png", ".svg", ".pdf"),
    "gantt": (".png", ".svg", ".pdf", ".html"),
}
_IN_USE = "it is open in another program, such as Excel"


def check_output(
    path: PathLike, *, kind: str = "result", inputs: Iterable[PathLike | None] = ()
) -> str:
    """Raise InputError unless a file of this kind can be written. Returns its extension."""
    extension = Path(path).suffix.lower()
    if fault := _fault(path, extension, kind, inputs):
        raise InputError(f"cannot write {printable(path)}: {fault}")
    return extension


def check_not_in_use(path: PathLike) -> None:
    """Raise InputError if another program has locked the file, as Windows lets it."""
    try:
        if os.path.isfile(path) and os.access(path, os.W_OK):
            open(path, "r+b").close()
    except PermissionError:
        raise InputError(f"cannot write {printable(path)}: {_IN_USE}; close it first") from None


def _fault(path: PathLike, extension: str, kind: str, inputs: Iterable[PathLike | None]) -> str:
    try:
        if any(source and _same_file(path, source) for source in inputs):
            return "it is an input, and would be overwritten"
        if os.path.isdir(path):
            return "it is a folder"
        if extension not in _EXTENSIONS[kind]:
            return f"the name must end in one of {', '.join(_EXTENSIONS[kind])}"
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            return f"there is no folder {printable(Path(path).parent)}"
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            return "it is read-only, or not a regular file"
        probe = _scratch_beside(target)  # only a real attempt tells: root, quotas, network drives
        probe.touch(exist_ok=False)
        probe.unlink()
    except (OSError, ValueError) as error:
        return getattr(error, "strerror", None) or str(error)
    return ""


def _same_file(path: PathLike, source: PathLike) -> bool:
    try:
        return os.path.samestat(os.stat(path), os.fstat(0) if source == "-" else os.stat(source))
    except OSError:
        return False


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".gpu-aco-{secrets.token_hex(6)}.tmp")


def write_atomically(path: PathLike, data: bytes) -> None:
    """After a crash or a full disk, `path` holds either its old content or all of `data`.

    If the file is locked, `data` is kept beside it, and the error says where.
    """
    target = Path(os.path.realpath(path))  # write through a link, not over it
    scratch = _scratch_beside(target)
    try:
        with open(scratch, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        _replace(scratch, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        scratch.unlink(missing_ok=True)


def _replace(scratch: Path, target: Path) -> None:
    try:
        os.replace(scratch, target)
    except PermissionError as error:
        spares = (target.with_stem(f"{target.stem} ({number})") for number in itertools.count(2))
        spare = scratch.rename(next(path for path in spares if not os.path.lexists(path)))
        cause = f"saved as {printable(spare.name)} instead, since {_IN_USE}"
        raise PermissionError(error.errno, cause) from None
