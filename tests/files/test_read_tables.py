"""A table as a planner saves it reads like a clean one, or is refused by name."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import gpu_aco

TIMES = [[5, 4, 2], [7, 3, 9], [10, 12, 1], [6, 6, 8]]
JOBS, MACHINES = ("Tür", "Desk", "Shelf", "Stool"), ("Saw", "Drill", "Paint")
ROWS = [[job, *times] for job, times in zip(JOBS, TIMES, strict=True)]
HEADER = ["Order", *MACHINES]


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


CLEAN = text([HEADER, *ROWS])
LONG = [[job, m, t] for job, *times in ROWS for m, t in zip(MACHINES, times, strict=True)]
EXTRA = [[*row, 7001 + k, "2027-01-05", 3, "rush"] for k, row in enumerate(ROWS)]
SAVED = {
    **{
        name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")
    },
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "semicolons": text([HEADER, *ROWS], ";"),
    "tabs": text([HEADER, *ROWS], "\t"),
    "sep line": "sep=;\n" + text([HEADER, *ROWS], ";"),
    "title": "Week 12 plan,,,\n,,,\n" + CLEAN,
    "empty rows and columns": text([["", *r[:2], "", *r[2:]] for r in [HEADER, [], *ROWS]]),
    "totals": text(
        [[*HEADER, "Total"], *([*r, sum(r[1:])] for r in ROWS), ["Total", 28, 25, 20, 73]]
    ),
    "a row of units": text([HEADER, ["", "-", "-", "-"], *ROWS]),
    "subtotals": text(
        [
            HEADER,
            *ROWS[:2],
            ["Monday Total", 12, 7, 11],
            *ROWS[2:],
            ["Tuesday Total", 16, 18, 9],
            ["Grand Total", 28, 25, 20],
        ]
    ),
    "a dated total and footers": CLEAN
    + "Total Dec 2026,28,25,20\nAvailable,480,480,480\nAverage,7,6,5\n",
    "a customer named Total": text([[*HEADER, "Customer"], *([*row, "Total"] for row in ROWS)]),
    "ship by": text([[*HEADER, "Ship by"], *([*row, 20261201] for row in ROWS)]),
    "pandas index and totals": pd.DataFrame(
        [*ROWS, ["Total", 28, 25, 20]], columns=HEADER
    ).to_csv(),
    "pandas index": pd.DataFrame(ROWS, columns=HEADER).to_csv(),
    "machines as rows": text(zip(["Machine", *MACHINES], *ROWS, strict=True)),
    "long form": text([["job", "machine", "duration"], *LONG]),
    "long form, typed carelessly": text([["job", "machine", "duration"], *LONG]).replace(
        "Desk,Saw", "Desk,SAW"
    ),
    "other columns": text([[*HEADER, "PO number", "Due date", "Weight", "Notes"], *EXTRA]),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "shop.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return gpu_aco.read(path, **options)

    return read


def workbook(rows):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


def assert_clean(shop):
    assert (shop.times.tolist(), shop.job_names, shop.machine_names) == (TIMES, JOBS, MACHINES)


@pytest.mark.parametrize("way", SAVED)
def test_however_it_was_saved(read, way):
    assert_clean(read(SAVED[way]))


def test_names_keep_their_letters(read):
    assert read("job,M1\nЩиты,1\nOak\u00a0table,2\n".encode("cp1251")).job_names == (
        "Щиты",
        "Oak table",
    )
    with pytest.raises(gpu_aco.InputError, match="row 3 is not valid utf-8"):
        read("job,M1\nRüdé-Roçlô,1\nB".encode() + b"\xe9,2\n")


@pytest.mark.parametrize(
    ("content", "times"),
    [
        (
            "Job,Machine,Duration,Unit\nA,Saw,30,min\nA,Oven,2,h\nB,Saw,45,min\nB,Oven,1,h\n",
            [[30, 120], [45, 60]],
        ),
        ("Job,Saw (min),Cure (d)\nA,30,1\nB,45,2\n", [[30, 1440], [45, 2880]]),
        ("Job,Saw (h/pc),Drill (min/pc)\nA,1,2\nB,2,3\n", [[60, 2], [120, 3]]),
        ("Job,Saw (mm:ss),Drill (min)\nA,1:30,2\nB,0:45,3\n", [[90, 120], [45, 180]]),
        (
            "Job,Pos,Machine,Duration\nA,20,Drill,30\nA,10,Saw,1\nB,20,Drill,45\nB,10,Saw,5\n",
            [[1, 30], [5, 45]],
        ),
    ],
)
def test_units_and_steps_are_followed(read, content, times):
    assert read(content).times.tolist() == times


def test_a_frames_order_numbers_name_its_jobs():
    frame = pd.DataFrame(TIMES[:2], index=[1001, 1005], columns=MACHINES)
    assert gpu_aco.read(frame).job_names == ("1001", "1005")


def test_a_workbook_and_a_frame(read):
    assert_clean(read(workbook([["Plan"], [], HEADER, *ROWS])))
    assert_clean(gpu_aco.read(pd.DataFrame(TIMES, index=JOBS, columns=MACHINES)))


def test_columns_that_are_left_out_are_named(read):
    assert "left out: PO number, Due date, Weight, Notes" in read(SAVED["other columns"]).summary


def test_job_numbers_are_names_not_a_machine(read):
    shop = read(text([["Zadanie", "M1", "M2", "M3"], *([k + 1, *t] for k, t in enumerate(TIMES))]))
    assert (shop.times.tolist(), shop.job_names) == (TIMES, ("1", "2", "3", "4"))
    assert "names from column Zadanie" in shop.summary


@pytest.mark.parametrize(
    ("content", "flowtime"),
    [
        ("job,M1,M2\nA,0.1,0.2\nB,0.001,1.5\n", 3.202),
        ("job;M1;M2\nA;0,1;0,2\nB;0,001;1,5\n", 3.202),
        ("job,M1,M2\nA,1:30,0:45\nB,0:05,2:00\n", 295),
        (
            workbook(
                [["job", "M1"], ["A", datetime.time(1, 30)], ["B", datetime.timedelta(hours=25)]]
            ),
            3090,
        ),
    ],
    ids=["points", "commas", "clock", "workbook clock"],
)
def test_decimals_and_durations_are_exact(read, content, flowtime):
    assert gpu_aco.evaluate(read(content), ["B", "A"]).flowtime == flowtime


@pytest.mark.parametrize(
    ("content", "flag", "options", "times"),
    [
        ("1,2\n3,4\n", "--rows", {"rows": "machines"}, [[1, 3], [2, 4]]),
        ("job,M1,M2\nA,1,\nB,3,4\n", "--empty zero", {"empty": "zero"}, [[1, 0], [3, 4]]),
        ("job;M1\nA;1,250\nB;2\n", "--decimal", {"decimal": "comma"}, [[1.25], [2]]),
        ("job,M1\nA,1\nTotal,9\nB,3\n", "--totals", {"totals": [3]}, [[1], [3]]),
        ("job,M1\nA,1\nB,2\nC,3\nDesk,6\n", "--totals", {"totals": "none"}, [[1], [2], [3], [6]]),
        ("job,M1\nA,1\nB,2\nCapacity,480\n", "--totals", {"totals": "4"}, [[1], [2]]),
        ("job,Saw,Finish\nA,1,46361\nB,2,46365\n", "--ignore", {"ignore": "Finish"}, [[1], [2]]),
        ("job,M1,M2,Foo\nA,1,2,9\nB,3,4,8\n", "--ignore", {"ignore": "Foo"}, [[1, 2], [3, 4]]),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(read, content, flag, options, times):
    with pytest.raises(gpu_aco.InputError, match=flag):
        read(content)
    assert read(content, **options).times.tolist() == times


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("job,M1,M2\nA,1,2\nA,3,4\n", "row 3.*'A' is also the name in row 2"),
        ("job,M1,M2\nA,1,2\nB,3,nan\n", "row 3, column 3.*'nan'"),
        ("job,M1,M2\n", "no times"),
        ("#", "only remarks"),
        ("Job,Saw (ms),Drill (s)\nA,1,2\nB,2,3\n", "'ms' is not a unit"),
        ("number of jobs\n, number of machines\n1 1\n1\n", "heading"),
        ("1000000000 20\n1 2 3\n", "over the limit"),
        (b"%PDF-1.7", "a PDF"),
        (b"PK\x03\x04 torn", "not a readable xlsx"),
    ],
)
def test_broken_input_names_the_cause(read, content, cause):
    with pytest.raises(gpu_aco.InputError, match=f"shop.csv: .*{cause}"):
        read(content)


def test_a_workbook_that_inflates_enormously_is_refused(read):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(60_000_000))
    with pytest.raises(gpu_aco.InputError, match="inflates to 60 MB"):
        read(data.getvalue())


@pytest.mark.parametrize(
    "times",
    [[], [[]], [[1, 2], [3]], [[1, -2]], [[None, None]], [[True]], np.array([[np.nan]]), [1, 2]],
    ids=str,
)
def test_broken_arrays_are_refused(times):
    with pytest.raises(gpu_aco.InputError):
        gpu_aco.Instance(times)


def test_a_duration_may_have_days_before_its_hours(tmp_path):
    (tmp_path / "shop.csv").write_text("job,Saw,Drill\nA,2 days 3:05,0:10\nB,1 day 0:00,1:00\n")
    assert gpu_aco.read(tmp_path / "shop.csv").times.tolist() == [[3065, 10], [1440, 60]]


@pytest.mark.parametrize(
    "text",
    [
        '{"times": [[1.50, 2], [3, 4]], "job_names": [7.1, 7.10]}',
        '[{"job": 7.1, "M1": 1.50, "M2": 2}, {"job": 7.10, "M1": 3, "M2": 4}]',
    ],
)
def test_a_json_number_that_names_a_job_keeps_its_zeros(tmp_path, text):
    (path := tmp_path / "shop.json").write_text(text)
    shop = gpu_aco.read(path)
    assert (shop.job_names, shop.times.tolist()) == (("7.1", "7.10"), [[1.5, 2], [3, 4]])


def test_copies_with_a_zero_beside_an_empty_cell_take_no_time(read):
    shop = read("Job,Saw,Drill\nA,2/2,0\nB,0/,5\n", parallel="copies", empty="zero")
    assert (shop.ticks.tolist(), shop.copies) == ([[2, 0], [0, 5]], (2, 1))
