"""Finds the stages and machines that a cell names, and what the floor says of each machine."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TypeVar

from gpu_aco._base.text import quoted
from gpu_aco._files.read.cells import Cell, Names, without_unit
from gpu_aco._files.read.constraints.staging import NUMBER
from gpu_aco._files.read.floor import Floor
from gpu_aco._model.declaration import is_list
from gpu_aco._model.instance import Instance
from gpu_aco._model.tables import Axis, Entry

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
