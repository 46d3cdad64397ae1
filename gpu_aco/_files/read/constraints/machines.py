"""Matches a floor's machines with the jobs' stages, and finds those that a cell names."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeVar

from gpu_aco._base.text import Doubt, Unsure, listing, quoted
from gpu_aco._files.read.cells import Cell, Names, Row, key_of
from gpu_aco._files.read.durations import rough_value, without_unit
from gpu_aco._files.read.floor import Floor
from gpu_aco._files.read.stages import times_of
from gpu_aco._model.constraints import MOST_COPIES
from gpu_aco._model.declaration import copy_labels, is_list
from gpu_aco._model.instance import Instance
from gpu_aco._model.tables import Axis, Entry

NUMBER = re.compile(r" ?# ?\d+$")  # as in Paint #2
_Value = TypeVar("_Value")
_SHOP, _STAGE, _ITSELF = range(3)  # how closely a name picks a machine out


class Machines(Names):
    """Its names are the stages'. The machines of all stages are numbered side by side."""

    def __init__(self, shop: Instance, floor: Floor) -> None:
        super().__init__("machine", shop.machine_names)
        self.floor, self._labels = floor, [*map(shop._copy_labels, range(shop.machines))]
        self.labels = [label for own in self._labels for label in own]
        self.stages = [range(*ends) for ends in pairwise(shop._problem.by_machine.starts)]
        found: dict[str, dict[int, int]] = {name: {} for name in self.names}
        for stage, own in zip(self.names, self.stages, strict=True):
            found[stage] = dict.fromkeys(own, _STAGE)
            for copy, machine in enumerate(own, 1):
                label, numbered = self.labels[machine], f"{without_unit(stage)} #{copy}"
                for name in label, NUMBER.sub("", label), *[numbered] * (len(own) > 1):
                    if self.get(name) is None:
                        found.setdefault(name, {})[machine] = _ITSELF
        needed, meanings = Names("machine", [*found]), [*found.values()]
        for row in floor.tables["machines"]:  # no job may need it, or its stage may have no other
            at = needed.get(NUMBER.sub("", row["machine"].text))
            for name in filter(None, (row["machine"].text * (at is None), row["stage"].text)):
                if needed.get(name) is None:
                    found[name] = {} if at is None else meanings[at]
        self._meanings, self._known = found, Names("machine", [*found])

    def is_known(self, name: str) -> bool:
        return self._known.get(name) is not None

    def named(self, cell: Cell) -> dict[int, int]:
        """The machines that a cell names, and how closely."""
        if not self.is_known(cell.text) and (cell.is_blank or cell.means_all):
            return dict.fromkeys(range(len(self.labels)), _SHOP)
        names = (self._known.names[self._known.find(part)] for part in self._known.split(cell))
        return {machine: rank for name in names for machine, rank in self._meanings[name].items()}

    def meant(self, cell: Cell, whole: bool = True) -> set[int] | None:
        """The stages that a cell names, in part unless `whole`. None for the whole shop."""
        named = self.named(cell)
        stages = {stage for stage, own in enumerate(self.stages) if named.keys() & own}
        for stage in (stage for stage in stages if whole and self.stages[stage] - named.keys()):
            raise cell.error(f"this holds for a whole stage, so write {quoted(self.names[stage])}")
        return None if _SHOP in named.values() else stages

    def stage_of(self, *names: str) -> int | None:
        """That of the first name which is a stage's or a machine's."""
        named = (self.meant(Cell(name, ""), whole=False) for name in names if self.is_known(name))
        return next(map(min, filter(None, named)), None)

    def by_stage(self, values: Sequence[_Value]) -> list[list[_Value]]:
        return [[values[machine] for machine in own] for own in self.stages]

    def column(self, field: str) -> list[Cell]:
        """By machine, from a key of JSON, or from the row of a sheet that names it most closely."""
        if field in self.floor.keywords:
            return [Cell("" if x is None else str(x), place) for x, place in self.entries(field)]
        found = [(_SHOP, Cell("", ""))] * len(self.labels)
        for row in (row for row in self.floor.tables["machines"] if row[field].text):
            for machine, rank in (named := self.named(row["machine"])).items():
                found[machine] = max(found[machine], (rank + (len(named) == 1), row[field]))
        return [cell for _, cell in found]

    def entries(self, key: str) -> list[Entry]:
        """By machine, from a JSON floor's value for its stage or for each machine of it."""
        return [
            entry
            for x, own in zip(self.floor.by_stage(key, self.names), self._labels, strict=True)
            for entry in (Axis("machine", own).entries(x) if is_list(x) else [x] * len(own))
        ]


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
    known, found, spare = Machines(shop, Floor()), dict[int, list[Row]](), []
    for row in listed:
        said = row["machine"].text, NUMBER.sub("", row["machine"].text), row["stage"].text
        if (column := known.stage_of(*said)) is not None:
            found.setdefault(column, []).append(row)
        else:
            spare.append(row["machine"])
    unlisted = [name for column, name in enumerate(names) if column not in found]
    if spare and (unlisted or not floor.prefix):
        known.find(spare[0])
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
