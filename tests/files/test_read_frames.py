"""Data frames and workbooks read as the same table in a CSV does."""

import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import polars as pl
import pytest
from written import TIMES

import gpu_aco

JOBS, MACHINES = ("101", "102", "103", "104"), ("Saw", "Drill", "Paint")
TABLE = {
    "job": list(map(int, JOBS)),
    **dict(zip(MACHINES, map(list, zip(*TIMES, strict=True)), strict=True)),
    "due": [90, 80, 70, 60],
}
WIDE = pd.DataFrame(TABLE)
LONG = WIDE.drop(columns="due").melt("job", var_name="machine", value_name="time")
FRAMES = {
    "pandas": WIDE,
    "polars": pl.DataFrame(TABLE),
    "lazy polars": pl.LazyFrame(TABLE),
    "indexed": WIDE.set_index("job"),
    "filtered": pd.concat([WIDE[:1].assign(job=7), WIDE], ignore_index=True).query("job > 7"),
    "long": LONG,
    "long polars": pl.DataFrame(LONG.to_dict("list")),
    "long, indexed": LONG.set_index(["job", "machine"]),
    "long, indexed by machine first": LONG.set_index(["machine", "job"]),
    "a series": LONG.set_index(["job", "machine"])["time"],
    "stacked": WIDE.set_index("job").drop(columns="due").stack(),
}


@pytest.mark.parametrize("make", [gpu_aco.read, gpu_aco.Instance])
@pytest.mark.parametrize("kind", FRAMES)
def test_a_frame(kind, make):
    shop = make(FRAMES[kind])
    assert (shop.times.tolist(), shop.job_names, shop.machine_names) == (TIMES, JOBS, MACHINES)


def test_keywords_go_with_a_frame():
    shop = gpu_aco.Instance(FRAMES["polars"], weights={"102": 3}, copies={"Saw": 2})
    assert (shop.weights, shop.copies, shop.due) == ((1, 3, 1, 1), (2, 1, 1), (90, 80, 70, 60))
    assert gpu_aco.evaluate(FRAMES["polars"], JOBS).makespan == 168


def test_a_filtered_frame_keeps_names_under_any_heading():
    frame = pd.DataFrame({"Widget": list("abc"), "Saw": [1, 2, 3], "Drill": [4, 5, 6]})
    assert gpu_aco.read(frame[frame.Saw > 1]).job_names == ("b", "c")


@pytest.fixture
def sheet(tmp_path):
    def read(cells, styles=(), **options):
        book = openpyxl.Workbook()
        for row in ["job", "M1", "M2"], [41, 1, 2], [42, 3, 4]:
            book.active.append(row)
        for place, value in cells.items():
            book.active[place] = value
        for place in styles:
            book.active[place].number_format = styles[place]
        book.save(tmp_path / "shop.xlsx")
        return gpu_aco.read(tmp_path / "shop.xlsx", **options)

    return read


@pytest.mark.parametrize(
    ("value", "style", "cause"),
    [
        ("#DIV/0!", "General", "'#DIV/0!' is not a time"),
        ("=B3+1", "General", "work out its formulas"),
        (0.5, "0%", "'50%' is not a time"),
        (-0.5, "h:mm", "is negative"),
        (datetime.date(2027, 1, 4), "d-mmm", "'2027-01-04' is not a time"),
    ],
)
def test_a_cell_that_is_no_time_is_not_taken_for_an_empty_one(sheet, value, style, cause):
    with pytest.raises(gpu_aco.InputError, match=f"row 3, column 3.*{cause}"):
        sheet({"C3": value}, {"C3": style}, empty="zero")


def test_padded_numbers_and_a_far_cell(sheet):
    shop = sheet({"XFD1048576": "end of list"}, {"A3": "0000"})
    assert (shop.job_names, shop.times.tolist()) == (("41", "0042"), [[1, 2], [3, 4]])


def open_document(path, rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table")
    )
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><table:table table:name="a">{"".join(rows)}'
            "</table:table></office:document-content>",
        )
    path.write_bytes(data.getvalue())
    return path


def numbers(kind, counts):
    return " ".join(f'table:number-{key}-{kind}="{count}"' for key, count in counts.items())


def ods_row(*cells, **repeated):
    return f"<table:table-row {numbers('repeated', repeated)}>{''.join(cells)}</table:table-row>"


def ods_cell(value, kind="repeated", **counts):
    typed = f'office:value-type="float" office:value="{value}"'
    return f"<table:table-cell {typed} {numbers(kind, counts)}/>"


def test_an_open_document_is_read_unless_it_repeats_past_the_limit(tmp_path):
    small, vast = (
        ods_row(ods_cell(7, columns=2), rows=3),
        ods_row(ods_cell(7, columns=9000), rows=10**6),
    )
    assert gpu_aco.read(open_document(tmp_path / "a.ods", [small])).times.tolist() == [[7, 7]] * 3
    with pytest.raises(gpu_aco.InputError, match="over 30,000,000 cells"):
        gpu_aco.read(open_document(tmp_path / "a.ods", [vast]))


def test_a_merged_range_of_an_open_document_holds_its_value_in_every_cell(tmp_path):
    covered, empty = "<table:covered-table-cell/>", "<table:table-cell/>"
    rows = [
        ods_row(empty, rows=2),
        ods_row(empty, ods_cell(7, columns=3), rows=2),
        ods_row(empty, ods_cell(9), ods_cell(5, "spanned", columns=2, rows=1), covered),
        ods_row(empty, ods_cell(3, columns=2), ods_cell(8, "spanned", columns=1, rows=2)),
        ods_row(empty, ods_cell(4, columns=2), covered),
        ods_row(empty, ods_cell(2), ods_cell(6, "spanned", columns=2), covered),
    ]
    times = gpu_aco.read(open_document(tmp_path / "a.ods", rows)).times.tolist()
    assert times == [[7, 7, 7], [7, 7, 7], [9, 5, 5], [3, 3, 8], [4, 4, 8], [2, 6, 6]]
