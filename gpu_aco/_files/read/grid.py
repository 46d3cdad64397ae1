"""Cells as text, each knowing where in the file it stood."""

import csv
import datetime
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import column_letters, shorten
from gpu_aco._model.ticks import MOST_OPERATIONS

MOST_CELLS = 3 * MOST_OPERATIONS
_SEPARATORS = ("\t", ";", "|", ",")  # a comma last: it may be a decimal mark
# Headings of several words: "Oven 1" or "Saw time (h)"; and "Work centre 1".
_HEADINGS = (r"\S+(?: (?:\d+|[A-Z]|[Tt]ime|[(\[][^)\]]*[)\]])(?!\S))*", r"^\S+|\S\D*\d+")
_RULER = re.compile(r"[-=+|: ]*(---|===|--:|:--|\|--\|)[-=+|: ]*")


@dataclass(frozen=True)
class Grid:
    """Rows of equal length, without the empty rows and columns."""

    rows: list[list[str]]
    row_numbers: list[int]
    column_numbers: list[int]
    separator: str = ""
    transposed: bool = False
    name: str = ""  # of a grid that is read beside others, so that its places say which it is
    has_letters: bool = False  # as in cell C4

    @classmethod
    def of(cls, numbered: Iterable[tuple[int, Sequence[str]]], separator: str = "") -> "Grid":
        rows, numbers, width = [], [], 0
        for number, cells in numbered:
            row = [cell.strip() for cell in cells]
            if any(row):
                rows.append(row)
                numbers.append(number)
                width = max(width, len(row))
                if len(rows) * width > MOST_CELLS:
                    raise InputError(f"row {number}: the table is over {MOST_CELLS:,} cells")
        for row in rows:
            row += [""] * (width - len(row))
        return cls(rows, numbers, list(range(1, width + 1)), separator).keep(range(len(rows)))

    def keep(self, indices: Iterable[int]) -> "Grid":
        """These rows, and the columns that they use."""
        indices = list(indices)
        rows = [self.rows[index] for index in indices]
        used = [c for c in range(len(self.column_numbers)) if any(row[c] for row in rows)]
        if len(used) < len(self.column_numbers):
            rows = [[row[c] for c in used] for row in rows]
        return replace(
            self,
            rows=rows,
            row_numbers=[self.row_numbers[index] for index in indices],
            column_numbers=[self.column_numbers[c] for c in used],
        )

    def without(self, gone: Iterable[int], header: list[str] | None = None) -> "Grid":
        """Less these rows. A `header` takes the place of the first that is left."""
        kept, rows = sorted(set(range(len(self.rows))) - set(gone)), list(self.rows)
        if header:
            rows[kept[0]] = header
        return replace(self, rows=rows).keep(kept)

    def transpose(self) -> "Grid":
        rows = [list(column) for column in zip(*self.rows, strict=True)]
        turned = replace(self, row_numbers=self.column_numbers, column_numbers=self.row_numbers)
        return replace(turned, rows=rows, transposed=not self.transposed)

    def row_place(self, row: int) -> str:
        return f"{'column' if self.transposed else 'row'} {self.row_numbers[row]}"

    def column_place(self, column: int) -> str:
        return f"{'row' if self.transposed else 'column'} {self.column_numbers[column]}"

    def place(self, row: int, column: int, heading: str = "") -> str:
        said = f" ({shorten(heading)})" if heading else ""
        down, across = self.row_place(row), self.column_place(column) + said
        place = f"{across}, {down}" if self.transposed else f"{down}, {across}"
        if self.has_letters and not self.transposed:
            letters = column_letters(self.column_numbers[column])
            place = f"cell {letters}{self.row_numbers[row]}{said}"
        return f"{self.name}, {place}" if self.name else place


def filled(row: Sequence[str]) -> int:
    return len(row) - row.count("")


def cell_text(value: object) -> str:
    """A cell of a workbook or a frame: a date as ISO text, and a duration or time as h:mm."""
    if isinstance(value, str):
        return value.replace("\u00a0", " ")
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else str(value)
    if isinstance(value, datetime.date) and (value.year, value.month) == (1900, 1):
        moment = datetime.datetime.fromisoformat(value.isoformat())
        value = moment - datetime.datetime(1899, 12, 31)  # how Excel holds 24 hours and more
    elif isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, micros = divmod(value // datetime.timedelta(microseconds=1), 60 * 10**6)
        seconds = f":{micros // 10**6:02}.{micros % 10**6:06}".rstrip("0").rstrip(".")
        return f"{minutes // 60}:{minutes % 60:02}{seconds if micros else ''}"
    text = "" if value is None else str(value)
    return text.removesuffix(" 00:00:00") if " " in text else text.removesuffix(".0")


def split_text(text: str) -> Grid:
    """Split delimited text at the separator that gives its lines the most even shape."""
    if declared := re.match(r'\s*"?sep=(.)"?[^\n]*', text, re.IGNORECASE):
        separator = declared[1]
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    else:
        separator = separator_of(text)
    if separator == "|":
        text = "\n".join("" if _RULER.fullmatch(line) else line for line in text.split("\n"))
    if separator == " ":
        return _split_at_spaces(text)
    try:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    except (ValueError, TypeError):
        raise InputError(f"row 1: {separator!r} cannot separate cells") from None
    try:
        grid = Grid.of(((reader.line_num, row) for row in reader), separator)
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: {error}; is a quote left open?") from None
    if text.count('"') % 2:  # an open quote swallows the rest of the file into one cell
        for number, row in zip(grid.row_numbers[-1:], grid.rows[-1:], strict=True):
            if lines := sum(cell.count("\n") for cell in row):
                raise InputError(f"row {number - lines}: a quote is never closed")
    return grid


def separator_of(text: str) -> str:
    lines = list(islice((line for line in io.StringIO(text[:200_000]) if line.strip()), 60))
    best, best_share = " ", 0.0
    for separator in _SEPARATORS:
        if not any(separator in line for line in lines):
            continue
        try:
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            rows = [line.split(separator) for line in lines]
        if widths := Counter(len(row) for row in rows if len(row) > 1):
            # A later separator has to be clearly better: titles and notes hold commas too.
            share = (max(widths.values()) + widths.total()) / (2 * len(rows))
            parts_numbers = re.search(rf"{re.escape(separator)}\s*\d", lines[-1])
            if share > best_share * 1.5 and (share > 0.3 or parts_numbers):
                best, best_share = separator, share
    is_spaced = all(re.search(r"\d +\d", line) for line in lines[1:])
    return " " if best == "," and is_spaced and "," not in lines[0] else best  # decimal commas


def _split_at_spaces(text: str) -> Grid:
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if not _RULER.fullmatch(line)]
    rows = [(n, re.findall(r'"[^"]*"|\S+', line)) for n, line in lines if line.strip()]
    if len({len(row) for _, row in rows}) > 1:  # aligned columns may have names with spaces
        aligned = [(n, re.findall(r"\S+(?: \S+)*", line)) for n, line in lines if line.strip()]
        widths = {len(row) for _, row in aligned}
        rows = aligned if len(widths) == 1 and widths != {1} else rows
    rows = [(n, [cell.strip('"') for cell in row]) for n, row in _with_whole_labels(rows)]
    width = len(rows[-1][1]) if rows else 0
    head: list[str] = next((row for _, row in reversed(rows) if len(row) != width), [])
    if len(head) == width - 1 and head and not head[0][:1].isdigit():
        if head is rows[0][1] or all(cell[:1].isalpha() and cell[-1].isdigit() for cell in head):
            head.insert(0, "")  # R and pandas print no heading over the names
    return Grid.of(rows, " ")


def _with_whole_labels(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """Joins "Oven 1" in a header, "Job 1" down the side, and all that comes before a colon."""
    last = [row for _, row in rows[-2:]]
    word = last[0][0] if len(last) > 1 and last[0][0] == last[1][0] and len(last[1]) > 2 else ""
    marks = [row[1] for _, row in rows if row[0] == word and row[1:]]
    is_series = word.isalpha() and len(set(marks)) == len(marks)
    is_series = is_series and ({"1", "2"} <= set(marks) or {"A", "B"} <= set(marks))
    has_colons = all(any(cell[-1] == ":" for cell in row[:-1]) for row in last)

    def whole(row: list[str]) -> list[str]:
        if has_colons and (end := next((c for c, x in enumerate(row[:6], 1) if x[-1] == ":"), 0)):
            return [" ".join(row[:end])[:-1].strip(), *row[end:]]
        if is_series and row[0] == word and row[1:] and (row[1].isdigit() or len(row[1]) == 1):
            return [" ".join(row[:2]), *row[2:]]
        return row

    rows = [(number, whole(row)) for number, row in rows]
    widths = Counter(
        len(row) for _, row in rows[:60] if row[-1][0].isdigit() and row[-2:][0][0].isdigit()
    )
    width = max(widths, key=widths.__getitem__, default=0)
    for at, (number, row) in enumerate(rows[:9]):
        if width and len(row) > width and not row[0][0].isdigit():
            ways = (re.findall(pattern, " ".join(row)) for pattern in _HEADINGS)
            fitting = (heads for heads in ways if len(heads) in (width, width - 1))
            rows[at] = number, next((h for h in fitting if sum(" " in c for c in h) > 1), row)
    return rows


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are whole numbers that rise by one."""
    if not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    return all(int(b) - int(a) == 1 for a, b in pairwise(cells))


def is_numbering(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2 and so on, or 1, 2, 3, in any order."""
    ranked = sorted(cells, key=lambda cell: cell.zfill(20))
    return counts_up(ranked) and int(ranked[0]) < 2


def unguarded(name: str) -> str:
    """Our own CSV puts a quote mark before a name that starts like a formula."""
    return name[1:] if re.match(r"'+[-=+@]", name) else name
