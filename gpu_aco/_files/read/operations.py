"""Reads a plan's operations back: from a result, a schedule table or a plan workbook."""

import os
from collections.abc import Mapping

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import printable
from gpu_aco._files.read.decoding import decode, load, naming
from gpu_aco._files.read.grid import split_text
from gpu_aco._files.read.json_text import is_json, parse_json
from gpu_aco._files.read.sheets import is_workbook, workbook_sheets
from gpu_aco._files.write.destination import PathLike
from gpu_aco._model.sequences import COLUMNS, Listing


def read_operations(path: PathLike) -> Listing:
    """Empty for a file that holds an order alone."""
    with naming(name := os.fsdecode(path)):
        return [(row, f"{printable(name)}: {place}") for row, place in _listed(load(path))]


def _listed(data: bytes) -> Listing:
    if is_workbook(data):
        grids = [sheet.grid for sheet in workbook_sheets(data, "Schedule") or workbook_sheets(data)]
    else:
        text = decode(data)[0]
        if not all(column in text for column in COLUMNS):
            return []
        if is_json(text):
            return operations_in(parse_json(text))
        grids = [split_text(text)]
    for grid in grids:
        for top, headings in enumerate(grid.rows[:30]):
            if set(COLUMNS) <= set(headings):
                body = enumerate(grid.rows[top + 1 :], top + 1)
                rows = ((dict(zip(headings, row, strict=False)), number) for number, row in body)
                return [(row, grid.row_place(number)) for row, number in rows if row["job"]]
    return []


def operations_in(result: object) -> Listing:
    """Those of a Result or an Evaluation, or of its dictionary."""
    rows = (
        result.get("operations")
        if isinstance(result, Mapping)
        else getattr(result, "operations", None)
    )
    if not isinstance(rows := rows or [], list):
        raise InputError("operations must be a list")
    for index, row in enumerate(rows):
        if not isinstance(row, Mapping) or not set(COLUMNS) <= set(row):
            raise InputError(f"operations[{index}] needs the keys {', '.join(COLUMNS)}")
    return [(row, f"operations[{index}]") for index, row in enumerate(rows)]
