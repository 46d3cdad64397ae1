"""Stages of several machines, waits, overtime and progress: in workbooks, flags and JSON floors."""

import json
from datetime import datetime, time, timedelta
from itertools import pairwise

import pytest
from command import ROOT
from openpyxl import Workbook, load_workbook

import gpu_aco
from gpu_aco._batch.items import digest
from gpu_aco._files.write.template import write_template

SHEETS = {
    "Jobs": "Job|Product|Quantity|Saw|Paint|Due\nA|White|2|15|60|2027-01-04\nB|Black|1|30|120|",
    "Machines": "Machine|How many|Set up for\nSaw\nPaint|2",
    "Changeovers": "Machine|From product|To product|Time\nPaint|*|*|45",
    "Shifts": "Machine|Days|From|To\nAll|Mon-Fri|06:00|14:00",
    "Settings": "Setting|Value\nStart|2027-01-04 06:00\nTime unit|min",
}
PRESSES = {
    "Jobs": "Job|Plate|Press 1|Press 2|Cut\nA|20|60|90|20\nB|20||120|20\nC|5|||5",
    "Machines": "Machine|Stage\nPlate\nPress 1|Press\nPress 2|Press\nCut",
    "Changeovers": None,
}
PRESS_TIMES = [[20, [60, 90], 20], [20, [None, 120], 20], [5, None, 5]]
FRIDAY = "2027-01-08 13:00"


@pytest.fixture
def book(tmp_path):
    """Sheets are text. One that begins with a line break adds to the usual one."""

    def book(**sheets):
        made = Workbook()
        made.remove(made.active)
        made.properties.keywords = "gpu-aco-shop"
        for title, text in (SHEETS | sheets).items():
            if text:
                sheet = made.create_sheet(title)
                for line in (SHEETS[title] + text if text[0] == "\n" else text).splitlines():
                    sheet.append(line.split("|"))
        made.save(tmp_path / "shop.xlsx")
        return tmp_path / "shop.xlsx"

    return book


def ends(shop, order=None):
    found = gpu_aco.evaluate(shop, order or shop.job_names).operations
    return [f"{row['end']:%a %H:%M}" for row in found]


def test_the_template_needs_no_flags(tmp_path):
    write_template(tmp_path / "shop.xlsx")
    shop = gpu_aco.read(tmp_path / "shop.xlsx")
    assert not shop._was_guessed, shop.summary
    assert (shop.objective, shop.then, shop.overtaking) == ("tardiness", "flowtime", True)
    assert shop.times[0].tolist() == [180, 140, 360, [240, 480]]
    assert (shop.waits[0], shop.sublots[2], shop.quantities[0]) == ((0, 0, 240, 0), 3, 4)
    assert shop.copy_names == (None, None, None, ("Main bench", "Side bench"))
    edited = load_workbook(tmp_path / "shop.xlsx")
    for cell in edited["Jobs"]["H"][1:]:
        cell.value = None
    edited["Jobs"]["N2"] = 300
    edited.save(tmp_path / "shop.xlsx")
    with pytest.raises(gpu_aco.InputError, match=r"Settings, cell B9 .*set Overtaking to no"):
        gpu_aco.read(tmp_path / "shop.xlsx")
    shop = gpu_aco.read(tmp_path / "shop.xlsx", overtaking=False)
    assert (shop.max_waits[0][2], shop.objective) == (300, None)


def test_machines_of_one_stage_are_alternatives(book):
    shop = gpu_aco.read(book(**PRESSES))
    assert (shop.machine_names, shop.times.tolist()) == (("Plate", "Press", "Cut"), PRESS_TIMES)
    assert (shop.copy_names[1], shop.warnings) == (("Press 1", "Press 2"), ())
    unstaged = book(**PRESSES | {"Machines": "Machine\nPlate\nPress 1\nPress 2\nCut"})
    assert "one Stage" in gpu_aco.read(unstaged).warnings[0]
    assert digest(gpu_aco.read(unstaged, parallel="unlike")) == digest(shop)


def test_a_speed_divides_the_times(book):
    machines = "Machine|Stage|Speed\nSaw\nOld|Paint|0.7\nNew|Paint|150%"
    assert gpu_aco.read(book(Machines=machines)).times[0].tolist() == [30, [172, 80]]


@pytest.mark.parametrize(
    "rows",
    [
        "Paint|2|White, Black",
        "Paint||White\nPaint||Black",
        "Paint #2||Black\nPaint #1||White",
        "Paint #2||Black\nPaint|2|White",
    ],
)
def test_each_booth_has_its_colour(book, rows):
    shop = gpu_aco.read(book(Machines=f"Machine|How many|Set up for\nSaw\n{rows}"))
    assert (shop.copies, shop.mounted, shop.copy_names) == ((1, 2), (None, (0, 1)), None)


def test_each_booth_has_its_hours(book):
    down = "Machine|From|To\nPaint #2|2027-01-04 06:00|12:00"
    assert gpu_aco.read(book(Downtime=down)).breaks[1] == ((), ((0, 360),))
    shop = gpu_aco.read(book(Shifts="\nPaint #1|Mon-Fri|10:00|14:00"))
    assert (shop.breaks[1][0][0], shop.breaks[1][1]) == ((0, 240), ())
    assert "cell A3" in shop.warnings[0] and "Overtime" in shop.warnings[0]


@pytest.mark.parametrize(
    "sheets, end",
    [
        ({}, "Mon 07:30"),
        ({"Overtime": "Machine|Days|From|To\nPaint|Fri|14:00|16:00"}, "Fri 15:30"),
        ({"Shifts": "\nAll|2027-01-09|06:00|12:00"}, "Sat 07:30"),
        ({"Shifts": "\nAll|2027-01-16|06:00|12:00"}, "Mon 07:30"),
        ({"Overtime": "Date|From|To\n9 Jan|23:00|02:00", "Holidays": "From\n9 Jan"}, "Sun 00:30"),
        (
            {
                "Overtime": "Date|From|To\n9 Jan|06:00|12:00",
                "Downtime": "Machine|From|To\nPaint|9 Jan 06:30|08:00",
            },
            "Sat 09:00",
        ),
    ],
)
def test_overtime_adds_to_the_shifts(book, sheets, end, tmp_path):
    shop = gpu_aco.read(book(**sheets), start=FRIDAY)
    assert ends(shop)[1] == end
    gpu_aco.write(shop, tmp_path / "shop.json")
    assert gpu_aco.read(tmp_path / "shop.json")._calendar == shop._calendar


def test_paint_dries_while_the_shop_is_closed(book):
    jobs = "Job|Saw|Paint|Wait after Saw (h)|Due|Release\nA|30|60|20|2027-01-11|2027-01-08 13:15"
    path = book(Jobs=jobs, Changeovers=None)
    shop = gpu_aco.read(path, start=FRIDAY)
    assert ends(shop) == ["Fri 13:45", "Mon 07:00"]
    assert shop.due == ((3 * 24 + 11) * 60,)
    added = gpu_aco.read(path, start=FRIDAY, waits="none").replace(waits=[[1200, 0]])
    assert digest(added) == digest(shop)


def test_a_bake_never_crosses_the_weekend(book):
    sheets = {"Jobs": "Job|Mix|Oven\nBread|30|60", "Machines": None, "Changeovers": None}
    shop = gpu_aco.read(book(**sheets, Settings="\nFlow|no-wait"), start=FRIDAY)
    assert "--unbroken all" in shop.warnings[0]
    shop = gpu_aco.read(book(**sheets, Settings="\nFlow|no-wait\nUnbroken|all"), start=FRIDAY)
    assert (ends(shop), shop.warnings) == (["Mon 06:30", "Mon 07:30"], ())


def test_unbroken_work_avoids_a_machine_whose_shifts_are_too_short(book):
    shop = gpu_aco.read(book(Shifts="\nPaint #2|Mon|06:00|07:00"), unbroken="Paint")
    assert shop.times[0].tolist() == [30, [120, None]]


def test_progress(book):
    rows = "Job|Machine|Status|Time left|Pieces left\nA|Saw|Done\nA|Paint #2|||1\nB|Saw|running|1 h"
    said = {"A": {"Saw": "finished", "Paint": "1 pieces"}, "B": {"Saw": 60}}
    assert gpu_aco.read(book(Progress=rows)).progress == said
    whole = gpu_aco.read(book(Progress="Job|Machine|Status\nB||not begun"))
    assert whole.progress == {"B": {"Saw": "not begun", "Paint": "not begun"}}
    assert gpu_aco.read(book(Progress="Week|Remark\nOne|fine")).progress is None


def test_quantities_change_neither_format_nor_digest(book, tmp_path):
    shop = gpu_aco.read(book())
    assert shop.quantities == (2, 1)
    assert digest(shop) == digest(shop.replace(quantities=None))
    gpu_aco.write(shop, tmp_path / "shop.json")
    assert json.loads((tmp_path / "shop.json").read_text())["format_version"] == 2
    (tmp_path / "jobs.csv").write_text("Job,Qty,Saw\nA,2,3\nB,1,4\n")
    gpu_aco.write(gpu_aco.read(tmp_path / "jobs.csv", quantity="Qty"), tmp_path / "whole.csv")
    assert gpu_aco.read(tmp_path / "whole.csv").times.tolist() == [[6], [4]]


PROGRESS = "Job|Machine|Status|Time left|Pieces left\n"


@pytest.mark.parametrize(
    "sheets, message",
    [
        ({"Jobs": "\nC|White|1|5|481", "Settings": "\nUnbroken|all"}, "Jobs, cell E4 .*any weekly"),
        (
            {
                "Jobs": "Job|Saw|Paint|Wait after Saw|Max wait after Saw\nA|1|1|9|8",
                "Changeovers": "",
            },
            "Jobs, cell E2 .*may wait 8 at most",
        ),
        (
            {
                "Jobs": "Job|Saw|Paint|Max wait after Saw\nA|1|1|60",
                "Shifts": "\nPaint|Sat|06:00|14:00",
                "Changeovers": "",
            },
            "Jobs, cell B2 .*cannot keep its longest waits",
        ),
        (PRESSES | {"Jobs": PRESSES["Jobs"] + "\nD"}, "Jobs, cell B5 .*no operation"),
        (
            {"Jobs": "Job|Saw|Paint|Wait after Oven\nA|1|1|9", "Changeovers": ""},
            "none of the stages",
        ),
        ({"Jobs": "Job|Saw|Paint|Sublots\nA|1|1|0", "Changeovers": ""}, "Jobs, cell D2 .*whole"),
        ({"Machines": "Machine|Speed\nSaw|0\nPaint"}, "Machines, cell B2 .*never works"),
        ({"Machines": "\nPaint #3||White"}, "Machines, cell A4 .*no machine 'Paint #3'"),
        ({"Machines": "\nPaint|2"}, "Machines, cell A3 .*twice"),
        ({"Changeovers": "\nPaint #1|White|Black|5"}, "Changeovers, cell A3 .*whole stage"),
        ({"Settings": "\nOvertaking|maybe"}, "Settings, cell B4 .*not one of yes, no"),
        ({"Settings": "\nUnbroken|Oven"}, "Settings, cell B4 .*no machine 'Oven'"),
        ({"Overtime": "Date|From|To\n9 Jan|06:00"}, "Overtime, cell C2 .*time is missing"),
        ({"Progress": PROGRESS + "C|Saw|finished"}, "Progress, cell A2 .*no job 'C'"),
        ({"Progress": PROGRESS + "A|Saw|finished|5"}, "Progress, cell C2 .*give one of"),
        ({"Progress": PROGRESS + "A|||5"}, "Progress, cell B2 .*at which machine"),
        ({"Progress": PROGRESS + "A|Saw|||3"}, "Progress, cell E2 .*quantity is 2"),
        ({"Progress": PROGRESS + "A|Saw||3\nA|Saw||4"}, "Progress, cell B3 .*another row"),
    ],
)
def test_refusals_name_the_sheet_and_cell(book, sheets, message):
    with pytest.raises(gpu_aco.InputError, match=message):
        gpu_aco.read(book(**sheets))


@pytest.fixture
def table(tmp_path):
    def table(text, **flags):
        (tmp_path / "jobs.csv").write_text(text)
        return gpu_aco.read(tmp_path / "jobs.csv", **flags)

    return table


def test_columns_take_effect_only_through_flags(table):
    text = "Job,Saw,Paint,Pack,Wait after Paint,Max wait after Saw,Sublots\n"
    text += "A,1,2,3,40,50,2\nB,4,5,6,,,\n"
    with pytest.raises(gpu_aco.InputError, match="use it with --waits 'Wait after Paint'"):
        table(text)
    unasked = table(text, columns="Saw,Paint,Pack")
    assert unasked._problem.is_plain
    assert all(flag in unasked.summary for flag in ("--waits", "--max-waits", "--sublots"))
    shop = table(text, waits="Wait after Paint", max_waits="Max wait after Saw", sublots="Sublots")
    assert (shop.waits[0], shop.max_waits[0], shop.sublots) == (
        (0, 40, 0),
        (50, None, None),
        (2, 1),
    )
    assert table("Job,Paint,Drying,Pack\nA,1,9,2\nB,3,8,4\n", waits="Drying").waits[1] == (8, 0)
    long = "Job,Machine,Time,Wait\nA,Saw,1,5\nA,Pack,2,\nB,Saw,3,\nB,Pack,4,7\n"
    assert table(long, waits="Wait").waits == ((5, 0), (0, 7))


def test_unlike_machines_in_a_table(table):
    text = "Job,Plate (h),Press 1 (h),Press 2 (h),Cut (h)\nA,20,60,90,20\nB,20,,120,20\nC,5,,,5\n"
    shop = table(text, parallel="unlike", empty="skip")
    assert (shop.times.tolist(), shop.machine_names[1], shop._unit) == (
        PRESS_TIMES,
        "Press (h)",
        "h",
    )
    with pytest.raises(gpu_aco.InputError, match=r"row 4, column 3 .*no machine can take"):
        table(text, parallel="unlike")


def test_overtaking_on_any_source(tmp_path):
    assert gpu_aco.read("ta001", overtaking=True).overtaking
    gpu_aco.write(gpu_aco.read("ta001", overtaking=True, unbroken=["M2"]), tmp_path / "shop.json")
    shop = gpu_aco.read(tmp_path / "shop.json", overtaking=False)
    assert (shop.overtaking, shop.unbroken) == (False, (False, True, False, False, False))


def test_floors_serve_a_table(book, table, tmp_path):
    text = (
        "Job,Plate,Press 1,Press 2,Cut,Wait after Press\nA,20,60,90,20,7\nB,20,,120,20,\nC,5,,,5,\n"
    )
    shop = table(text, shop=book(**PRESSES, Settings="\nOvertaking|yes"), empty="skip")
    assert (shop.times.tolist(), shop.waits[0], shop.overtaking) == (PRESS_TIMES, (0, 7, 0), True)
    assert not shop._was_guessed, shop.summary
    floor = {"format_version": 3, "machine_names": ["Saw", "Oven"], "unit": "h", "start": FRIDAY}
    floor |= {"copies": [1, 2], "copy_names": {"Oven": ["Deck", "Rack"]}, "unbroken": [False, True]}
    floor |= {"ready": {"Oven": ["2027-01-09 07:00", "2027-01-12"]}, "objective": "makespan"}
    floor["shifts"] = [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]
    floor["overtime"] = [{"machine": "Deck", "days": "Sat", "from": "06:00", "to": "10:00"}]
    (tmp_path / "floor.json").write_text(json.dumps(floor))
    shop = table("Job,Saw,Oven\nA,1,2\nB,0,2\n", shop=tmp_path / "floor.json")
    assert (ends(shop)[1::2], shop.objective) == (["Sat 09:00", "Mon 08:00"], "makespan")


def test_a_replan_weeks_later_still_keeps_the_shifts(book, tmp_path):
    path = book(Overtime="Machine|Days|From|To\nSaw|Sat|06:00|08:00")
    first = gpu_aco.evaluate(path, ["A", "B"])
    shop = gpu_aco.read(
        book(Overtime="Machine|Days|From|To\nSaw|Sat|06:00|08:00", Jobs="\nC|White|1|30|60")
    )
    gpu_aco.write(shop, tmp_path / "shop.json")
    for each in shop, gpu_aco.read(tmp_path / "shop.json"):
        now = "2027-03-06 06:00"
        result = gpu_aco.solve(each, previous=first, now=now, iterations=0, backend="reference")
        assert result.operations[-1]["end"] == datetime(2027, 3, 8, 7)
        gpu_aco.write(result, tmp_path / "plan.csv")
        assert gpu_aco.evaluate(each, tmp_path / "plan.csv").makespan == result.makespan


def test_the_bakery_keeps_its_dough_and_its_hours():
    shop = gpu_aco.read(ROOT / "examples" / "bakery.xlsx")
    plan = gpu_aco.evaluate(shop, shop.job_names)
    assert (plan.late_jobs, shop.warnings) == (0, ())
    for job, (mix, bake) in enumerate(
        zip(plan.operations[::3], plan.operations[1::3], strict=True)
    ):
        proved = (bake["start"] - mix["end"]).total_seconds() / 60
        assert shop.waits[job][0] <= proved <= shop.max_waits[job][0]
        assert time(3) <= bake["start"].time() < bake["end"].time() <= time(10)
        assert bake["copy_name"] == "Deck oven" or "Sourdough" not in bake["job"]


def test_the_machining_cell_coats_around_the_clock():
    shop = gpu_aco.read(ROOT / "examples" / "machining.xlsx")
    rows = gpu_aco.evaluate(shop, shop.job_names).operations
    coated = [(row, after) for row, after in pairwise(rows) if row["waits_until"]]
    assert coated and not shop.warnings
    for row, after in coated:
        assert (row["machine"], row["waits_until"] - row["end"]) == ("Mill", timedelta(hours=48))
        assert after["start"] > row["end"] + timedelta(hours=46)  # a first sublot is back sooner
    assert not any(row["product"] == "Flange" for row in rows if row["copy_name"] == "Old lathe")


def test_a_replan_names_stopped_work_and_dates_new_jobs(book, caplog):
    monday = gpu_aco.evaluate(book(), ["A", "B"])
    down = "Machine|From|To\nPaint #1|2027-01-04 07:00|09:00"
    options = {"previous": monday, "now": "2027-01-04 07:00", "backend": "reference"}
    with caplog.at_level("INFO", "gpu_aco"):
        result = gpu_aco.solve(book(Downtime=down, Jobs="\nC|White|1|30|"), iterations=0, **options)
    assert "'A' is stopped at Paint #1" in caplog.text and "'B' is stopped" not in caplog.text
    assert result.replan["new"] == {"C": "2027-01-04 07:30"}


def test_the_new_sheets_read_the_same_however_they_are_typed(book):
    plain = {
        "Machines": "Machine|Stage|Speed\nSaw\nOld|Paint|0.5\nNew|Paint",
        "Overtime": "Machine|Days or date|From|To\nOld|2027-01-09|06:00|12:00",
        "Progress": PROGRESS + "A|Saw|not begun\nB|Paint||90",
        "Settings": "\nOvertaking|yes\nUnbroken|Saw, Paint\nObjective|late-jobs\nThen|setups",
    }
    retyped = {
        "Machines": "STAGE|speed|Machine\n||saw\nPaint|0,5|Old\nPaint ||New",
        "Overtime": "Extra hours\nDate|Start|End|Machine|Note\nSat 9 Jan|6am|noon| old|Rush",
        "Progress": "Time left (h)|Order|Stage|State\n|a|SAW|Not started\n\n1,5|B|New",
        "Settings": "\novertaking|TRUE\nUnbroken|all\nObjective|Late jobs\nTie-break|Setups",
    }
    first, second = (gpu_aco.read(book(**sheets)) for sheets in (plain, retyped))
    assert (digest(first), second.warnings) == (digest(second), ())


def test_sublots_and_frozen_jobs_take_effect_beside_a_floor(book, table):
    text = "Job,Saw,Paint,Sublots,Frozen\nA,1,2,2,\nB,3,4,1,1\n"
    shop = table(text, shop=book(Changeovers=None))
    assert (shop.machine_names, shop.sublots, shop.first) == (("Saw", "Paint"), (2, 1), (1,))


@pytest.mark.parametrize("way, first", [("unlike", [90, 120]), ("fastest", 90)])
def test_each_machine_of_a_stage_has_its_own_unit(table, way, first):
    text = "Job,S1M1 (mm:ss),S1M2 (min),S2M1 (mm:ss)\nA,1:30,2,0:10\n"
    assert table(text, parallel=way).times.tolist() == [[first, 10]]


def test_an_unknown_machine_of_a_json_floor_is_named_by_its_place(tmp_path):
    (jobs := tmp_path / "jobs.csv").write_text("Job,Saw,Drill\nA,1,2\nB,3,4\n")
    (floor := tmp_path / "floor.json").write_text('{"machine_names": ["Saw", "Oven"]}')
    with pytest.raises(gpu_aco.InputError, match=r"machine_names\[1\]: there is no machine 'Oven'"):
        gpu_aco.read(jobs, shop=floor)
