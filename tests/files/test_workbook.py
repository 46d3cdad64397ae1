"""The template solves as it is, reads however it is retyped, and refuses with sheet and cell."""

import shutil
import subprocess
from datetime import datetime

import pytest
from command import ROOT, run
from openpyxl import Workbook, load_workbook

import gpu_aco
from gpu_aco._batch.items import digest
from gpu_aco._model.appraisal import baselines


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    """The first release's, which has to keep its meaning. test_floors.py has today's."""
    return shutil.copy(ROOT / "tests/stored/format-2/template.xlsx", tmp_path_factory.mktemp("old"))


@pytest.fixture
def edited(template, tmp_path):
    def edited(cells=(), without=(), **flags):
        book = load_workbook(template)
        for place, value in dict(cells).items():
            sheet, cell = place.split("!")
            book[sheet][cell] = value
            book[sheet][cell].number_format = "General"
        for title in without:
            del book[title]
        book.save(tmp_path / "shop.xlsx")
        return gpu_aco.read(tmp_path / "shop.xlsx", **flags)

    return edited


def test_the_command_writes_a_workbook_that_solves_and_never_overwrites_one(tmp_path):
    assert run("template", "shop.xlsx", cwd=tmp_path).returncode == 0
    shop = gpu_aco.read(tmp_path / "shop.xlsx")
    result = gpu_aco.solve(shop, objective="tardiness", iterations=0, backend="reference")
    assert sorted(result.sequence) == sorted(shop.job_names)
    again = run("template", "shop.xlsx", cwd=tmp_path)
    assert again.returncode == 2 and "exists" in again.stderr


def test_the_template_shows_a_gain_on_earliest_due_date_first(edited):
    result = gpu_aco.solve(edited(), objective="tardiness", iterations=0, backend="reference")
    by_due_date = baselines(result)[1]
    assert by_due_date.measures["late_jobs"] == 3
    assert 0 < result.objective < by_due_date.objective


def test_every_sheet_takes_effect(edited):
    shop = edited()
    assert not shop._was_guessed, shop.summary
    assert shop.machine_names == ("Saw", "Drill", "Paint", "Assemble")
    assert shop.times[0].tolist() == [180, 140, 360, 240]
    assert (shop.copies, shop.ready, shop.after[5]) == ((1, 1, 2, 1), (0, 60, 0, 0), (4,))
    assert (shop.product_names, shop.mounted[2]) == (("Oak", "White", "Black"), 1)
    assert shop.setups[2].tolist() == [[0, 30, 15], [20, 0, 15], [45, 60, 0]]
    day = 12 * 60  # Paint's, which is the longest; Wednesday is a holiday
    assert (shop.due[1], shop.due[7], shop.release[3]) == (3 * day, day + 360, day)
    assert shop.breaks[1][:3] == ((300, 330), (510, day), (day + 120, day + 240))
    assert shop.breaks[2] == ()


def test_flags_replace_what_the_workbook_says(edited):
    shop = edited({"Jobs!C2": None, "Jobs!M1": "Amount", "Jobs!M2": 99}, unit="s", due="none")
    assert (shop.times[0, 0], shop.setups.max(), shop.due) == (45, 60, None)


def test_only_the_jobs_are_needed(edited):
    floor = ["Machines", "Changeovers", "Shifts", "Holidays", "Downtime", "Settings", "Notes"]
    shop = edited(without=floor, start="2027-01-04", unit="min")
    assert shop._problem.features.listed() == "weights, due, release, skips, after"
    assert edited(start="2027-01-05 6:00")._calendar.start == datetime(2027, 1, 5, 6)


def test_a_workbook_that_only_resembles_the_template_is_a_plain_table(tmp_path):
    book = Workbook()
    book.active.title = "Jobs"
    for row in ["Job", "Quantity", "Saw", "Priority"], ["A", 5, 1, 2], ["B", 6, 3, 1]:
        book.active.append(row)
    book.create_sheet("Holidays").append(["From", "To"])
    book.save(tmp_path / "own.xlsx")
    shop = gpu_aco.read(tmp_path / "own.xlsx")
    assert shop._problem.is_plain and shop.times.tolist() == [[1], [3]]


def test_it_reads_the_same_however_it_is_typed(edited):
    retyped = {
        **{
            "Jobs!H2": "8 Jan 2027",
            "Jobs!H3": "7.1.27",
            "Jobs!K7": " table LEGS",
            "Jobs!B3": "White ",
        },
        **{"Jobs!J2": None, "Jobs!G6": "-", "Jobs!D1": "Saw (min)", "Jobs!H9": "Jan 5, 12pm"},
        **{
            "Machines!A4": "PAINT",
            "Machines!B4": "2",
            "Machines!C3": "7:00",
            "Machines!B1": "Count",
        },
        **{"Shifts!A2": None, "Shifts!B2": "weekdays", "Shifts!C2": 6, "Shifts!D2": "11 am"},
        **{"Shifts!B3": "Mo, Tu, We, Thurs & Friday", "Shifts!C3": "11.30", "Shifts!D3": 1430},
        **{"Changeovers!B2": "any", "Changeovers!D6": "1 h", "Holidays!B2": None},
        **{"Downtime!C2": "10:00", "Settings!B3": "Minutes", "Settings!B2": "4 January 2027 6am"},
    }
    assert digest(edited(retyped)) == digest(edited())


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_it_reads_the_same_after_libreoffice_has_saved_it(template, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path]
    subprocess.run([*command, template], check=True, capture_output=True, timeout=200)
    assert digest(gpu_aco.read(tmp_path / "template.xlsx")) == digest(gpu_aco.read(template))


def test_the_floor_serves_any_table_and_is_never_overwritten(template, tmp_path):
    table = "Order;Product;Saw (h);Paint (h);Due;Priority\n1;Black;1;2;05.01.2027;3\n2;Oak;2;1;;1\n"
    (tmp_path / "orders.csv").write_text(table)
    shop = gpu_aco.read(tmp_path / "orders.csv", shop=template)
    assert (shop.copies, shop.due, shop.weights) == ((1, 2), (24, None), (3, 1))
    assert shop.setups[1, 0, 1] == 0.75
    assert "no job needs Drill, Assemble" in shop.summary
    result = gpu_aco.solve(shop, iterations=0, backend="reference")
    with pytest.raises(gpu_aco.InputError, match="is an input"):
        gpu_aco.write(result, template)


@pytest.mark.parametrize(
    "cells, message",
    [
        ({"Jobs!K6": "Table tops"}, "sheet Jobs, cell K[67] .*circle"),
        ({"Jobs!K2": "Sofas"}, "sheet Jobs, cell K2 .*no job 'Sofas'"),
        ({"Jobs!L7": 1}, "sheet Jobs, cell L7 .*frozen ahead of 'Table legs'"),
        (dict.fromkeys(["Jobs!D6", "Jobs!E6", "Jobs!F6"]), "sheet Jobs, cell D6 .*no operation"),
        ({"Jobs!A14": "Sofas"}, "sheet Jobs, cell D14 .*no operation"),
        ({"Jobs!E3": "soon"}, "sheet Jobs, cell E3 .*not a time"),
        ({"Jobs!J3": -1}, "sheet Jobs, cell J3 .*negative"),
        ({"Jobs!B3": None}, "sheet Jobs, cell B3 .*product is missing"),
        ({"Jobs!H3": "03/04/2027"}, "sheet Jobs, cell H3 .*--dates"),
        ({"Machines!A3": "Dril"}, "sheet Machines, cell A3 .*no machine 'Dril'"),
        ({"Machines!A3": "Saw"}, "sheet Machines, cell A3 .*twice"),
        ({"Machines!B2": 0}, "sheet Machines, cell B2 .*never works"),
        ({"Machines!B2": 1.5}, "sheet Machines, cell B2 .*whole number"),
        ({"Machines!D4": "Pink"}, "sheet Machines, cell D4 .*no product 'Pink'"),
        ({"Changeovers!A2": "Oven"}, "sheet Changeovers, cell A2 .*no machine 'Oven'"),
        ({"Jobs!B3": "Pink"}, "sheet Jobs, cell B3 .*no product 'Pink' in sheet Changeovers"),
        ({"Changeovers!B7": "Blak"}, "sheet Changeovers: .*'Black' to 'Oak' .*missing"),
        ({"Shifts!A2": "Saw", "Shifts!A3": "Saw"}, "sheet Shifts, cell A2 .*'Drill' never works"),
        ({"Shifts!B4": "closed"}, "sheet Shifts, cell C4 .*'Paint' never works"),
        ({"Shifts!B2": "Mon-Fry"}, "sheet Shifts, cell B2 .*does not name days"),
        ({"Shifts!D2": "25:00"}, "sheet Shifts, cell D2 .*not a time of day"),
        ({"Shifts!B1": "When"}, "sheet Shifts, row 1: .*'Days'"),
        ({"Downtime!B2": "2027-01-01", "Downtime!C2": "9999-12-31"}, "cell C2 .*never works"),
        ({"Holidays!B2": "2027-01-01"}, "sheet Holidays, cell B2 .*not after"),
        ({"Settings!B4": "No wait"}, "sheet Settings, cell B4 .*no-wait cannot.*Machines, cell B4"),
        ({"Settings!B2": None}, "--start"),
        ({"Settings!B3": None}, "--unit"),
    ],
)
def test_refusals_name_the_sheet_and_cell(edited, cells, message):
    with pytest.raises(gpu_aco.InputError, match=message):
        edited(cells)


def test_blocking_is_refused_where_hours_differ(edited):
    cells = {"Machines!B4": 1, "Settings!B4": "blocking"}
    with pytest.raises(gpu_aco.InputError, match=r"Settings, cell B4 .*breaks.*'Saw' stops"):
        edited(cells, empty="zero")
    assert edited(cells, ["Shifts", "Downtime"], empty="zero").flow == "blocking"
