"""Schedule files and workbooks of shops with constraints and clocks."""

import csv
import random
import re
import shutil
import subprocess
from datetime import datetime

import openpyxl
import pytest
import shops
from command import run
from plans import on_day_shifts, planned

import gpu_aco
from gpu_aco._files.read.plans import read_operations

# A holds the saw until the oven is set up for it, and B needs a setup on the saw.
BLOCKED = gpu_aco.Instance(
    [[200, 100], [300, 50]],
    job_names=["A", "B"],
    machine_names=["Saw", "Oven"],
    setups=[[[0, 20], [0, 0]], [[0, 0], [230, 0]]],
    mounted=[None, 1],
    flow="blocking",
    due=[400, 500],
    first=[0, 1],
)


def sheets_of(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def test_a_csv_shows_setups_blocked_time_and_who_is_late(tmp_path):
    gpu_aco.write(planned(BLOCKED), path := tmp_path / "plan.csv")
    assert path.read_text().splitlines() == [
        "job,machine,start,end,position,setup_start,setup_end,blocked_until,due,late",
        "A,Saw,0,200,1,,,230,400,no",
        "A,Oven,230,330,1,0,230,,400,no",
        "B,Saw,250,550,2,230,250,,500,yes",
        "B,Oven,550,600,2,,,,500,yes",
    ]


def test_a_workbook_has_jobs_work_lists_and_real_dates(tmp_path):
    gpu_aco.write(planned(on_day_shifts(BLOCKED)), path := tmp_path / "plan.xlsx")
    sheets = sheets_of(path)
    assert list(sheets) == [
        "Schedule",
        "Summary",
        "Jobs",
        "Saw",
        "Oven",
        "Machine load",
        "Why late",
    ]
    start, end, due = (datetime(2027, 1, *when) for when in ((4, 10, 10), (5, 8), (5, 6, 20)))
    assert dict(zip(*sheets["Jobs"][::2], strict=True)) == {
        **{"position": 2, "job": "B", "start": start, "end": end, "due": due},
        **{"lateness": 100, "calendar_lateness": 100, "late": "yes"},
    }
    assert sheets["Machine load"][1] == ("Saw", 2, 600, 83.3, 3.3, 5, 8.3, "yes")
    assert sheets["Why late"][1] == ("B", 100, "queued", 230, "Saw", "A")
    assert [row[1] for row in sheets["Oven"]] == ["job", "A", "B"]
    assert dict(sheets["Summary"]).items() >= {"finish": end, "late_jobs": 1}.items()


def test_a_workbook_compares_with_the_files_order_and_due_dates(tmp_path):
    shop = gpu_aco.Instance([[5], [1], [3]], due=[6, 9, 2])
    gpu_aco.write(planned(shop, [1, 2, 0]), path := tmp_path / "plan.xlsx")
    expected = {"objective": 14, "file_order_objective": 20, "earliest_due_date_tardiness": 3}
    assert dict(sheets_of(path)["Summary"]).items() >= expected.items()


def test_each_machine_has_a_work_list_under_its_own_name(tmp_path):
    shop = gpu_aco.Instance(
        [[[4, 4, None]], [[5, 5, None]], [[6, 6, 99]]],
        copies=[3],
        copy_names=[["R&D press", "Big", "Spare"]],
        products=["oak", "oak", "ash"],
        quantities=[10, 20, 30],
    )
    gpu_aco.write(gpu_aco.evaluate(shop, [0, 1, 2]), path := tmp_path / "plan.xlsx")
    sheets, headings = sheets_of(path), ("no.", "job", "product", "quantity", "start", "end")
    assert sheets["R&D press"] == [
        headings,
        (1, "J1", "oak", 10, 0, 4),
        (2, "J3", "ash", 30, 4, 10),
    ]
    assert sheets["Spare"] == [headings]
    sheet = openpyxl.load_workbook(path)["R&D press"]
    assert "R&&D press" in sheet.oddHeader.left.text and sheet.print_title_rows == "$1:$1"
    assert [c.alignment.horizontal for c in sheet[1]] == [c.alignment.horizontal for c in sheet[2]]


def test_released_sheets_and_columns_keep_their_places(tmp_path):
    shop = BLOCKED.replace(flow="buffered", copies=[2, 1], products=["B", "A"], quantities=[5, 6])
    gpu_aco.write(planned(on_day_shifts(shop)), path := tmp_path / "plan.xlsx")
    sheets = sheets_of(path)
    assert list(sheets)[:7] == ["Schedule", "Summary", "Jobs", "Saw", "Oven", "Saw #1", "Saw #2"]
    released = "position job product setup_start setup_end start end due late"
    assert " ".join(sheets["Oven"][0]) == f"{released} quantity"
    assert " ".join(sheets["Saw"][0]) == f"copy {released} quantity"
    assert [row[:3] for row in sheets["Saw"][1:]] == [(1, 1, "A"), (2, 2, "B")]
    assert " ".join(sheets["Jobs"][0][:8]) == "position job product start end due lateness late"


def test_an_added_saturday_does_not_raise_lateness_on_the_calendar():
    found = []
    for days, work in ((5, 2430), (6, 2910)):  # both end on Monday at 06:30
        shop = on_day_shifts(gpu_aco.Instance([[work]], due=[2400]), days)
        found.append(gpu_aco.evaluate(shop, [0]).to_dict())
    assert [values["tardiness"] for values in found] == [30, 510]
    assert [values["calendar_tardiness"] for values in found] == [64 * 60 + 30] * 2


def test_only_a_small_plan_lists_the_operations_that_its_order_fixes():
    small, large = (gpu_aco.evaluate(gpu_aco.generate(n, 20), range(n)) for n in (5, 5000))
    assert len(small.to_dict()["operations"]) == 100
    assert "operations" not in small.to_dict(brief=True) | large.to_dict()
    assert max(large.to_dict()["completions"]) == large.makespan


def test_any_machine_name_gives_a_sheet_of_its_own(tmp_path):
    names = ["jobs", "History", "a/b", "a?b", "'", "x" * 40, "x" * 41, '<&">', "_x0041_"]
    shop = gpu_aco.Instance([[1] * len(names)], machine_names=names)
    gpu_aco.write(planned(shop), path := tmp_path / "plan.xlsx")
    sheets = sheets_of(path)
    assert list(sheets)[3:8] == ["jobs (2)", "History (2)", "a_b", "a_b (2)", "_"]
    assert (len(sheets), max(map(len, sheets))) == (4 + len(names), 31)
    assert [row[1] for row in sheets["Schedule"][1:]] == names


@pytest.mark.parametrize("seed", range(24))
def test_every_schedule_reads_back_after_its_rows_are_shuffled(tmp_path, seed):
    plain = shops.dress("uniform", 9, 3, seed, shops.some_features(seed))
    shop = shops.instance_of(plain)
    result = planned(on_day_shifts(shop) if seed % 2 else shop)
    gpu_aco.write(result, table := tmp_path / "plan.csv")
    heading, *rows = table.read_text().splitlines()
    if not seed % 2:
        ends = {row["job"]: int(row["end"]) for row in csv.DictReader([heading, *rows])}
        assert [ends[name] for name in shop.job_names] == shops.completions(plain, result.order)
    random.Random(seed).shuffle(rows)
    table.write_text("\n".join([heading, *rows]))
    gpu_aco.write(result, workbook := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(workbook)
    for sheet in book:
        rows = list(sheet.values)[1:]
        sheet.delete_rows(2, len(rows))
        for row in random.Random(seed).sample(rows, len(rows)):
            sheet.append(row)
    book.save(workbook)
    assert [gpu_aco.evaluate(shop, path).order for path in (table, workbook)] == [result.order] * 2


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d.%m.%Y %H:%M"])
@pytest.mark.parametrize("minutes", [30, 700], ids=["one day", "several days"])
def test_a_plan_that_a_spreadsheet_saved_again_reads_the_same(tmp_path, form, minutes):
    (tmp_path / "shop.csv").write_text(f"job,Saw,Oven\nA,{minutes},20\nB,10,{minutes}\nC,5,15\n")
    shop = gpu_aco.read(tmp_path / "shop.csv", start="2027-01-05 20:00", unit="min")
    gpu_aco.write(gpu_aco.evaluate(shop, [2, 0, 1]), ours := tmp_path / "ours.csv")
    heading, *rows = ours.read_text().splitlines()
    text = re.sub(
        r"2027[-\d :]+",
        lambda date: datetime.fromisoformat(date[0]).strftime(form),
        "\n".join([heading.title(), *reversed(rows)]),
    )
    (saved := tmp_path / "saved.csv").write_text(text.replace(",", ";"))

    def times(path):
        rows = (row for row, _ in read_operations(path, shop))
        return sorted(
            (x["job"], *map(datetime.fromisoformat, (x["start"], x["end"]))) for x in rows
        )

    assert len(times(saved)) == 6 and times(saved) == times(ours)
    assert gpu_aco.evaluate(shop, saved).order == (2, 0, 1)
    if minutes > 30:
        assert gpu_aco.compare(ours, saved).totals == gpu_aco.compare(ours, ours).totals


def test_dates_alone_give_the_order(tmp_path):
    (path := tmp_path / "plan.csv").write_text("job,start\nJ1,2027-01-05\nJ2,2027-01-04 22:00\n")
    assert gpu_aco.evaluate([[1], [2]], path).order == (1, 0)


def test_an_edit_to_one_sheet_does_not_pass_unseen(tmp_path):
    gpu_aco.write(planned([[1], [2], [3]]), path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    book["Jobs"]["A2"] = 2.5
    book.save(path)
    with pytest.raises(gpu_aco.InputError, match="give different orders"):
        gpu_aco.evaluate([[1], [2], [3]], path)
    del book["Schedule"]
    book.save(path)
    assert gpu_aco.evaluate([[1], [2], [3]], path).order == (1, 0, 2)


@pytest.mark.parametrize("extension", ["csv", "tsv", "xlsx", "json"])
@pytest.mark.parametrize(
    "names", [["=1", "'=1", "''=1"], ["'=1", "''=1", "'a"], ["a", "'a", "job"], ["3", "1", "2"]]
)
def test_names_that_look_alike_read_back(tmp_path, names, extension):
    shop = gpu_aco.Instance([[3, 3], [1, 1], [2, 2]], job_names=names)
    gpu_aco.write(planned(shop, [1, 2, 0]), path := tmp_path / f"plan.{extension}")
    assert gpu_aco.evaluate(shop, path).order == (1, 2, 0)


def test_a_huge_plan_has_no_work_lists_and_reads_back(tmp_path):
    result = planned(gpu_aco.generate(10_001, 20))
    gpu_aco.write(result, path := tmp_path / "plan.xlsx")
    assert openpyxl.load_workbook(path, read_only=True).sheetnames[2:] == ["Jobs", "Machine load"]
    assert gpu_aco.evaluate(result._shop, path).order == result.order


def test_a_plan_too_long_for_a_sheet_is_refused_before_the_search(tmp_path):
    (tmp_path / "shop.json").write_text(f'{{"times": {[[1] * 64] * 2**14}}}')
    done = run("solve", "shop.json", "--iterations", 10**9, "--output", "plan.xlsx", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert "1,048,576 operations do not fit" in done.stderr


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_workbook_survives_libreoffice(tmp_path):
    result = planned(on_day_shifts(BLOCKED))
    gpu_aco.write(result, tmp_path / "plan.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", "saved", "plan.xlsx"]
    subprocess.run(["soffice", profile, *convert], cwd=tmp_path, check=True, timeout=200)
    assert sheets_of(tmp_path / "saved/plan.xlsx") == sheets_of(tmp_path / "plan.xlsx")
    assert gpu_aco.evaluate(BLOCKED, tmp_path / "saved/plan.xlsx").order == result.order
