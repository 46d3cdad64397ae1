"""Grids from xlsx, xls and ods workbooks."""

import html
import io
import re
import warnings
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import shorten
from gpu_aco._files.read.decoding import decode, load
from gpu_aco._files.read.durations import is_time
from gpu_aco._files.read.grid import MOST_CELLS, Grid, cell_text, filled, split_text
from gpu_aco._files.read.reading import File

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SHEET_ROWS = 1_048_576
_MOST_BYTES = 10**9  # a full sheet of a schedule is 200 to 400 MB of XML
_MOST_INFLATION = 200  # real workbooks inflate 5 to 30 times
_CELL = re.compile(rb"<(?:\w+:)?c (?P<tag>[^<>]*)(?<!/)>(?P<body>.*?)</(?:\w+:)?c>", re.DOTALL)
# Errors, formulas never worked out, and numbers that a float or a time of day would change.
_CLUES = (rb' t="e"', rb"</f>(?:<v ?/>|<v></v>)?</c>", rb"<v>(?:-|[0-9]{16})")
Range = tuple[tuple[int, int], tuple[int, int]]  # the first and last row and column, from 0


@dataclass(frozen=True, eq=False)
class Sheet:
    title: str
    grid: Grid
    hidden: bool
    notes: tuple[str, ...]

    @property
    def has_times(self) -> bool:
        """False for a cover page, whose numbers are few and stand alone."""
        counts = [sum(map(is_time, row)) for row in self.grid.rows[:200]]
        return max(counts, default=0) > 1 or sum(counts) * 2 > len(counts) > 2


class _Markup(NamedTuple):
    shown: dict[int, list[tuple[int, str]]]  # by row: a column and its text, both from 1
    hides: bool = False
    is_scattered: bool = False  # calamine would fill the whole rectangle around its cells
    merged: Sequence[Range] = ()  # of an ods file


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def sheets_or_text(path: File, encoding: str | None, only: str | None = None) -> list[Sheet] | str:
    data = load(path)
    return workbook_sheets(data, only) if is_workbook(data) else decode(data, encoding)[0]


def workbook_sheets(data: bytes, only: str | None = None) -> list[Sheet]:
    """The sheets that are not empty: `only` the one of that title, if there is one."""
    from python_calamine import PasswordError

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            return [*_sheets(data, only)] or [*_sheets(data, None)]
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError("the workbook has a password; save a copy without one") from None
    except BaseException as error:  # a damaged part can provoke anything, even a panic in Rust
        cause = shorten(error, 100)
        raise InputError(f"this is not a readable xlsx, xls or ods workbook ({cause})") from None


def _sheets(data: bytes, only: str | None) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    markups = _survey(data) if data.startswith(_ZIP) else {}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for sheet in book.sheets_metadata:
        if sheet.typ != SheetTypeEnum.WorkSheet or only not in (None, sheet.name):
            continue
        markup = markups.get(sheet.name, _Markup({}))
        cells = None if markup.is_scattered else book.get_sheet_by_name(sheet.name)
        rows = cells.to_python(skip_empty_area=False) if cells else _streamed(data, sheet.name)
        merged = (cells and cells.merged_cell_ranges) or markup.merged
        grid = _unmerged(Grid.of(_texts(rows, markup, sheet.name)), merged)
        if len(grid.column_numbers) == 1 and all(re.search("[;,\t]", r[0]) for r in grid.rows):
            grid = split_text("\n".join(row[0] for row in grid.rows))  # a CSV pasted into column A
        notes = ("the workbook hides rows or columns, which are read like the rest",)
        if grid.rows:
            is_hidden = sheet.visible != SheetVisibleEnum.Visible
            yield Sheet(sheet.name, grid, is_hidden, notes * markup.hides)


def _unmerged(grid: Grid, merged: Sequence[Range]) -> Grid:
    """Repeats the value of a merged range in each of its rows and columns that the table uses.

    Words are only repeated downwards, since those that span columns are titles.
    """

    def within(numbers: list[int], first: int, last: int) -> range:
        return range(bisect_right(numbers, first), bisect_right(numbers, last + 1))

    for (top, left), (bottom, right) in merged:
        rows = within(grid.row_numbers, top, bottom)
        columns = within(grid.column_numbers, left, right)
        if rows and columns and (value := grid.rows[rows[0]][columns[0]]):
            width = len(columns) if is_time(value) and filled(grid.rows[rows[0]]) > 1 else 1
            for row in rows:
                grid.rows[row][columns[0] : columns[0] + width] = [value] * width
    return grid


def _streamed(data: bytes, title: str) -> Iterable[Sequence[object]]:
    """Slow, but needs no memory for the empty space between far-flung cells."""
    from openpyxl import load_workbook

    sheet = load_workbook(io.BytesIO(data), read_only=True, data_only=True)[title]
    sheet.reset_dimensions()  # the size that a sheet states is often wrong
    return sheet.iter_rows(values_only=True)


def _texts(
    rows: Iterable[Sequence[object]], markup: _Markup, title: str
) -> Iterator[tuple[int, list[str]]]:
    cells, last = 0, max(markup.shown, default=0)  # which may hold nothing but formulas
    for number, (row, _) in enumerate(zip_longest(rows, range(last), fillvalue=()), 1):
        if (cells := cells + len(row)) > MOST_CELLS or number > _SHEET_ROWS:
            raise InputError(f"sheet {shorten(title)} is over {MOST_CELLS:,} cells")
        texts = list(map(cell_text, row))
        for column, text in markup.shown.get(number, ()):
            texts += [""] * (column - len(texts))
            texts[column - 1] = text
        while texts and not texts[-1]:
            texts.pop()
        yield number, texts


def _survey(data: bytes) -> dict[str, _Markup]:
    """The markup of an xlsx file's sheets, by title. Refuses what would not fit in memory."""
    with ZipFile(io.BytesIO(data)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        if size > min(_MOST_BYTES, 10**7 + _MOST_INFLATION * len(data)):
            raise InputError(
                f"the workbook inflates to {size // 10**6:,} MB; the limit is "
                f"{_MOST_BYTES // 10**6:,} MB and {_MOST_INFLATION} times the file's size"
            )
        if "content.xml" in archive.namelist():
            return _open_document(archive.read("content.xml"))
        if "xl/workbook.bin" in archive.namelist():
            raise InputError("this is a binary workbook; save it as .xlsx or .csv")
        styles = _telling_styles(archive)
        targets = {
            link["Id"]: link["Target"].removeprefix("/").removeprefix("xl/")
            for link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
        }
        return {
            sheet["name"]: _markup(archive.read(f"xl/{targets[sheet['id']]}"), styles)
            for sheet in _elements(archive, "xl/workbook.xml", "sheet")
            if targets.get(sheet.get("id", ""))
        }


def _elements(archive: ZipFile, part: str, path: str) -> list[dict[str, str]]:
    found = ElementTree.fromstring(archive.read(part)).iterfind(
        ".//{*}" + path.replace("/", "/{*}")
    )
    return [{key.split("}")[-1]: value for key, value in item.items()} for item in found]


def _telling_styles(archive: ZipFile) -> dict[bytes, str]:
    """The number formats that change what a cell says: 50% is no time, and 0042 is an order."""
    if (part := "xl/styles.xml") not in archive.namelist():
        return {}
    codes = {"9": "0%", "10": "0%"}
    codes |= {f["numFmtId"]: f["formatCode"] for f in _elements(archive, part, "numFmts/numFmt")}
    used = [codes.get(xf.get("numFmtId", ""), "") for xf in _elements(archive, part, "cellXfs/xf")]
    return {b"%d" % n: code for n, code in enumerate(used) if re.search("%|^00+$", code)}


def _markup(xml: bytes, styles: dict[bytes, str]) -> _Markup:
    clues = [*_CLUES, *[b' s="(?:%s)"' % b"|".join(styles)] * bool(styles)]
    starts = {xml.rfind(b"<c ", 0, m.start() + 1) for clue in clues for m in re.finditer(clue, xml)}
    shown: dict[int, list[tuple[int, str]]] = {}
    for cell in filter(None, (_CELL.match(xml, start) for start in starts if start >= 0)):
        tag = dict(re.findall(rb'(\w+)="([^"]*)"', cell["tag"]))
        place = re.fullmatch(rb"([A-Z]{1,3})([0-9]+)", tag.get(b"r", b""))
        style = styles.get(tag.get(b"s", b""), "")
        if place and (text := _shown(cell["body"].decode(), tag.get(b"t", b"n"), style)):
            shown.setdefault(int(place[2]), []).append((_column_number(place[1]), text))
    hides = b'hidden="' in xml and re.search(rb'<(row|col) [^<>]*hidden="(1|true)"', xml)
    return _Markup(shown, bool(hides), _is_scattered(xml))


def _shown(body: str, kind: bytes, style: str) -> str:
    value, formula = (re.search(f"<{tag}(?: [^<>]*)?>([^<]+)<", body) for tag in "vf")
    if not value:
        return f"={html.unescape(formula[1])}" if formula and kind != b"str" else ""
    if kind != b"n":
        return value[1] if kind == b"e" else ""
    if "%" in style:
        return f"{float(value[1]) * 100:g}%"
    text = value[1] if value[1].isdigit() else cell_text(float(value[1]))
    return text.zfill(len(style)) if text.isdigit() else text


def _is_scattered(xml: bytes) -> bool:
    width = max(map(_column_number, set(re.findall(rb' r="([A-Z]{2,9})', xml))), default=26)
    most_rows = MOST_CELLS // width
    rows = re.findall(rb' r="[A-Z]*([0-9]{%d,18})' % len(str(most_rows)), xml)
    return max(map(int, rows), default=0) > most_rows or not re.search(rb' r="[A-Z]', xml)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _open_document(xml: bytes) -> dict[str, _Markup]:
    """Rows and cells of an ods file say how often they repeat, so a small file can be vast."""
    markups = {}
    for table in xml.split(b"<table:table ")[1:]:
        name = re.search(rb'table:name="([^"]*)"', table)
        title = html.unescape(name[1].decode()) if name else ""
        row = column = last_row = width = 0
        merged = []
        for kind, tag in re.findall(rb"<table:(?:covered-)?table-(row|cell)\b([^<>]*)", table):
            repeats = re.search(rb'-repeated="([0-9]+)"', tag)
            count = int(repeats[1]) if repeats else 1
            row, column = (row + count, 0) if kind == b"row" else (row, column + count)
            if b"office:" in tag or b"table:formula" in tag:
                last_row, width = row, max(width, column)
            if spans := dict(re.findall(rb'(rows|columns)-spanned="([0-9]{1,7})"', tag)):
                down, across = (int(spans.get(way, 1)) for way in (b"rows", b"columns"))
                merged.append(((row - 1, column - 1), (row + down - 2, column + across - 2)))
        if last_row * width > MOST_CELLS:
            raise InputError(f"sheet {title} is over {MOST_CELLS:,} cells")
        hides = bool(re.search(rb'visibility="(collapse|filter)"', table))
        markups[title] = _Markup({}, hides, merged=merged)
    return markups
