"""Instances as JSON, CSV, TSV and xlsx. A format that would lose something is refused."""

from typing import TextIO

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import printable, quoted
from gpu_aco._files.read.headings import NOT_TIMES, kind_of
from gpu_aco._files.write.destination import PathLike, check_output, write_atomically
from gpu_aco._files.write.text_formats import delimited, encoded, json_text
from gpu_aco._files.write.xlsx import SHEET_COLUMNS, SHEET_ROWS, Cell, workbook
from gpu_aco._model.calendar_json import calendar_json
from gpu_aco._model.constraints import CONSTRAINTS
from gpu_aco._model.declaration import amount
from gpu_aco._model.instance import Instance
from gpu_aco._steps.problem import Feature, Whole


def write_instance(shop: Instance, path: PathLike) -> None:
    extension = check_output(path, kind="instance", inputs=shop._side_paths)
    if extension == ".json":
        data = json_text(_content(shop)).encode()
    elif fault := _table_fault(shop, extension):
        raise InputError(f"cannot write {printable(path)}: {fault}")
    elif extension == ".xlsx":
        data = workbook(
            [("Times", {str(h): cells for h, *cells in zip(*_rows(shop), strict=True)})]
        )
    else:
        data = encoded(delimited(_rows(shop), extension))
    write_atomically(path, data)


def print_instance(shop: Instance, stream: TextIO) -> None:
    """As CSV, or as JSON if a table cannot hold it."""
    is_lossy = _table_fault(shop, ".csv")
    stream.write(json_text(_content(shop)) if is_lossy else delimited(_rows(shop), ".csv"))


def _given(shop: Instance) -> dict[str, object]:
    """The flow, and whatever other constraints the shop has."""
    values = {name: getattr(shop, name) for name in CONSTRAINTS}
    return {name: x for name, x in values.items() if x is not None and x is not False}


def _beyond_due(shop: Instance) -> list[str]:
    features = shop._problem.features & ~Feature.DUE
    others = {features.listed(): features, "products": shop.products, "dates": shop._calendar}
    return [name for name, present in (others | dict(shop._labels)).items() if present]


def _content(shop: Instance) -> dict[str, object]:
    """In the lowest format that holds the shop. Every release reads format 1."""
    problem, given = shop._problem, _given(shop)
    is_plain = not (_beyond_due(shop) or shop.due)
    formats = [1] if is_plain else [CONSTRAINTS[name].since_format for name in given]
    content: dict[str, object] = {"format_version": 3 if problem.machines_differ else max(formats)}
    content |= {key: getattr(shop, key) for key in ("name", "job_names", "machine_names")}
    content["times"] = shop._listed_times(amount)
    if is_plain:
        return content
    extras = {
        "unit": shop._unit,
        "product_names": (shop.products or problem.setups is not None) and shop.product_names,
        **given,
        "setups": problem.setups is not None and [_in_units(x, shop.scale) for x in problem.setups],
        "calendar": shop._calendar and calendar_json(shop._calendar),
    }
    return content | {key: value for key, value in extras.items() if value}


def _in_units(table: Whole, scale: int) -> list[list[Cell]]:
    rows = table.tolist()
    return rows if scale == 1 else [[amount(ticks, scale) for ticks in row] for row in rows]


def _rows(shop: Instance) -> list[list[Cell]]:
    rows: list[list[Cell]] = [["job", *shop.machine_names]]
    rows += (
        [name, *times]
        for name, times in zip(shop.job_names, shop._listed_times(amount), strict=True)
    )
    for row, due in zip(rows, ["due", *shop.due], strict=True) if shop.due else ():
        row.append(due)
    return rows


def _table_fault(shop: Instance, extension: str) -> str:
    if lost := _beyond_due(shop):
        return f"a table would lose its {', '.join(lost)}; use .json"
    # A table is read by its labels, so a machine named Weight would be lost.
    lost = [name for name in shop.machine_names if kind_of(name) in NOT_TIMES]
    if lost := lost + [name for name in shop.job_names if name.lower() == "total"]:
        return f"{quoted(lost[0])} would not be read back from a table as it is meant; use .json"
    columns = shop.machines + 1 + bool(shop.due)
    if extension == ".xlsx" and (shop.jobs >= SHEET_ROWS or columns > SHEET_COLUMNS):
        return f"{shop.jobs:,} rows x {columns:,} columns do not fit a worksheet; use .csv"
    return ""
