"""A job order as the user gives it, checked and turned into row numbers."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import listing, printable, quoted
from gpu_aco._model.tables import is_whole


class Mention(NamedTuple):
    job: object  # a name or a zero-based row, if all is well
    place: str


class Match(NamedTuple):
    """An order beside today's jobs."""

    rows: list[int]
    gone: list[str]  # names in the order that no job has


def mentions_in(names: Sequence[str], order: object) -> list[Mention]:
    """The jobs of a Result or its dictionary, or of a list of names or zero-based rows."""
    fields = order if isinstance(order, Mapping) else getattr(order, "__dict__", {})
    sequence, rows = fields.get("sequence"), fields.get("order")
    if isinstance(sequence, list | tuple):
        order = sequence = [str(name) for name in sequence]
        # Names survive a re-sorted file; rows serve where one side has only default names.
        defaults = {f"J{job + 1}" for job in range(len(names))}
        is_renamed = len(sequence) == len(names) and set(names).isdisjoint(sequence)
        if rows is not None and is_renamed and defaults in (set(sequence), set(names)):
            order = rows
    elif rows is not None:
        order = rows
    if hasattr(order, "tolist"):
        order = order.tolist()
    if isinstance(order, str | bytes | Mapping | Set) or not isinstance(order, Iterable):
        raise InputError(f"an order is a list of job names or row numbers, not {quoted(order)}")
    return [Mention(job, f"position {position}") for position, job in enumerate(order, 1)]


def match(names: Sequence[str], mentions: Sequence[Mention], *, strict: bool) -> Match:
    """Unless `strict`, an order of names may lack some jobs, and have others that are gone."""
    by_name, gone = name_index(names), []
    seen: dict[int, str] = {}
    for job, place in mentions:
        if not isinstance(job, str):
            row, strict = _row(job, place, len(names)), True  # rows shift when jobs come and go
        elif (row := by_name.get(job, by_name.get(_plain(job), -1))) < 0:
            gone.append(Mention(job, place))
            continue
        if row in seen:
            raise InputError(f"{place}: job {quoted(names[row])} is already at {seen[row]}")
        seen[row] = place
    if gone and (strict or not seen):
        raise InputError(
            f"{gone[0].place}: there is no job {quoted(gone[0].job)}"
            f"{'' if seen else ', nor any other of this order'}; the jobs are {listing(names, 5)}"
        )
    if len(seen) < len(names) and (strict or not seen):
        missing = [name for row, name in enumerate(names) if row not in seen]
        raise InputError(f"the order leaves out {listing(missing)}")
    return Match(list(seen), [str(job) for job, _ in gone])


def name_index(names: Sequence[str]) -> dict[str, int]:
    """The row of each name, also as our CSV and xlsx files spell it."""
    index = {_plain(name): row for row, name in enumerate(names)}
    index = {"'" + name: row for name, row in index.items()} | index
    return index | {name: row for row, name in enumerate(names)}


def _plain(name: str) -> str:
    return unicodedata.normalize("NFC", printable(name.strip()))


def _row(job: Any, place: str, jobs: int) -> int:
    if is_whole(job) and 0 <= job < jobs:
        return int(job)
    raise InputError(
        f"{place}: {quoted(job)} is not a row number from 0 to {jobs - 1}; job names go in quotes"
    )
