"""Instances as JSON, CSV, TSV and xlsx. A format that would lose something is refused."""

import re
from contextlib import suppress
from itertools import zip_longest
from typing import TextIO

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import printable, quoted
from gpu_aco._files.read.headings import NOT_TIMES, kind_of
from gpu_aco._files.read.sources import read_bytes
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
    else:
        try:
            data = _table(shop, extension)
        except InputError as error:
            raise InputError(f"cannot write {printable(path)}: {error}") from None
    write_atomically(path, data)


def print_instance(shop: Instance, stream: TextIO) -> None:
    """As CSV, or as JSON if a table cannot hold it."""
    try:
        stream.write(_table(shop, ".csv").decode("utf-8-sig"))
    except InputError:
        stream.write(json_text(_content(shop)))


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
    formats += [3] * bool(problem.machines_differ or (shop._calendar and shop._calendar.overtime))
    content: dict[str, object] = {"format_version": max(formats)}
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
        "hours": shop._calendar and shop._calendar.hours,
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


def _table(shop: Instance, extension: str) -> bytes:
    if lost := _beyond_due(shop):
        raise InputError(f"a table would lose its {', '.join(lost)}; use .json")
    rows = _rows(shop)
    if extension != ".xlsx":
        data = encoded(_unambiguous(delimited(rows, extension), extension))
    elif len(rows) > SHEET_ROWS or len(rows[0]) > SHEET_COLUMNS:
        size = f"{shop.jobs:,} rows x {len(rows[0]):,} columns"
        raise InputError(f"{size} do not fit a worksheet; use .csv")
    else:
        data = workbook([("Times", {str(h): cells for h, *cells in zip(*rows, strict=True)})])
    if fault := _misread(shop, data):
        raise InputError(f"{fault} would not be read back from a table as it is meant; use .json")
    return data


def _unambiguous(text: str, extension: str) -> str:
    """Quotes a name that starts like a comment. Between tabs, 1.250 could be thousands."""
    separator = "\t" if extension == ".tsv" else ","
    text = re.sub(rf"(?m)^[#/%!*][^{separator}\n]*", r'"\g<0>"', text)
    return re.sub(r"\t\d{1,3}\.\d{3}(?=[\t\n])", r"\g<0>0", text)


def _misread(shop: Instance, data: bytes) -> str:
    """A table is read by its labels, so a machine named Weight or a job named Total is lost."""
    names = [printable(name) for name in (*shop.machine_names, *shop.job_names)]  # as written
    if (
        shop.scale == 1
        and not shop.due
        and all(re.fullmatch(r"M\d+", x) for x in shop.machine_names)
    ):
        if all(re.fullmatch(r"J\d+", name) for name in shop.job_names):
            return ""  # nothing can go wrong, and a large table takes long to read
    with suppress(InputError):
        back, *others = read_bytes(data)
        for name, own in zip_longest(names, (*back.machine_names, *back.job_names)):
            if name != own:
                return quoted(name or own)
        is_same = (back.scale, back.due) == (shop.scale, shop.due) and not others
        return "" if is_same and np.array_equal(back.ticks, shop.ticks) else "a number"
    return next((quoted(name) for name in names if kind_of(name) in NOT_TIMES), "a name")
