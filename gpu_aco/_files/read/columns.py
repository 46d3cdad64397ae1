"""The columns of a table, and finding the one that an option names."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import listing, quoted
from gpu_aco._files.read.cells import Cell
from gpu_aco._files.read.durations import is_time, rough_value, stated_unit, unit_of
from gpu_aco._files.read.grid import Grid
from gpu_aco._files.read.headings import NAMING, Kind, kind_of, option_for, template_option
from gpu_aco._files.read.reading import JOB_COLUMNS, Reading, flag_for, split_names

SAMPLE = 200  # rows that stand for the rest


@dataclass(eq=False)
class Column:
    index: int
    place: str
    heading: str
    cells: list[str]
    where: Callable[[int], str]  # the place of a cell
    separator: str = ""  # of the file
    unit: str = ""  # of a machine's times
    decimal: str = ""  # "point" or "comma", where the times beside it show that
    copies: int = 1  # of the machine, if the column is one
    choices: Sequence["Column"] = ()  # the stage's machines, where each has a column
    # Where a job has several cells: by job and machine, the index of the cell, or -1 for none.
    operations: Sequence[Sequence[int]] = ()
    pairs: Grid | None = None  # in place of cells, a number for each pair of jobs or products
    question: str = ""  # why the run has to stop, unless the column is used or ignored

    @property
    def kind(self) -> Kind:
        return kind_of(self.heading)

    @property
    def option(self) -> str:
        return option_for(self.heading)

    @property
    def label(self) -> str:
        return self.heading or self.place

    @cached_property
    def has_times(self) -> bool:
        return any(map(is_time, self.cells))

    @cached_property
    def is_text(self) -> bool:
        sample = [cell for cell in self.cells[:SAMPLE] if cell]
        return bool(sample) and sum(map(is_time, sample)) * 2 < len(sample)

    @cached_property
    def values(self) -> list[float]:
        return [rough_value(cell) or 0 for cell in self.cells[:SAMPLE]]

    @property
    def is_filled(self) -> bool:
        return any(self.cells) or self.pairs is not None

    @property
    def is_distinct(self) -> bool:
        return len(set(self.cells)) == len(self.cells)

    def by_operation(self) -> list[list[Cell]]:
        """Each job's cells: one, or one for each machine."""
        unit = stated_unit(self.heading)

        def cell(at: int, own: Sequence[int]) -> Cell:
            text, place = (self.cells[at], at) if at >= 0 else ("", max(0, *own))
            return Cell(text, self.where(place), unit, self.separator, self.decimal)

        jobs = self.operations or [[at] for at in range(len(self.cells))]
        return [[cell(at, own) for at in own] for own in jobs]

    def by_job(self) -> list[Cell]:
        """A job's value may stand in one of its cells, or in all."""
        if not self.cells:
            raise InputError(f"{quoted(self.heading)} does not hold one value for each job")
        found = []
        for cells in self.by_operation():
            first, *others = [cell for cell in cells if cell.text] or cells[:1]
            if other := next((cell for cell in others if cell.text != first.text), None):
                raise other.error(
                    f"{quoted(other.text)} differs from the same job's {quoted(first.text)} "
                    f"at {first.place}"
                )
            found.append(first)
        return found


Chosen = dict[str, list[Column]]  # by option


def column_of(heading: str, cells: Sequence[Cell] = (), place: str = "") -> Column:
    """A list that stands in no table."""
    return Column(-1, place, heading, [cell.text for cell in cells], lambda at: cells[at].place)


def columns_of(grid: Grid, has_header: bool) -> list[Column]:
    def column(index: int, cells: Sequence[str]) -> Column:
        heading = " ".join(cells[0].split()) if has_header else ""
        place, body = grid.column_place(index), list(cells[has_header:])

        def where(row: int) -> str:
            return grid.place(row + has_header, index, heading)

        return Column(index, place, heading, body, where, grid.separator, unit_of(heading))

    return [column(*numbered) for numbered in enumerate(zip(*grid.rows, strict=True))]


def named(columns: list[Column], name: object) -> list[Column]:
    """The columns with this heading, or else the one with this number in the file."""
    wanted = str(name).strip()
    return (
        [c for c in columns if c.heading == wanted]
        or [c for c in columns if c.heading.casefold() == wanted.casefold()]
        or [c for c in columns if c.place.partition(" ")[2] == wanted]
        or [c for c in columns if wanted in (machine.heading for machine in c.choices)]
    )


def find_column(columns: list[Column], name: object, flag: str) -> Column:
    if len(found := named(columns, name)) > 1:
        raise InputError(f"{flag}: {len(found)} columns are headed {quoted(name)}; use numbers")
    if not found:
        offer = listing([column.label for column in columns], 30) or "only times"
        raise InputError(f"{flag}: there is no column {quoted(name)}; there are {offer}")
    return found[0]


def find_columns(columns: list[Column], given: object, flag: str) -> list[Column]:
    names = split_names(given, [column.heading for column in columns])
    return [find_column(columns, name, flag) for name in names]


def asked_columns(columns: list[Column], reading: Reading) -> Chosen:
    """By option, the columns that it names. There are none for `none`."""
    asked = {}
    for option, kind in JOB_COLUMNS.items():
        if (given := getattr(reading, option)) is not None:
            names = [] if str(given).lower() == "none" else given if kind.is_by_stage else [given]
            asked[option] = find_columns(columns, names, flag_for(option))
    return asked


def unasked_option(column: Column, reading: Reading) -> str:
    """Beside --shop, the template's columns need no flag. These three have rules of their own."""
    option = template_option(column.heading) if reading.shop else ""
    return "" if option in ("quantity", "due", "products") else option


def claimed(columns: list[Column], reading: Reading) -> list[Column]:
    """The columns that flags keep from being machines. Products may still name the jobs."""
    found = [c for c in columns if unasked_option(c, reading)]
    for option, name in flagged(columns, reading):
        found += [c for c in named(columns, name) if option != "products" or c.kind not in NAMING]
    return found


def misspelt(columns: list[Column], reading: Reading) -> str:
    """To end a question with. It is no error yet, since a flag may name a block elsewhere."""
    names = [name for _, name in flagged(columns, reading)]
    unknown = [quoted(x) for x in names if x.lower() != "none" and not named(columns, x)]
    return f" (this table has no column {listing(unknown)})" * bool(unknown)


def flagged(columns: list[Column], reading: Reading) -> list[tuple[str, str]]:
    headings, options = [column.heading for column in columns], ("ignore", *JOB_COLUMNS)
    return [(key, name) for key in options for name in split_names(getattr(reading, key), headings)]
