"""Matches the machines of a floor with those of the jobs, and reads what the floor says of each."""

from collections.abc import Mapping, Sequence

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Doubt, Unsure, counted, listing, quoted
from gpu_aco._files.read.cells import Cell, Names, Row
from gpu_aco._files.read.constraints.values import Values
from gpu_aco._files.read.floor import Floor
from gpu_aco._model.tables import Entry


class Machines(Names):
    """A floor in a file of its own may have machines that these jobs do not need."""

    def __init__(self, names: Sequence[str], floor: Floor, notes: list[str]) -> None:
        super().__init__("machine", names)
        self.floor = floor
        self._listed = [row["machine"] for row in floor.tables["machines"]]
        numbers = [self.get(cell.text) for cell in self._listed]
        used = [number for number in numbers if number is not None]
        spare = [cell.text for cell in self._listed if self.get(cell.text) is None]
        is_whole = bool(floor.prefix) and len(set(used)) == len(names)
        self._idle = Names("machine", spare if is_whole else [])
        if self._idle.names:
            notes.append(Doubt(f"no job needs {listing(spare)}"))
        if used != sorted(used):
            notes.append(Doubt("the line runs in the order of the jobs' table, not of the floor's"))
        unlisted = [name for number, name in enumerate(names) if number not in used]
        if 0 < len(unlisted) <= len(used):
            way = "" if floor.prefix else ", or add it to the row Ignore of sheet Settings"
            said = f"{listing(unlisted)} is taken for a machine, though it is not listed as one"
            notes.append(Unsure(f"{said}; if not, give --ignore '{','.join(unlisted)}'{way}"))
        self.rows: dict[int, Row] = {}
        for row in floor.tables["machines"]:
            if (number := self.number(row["machine"])) in self.rows:
                raise row["machine"].error(f"{quoted(row['machine'].text)} is listed twice")
            if number is not None:
                self.rows[number] = row

    def number(self, cell: Cell) -> int | None:
        """None for a machine that no job needs."""
        return self.find(cell) if self._idle.get(cell.text) is None else None

    def is_known(self, name: str) -> bool:
        return self.get(name) is not None or self._idle.get(name) is not None

    def meant(self, cell: Cell) -> set[int] | None:
        """The machines that a cell names. None for the whole shop."""
        if not self.is_known(cell.text) and (cell.is_blank or cell.means_all):
            return None
        parts = Names("machine", [*self.names, *self._idle.names]).split(cell)
        return {number for number in map(self.number, parts) if number is not None}

    def column(self, field: str) -> list[Cell]:
        """By machine, from the rows of a sheet or from a key of JSON."""
        if field in self.floor.keywords:
            return [Cell("" if x is None else str(x), place) for x, place in self.aligned(field)]
        blank = Cell("", "")
        return [self.rows[n][field] if n in self.rows else blank for n in range(len(self.names))]

    def copies(self, values: Values) -> list[Entry]:
        cells, found = self.column("copies"), []
        for name, cell, count in zip(self.names, cells, values.numbers(cells), strict=True):
            if count == 0:
                raise cell.error(f"machine {quoted(name)} never works: there are 0 of it")
            is_whole = count is None or count.denominator == 1
            found.append(Entry(count if is_whole else cell.text, cell.place))
        return found

    def aligned(self, key: str) -> list[Entry]:
        """A JSON floor's list or object by machine, in the order of the jobs' machines."""
        table = self.floor.keywords.get(key, {})
        whole = Entry(table, f"{self.floor.prefix}{key}")
        if isinstance(table, Mapping):
            named = [
                (Cell(name, whole.place), Entry(value, f"{whole.place}[{quoted(name)}]"))
                for name, value in table.items()
            ]
        else:
            listed = self._listed or [Cell(name, whole.place) for name in self.names]
            if len(items := whole.items()) != len(listed):
                raise InputError(
                    f"{whole.place} has {counted(len(items), 'value')} for "
                    f"{counted(len(listed), 'machine')}"
                )
            named = list(zip(listed, items, strict=True))
        found = {self.number(cell): entry for cell, entry in named}
        return [found.get(n, Entry(None, whole.place)) for n in range(len(self.names))]
