"""A batch's folder: its settings, its results, and the lock that keeps other batches out."""

import json
import os
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from gpu_aco._base.errors import InputError
from gpu_aco._files.write.destination import write_atomically
from gpu_aco._model.result import FORMAT_VERSION, JsonObject

SETTINGS, RESULTS, FAILURES, SUMMARY = (
    "batch.json",
    "results.jsonl",
    "failures.jsonl",
    "summary.csv",
)
Line = JsonObject


def drop_torn_line(path: Path) -> None:
    """Cut a file of JSON lines back to its last whole one, or create it empty."""
    with open(path, "ab+") as file:
        file.seek(0)
        file.truncate(sum(len(line) for line in file if line.endswith(b"\n")))


class Finished(NamedTuple):
    digest: str
    knew_due: bool  # results have had a revision for as long as due dates have been read
    objective: str | None


class Folder:
    """Open it with `with`. The system drops the lock when its holder dies, however it dies."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = FileLock(path / ".lock")

    def __enter__(self) -> "Folder":
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            self._lock.acquire(timeout=0)
        except Timeout:
            raise InputError(f"{self.path}: another batch is writing to this folder") from None
        except OSError as error:
            raise InputError(f"cannot write to {self.path}: {error.strerror}") from None
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def agree_on(self, settings: dict[str, object], seed: int | None) -> int:
        """Record the settings, or check them against the record. Returns the first seed."""
        path, settings = self.path / SETTINGS, json.loads(json.dumps(settings))
        if not path.exists() and any((self.path / name).exists() for name in (RESULTS, SUMMARY)):
            raise InputError(f"{self.path} has results but no {SETTINGS}: use another folder")
        if not (self.path / RESULTS).exists() or not (self.path / RESULTS).stat().st_size:
            seed = secrets.randbits(30) if seed is None else seed
            record = {"format_version": FORMAT_VERSION, "seed": seed, "settings": settings}
            write_atomically(path, json.dumps(record, indent=2).encode())
        try:
            record = json.loads(path.read_bytes())
            stored, version = (
                {**record["settings"], "seed": record["seed"]},
                record["format_version"],
            )
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is damaged: restore it, or use another folder") from None
        if version != FORMAT_VERSION:
            raise InputError(f"{path} is from a later gpu-aco (format {version})")
        settings = {"objective": None} | settings  # flowtime and makespan go by u and v
        for name, value in (settings | ({} if seed is None else {"seed": seed})).items():
            if stored.get(name) != value:
                raise InputError(
                    f"{self.path} holds results for {name} = {stored.get(name)}, not {value}: "
                    "use the same options, or another folder"
                )
        return int(stored["seed"])

    def recover(self) -> dict[tuple[str, str, int], Finished]:
        """Drop a torn last line. Returns what each source, instance and run was solved from."""
        drop_torn_line(self.path / RESULTS)
        (self.path / FAILURES).unlink(missing_ok=True)
        return {
            (r["source"], r["instance"], r["run"]): Finished(
                r["input_digest"], "revision" in r, r.get("objective_name")
            )
            for r in self.results()
        }

    def results(self) -> Iterator[Line]:
        with open(self.path / RESULTS, "rb") as file:
            for number, line in enumerate(file, 1):
                if not line.endswith(b"\n") or not line.strip():
                    continue
                try:
                    record = json.loads(line)
                    whole = {"source", "instance", "run", "input_digest"} <= record.keys()
                except (ValueError, AttributeError):
                    whole = False
                if not whole:
                    raise InputError(
                        f"{self.path / RESULTS}, line {number} is damaged: "
                        "delete that line, and its item is solved again"
                    )
                yield record

    def append(self, name: str, record: Line) -> None:
        try:
            with open(self.path / name, "ab") as file:
                file.write(json.dumps(record).encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            cause = f"{error.strerror}; make room, and run the same command to carry on"
            raise OSError(error.errno, cause, str(self.path / name)) from None
