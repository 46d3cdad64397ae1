"""Schedules and charts as files. Names stay text in all of them."""

import os
from xml.etree import ElementTree

import openpyxl
import pytest
from command import run

import gpu_aco

NAMES = ["=1+2", "<b>$x^$ &", "Tür\x1b[31m", "-5, or so"]
SHOP = gpu_aco.Instance(
    [[1.5, 2], [0, 1], [3, 0], [0.25, 4]], job_names=NAMES, machine_names=["@Saw", "Oven"]
)


@pytest.fixture(scope="module")
def result():
    return gpu_aco.solve(SHOP, backend="cpu")


def test_a_csv_has_a_row_for_each_operation_in_the_files_units(tmp_path):
    gpu_aco.write(gpu_aco.solve([[0.5, 0.4], [0.7, 0.3]]), path := tmp_path / "plan.csv")
    rows = [
        "job,machine,start,end",
        "J1,M1,0,0.5",
        "J1,M2,0.5,0.9",
        "J2,M1,0.5,1.2",
        "J2,M2,1.2,1.5",
    ]
    assert path.read_text().splitlines() == rows


@pytest.mark.parametrize("extension", ["json", "csv", "tsv", "xlsx"])
def test_odd_names_and_zero_times_read_back(tmp_path, result, extension):
    gpu_aco.write(result, plan := tmp_path / f"plan.{extension}")
    assert gpu_aco.evaluate(SHOP, plan).order == result.order
    gpu_aco.write(SHOP, shop := tmp_path / f"shop.{extension}")
    assert gpu_aco.read(shop).times.tolist() == SHOP.times.tolist()


@pytest.mark.parametrize(
    "content", ["J2\nJ3\nJ1\n", "J2, J3, J1", "job\nJ2\nJ3\nJ1", '["J2", "J3", "J1"]']
)
def test_a_plain_list_of_names_is_an_order(tmp_path, content):
    (path := tmp_path / "order.txt").write_text(content)
    assert gpu_aco.evaluate([[1], [2], [3]], path).order == (1, 2, 0)


@pytest.mark.parametrize(
    ("order", "cause"), [("J1 J2", "J3"), ("J1 J2 J2", "J2"), ("J1 J2 J9", "J9")]
)
def test_an_order_must_hold_each_job_once(order, cause):
    with pytest.raises(gpu_aco.InputError, match=cause):
        gpu_aco.evaluate([[1], [2], [3]], order.split())


def test_no_name_becomes_a_formula(tmp_path, result):
    gpu_aco.write(result, tmp_path / "plan.xlsx")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "plan.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+2"} == {"s"}
    gpu_aco.write(result, tmp_path / "plan.csv")
    assert "\n'=1+2,'@Saw," in (tmp_path / "plan.csv").read_text(encoding="utf-8")


def test_no_name_reaches_a_terminal_as_a_control_code(tmp_path):
    gpu_aco.write(SHOP, tmp_path / "shop.json")
    assert "Tür\\x1b[31m" in run("solve", tmp_path / "shop.json").stdout


def test_python_never_overwrites_the_input_either(tmp_path):
    gpu_aco.write(gpu_aco.generate(3), path := tmp_path / "shop.csv")
    with pytest.raises(gpu_aco.InputError, match="would be overwritten"):
        gpu_aco.write(gpu_aco.solve(path), path)


def test_a_table_that_would_lose_a_machine_is_not_written(tmp_path):
    with pytest.raises(gpu_aco.InputError, match=r"'Size'.*use \.json"):
        gpu_aco.write(
            gpu_aco.Instance([[1, 2]], machine_names=["Size", "Saw"]), tmp_path / "shop.csv"
        )


def test_a_failed_write_leaves_the_old_file(tmp_path, result, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"plan\.json"):
        gpu_aco.write(result, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("extension", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
@pytest.mark.parametrize("plot", [gpu_aco.plot_gantt, gpu_aco.plot_convergence])
def test_charts_in_each_format(tmp_path, result, plot, extension, start):
    plot(result, path := tmp_path / f"chart.{extension}")
    assert path.read_bytes().startswith(start)
    if extension == "svg":
        assert not [node for node in ElementTree.parse(path).iter() if node.tag.endswith("}b")]


def test_the_gantt_chart_has_a_bar_for_each_operation(result):
    figure = gpu_aco.plot_gantt(result)
    bars = [path.get_extents() for path in figure.axes[0].collections[0].get_paths()]
    assert [bar.width for bar in bars] == SHOP.times[list(result.order)].ravel().tolist()
    assert max(bar.x1 for bar in bars) == result.makespan
    assert any("<b>$x^$ &" in text.get_text() for text in figure.legends[0].get_texts())


def test_a_long_order_is_labelled_at_intervals():
    result = gpu_aco.solve("ta111", iterations=1, backend="cpu")
    labels = gpu_aco.plot_gantt(result).axes[0].child_axes[0].get_xticklabels()
    assert (len(labels), labels[-1].get_text()) == (25, result.sequence[-1])


@pytest.mark.parametrize("sign", "=+-@")
def test_no_name_in_a_csv_can_start_a_formula(tmp_path, sign):
    shop = gpu_aco.Instance([[1]], job_names=[f"{sign}A1"])
    gpu_aco.write(gpu_aco.evaluate(shop, [0]), tmp_path / "plan.csv")
    assert f"\n'{sign}A1," in (tmp_path / "plan.csv").read_text()
