"""Tables as an xlsx workbook.

The XML is written here, since openpyxl and XlsxWriter take five to fifteen times as long.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from html import escape  # that of xml.sax would import urllib and ssl
from importlib.resources import files
from itertools import islice

from gpu_aco._base.text import column_letters, printable, shorten
from gpu_aco._model.operations import DAY_END, Cell, Table

SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384
_TITLE_LENGTH = 31
_DAY_ZERO, _DAY = datetime(1899, 12, 30), timedelta(days=1)
# Places in the cellXfs of styles.xml. A column of numbers is set right, and its heading with it.
_HEADING, _MINUTES, _SECONDS, _LEFT, _RIGHT, _RIGHT_HEADING, _NO_YEAR = range(1, 8)
_DATE_WIDTHS = {_MINUTES: 20, _SECONDS: 23, _NO_YEAR: 16}

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATION = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


def workbook(
    sheets: Sequence[tuple[str, Table]], red_where: tuple[str, str] = ("", ""), footer: str = ""
) -> bytes:
    """Text is never a formula. Rows turn red where the column `red_where[0]` has that word."""
    strings, data = _Strings(), io.BytesIO()
    titles = _titles([title for title, _ in sheets])
    parts = {f"worksheets/sheet{n}.xml": "worksheet" for n in range(1, len(sheets) + 1)}
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:

        def add(name: str, *pieces: str) -> None:
            archive.writestr(name, "".join((_DECLARATION, *pieces)))

        for part, (title, table) in zip(parts, sheets, strict=True):
            with archive.open(f"xl/{part}", "w") as file:
                for piece in _sheet(table, strings, red_where, (title, footer)):
                    file.write(piece.encode())
        parts |= {"styles.xml": "styles", "sharedStrings.xml": "sharedStrings"}
        add("xl/styles.xml", _part("styles.xml"))
        add("xl/sharedStrings.xml", f"<sst {_MAIN}>", *map(_string, strings), "</sst>")
        add(
            "xl/workbook.xml",
            f'<workbook {_MAIN} xmlns:r="{_RELATION}">',
            "<bookViews><workbookView/></bookViews><sheets>",
            *(
                f'<sheet name="{escape(title)}" sheetId="{n}" r:id="rId{n}"/>'
                for n, title in enumerate(titles, 1)
            ),
            "</sheets><definedNames>",
            *(_names(n, titles[n], table) for n, (_, table) in enumerate(sheets)),
            "</definedNames></workbook>",
        )
        add("xl/_rels/workbook.xml.rels", *_relations(parts))
        add("_rels/.rels", *_relations({"xl/workbook.xml": "officeDocument"}))
        add("[Content_Types].xml", *_content_types(parts | {"workbook.xml": "sheet.main"}))
    return data.getvalue()


class _Strings(dict[str, int]):
    """The number of each text, which the workbook stores once."""

    def __missing__(self, text: str) -> int:
        self[text] = len(self)
        return self[text]


def _string(text: str) -> str:
    spelled = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", printable(text))  # else read as a code
    return f'<si><t xml:space="preserve">{escape(spelled)}</t></si>'


def _last_cell(table: Table) -> tuple[str, int]:
    return column_letters(len(table)), len(next(iter(table.values()))) + 1


def _names(index: int, title: str, table: Table) -> str:
    """Headings on every page. Without its name, LibreOffice drops a filter and Excel can crash."""
    sheet, area = escape(title.replace("'", "''")), "$A$1:${}${}".format(*_last_cell(table))
    name = f'<definedName localSheetId="{index}" name="_xlnm.'
    return (
        f'{name}_FilterDatabase" hidden="1">\'{sheet}\'!{area}</definedName>'
        f"{name}Print_Titles\">'{sheet}'!$1:$1</definedName>"
    )


def _part(name: str) -> str:
    return (files("gpu_aco._files.write") / name).read_text("utf-8")


def _sheet(
    table: Table, strings: _Strings, red_where: tuple[str, str], captions: tuple[str, str]
) -> Iterator[str]:
    """`captions` are printed above and below each page, where & would begin a code."""
    area, rule, widths, columns = "A1:{}{}".format(*_last_cell(table)), "", [], []
    is_crowded = sum(isinstance(next(filter(None, x), 0), datetime) for x in table.values()) > 3
    for n, (heading, cells) in enumerate(table.items(), 1):
        style, width = _layout(heading, cells, is_crowded)
        widths.append(f'<col min="{n}" max="{n}" width="{width}" customWidth="1"/>')
        columns.append(_cells(letter := column_letters(n), heading, cells, style, strings))
        if heading == red_where[0]:  # a rule, so that the colour follows a re-sorted row
            rule = (
                f'<conditionalFormatting sqref="{area}"><cfRule type="expression" dxfId="0" '
                f'priority="1"><formula>${letter}1="{red_where[1]}"</formula></cfRule>'
                "</conditionalFormatting>"
            )
    title, footer = (escape(shorten(text, 100).replace("&", "&&")) for text in captions)
    above, below = _part("sheet.xml").split("{rows}")
    yield _DECLARATION + above.format(area=area, columns="".join(widths))
    rows = enumerate(zip(*columns, strict=True), 1)
    while block := [f'<row r="{n}">{"".join(row)}</row>' for n, row in islice(rows, 10_000)]:
        yield "".join(block)
    yield below.format(area=area, rule=rule, title=title, footer=footer)


def _layout(heading: str, column: Sequence[Cell], is_crowded: bool) -> tuple[int, int]:
    """Style and width. Among many columns of dates the year goes, so that the print stays large."""
    sample = [cell for cell in (*column[:500], *column[-500:]) if cell is not None]
    style = _LEFT if any(isinstance(cell, str) for cell in sample) else _RIGHT
    if times := {cell.time() for cell in sample if isinstance(cell, datetime)}:
        has_seconds = any(each.second for each in times - {DAY_END})
        style = _SECONDS if has_seconds else _NO_YEAR if is_crowded else _MINUTES
    lengths = [
        len(str(cell).encode()) + 2 * (style == _RIGHT)
        for cell in sample
        if not isinstance(cell, datetime)
    ]
    return style, min(max([len(heading) + 2, _DATE_WIDTHS.get(style, 0), *lengths]) + 2, 80)


def _cells(
    letter: str, heading: str, column: Sequence[Cell], style: int, strings: _Strings
) -> Iterator[str]:
    top, side = (_RIGHT_HEADING, _RIGHT) if style == _RIGHT else (_HEADING, _LEFT)
    yield f'<c r="{letter}1" s="{top}" t="s"><v>{strings[heading]}</v></c>'
    dated = style if style in _DATE_WIDTHS else _MINUTES
    for row, cell in enumerate(column, 2):
        if isinstance(cell, str):
            yield f'<c r="{letter}{row}" t="s"><v>{strings[cell]}</v></c>'
        elif isinstance(cell, datetime):
            yield f'<c r="{letter}{row}" s="{dated}"><v>{(cell - _DAY_ZERO) / _DAY}</v></c>'
        else:
            yield "" if cell is None else f'<c r="{letter}{row}" s="{side}"><v>{cell}</v></c>'


def _titles(wishes: list[str]) -> list[str]:
    """Titles that Excel accepts: short, without certain signs, and distinct in any case."""
    taken = {"history": ""}  # Excel keeps this one for itself
    for wish in wishes:
        stem = re.sub(r"[][:*?/\\\U00010000-\U0010ffff]", "_", printable(wish))
        title, count = stem[:_TITLE_LENGTH].strip("' ") or "_", 1
        while title.casefold() in taken:
            count += 1
            title = stem[: _TITLE_LENGTH - len(f" ({count})")].strip("' ") + f" ({count})"
        taken[title.casefold()] = title
    return list(taken.values())[1:]


def _relations(parts: dict[str, str]) -> Iterator[str]:
    yield f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
    for n, (part, kind) in enumerate(parts.items(), 1):
        yield f'<Relationship Id="rId{n}" Type="{_RELATION}/{kind}" Target="{part}"/>'
    yield "</Relationships>"


def _content_types(parts: dict[str, str]) -> Iterator[str]:
    yield (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/>'
    )
    for part, kind in parts.items():
        yield f'<Override PartName="/xl/{part}" ContentType="{_TYPE}.{kind}+xml"/>'
    yield "</Types>"
