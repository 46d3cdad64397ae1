"""Published benchmarks, known by their headings or by the shape of their numbers."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._files.read.draft import Draft, Found, attempt
from gpu_aco._files.read.lines import Line, plain_lines
from gpu_aco._files.read.matrix import read_sized, sized_at
from gpu_aco._files.read.reading import Reading
from gpu_aco._model.changeovers import check_setups_size
from gpu_aco._model.instance import Instance
from gpu_aco._model.ticks import Ticks

_TAILLARD = re.compile(r"^\W*number of jobs\W+number of machines", re.IGNORECASE | re.MULTILINE)
_NAMED = re.compile(r"instance \S+$")
_SIZES = re.compile(r"\s*([0-9]{1,8})([ \t]+|[ \t]*\n\s*)([0-9]{1,8})[ \t]*\n")


def read_by_shape(text: str, reading: Reading) -> Found | None:
    """The instance, or None unless whole numbers fill one of these layouts exactly."""
    if not (sizes := _SIZES.match(text)) or reading.header is False:
        return None
    jobs, machines, is_stacked = int(sizes[1]), int(sizes[3]), "\n" in sizes[2]
    lines = [line for line in text[sizes.end() :].split("\n") if line.strip()]
    if len(lines) not in (jobs + 1, machines + 1, jobs * (machines + 1)) or min(jobs, machines) < 2:
        return None
    if re.search(r"[^0-9\s]", text) or re.search(r"[0-9]{16}", text):
        return None
    rows = [np.fromstring(line, np.int64, sep=" ") for line in lines]
    if len(rows[0]) == machines != jobs and all(
        row[::2].tolist() == [*range(machines)] for row in rows[1:]
    ):
        rows[1:] = [row[1::2] for row in rows[1:]]  # machine and time pairs
    widths = [len(row) for row in rows]

    def found(times: Sequence[Ticks] | Ticks, said: str, **keywords: Any) -> Found:
        return [Draft(Instance(np.array(times), **keywords), reading, [said])]

    if widths == [machines] * jobs + [jobs] * (jobs * machines):
        check_setups_size(machines, jobs)
        setups = np.array(rows[jobs:]).reshape(machines, jobs, jobs)
        said = "a row for each job, then each machine's setups"
        return found(rows[:jobs], said, setups=list(setups))
    # Where the first row is as long as the rest, only its values tell it from a row too many.
    first, usual = rows[0].mean(), np.concatenate(rows[1:]).mean()
    is_odd = widths[0] != widths[1]
    are_copies = widths[0] == machines and rows[0].min() >= 1
    are_copies &= is_odd or (rows[0].max() <= 10 and 2 * first < usual)
    if are_copies and widths[1:] == [machines] * jobs and (is_stacked or jobs != machines):
        return found(
            rows[1:], "the machines at each stage, then a row for each job", copies=rows[0]
        )
    if are_copies and widths[1:] == [jobs] * machines:
        said = "the machines at each stage, then a row for each stage"
        return found(np.array(rows[1:]).T, said, copies=rows[0])
    if is_stacked and (is_odd or first > 3 * usual) and widths == [jobs] + [machines] * jobs:
        return found(rows[1:], "due dates, then a row for each job", due=rows[0])
    return None


def read_by_heading(text: str, reading: Reading) -> Found | None:
    """The instances under Taillard's or OR-Library's headings, or None if there are none."""
    is_named = re.search(r"(?m)^\s*\+{5,}\s+instance \S+", text[:20_000])
    if reading.header is False or not (is_named or _TAILLARD.search(text[:20_000])):
        return None
    opener, usual = (_NAMED, None) if is_named else (_TAILLARD, "machines")
    lines = plain_lines(re.sub(r"(?im)^(?:[#%/ ]+(?=number of jobs)| *\+{5}.*)", "", text))
    starts = [at for at, line in enumerate(lines) if line.is_words and opener.match(line.text)]
    if not starts:
        raise InputError("the heading of its first instance is broken over several rows")
    parts = (lines[start:end] for start, end in pairwise([*starts, len(lines)]))
    return [
        attempt(part[0].cells[1] if is_named else "", _read_section, part, usual, reading)
        for part in parts
    ]


def _read_section(lines: list[Line], usual: str | None, reading: Reading) -> Draft:
    start = next((at for at, line in enumerate(lines[:5]) if line.is_whole), None)
    if start is None or not (own := sized_at(lines, start)):
        raise InputError(f"row {lines[0].number}: no sizes follow this heading")
    size = own.size._replace(usual=usual, is_labelled=True)
    return read_sized(lines, own._replace(size=size), len(lines), reading)
