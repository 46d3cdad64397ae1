"""Loads the files that --shop and --setups name."""

import os
from collections.abc import Mapping
from dataclasses import replace

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Unread, listing, printable
from gpu_aco._files.read.cells import Cell
from gpu_aco._files.read.decoding import decode, load, naming
from gpu_aco._files.read.floor import (
    JSON_KEYS,
    SHEETS,
    Floor,
    floor_of_json,
    floor_of_sheets,
    holds_changeovers,
    sheet_grid,
    sheet_role,
)
from gpu_aco._files.read.grid import Grid, split_text
from gpu_aco._files.read.json_text import is_json, parse_exact_json
from gpu_aco._files.read.reading import File
from gpu_aco._files.read.sheets import is_workbook, workbook_sheets
from gpu_aco._model.tables import Entry

_JSON_KEYWORDS = {  # by format
    2: ("machine_names", "setups", "mounted", "ready", "copies", "breaks", "product_names"),
    3: ("copy_names", "unbroken", "overtaking", "objective", "then", "progress"),
}


def load_floor(path: File, encoding: str | None) -> Floor:
    label = printable(os.fsdecode(path))
    with naming(label):
        if is_workbook(data := load(path)):
            content: object = workbook_sheets(data)
        else:
            text = decode(data, encoding)[0]
            content = parse_exact_json(text) if is_json(text) else None
    if isinstance(content, dict):
        return _json_floor(content, label)
    if not (is_workbook(data) and isinstance(content, list)):
        raise InputError(f"{label}: --shop takes a JSON object, or a workbook like the template")
    if not {*map(sheet_role, content)} - {"", "jobs", "notes"}:
        raise InputError(f"{label}: it has none of the sheets that `gpu-aco template` writes")
    return floor_of_sheets(content, f"{label}, ")


def _json_floor(content: Mapping[str, object], label: str) -> Floor:
    if "calendar" in content or content.get("format_version", 2) not in (1, 2, 3):
        raise InputError(f"{label}: it is an instance with fixed dates, or from a later gpu-aco")
    version = 3 if content.get("format_version") == 3 else 2
    known = [key for since, keys in _JSON_KEYWORDS.items() for key in keys if since <= version]
    floor = floor_of_json(content, f"{label}, ")
    floor.keywords = {key: content[key] for key in known if content.get(key) is not None}
    for name, place in Entry(content.get("machine_names", []), f"{label}, machine_names").items():
        blank = dict.fromkeys(SHEETS["machines"].headings, Cell("", place))
        floor.tables["machines"].append(blank | {"machine": Cell(str(name).strip(), place)})
    used = {"format_version", "name", *JSON_KEYS[version], *known}
    if left := [key for key in content if key not in used]:
        floor.notes.append(Unread(f"left out of {label}: {listing(left)}"))
    return floor


def load_changeovers(path: File, encoding: str | None) -> list[Grid]:
    label = printable(os.fsdecode(path))
    with naming(label):
        data = load(path)
        if is_workbook(data):
            sheets = [sheet for sheet in workbook_sheets(data) if not sheet.hidden]
            titled = [sheet for sheet in sheets if sheet_role(sheet) == "changeovers"]
            sheets = (
                titled or [sheet for sheet in sheets if holds_changeovers(sheet.grid)] or sheets
            )
            grids = [sheet_grid(sheet, f"{label}, ") for sheet in sheets]
        elif is_json(text := decode(data, encoding)[0]):
            raise InputError("--setups takes a table; give JSON with --shop")
        else:
            grids = [replace(split_text(text), name=label)]
        if not any(grid.rows for grid in grids):
            raise InputError("there are no changeovers in it")
    return grids
