"""Recognises what a source is, and hands it to its reader."""

import logging
import os
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from gpu_aco._base.checks import is_frame
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import listing, printable, quoted
from gpu_aco._files.read.constraints.constrain import constrain
from gpu_aco._files.read.decoding import decode, load, naming
from gpu_aco._files.read.draft import Draft, Found, attempt, noted
from gpu_aco._files.read.exact.arrays import read_json, read_tagged, with_other_keys
from gpu_aco._files.read.exact.benchmarks import read_by_heading, read_by_shape
from gpu_aco._files.read.frames import frame_grid
from gpu_aco._files.read.guess.neighbours import with_neighbours
from gpu_aco._files.read.guess.several import read_sheets, read_tables
from gpu_aco._files.read.guess.table import read_table
from gpu_aco._files.read.guess.text import guess_text
from gpu_aco._files.read.json_text import json_content, records_grid
from gpu_aco._files.read.reading import Broken, Reading
from gpu_aco._files.read.sheets import is_workbook, workbook_sheets
from gpu_aco._files.read.workbook import is_shop_workbook, read_shop_workbook
from gpu_aco._model.instance import Instance
from gpu_aco._model.taillard import taillard_number, taillard_times

_Entry = tuple[str, Draft | Broken]  # under the name that --instance takes


def read(source: object, *, instance: str | int | None = None, **reading: object) -> Instance:
    """Read one instance.

    Parameters
    ----------
    source
        A path, "-" (standard input), a name from "ta001" to "ta120", or a data frame.
    instance
        A name, or a number from 1, where the source holds several instances or sheets.
    **reading
        What the file leaves open, named as the flags are: rows, header, names, columns, due, ...

    Returns
    -------
    Instance
        Its `summary` says how the source was read. Its `warnings` are also logged.

    Raises
    ------
    InputError
        If the source is broken, or can be read in two ways. The message names the place, and
        any keyword that settles it.
    """
    return _warned(read_one(source, instance, reading))


def read_one(source: object, instance: str | int | None, reading: Mapping[str, object]) -> Instance:
    """`read`, for a caller that shows the warnings itself."""
    entries = _entries(source, Reading.of(reading))
    with naming(_label(source)):
        draft = _choose(entries, instance)
    return _build(source, draft)


def read_all(source: object, **reading: object) -> list[Instance]:
    """Read every instance of a source.

    Parameters
    ----------
    source, **reading
        As for `read`.

    Returns
    -------
    list of Instance
        In the file's order.

    Raises
    ------
    InputError
        If any of them cannot be read.
    """
    return [_warned(_build(source, draft)) for _, draft in _entries(source, Reading.of(reading))]


def read_each(source: object, **reading: object) -> list[Instance | Broken]:
    """read_all, except that a broken instance does not stand in the way of the others."""
    entries = _entries(source, Reading.of(reading))
    return [attempt(name, _build, source, draft) for name, draft in entries]


def _warned(shop: Instance) -> Instance:
    for warning in shop.warnings:
        logging.getLogger("gpu_aco").warning("%s: %s", printable(shop.name), warning)
    return shop


def _build(source: object, draft: Draft | Broken) -> Instance:
    with naming(path := _label(source)):
        if isinstance(draft, Broken):
            raise InputError(draft.cause)
        if not is_frame(source) and os.path.isfile(path):
            draft.shop = draft.shop._with(_path=os.path.abspath(path))
        return constrain(with_neighbours(draft))


def _label(source: object) -> str:
    if is_frame(source):
        return "data frame"
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"cannot read a {type(source).__name__}; give a path or a data frame")
    return os.fsdecode(source)


def _entries(source: object, reading: Reading) -> list[_Entry]:
    with naming(path := _label(source)):
        if is_frame(source):
            grid = frame_grid(source, reading)
            return _numbered(read_tables(grid, replace(reading, header=True)), "instance")
        if not os.path.isfile(path) and re.fullmatch(r"ta[0-9]{1,4}", path, re.IGNORECASE):
            if (number := taillard_number(path)) is None:
                raise InputError("no such file, and Taillard's instances are ta001 to ta120")
            return _numbered([Draft(Instance(taillard_times(number)), reading)], path.lower())
        stem = "stdin" if path == "-" else Path(path.removesuffix(".gz")).stem
        return _entries_in(load(path), stem, reading)


def read_bytes(data: bytes) -> list[Instance]:
    return [_build("", draft) for _, draft in _entries_in(data, "", Reading())]


def _entries_in(data: bytes, stem: str, reading: Reading) -> list[_Entry]:
    if not is_workbook(data):
        text, notes = decode(data, reading.encoding)
        return _numbered(noted(_read_text(text, reading), *notes), stem)
    if is_shop_workbook(data, sheets := workbook_sheets(data)):
        return _numbered([attempt("", read_shop_workbook, sheets, reading)], stem)
    entries: list[_Entry] = []
    for title, found in (by_sheet := read_sheets(sheets, reading)).items():
        own = _numbered(found, f"{stem}-{title}" if len(by_sheet) > 1 else stem)
        entries += own if len(own) > 1 else [(title, own[0][1])]
    return entries


def _read_text(text: str, reading: Reading) -> Found:
    """The named formats go first. Only text in none of them is guessed at."""
    if (content := json_content(text)) is not None:
        if found := read_json(content, reading):
            return found
        grid, others = records_grid(content)
        return [with_other_keys(read_table(grid, reading), others, set())]
    named = (read(text, reading) for read in (read_tagged, read_by_shape, read_by_heading))
    return next(filter(None, named), None) or guess_text(text, reading)


def _numbered(found: Found, stem: str) -> list[_Entry]:
    taken = Counter(draft.name for draft in found)
    names = [(d.name or stem) + f"-{n}" * (taken[d.name] > 1) for n, d in enumerate(found, 1)]
    return [(name, replace(draft, name=name)) for name, draft in zip(names, found, strict=True)]


def _choose(entries: list[_Entry], choice: str | int | None) -> Draft | Broken:
    if choice is None and len(entries) == 1:
        return entries[0][1]
    by_number = {str(number): draft for number, (_, draft) in enumerate(entries, 1)}
    by_name = {name.lower(): draft for name, draft in reversed(entries)} | dict(reversed(entries))
    known, wanted = by_number | by_name, str(choice).strip()
    if choice is not None and (draft := known.get(wanted) or known.get(wanted.lower())):
        return draft
    fault = f"holds {len(entries)} instances" if choice is None else f"has no {quoted(wanted)}"
    offer = listing([f"{number} {name}" for number, (name, _) in enumerate(entries, 1)], 120)
    raise InputError(f"the file {fault}; pick one with --instance NAME_OR_NUMBER: {offer}")
