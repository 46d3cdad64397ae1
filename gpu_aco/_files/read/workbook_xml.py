"""What calamine does not tell about a zipped workbook: its size, and how some cells are shown."""

import html
import io
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from gpu_aco._base.errors import InputError
from gpu_aco._files.read.grid import MOST_CELLS, cell_text

if TYPE_CHECKING:
    from zipfile import ZipFile

_MOST_BYTES = 10**9  # a full sheet of a schedule is 200 to 400 MB of XML
_MOST_INFLATION = 200  # real workbooks inflate 5 to 30 times
_CELL = re.compile(rb"<(?:\w+:)?c (?P<tag>[^<>]*)(?<!/)>(?P<body>.*?)</(?:\w+:)?c>", re.DOTALL)
# Errors, formulas never worked out, and numbers that a float or a time of day would change.
_CLUES = (rb' t="e"', rb"</f>(?:<v ?/>|<v></v>)?</c>", rb"<v>(?:-|[0-9]{16})")


Range = tuple[tuple[int, int], tuple[int, int]]  # the first and last row and column, from 0


class Markup(NamedTuple):
    shown: dict[int, list[tuple[int, str]]]  # by row: a column and its text, both from 1
    hides: bool = False
    is_scattered: bool = False  # calamine would fill the whole rectangle around its cells
    merged: Sequence[Range] = ()  # of an ods file


def survey(data: bytes) -> dict[str, Markup]:
    """The markup of an xlsx file's sheets, by title. Refuses what would not fit in memory."""
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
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


def _elements(archive: "ZipFile", part: str, *path: str) -> list[dict[str, str]]:
    from xml.etree import ElementTree

    found = ElementTree.fromstring(archive.read(part)).iterfind(".//{*}" + "/{*}".join(path))
    return [{key.split("}")[-1]: value for key, value in item.items()} for item in found]


def _telling_styles(archive: "ZipFile") -> dict[bytes, str]:
    """The number formats that change what a cell says: 50% is no time, and 0042 is an order."""
    if (part := "xl/styles.xml") not in archive.namelist():
        return {}
    codes = {"9": "0%", "10": "0%"}
    codes |= {f["numFmtId"]: f["formatCode"] for f in _elements(archive, part, "numFmts", "numFmt")}
    used = [
        codes.get(xf.get("numFmtId", ""), "") for xf in _elements(archive, part, "cellXfs", "xf")
    ]
    return {b"%d" % n: code for n, code in enumerate(used) if re.search("%|^00+$", code)}


def _markup(xml: bytes, styles: dict[bytes, str]) -> Markup:
    clues = [*_CLUES, *[b' s="(?:%s)"' % b"|".join(styles)] * bool(styles)]
    starts = {xml.rfind(b"<c ", 0, m.start() + 1) for clue in clues for m in re.finditer(clue, xml)}
    shown: dict[int, list[tuple[int, str]]] = {}
    for cell in filter(None, (_CELL.match(xml, start) for start in starts if start >= 0)):
        tag = dict(re.findall(rb'(\w+)="([^"]*)"', cell["tag"]))
        place = re.fullmatch(rb"([A-Z]{1,3})([0-9]+)", tag.get(b"r", b""))
        text = _shown(
            cell["body"].decode(), tag.get(b"t", b"n"), styles.get(tag.get(b"s", b""), "")
        )
        if place and text:
            shown.setdefault(int(place[2]), []).append((_column_number(place[1]), text))
    hides = b'hidden="' in xml and re.search(rb'<(row|col) [^<>]*hidden="(1|true)"', xml)
    return Markup(shown, bool(hides), _is_scattered(xml))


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


def _open_document(xml: bytes) -> dict[str, Markup]:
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
                last = (
                    row - 2 + int(spans.get(b"rows", 1)),
                    column - 2 + int(spans.get(b"columns", 1)),
                )
                merged.append(((row - 1, column - 1), last))
        if last_row * width > MOST_CELLS:
            raise InputError(f"sheet {title} is over {MOST_CELLS:,} cells")
        hides = bool(re.search(rb'visibility="(collapse|filter)"', table))
        markups[title] = Markup({}, hides, merged=merged)
    return markups
