"""From sources to the single solves of a batch."""

import glob
import hashlib
import json
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from gpu_aco._base.checks import plain
from gpu_aco._base.errors import InputError
from gpu_aco._batch.folder import FAILURES, RESULTS, SETTINGS, SUMMARY, Finished
from gpu_aco._files.read.reading import Broken, File
from gpu_aco._files.read.sources import read_each, read_one
from gpu_aco._model.calendar_json import calendar_json
from gpu_aco._model.instance import Instance
from gpu_aco._model.taillard import taillard_number
from gpu_aco._steps.problem import Feature

Source = str | Instance
_NOT_INSTANCES = {".md", ".png", ".svg", ".pdf", ".py", ".ipynb"}


@dataclass(frozen=True)
class Item:
    source: str
    shop: Instance
    run: int  # from 0
    digest: str  # of the instance's content

    def is_same_as(self, finished: Finished) -> bool:
        known = self.digest if finished.knew_due else digest_without_due(self.shop)
        return finished.digest == known


def expand(
    sources: Iterable[object], folder: Path, skipped: Iterable[File | None] = ()
) -> list[Source]:
    """Every file, Taillard name and Instance once, less `skipped` and the batch's own files."""
    found: dict[str, Source] = {}
    for source in sources:
        if isinstance(source, Instance):
            if found.setdefault(f"<{source.name}>", source) is not source:
                raise InputError(f"two instances are named {source.name!r}: give each its own name")
        elif isinstance(source, str | os.PathLike):
            for path in _paths(os.fsdecode(source)):
                if not Path(path).resolve().is_relative_to(folder.resolve()) or not _is_ours(path):
                    found.setdefault(label(path, folder), path)
        else:
            raise InputError(f"a source is a path or an Instance, not a {type(source).__name__}")
    for file in (file for file in skipped if file is not None):
        found.pop(label(os.fsdecode(file), folder), None)
    if not found:
        raise InputError("the sources hold no instance file")
    return list(found.values())


def label(source: Source, folder: Path) -> str:
    """A file goes by its path from the batch's folder, whatever the working folder is."""
    if isinstance(source, Instance):
        return "python"
    if source == "-" or (taillard_number(source) and not os.path.isfile(source)):
        return source.lower()
    try:
        return Path(os.path.relpath(os.path.realpath(source), folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return os.path.realpath(source)


def load(
    source: Source, instance: str | int | None, reading: Mapping[str, object]
) -> list[Instance | Broken]:
    if isinstance(source, Instance):
        return [source]
    if instance is None:
        return read_each(source, **reading)
    return [read_one(source, instance, reading)]


def digest(shop: Instance) -> str:
    """Of the times and names, and of whatever else the shop has."""
    problem, content = shop._problem, _times_hash(shop, 1)
    labels = {key: x for key, x in shop._labels.items() if key != "quantities" or shop.progress}
    if problem.is_plain and not (shop._calendar or labels):
        return content.hexdigest()[:16]
    about = shop._weight_scale, shop.product_names, shop._calendar and calendar_json(shop._calendar)
    content.update(json.dumps([*about, shop._calendar and shop._unit]).encode())
    content.update(json.dumps(labels, sort_keys=True).encode() if labels else b"")
    for field in fields(problem):
        value = getattr(problem, field.name)
        if isinstance(value, np.ndarray):
            content.update(f"{field.name}{value.shape}".encode() + value.astype("<i8").tobytes())
        elif value and field.name != "objective":
            content.update(json.dumps([field.name, plain(value)]).encode())
    return content.hexdigest()[:16]


def digest_without_due(shop: Instance) -> str:
    """What a release that left due dates out made of the same file."""
    if not shop._problem.within(Feature.DUE) or shop._calendar:
        return digest(shop)
    refinement = math.gcd(shop.scale, int(np.gcd.reduce(shop.ticks, axis=None)))
    return _times_hash(shop, refinement).hexdigest()[:16]


def _times_hash(shop: Instance, divisor: int) -> "hashlib._Hash":
    about = json.dumps([shop.scale // divisor, shop.job_names, shop.machine_names]).encode()
    return hashlib.sha256(about + (shop.ticks // divisor).astype("<i8").tobytes())


def _paths(source: str) -> Iterator[str]:
    span = re.fullmatch(r"(ta[0-9]{3})-(ta[0-9]{3})", source, re.IGNORECASE)
    if os.path.isdir(source):
        for parent, folders, names in os.walk(source):
            is_batch = SETTINGS in names and RESULTS in names
            folders[:] = sorted(name for name in folders if name[0] != ".")
            for name in sorted(names):
                skipped = name[0] in ".~" or Path(name).suffix.lower() in _NOT_INSTANCES
                if not skipped and not (is_batch and _is_ours(name)):
                    yield os.path.join(parent, name)
    elif os.path.exists(source):
        yield source
    elif span:
        first, last = map(taillard_number, span.groups())
        if first is None or last is None or first > last:
            raise InputError(f"{source}: a range runs upwards, within ta001 to ta120")
        yield from (f"ta{number:03}" for number in range(first, last + 1))
    elif re.search(r"[*?[]", source):
        if not (matches := sorted(glob.glob(source, recursive=True))):
            raise InputError(f"{source}: no file matches")
        for match in matches:
            yield from _paths(match)
    else:
        yield source  # a Taillard name, or a missing file, which fails as one item


def _is_ours(path: str) -> bool:
    return Path(path).name in (SETTINGS, RESULTS, FAILURES, SUMMARY)
