"""Tables of changeovers: a matrix by product, one for each machine, or a row for each change."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Doubt, Unread, listing, printable, quoted
from gpu_aco._files.read.cells import Cell, cell_at, find_headings, is_remark, key_of
from gpu_aco._files.read.constraints.machines import Machines
from gpu_aco._files.read.decoding import naming
from gpu_aco._files.read.durations import is_time, unit_of, with_units
from gpu_aco._files.read.floor import CHANGE_HEADINGS, holds_changeovers, sheet_grid, sheet_role
from gpu_aco._files.read.grid import Grid, filled, split_text
from gpu_aco._files.read.headings import NOT_TIMES, Kind, kind_of, option_for, phrase, words
from gpu_aco._files.read.json_text import is_json
from gpu_aco._files.read.reading import File
from gpu_aco._files.read.sheets import sheets_or_text

ANY = "*"
_OF_JOBS = re.compile(r"(\w+ )?(job|order)( \D+)?")


def load_changeovers(path: File, encoding: str | None) -> list[Grid]:
    """From the file that --setups names."""
    with naming(label := printable(os.fsdecode(path))):
        if not isinstance(content := sheets_or_text(path, encoding), str):
            shown = [sheet for sheet in content if not sheet.hidden]
            titled = [sheet for sheet in shown if sheet_role(sheet) == "changeovers"]
            sheets = titled or [sheet for sheet in shown if holds_changeovers(sheet.grid)] or shown
            grids = [sheet_grid(sheet, f"{label}, ") for sheet in sheets]
        elif is_json(content):
            raise InputError("--setups takes a table; give JSON with --shop")
        else:
            grids = [replace(split_text(content), name=label)]
        if not any(grid.rows for grid in grids):
            raise InputError("there are no changeovers in it")
    return grids


def _says_time(heading: str) -> bool:
    is_timed = unit_of(heading) or any(kind_of(word) is Kind.DURATION for word in words(heading))
    return bool(is_timed) or option_for(heading) == "setup"


def _without_totals(grid: Grid) -> Grid:
    """Without rows of sums and averages. "All" is any product, and one may be called Max."""
    labels = [Cell(next(filter(None, row)), "") for row in grid.rows]
    products = {*grid.rows[0][:-1], *(cell for row in grid.rows[1:] for cell in row[1:])}
    sums = {x for x in labels[1:] if kind_of(x.text) is Kind.TOTAL and not x.means_all}
    sums |= {
        x for x in labels[1:] if kind_of(x.text) is Kind.STATISTIC and x.text not in grid.rows[0]
    }
    return grid.keep(at for at, x in enumerate(labels) if x not in sums or x.text in products)


class SetupTable:
    """The changeovers that some grids state. The machine None stands for all."""

    def __init__(self, grids: list[Grid], line: Machines, jobs: Sequence[str], unit: str) -> None:
        """`unit` is that of a bare number, if it is not that of the times."""
        self.name = listing([grid.name for grid in grids], 1) if len(grids) != 1 else grids[0].name
        self.changes: dict[int | None, dict[tuple[str, str], Cell]] = {}
        self.products: dict[str, str] = {}  # as first spelled, by key
        self.machines, self._unit, self._left = line, unit, list[str]()
        headings = (cell for grid in grids for row in grid.rows[:2] for cell in row[:4])
        self.is_by_job = any(map(_OF_JOBS.fullmatch, map(phrase, headings)))
        for grid in map(_without_totals, grids):
            top, columns = find_headings(grid, CHANGE_HEADINGS)
            title = grid.name.rpartition("sheet ")[2] if grid.has_letters else ""
            owner = self._named_in(title) or Cell(title if len(grids) > 1 else "", grid.name)
            if {"from", "to"} <= columns.keys():
                self._read_changes(grid, top, columns, owner)
            elif len(grid.rows[0]) == len(jobs) and all(all(map(is_time, r)) for r in grid.rows):
                self._read_bare(grid, jobs, owner)
            else:
                self._read_matrices(grid, owner, "machine" in columns and columns["machine"] == 0)

    @property
    def covers_all(self) -> bool:
        return any((ANY, ANY) in table for table in self.changes.values())

    def notes(self, made: Sequence[str]) -> list[str]:
        """Beside ANY, a misspelt product leaves no changeover missing, so it is named here."""
        has_any = any(ANY in pair for table in self.changes.values() for pair in table)
        keys = set(map(key_of, made))
        unmade = [name for key, name in self.products.items() if key not in keys]
        doubts = [Doubt(f"no job makes {listing(unmade, 6)}")] * bool(has_any and unmade)
        left = [Unread(f"left out of {self.name}: {listing(self._left)}")] * bool(self._left)
        return [f"changeovers from {self.name}", *doubts, *left]

    def cell(self, machine: int | None, before: str, after: str) -> Cell | None:
        """A machine's own row goes before the shop's, and a named product before ANY."""
        pairs = [(before, after)]
        pairs += [(before, ANY), (ANY, after), (ANY, ANY)] * (before != after)
        for table in filter(None, map(self.changes.get, (machine, None))):
            for pair in pairs:
                if pair in table:
                    return table[pair]
        return None

    def _named_in(self, text: str) -> Cell | None:
        """The machine in a title such as "Changeovers Saw"."""
        titles = text, text.partition(" ")[2].strip(" -:()"), text.rpartition(" ")[0].strip(" -:")
        return next((Cell(t, "") for t in titles if t and self.machines.is_known(t)), None)

    def _key(self, product: Cell) -> str:
        if not product.text:
            raise product.error(f"the product is missing; write {ANY} for any")
        if product.means_all:
            return ANY
        self.products.setdefault(key_of(product.text), product.text)
        return key_of(product.text)

    def _add(self, whose: set[int] | None, pair: tuple[str, str], time: Cell) -> None:
        if time.is_blank and any(map(str.isalpha, time.text)) and pair[0] != pair[1]:
            raise time.error(f"{quoted(time.text)} is not a time; write 0 for no changeover")
        time = time if time.unit else time._replace(unit=self._unit)
        for machine in () if not time.text else [None] if whose is None else whose:
            stated = self.changes.setdefault(machine, {}).setdefault(pair, time)
            if stated.text != time.text:
                raise time.error(f"this changeover is {quoted(stated.text)} at {stated.place}")

    def _read_changes(self, grid: Grid, top: int, fields: dict[str, int], owner: Cell) -> None:
        folded = with_units(*grid.rows[top : top + 2]) if grid.rows[top + 1 :] else []
        header, machines = folded or grid.rows[top], self.machines
        rest = [c for c, name in enumerate(header) if name and c not in fields.values()]
        timed = [
            c for c in rest if not is_remark(header[c]) and kind_of(header[c]) not in NOT_TIMES
        ]
        named = [c for c in rest if machines.is_known(header[c])]
        if len(named) < len(machines.names):  # then any other column may be a misspelt machine
            said = [c for c in timed if _says_time(header[c]) and not named]
            named = sorted({*named, *timed}) if len(said) != 1 else said
        timed = named or rest[:1]
        self._left += [header[c] for c in rest if c not in timed and not is_remark(header[c])]
        if not timed:
            raise InputError(f"{grid.name}, {grid.row_place(top)}: no column holds the times")
        own = {
            c: machines.meant(cell_at(grid, top, c))
            for c in timed
            if len(timed) > 1 or machines.is_known(header[c])
        }
        for row in range(top + 1 + bool(folded), len(grid.rows)):
            cells = {field: cell_at(grid, row, c, header[c]) for field, c in fields.items()}
            times = {c: cell_at(grid, row, c, header[c]) for c in timed}
            if not any(cell.text for cell in (cells["to"], *times.values())):
                continue  # a remark
            pair = self._key(cells["from"]), self._key(cells["to"])
            whose = machines.meant(cells.get("machine", owner))
            if not any(time.text for time in times.values()):
                raise times[timed[0]].error("the time is missing")
            for column, time in times.items():
                self._add(own.get(column, whose), pair, time)

    def _read_bare(self, grid: Grid, jobs: Sequence[str], owner: Cell) -> None:
        """Numbers alone: a row and a column for each job, once or for each machine in turn."""
        count, keys = len(jobs), [self._key(Cell(job, "")) for job in jobs]
        if len(grid.rows) not in (count, count * len(self.machines.names)):
            raise InputError(f"{grid.name}: {len(grid.rows)} rows do not fit {count} jobs")
        shared = self.machines.meant(owner)
        for row in range(len(grid.rows)):
            whose = shared if len(grid.rows) == count else {row // count}
            for column, after in enumerate(keys):
                self._add(whose, (keys[row % count], after), cell_at(grid, row, column))

    def _read_matrices(self, grid: Grid, owner: Cell, is_machine_first: bool) -> None:
        """Rows are the product before. A block's machine stands above it, or in its corner."""
        wide = [row for row, cells in enumerate(grid.rows) if any(cells[1:])]
        if not wide:
            raise InputError(f"{grid.name}: there are no changeovers in it")
        first = grid.rows[wide[0]]
        labels = int(is_machine_first and key_of(first[1]) not in {key_of(r[0]) for r in grid.rows})
        across = {key_of(name) for name in first[labels + 1 :] if name}
        if across.isdisjoint(key_of(cells[labels]) for cells in grid.rows[wide[0] + 1 :]):
            raise InputError(
                f"{grid.name}, {grid.row_place(wide[0])}: expected the headings From, To and Time, "
                "or a matrix with the same products across the top and down the side"
            )
        tops = [
            row
            for row in wide
            if key_of(grid.rows[row][labels]) not in across
            and {key_of(name) for name in grid.rows[row][labels + 1 :] if name} == across
        ] or wide[:1]
        for top, end in zip(tops, [*tops[1:], len(grid.rows)], strict=True):
            titles = [cell_at(grid, top, 0)]
            titles += [cell_at(grid, top - 1, 0)] * (top > 0 and filled(grid.rows[top - 1]) == 1)
            named = next(filter(None, (self._named_in(title.text) for title in titles)), None)
            machine = named or (titles[-1] if len(tops) > 1 and not labels else owner)
            said = [*(title.text for title in titles), *with_units(*grid.rows[top : top + 2])[-1:]]
            unit, begin = next(filter(None, map(unit_of, said)), ""), top + len(said) - len(titles)
            columns = [c for c in range(labels + 1, len(first)) if grid.rows[top][c]]
            keys = [self._key(cell_at(grid, top, column)) for column in columns]
            for row in (row for row in wide if begin < row < end):
                machine = cell_at(grid, row, 0) if labels and grid.rows[row][0] else machine
                whose, before = self.machines.meant(machine), self._key(cell_at(grid, row, labels))
                for column, after in zip(columns, keys, strict=True):
                    time = cell_at(grid, row, column)._replace(unit=unit)
                    self._add(whose, (before, after), time)
