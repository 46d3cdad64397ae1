"""Matches a floor's machines with the columns of the jobs' times, and puts them into stages."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction

from gpu_aco._base.text import Doubt, Unsure, listing, quoted
from gpu_aco._files.read.cells import Names, Row, key_of
from gpu_aco._files.read.durations import rough_value
from gpu_aco._files.read.floor import Floor
from gpu_aco._model.constraints import MOST_COPIES
from gpu_aco._model.declaration import copy_labels
from gpu_aco._model.instance import Instance
from gpu_aco._model.tables import Entry
from gpu_aco._steps.problem import CANNOT

NUMBER = re.compile(r" ?# ?\d+$")  # as in Paint #2


def staged(shop: Instance, floor: Floor, notes: list[str]) -> Instance:
    """Columns whose machines have the same Stage become one, in the place of the first."""
    if keys := [key for key in ("copies", "copy_names") if key in floor.keywords]:
        shop = shop.replace(**{key: floor.by_stage(key, shop.machine_names) for key in keys})
    if not floor.tables["machines"]:
        return shop
    said = Counter(key_of(row["stage"].text) for row in floor.tables["machines"])
    shared = {key_of(row["stage"].text): row["stage"].text for row in floor.tables["machines"]}
    stages: dict[str, list[tuple[str, int]]] = {}  # each machine's name, and its old number
    for column, rows in enumerate(_rows_by_column(shop, floor, notes)):
        key = key_of(rows[0]["stage"].text) if rows else ""
        stage = shared[key] if key and said[key] > 1 else shop.machine_names[column]
        stages.setdefault(stage, []).extend(_machines(shop, column, rows))
    names = [[name for name, _ in own] for own in stages.values()]
    changes: dict[str, object] = {"machine_names": [*stages], "copies": [*map(len, names)]}
    changes["copy_names"] = [
        None if {*map(key_of, own)} == {*copy_labels(key_of(stage), len(own), None)} else own
        for stage, own in zip(stages, names, strict=True)
    ]
    if len(stages) < shop.machines:
        notes[:] = [note for note in notes if "a job visits each of" not in note]
        changes["times"] = times_of(shop, [[old for _, old in own] for own in stages.values()])
    for stage, own in zip(stages, names, strict=True):
        notes += [f"{stage} is {' or '.join(own)}"] * (stage not in shop.machine_names)
    return shop.replace(**changes)


def _rows_by_column(shop: Instance, floor: Floor, notes: list[str]) -> list[list[Row]]:
    """A floor in a file of its own may have machines that these jobs do not need."""
    names, listed = shop.machine_names, floor.tables["machines"]
    homes = [(x, n) for n, name in enumerate(names) for x in (name, *shop._copy_labels(n))]
    known, found, spare = Names("machine", [x for x, _ in homes]), dict[int, list[Row]](), []
    for row in listed:
        said = row["machine"].text, NUMBER.sub("", row["machine"].text), row["stage"].text
        if fits := [at for at in map(known.get, said) if at is not None]:
            found.setdefault(homes[fits[0]][1], []).append(row)
        else:
            spare.append(row["machine"])
    unlisted = [name for column, name in enumerate(names) if column not in found]
    if spare and (unlisted or not floor.prefix):
        Names("machine", names).find(spare[0])
    if spare:
        notes.append(Doubt(f"no job needs {listing([cell.text for cell in spare])}"))
    if [*found] != sorted(found):
        notes.append(Doubt("the line runs in the order of the jobs' table, not of the floor's"))
    if 0 < len(unlisted) <= len(found):
        way = "" if floor.prefix else ", or add it to the row Ignore of sheet Settings"
        doubt = f"{listing(unlisted)} is taken for a machine, though it is not listed as one"
        notes.append(Unsure(f"{doubt}; if not, give --ignore '{','.join(unlisted)}'{way}"))
    for rows in found.values():
        _number_repeats(rows, may_repeat=not unlisted)
    return [found.get(column, []) for column in range(len(names))]


def _number_repeats(rows: list[Row], may_repeat: bool) -> None:
    """Two rows for Paint are Paint #1 and Paint #2, unless one may be meant for another column."""
    keys = [key_of(row["machine"].text) for row in rows]
    for at, (row, key) in enumerate(zip(rows, keys, strict=True)):
        cell, number = row["machine"], keys[: at + 1].count(key)
        if keys.count(key) > 1 and (_count(row) > 1 or (number > 1 and not may_repeat)):
            raise cell.error(f"{quoted(cell.text)} is listed twice")
        row["machine"] = cell._replace(text=cell.text + f" #{number}" * (keys.count(key) > 1))


def _machines(shop: Instance, column: int, rows: list[Row]) -> list[tuple[str, int]]:
    """Beside a row for Paint, one for Paint #2 adds no machine, but speaks of one."""
    heading, names = shop.machine_names[column], shop._copy_labels(column)
    first, width = int(shop._problem.by_machine.starts[column]), len(names)
    rows = [row for row in rows if not NUMBER.search(row["machine"].text)] or rows
    listed = list[str]()
    for row in rows:
        is_heading = Names("machine", [heading]).get(row["machine"].text) is not None
        listed += copy_labels(heading if is_heading else row["machine"].text, _count(row), None)
    is_counted = len(rows) > 1 or any(not row["copies"].is_blank for row in rows)
    if is_counted and len(listed) != width > 1 and shop._problem.own_times is not None:
        raise rows[0]["copies"].error(f"the jobs have times for {width} machines here")
    is_named = shop.copy_names and shop.copy_names[column]
    if listed and not is_named and (is_counted or width == 1):
        names = tuple(listed)
    return [(name, first + copy % width) for copy, name in enumerate(names)]


def _count(row: Row) -> int:
    cell, count = row["copies"], rough_value(row["copies"].text)
    if count == 0:
        raise cell.error(f"machine {quoted(row['machine'].text)} never works: there are 0 of it")
    return 1 if cell.is_blank else Entry(count or cell.text, cell.place).count(MOST_COPIES)


def times_of(
    shop: Instance,
    stages: Sequence[Sequence[int]],
    change: Callable[[Fraction, int, int], Fraction] = lambda time, job, machine: time,
) -> list[list[object]]:
    """The keyword `times`, for stages of the shop's machines."""

    def cell(job: int, row: list[int], machines: Sequence[int]) -> object:
        able = {m: Fraction(row[m], shop.scale) for m in machines if row[m] != CANNOT}
        times = [change(able[m], job, m) if m in able else None for m in machines]
        return times if len(set(times)) > 1 else times[0]

    rows = enumerate(shop._problem.machine_times.tolist())
    return [[cell(job, row, machines) for machines in stages] for job, row in rows]
