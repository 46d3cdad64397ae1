"""The workbook that `gpu-aco template` writes: a sheet of jobs, and sheets for the floor."""

import io
from dataclasses import replace
from typing import Any
from zipfile import ZipFile, is_zipfile

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Unsure, listing
from gpu_aco._files.read.cells import Names, find_headings
from gpu_aco._files.read.columns import Column, columns_of, find_columns, flagged
from gpu_aco._files.read.constraints.machines import NUMBER
from gpu_aco._files.read.draft import Draft, Neighbour
from gpu_aco._files.read.durations import without_unit
from gpu_aco._files.read.floor import (
    CHANGE_HEADINGS,
    SHEETS,
    Floor,
    floor_of_sheets,
    sheet_grid,
    sheet_role,
)
from gpu_aco._files.read.guess.outline import find_header
from gpu_aco._files.read.guess.parallel import stages_by_name
from gpu_aco._files.read.guess.table import read_table
from gpu_aco._files.read.headings import NOT_TIMES, template_option
from gpu_aco._files.read.reading import JOB_COLUMNS, Reading
from gpu_aco._files.read.sheets import Sheet

MARK = "gpu-aco-shop"  # among the document's keywords
# Headings that only a workbook made after the template is likely to have, and how many it takes.
_TELLING = {
    "machines": ({"ready": "free from", "mounted": "set up for", "copies": "how many"}, 1),
    "shifts": (SHEETS["shifts"].headings, 4),
    "changeovers": (CHANGE_HEADINGS, 3),
}
_KEPT = ("settings", "progress")  # beside --shop


def is_shop_workbook(data: bytes, sheets: list[Sheet]) -> bool:
    """A workbook that merely has a sheet named Jobs is an ordinary table."""
    roles = {sheet: sheet_role(sheet) for sheet in sheets}
    told = ((sheet.grid, *_TELLING[role]) for sheet, role in roles.items() if role in _TELLING)
    is_like = any(len(find_headings(grid, own)[1]) >= enough for grid, own, enough in told)
    return ("jobs" in roles.values() and is_like) or (any(roles.values()) and _is_marked(data))


def _is_marked(data: bytes) -> bool:
    if not is_zipfile(io.BytesIO(data)):
        return b"\0" + MARK.encode() + b"\0" in data  # an xls file
    with ZipFile(io.BytesIO(data)) as archive:
        parts = {"docProps/core.xml", "meta.xml"}.intersection(archive.namelist())
        return any(MARK.encode() in archive.read(part) for part in parts)


def read_shop_workbook(sheets: list[Sheet], reading: Reading) -> Draft:
    found = [sheet for sheet in sheets if sheet_role(sheet) == "jobs"]
    if len(found) != 1:
        raise InputError(
            "exactly one sheet has to be named Jobs; to take only the floor from this workbook, "
            "give it with --shop"
        )
    is_replaced = reading.shop is not None
    others = [sheet for sheet in sheets if not sheet_role(sheet) and not sheet.hidden]
    own = [s for s in sheets if sheet_role(s) in _KEPT or not (is_replaced or s in others)]
    floor = floor_of_sheets(own)
    if ignore := floor.settings.pop("ignore", None):
        reading = reading.implying(ignore=ignore.text)
    grid = sheet_grid(found[0])
    try:
        header, has_header = find_header(grid, reading, [])
        reading = _with_every_column(columns_of(header, has_header), floor, reading)
        draft = read_table(grid, reading, found[0].notes)
    except InputError as error:
        is_placed = str(error).startswith(grid.name)
        raise (error if is_placed else InputError(f"{grid.name}: {error}")) from None
    for column in find_columns(draft.left, reading.quantity, "--quantity"):
        column.cells = [cell or "1" for cell in column.cells]
    names = tuple(map(without_unit, draft.shop.machine_names))
    if len(set(names)) == len(names):
        draft.shop = draft.shop._with(machine_names=names)
    neighbours = [Neighbour(sheet.title, sheet_grid(sheet), True) for sheet in others]
    return replace(draft, floor=floor, neighbours=neighbours)


def _with_every_column(columns: list[Column], floor: Floor, reading: Reading) -> Reading:
    """The flags that the headings stand for. Those that the user gave go first."""
    rows = floor.tables["machines"]
    said = [row[key].text for row in rows for key in ("machine", "stage")]
    machines = Names("machine", [*filter(None, [*said, *(NUMBER.sub("", name) for name in said)])])
    taken = {name.casefold() for _, name in flagged(columns, reading)}
    taken.add(str(reading.names).casefold())
    flags: dict[str, Any] = {}
    timed = []
    for column in (c for c in columns if c.heading.casefold() not in taken):
        option = template_option(column.heading)
        if machines.get(column.heading) is not None:
            timed.append(column)
        elif option and JOB_COLUMNS[option].is_by_stage:
            flags.setdefault(option, []).append(column.heading)
        elif option:
            flags.setdefault(option, column.heading)
        elif column.index and column.has_times and column.kind not in NOT_TIMES:
            timed.append(column)
    defaults: dict[str, object] = {**flags, "empty": "skip"}
    if timed and all(machines.get(column.heading) is not None for column in timed):
        defaults["columns"] = [column.heading for column in timed]
        loose = [row["machine"].text for row in rows if not row["stage"].text]
        loose = [c.heading for c in timed if Names("", loose).get(c.heading) is not None]
        groups = stages_by_name(loose, Reading(parallel="unlike"), [])
        for group in (x for x in groups if 1 < len(x) < len(timed) and not reading.parallel):
            doubt = f"every job visits each of {listing([loose[at] for at in group])}"
            way = "if they are alternatives, give them one Stage on sheet Machines"
            floor.notes.append(Unsure(f"{doubt}; {way}, or give --parallel unlike"))
    return reading.implying(**defaults)
