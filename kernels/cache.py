"""Keeps compiled kernels on disk, for the CPU and CUDA alike. No fault of the disk stops a solve.

numba's own cache trusts damaged files, misses an edit to a helper in another file, and keys a
closure on its cells, whose pickles differ from process to process.
"""

import functools
import hashlib
import os
import pickle
import stat
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import FunctionType
from typing import Generic, TypeVar

import numba
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

from gpu_aco.kernels.misses import CompilingElsewhereError
from gpu_aco.kernels.sources import fingerprint

Compiled = TypeVar("Compiled")
_HERE = Path(__file__).resolve().parent
_SEAL_BYTES = hashlib.sha256().digest_size
_LONGEST_WAIT = 120  # seconds, for a lock whose holder may have been suspended


class DiskCache(Generic[Compiled]):
    """Stands in for a numba dispatcher's cache: a file for each name, signature and target.

    A file begins with a digest of its contents and of the kernel's sources. One that is damaged or
    stale fails that check, is compiled again, and is overwritten, so the cache does not grow.
    """

    cache_path = None  # dispatchers ask for it

    def __init__(
        self,
        function: FunctionType,
        target: Callable[[], object],
        flatten: Callable[[Compiled], object],
        rebuild: Callable[..., Compiled],
    ) -> None:
        if function.__closure__ and function.__qualname__ == function.__code__.co_qualname:
            raise TypeError(f"give each variant of {function.__name__} its own __qualname__")
        self._function, self._target = function, target
        self._flatten, self._rebuild = flatten, rebuild

    def load_overload(self, signature: object, context: object) -> Compiled | None:
        payload = self.stored(signature)
        return None if payload is None else self._rebuild(context, pickle.loads(payload))

    def stored(self, signature: object) -> bytes | None:
        name = self._file_name(signature)
        for folder in _folders():
            with suppress(OSError):
                stored = (folder / name).read_bytes()
                payload = stored[_SEAL_BYTES:]
                if stored[:_SEAL_BYTES] == self._seal(payload):
                    return payload
        return None

    @contextmanager
    def locked(self, signature: object, wait: bool) -> Iterator[None]:
        """Hold this while compiling, so that processes that start together do it once in all.

        The system drops the lock if its holder dies. On a disk without locks, each compiles.
        """
        from filelock import FileLock, Timeout

        with ExitStack() as stack:
            if (folder := writable_folder()) is not None:
                lock = FileLock(folder / f"{self._file_name(signature)}.lock")
                try:
                    stack.enter_context(lock.acquire(timeout=_LONGEST_WAIT if wait else 0))
                except (OSError, NotImplementedError) as error:
                    if isinstance(error, Timeout) and not wait:
                        raise CompilingElsewhereError from None
            yield

    def save_overload(self, signature: object, compiled: Compiled) -> None:
        payload, name = dumps(self._flatten(compiled)), self._file_name(signature)
        for folder in _folders():
            if _write(folder / name, self._seal(payload) + payload):
                return

    def _file_name(self, signature: object) -> str:
        function = self._function
        versions = sys.implementation.cache_tag, numba.__version__
        key = function.__module__, function.__qualname__, signature, self._target(), versions
        return f"{function.__name__[:40]}-{_short_digest(repr(key))}.kernel"

    def _seal(self, payload: bytes) -> bytes:
        return hashlib.sha256(fingerprint(self._function.__module__).encode() + payload).digest()


@functools.cache
def writable_folder() -> Path | None:
    """Where compiled code is kept, or None if every process has to compile its own."""
    for folder in _folders():
        trial = folder / uuid.uuid4().hex
        if _write(trial, bytes(4096)):
            trial.unlink(missing_ok=True)
            return folder
    return None


@functools.cache
def _folders() -> list[Path]:
    """Best first. All are read, so one that another user filled beside the code still serves."""
    own = f"gpu-aco-{_short_digest(str(_HERE))}"
    if numba.config.CACHE_DIR:
        usual = [Path(numba.config.CACHE_DIR, own)]
    else:
        usual = [_HERE / "__pycache__", Path(user_cache_dir("numba", False), own)]
    if any(can_create_in(folder) for folder in usual):
        return usual
    private = _private_temporary_folder()
    return usual if private is None else [*usual, private / own]


def can_create_in(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return True
    return False


def _private_temporary_folder() -> Path | None:
    """Code is loaded from it, so it must be one that nobody else can have written to."""
    with suppress(OSError):
        if sys.platform == "win32":  # where each user has a temporary folder of their own
            return Path(tempfile.gettempdir())
        folder = Path(tempfile.gettempdir(), f"gpu-aco-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid():
            return None if found.st_mode & 0o077 else folder
    return None


def _write(path: Path, contents: bytes) -> bool:
    """Whole or not at all, since other processes may be reading."""
    draft = path.with_name(f"{uuid.uuid4().hex}.draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(contents)
        draft.replace(path)
    except OSError:
        with suppress(OSError):
            draft.unlink()
        return False
    return True


def _short_digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:16]
