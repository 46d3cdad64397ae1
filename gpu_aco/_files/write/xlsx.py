"""Tables as an xlsx workbook.

The XML is written here, since openpyxl and XlsxWriter take five to fifteen times as long.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, time, timedelta
from itertools import islice
from xml.sax.saxutils import escape, quoteattr

from gpu_aco._base.text import column_letters, printable

Cell = str | int | float | datetime | None
Table = Mapping[str, Sequence[Cell]]  # columns of one length, by heading

SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384
_TITLE_LENGTH = 31
_DAY_ZERO, _DAY = datetime(1899, 12, 30), timedelta(days=1)
_DAY_END = time(23, 59, 59)  # a due date without a time, which is no reason to show seconds
_HEADING, _MINUTES, _SECONDS = 1, 2, 3  # places in cellXfs

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATION = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_FONT = '<sz val="11"/><name val="Calibri"/>'
_STYLES = (
    f'<styleSheet {_MAIN}><numFmts count="2">'
    '<numFmt numFmtId="164" formatCode="ddd yyyy-mm-dd hh:mm"/>'
    '<numFmt numFmtId="165" formatCode="ddd yyyy-mm-dd hh:mm:ss"/></numFmts>'
    f'<fonts count="2"><font>{_FONT}</font><font><b/>{_FONT}</font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="4">'
    + "".join(
        f'<xf numFmtId="{number}" fontId="{font}" fillId="0" borderId="0" xfId="0" '
        'applyNumberFormat="1" applyFont="1"/>'
        for number, font in ((0, 0), (0, 1), (164, 0), (165, 0))
    )
    + '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/>'
    '</cellStyles><dxfs count="1"><dxf><font><color rgb="FF9C0006"/></font>'
    '<fill><patternFill><bgColor rgb="FFFFC7CE"/></patternFill></fill></dxf></dxfs></styleSheet>'
)


def workbook(sheets: Sequence[tuple[str, Table]], red_where: tuple[str, str] = ("", "")) -> bytes:
    """Text is never a formula. Rows turn red where the column `red_where[0]` has that word."""
    strings, data = _Strings(), io.BytesIO()
    titles = _titles([title for title, _ in sheets])
    parts = {f"worksheets/sheet{n}.xml": "worksheet" for n in range(1, len(sheets) + 1)}
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:

        def add(name: str, *pieces: str) -> None:
            archive.writestr(name, "".join((_DECLARATION, *pieces)))

        for part, (_, table) in zip(parts, sheets, strict=True):
            with archive.open(f"xl/{part}", "w") as file:
                for piece in _sheet(table, strings, red_where):
                    file.write(piece.encode())
        parts |= {"styles.xml": "styles", "sharedStrings.xml": "sharedStrings"}
        add("xl/styles.xml", _STYLES)
        add("xl/sharedStrings.xml", f"<sst {_MAIN}>", *map(_string, strings), "</sst>")
        add(
            "xl/workbook.xml",
            f'<workbook {_MAIN} xmlns:r="{_RELATION}">',
            "<bookViews><workbookView/></bookViews><sheets>",
            *(
                f'<sheet name={quoteattr(title)} sheetId="{n}" r:id="rId{n}"/>'
                for n, title in enumerate(titles, 1)
            ),
            "</sheets><definedNames>",
            *(_filter_name(n, titles[n], table) for n, (_, table) in enumerate(sheets)),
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


def _filter_name(index: int, title: str, table: Table) -> str:
    """Without it LibreOffice drops a sheet's filter, and Excel can crash on sorting."""
    area = "'{}'!$A$1:${}${}".format(title.replace("'", "''"), *_last_cell(table))
    return (
        f'<definedName name="_xlnm._FilterDatabase" localSheetId="{index}" hidden="1">'
        f"{escape(area)}</definedName>"
    )


def _sheet(table: Table, strings: _Strings, red_where: tuple[str, str]) -> Iterator[str]:
    letters = {heading: column_letters(number) for number, heading in enumerate(table, 1)}
    area = "A1:{}{}".format(*_last_cell(table))
    yield (
        f'{_DECLARATION}<worksheet {_MAIN}><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>'
        f'<dimension ref="{area}"/><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        "</sheetView></sheetViews><cols>"
    )
    for n, (heading, cells) in enumerate(table.items(), 1):
        yield f'<col min="{n}" max="{n}" width="{_width(heading, cells)}" customWidth="1"/>'
    yield '</cols><sheetData><row r="1">'
    for heading, letter in letters.items():
        yield f'<c r="{letter}1" s="{_HEADING}" t="s"><v>{strings[heading]}</v></c>'
    yield "</row>"
    columns = (_cells(letters[heading], cells, strings) for heading, cells in table.items())
    rows = enumerate(zip(*columns, strict=True), 2)
    while block := [f'<row r="{n}">{"".join(row)}</row>' for n, row in islice(rows, 10_000)]:
        yield "".join(block)
    yield f'</sheetData><autoFilter ref="{area}"/>'
    if marks := letters.get(red_where[0]):  # a rule, so that the colour follows a re-sorted row
        yield (
            f'<conditionalFormatting sqref="{area}"><cfRule type="expression" dxfId="0" '
            f'priority="1"><formula>${marks}1="{red_where[1]}"</formula></cfRule>'
            "</conditionalFormatting>"
        )
    yield '<pageSetup orientation="landscape" fitToHeight="0"/></worksheet>'


def _cells(letter: str, column: Sequence[Cell], strings: _Strings) -> Iterator[str]:
    times = {cell.time() for cell in column[:1000] if isinstance(cell, datetime)}
    has_seconds = any(each.second for each in times - {_DAY_END})
    style = _SECONDS if has_seconds else _MINUTES
    for row, cell in enumerate(column, 2):
        if isinstance(cell, str):
            yield f'<c r="{letter}{row}" t="s"><v>{strings[cell]}</v></c>'
        elif isinstance(cell, datetime):
            yield f'<c r="{letter}{row}" s="{style}"><v>{(cell - _DAY_ZERO) / _DAY}</v></c>'
        else:
            yield "" if cell is None else f'<c r="{letter}{row}"><v>{cell}</v></c>'


def _width(heading: str, column: Sequence[Cell]) -> int:
    sample = [*column[:500], *column[-500:]]
    lengths = [22 if isinstance(cell, datetime) else len(str(cell).encode()) for cell in sample]
    return min(max([len(heading) + 2, *lengths]) + 2, 50)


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
