"""Workbooks and tables of changeovers as people keep them."""

from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook

import gpu_aco

FOLDER = Path(__file__).parent / "dropped"
TIMES = [
    ["Job", "Product", "Saw", "Drill"],
    ["A", "Oak", 1, 2],
    ["B", "Ash", 3, 4],
    ["C", "Oak", 5, 6],
]
MATRIX, SETUPS = [[None, "Oak", "Ash"], ["Oak", 0, 5], ["Ash", 7, 0]], [[[0, 5], [7, 0]]] * 2
DATED = {"start": "2027-01-04 06:00", "unit": "min"}


@pytest.fixture
def read(tmp_path):
    def read(sheets, merged=(), **flags):
        book = Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        for cells in merged:
            book.worksheets[0].merge_cells(cells)
        book.save(tmp_path / "shop.xlsx")
        return gpu_aco.read(tmp_path / "shop.xlsx", **flags)

    return read


def test_a_merged_range_of_the_template_holds_its_value_in_every_cell():
    due, time, shift = (gpu_aco.read(FOLDER / f"merged_{x}.xlsx") for x in ("due", "time", "shift"))
    assert due.due[4] == due.due[5] == 3 * 12 * 60
    assert time.times[:2, 0].tolist() == [4 * 45, 6 * 45]
    assert shift.breaks[2] == () and shift.breaks[0]


@pytest.mark.parametrize(
    "rows, merged",
    [
        ([["Job", "Saw", "Drill"], ["A", 1], ["B", 3, 4]], ["B2:C2"]),
        ([["Week 2"], ["Job", "Saw", "Drill"], ["A", 1, 1], ["B", 3, 4]], ["A1:C1"]),
        ([["Job", "Times"], [None, "Saw", "Drill"], ["A", 1, 1], ["B", 3, 4]], ["A1:A2", "B1:C1"]),
        ([["Job", "Saw", "Drill"], [None, "h", "h"], ["A", 1, 1], ["B", 3, 4]], ["A1:A2"]),
        ([["Job", "Saw", None, "Drill"], ["A", 1, None, 1], ["B", 3, None, 4]], ["B2:C2", "B3:C3"]),
        ([["Job", "Saw", "Drill"], ["A", 1, 1], [], ["B", 3, 4]], ["A2:A3", "B2:B3", "C2:C3"]),
    ],
)
def test_merged_titles_and_wide_cells_add_nothing(read, rows, merged):
    shop = read({"Times": rows}, merged)
    assert (shop.times.tolist(), shop.machine_names[0][:3]) == ([[1, 1], [3, 4]], "Saw")


@pytest.mark.parametrize(
    "title, rows",
    [
        (
            "Sheet2",
            [["Order", "Customer", "Due date"], ["c", "X", 30], ["A", "Y", 10], ["B", "Z", 20]],
        ),
        ("Deadlines", [["Job", "A", "B", "C"], ["Value", 10, 20, 30]]),
        ("Due", [[10], [20], [30]]),
        (
            "Due",
            [["Promised by sales"], ["Job", "Value"], ["A", 10], ["B", 20], ["C", 30], ["Z", 5]],
        ),
    ],
)
def test_due_dates_on_another_sheet(read, title, rows):
    assert read({title: rows, "Times": TIMES}).due == (10, 20, 30)


def test_flags_reach_another_sheet(read):
    sheets = {
        "Times": TIMES,
        "More": [["Job", "Priority", "Qty"], ["B", 3, 2], ["A", 2, 1], ["C", 2, 1]],
    }
    with pytest.raises(gpu_aco.InputError, match="--weights 'Priority'"):
        read(sheets)
    shop = read(sheets, weights="Priority", quantity="Qty")
    assert (shop.weights, shop.times[1].tolist()) == ((2, 3, 2), [6, 8])


def test_changeovers_on_another_sheet(read):
    assert read({"Times": TIMES, "Changeovers": MATRIX}).setups.tolist() == SETUPS
    assert read({"Times": TIMES, "Changeovers": MATRIX}, ignore="Changeovers").setups is None
    each = read({"Times": TIMES, "Setup Saw": MATRIX, "Setup Drill": MATRIX})
    assert each.setups.tolist() == SETUPS
    with pytest.raises(gpu_aco.InputError, match="--setup 'Sheet2'"):
        read({"Times": TIMES, "Sheet2": MATRIX})
    assert read({"Times": TIMES, "Sheet2": MATRIX}, setup="Sheet2").setups.tolist() == SETUPS


@pytest.mark.parametrize(
    "table",
    [
        "From,To,Time,Operators,Cost\nOak,Ash,5,1,80\nAsh,Oak,7,2,90\nTotal,,12,3,170\n",
        "Id,From,To,Wash,Changeover\n,,,,min\n1,Oak,Ash,1,5\n2,Ash,Oak,0,7\n",
        "From,To,Saw,Drill,Total,Film\nOak,Ash,5,5,10,1\nAsh,Oak,7,7,14,0\n",
        ",Oak,Ash,Total,Note\nOak,0,5,5,wash\nAsh,7,0,7,\nTotal,7,5,12,\n",
        ",Oak,Ash\n,s,s\nOak,0,300\nAsh,420,0\n",
    ],
)
def test_changeovers_among_other_rows_and_columns(read, tmp_path, table):
    (tmp_path / "setups.csv").write_text(table)
    shop = read({"Times": TIMES}, setups=tmp_path / "setups.csv", unit="min")
    assert shop.setups.tolist() == SETUPS


def test_a_routing_may_give_the_quantity_once_or_for_each_operation(read):
    rows = [["Order", "Machine", "Qty", "Time"], ["A", "Saw", 2, 1], ["A", "Drill", None, 2]]
    rows += [["B", "Saw", 10, 3], ["B", "Drill", 9, 4]]
    assert read({"Routing": rows}, quantity="Qty").times.tolist() == [[2, 4], [30, 36]]


def test_a_column_that_is_not_listed_as_a_machine(tmp_path):
    path = FOLDER / "06-shelf-life-is-a-machine.xlsx"
    assert "Shelf life is taken for a machine" in gpu_aco.read(path).warnings[0]
    book = load_workbook(path)
    book["Settings"].append(["Ignore", "Shelf life"])
    book.save(tmp_path / "shop.xlsx")
    shop = gpu_aco.read(tmp_path / "shop.xlsx")
    assert (shop.machine_names, shop.warnings) == (("Mix", "Oven"), ())


def test_the_templates_columns_count_beside_a_floor():
    flags = {"shop": FOLDER / "12-floor.xlsx", "empty": "skip"}
    with pytest.raises(gpu_aco.InputError, match="--quantity 'Quantity'"):
        gpu_aco.read(FOLDER / "12-orders.csv", **flags)
    shop = gpu_aco.read(FOLDER / "12-orders.csv", quantity="Quantity", **flags)
    assert (shop.times[0, 0], shop.weights[5], shop.after[5]) == (180, 3, (4,))
    assert (shop.release[3], shop.warnings) == (12 * 60, ())


@pytest.mark.parametrize("name", ["yymmdd", "ddmm", "dshort2"])
def test_a_number_that_looks_like_a_date_is_a_question(name):
    with pytest.raises(gpu_aco.InputError, match=r"row 2, column 4.*may be a date"):
        gpu_aco.read(FOLDER / f"due_{name}.csv", **DATED)
    assert gpu_aco.read(FOLDER / f"due_{name}.csv", decimal="point", **DATED).due[0] in (
        270105,
        5012027,
        5.1,
    )


def test_the_times_show_the_decimal_mark_of_the_due_dates():
    assert gpu_aco.read(FOLDER / "due_thousands.csv", **DATED).due == (1200, 950, 2400)
