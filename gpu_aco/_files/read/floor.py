"""The machines of a shop and their hours, from the sheets of a workbook or a JSON object."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from gpu_aco._base.choices import FLOWS, OBJECTIVES, TIE_BREAKS
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Unread, listing, printable, quoted
from gpu_aco._files.read.cells import Cell, Names, Row, cell_at, find_headings, key_of, rows_of
from gpu_aco._files.read.decoding import naming
from gpu_aco._files.read.durations import is_time, rough_value, unit_of
from gpu_aco._files.read.grid import Grid, filled
from gpu_aco._files.read.headings import phrase
from gpu_aco._files.read.json_text import json_content
from gpu_aco._files.read.reading import File
from gpu_aco._files.read.sheets import Sheet, sheets_or_text
from gpu_aco._model.tables import Axis, Entry

MACHINE = r"(machine|stage|station|resource|work ?cent(re|er)|maschine)s?( name| id)?"
_FROM = r"(from|start|starts|begin|begins|first|von)( (date|time|day))?"
_TO = r"(to|until|till|end|ends|finish|last|bis)( (date|time|day))?"
_PRODUCT = "( (product|job|order|item|part|family|colou?r|sku|type)( id)?)?"
CHANGE_HEADINGS = {
    "from": f"(product |job )?(from|before|previous|prev|old|von){_PRODUCT}",
    "to": f"(product |job )?(to|after|next|new|nach){_PRODUCT}",
    "machine": MACHINE,
}
_DAYS = r"(week ?)?days?( of week)?"
_BESIDE_STAGE = {"stage": "stage", "machine": MACHINE}
_HOURS = {"machine": MACHINE, "days": _DAYS, "from": _FROM, "to": _TO}


class Layout(NamedTuple):
    """A kind of sheet. The title and the headings, which are by field, are patterns."""

    title: str
    headings: Mapping[str, str] = {}
    required: tuple[str, ...] = ()
    is_common: bool = False  # a title that a planner's own sheet may have, with other headings


SHEETS = {
    "jobs": Layout(r"jobs?|orders?"),
    "machines": Layout(
        MACHINE,
        {
            "stage": r"stage",
            "machine": f"{MACHINE}|name",
            "copies": r"how many|copies|count|number|quantity|qty|units|(no|number) of machines",
            "speed": r"speed",
            "ready": r"(free|available|ready)( from| at)?",
            "mounted": r"set ?up for|mounted|(current )?product",
        },
        ("machine",),
    ),
    "changeovers": Layout(r"(change ?over|set ?up)s?( .*)?"),
    "shifts": Layout(r"(weekly )?shifts?|working hours", _HOURS, ("days", "from", "to")),
    "overtime": Layout(
        r"over ?time", _HOURS | {"days": f"{_DAYS}( or date)?|date"}, ("days", "from", "to"), True
    ),
    "closures": Layout(
        r"(holidays?|down ?times?|maintenance)( (and )?down ?times?)?",
        {"machine": MACHINE, "from": f"{_FROM}|date|day", "to": _TO},
        ("from",),
    ),
    "progress": Layout(
        r"progress",
        {
            "job": r"job|order",
            "machine": MACHINE,
            "state": r"status|state",
            "time": r"time left",
            "pieces": r"(pieces|quantity) left",
        },
        ("job", "machine"),
        True,
    ),
    "settings": Layout(r"settings|shop"),
    "notes": Layout(r"notes?|read ?me|help"),
}
_SETTINGS = {
    "start": r"(plan )?(start|starts|begins)( date| time| of plan)?",
    "unit": r"(time )?units?|times in",
    "flow": r"flow",
    "dates": r"dates?( order)?",
    "ignore": r"ignore( columns?)?|not (a )?machines?",
    "overtaking": r"overtaking",
    "unbroken": r"unbroken",
    "objective": r"objective",
    "then": r"then|tie ?break",
}
YES_OR_NO = {"yes": True, "no": False, "on": True, "off": False, "true": True, "false": False}
CHOICES: dict[str, Mapping[str, object]] = {  # the settings that are keywords: values by word
    "flow": {flow: flow for flow in FLOWS},
    "overtaking": YES_OR_NO,
    "objective": {name: name for name in OBJECTIVES},
    "then": {name: name for name in TIE_BREAKS} | {"none": None},
}
_JSON_SETTINGS = ("start", "unit", "flow", "dates")
_JSON_TABLES = {"shifts": "shifts", "holidays": "closures", "downtime": "closures"}
JSON_KEYS = {2: (*_JSON_SETTINGS, *_JSON_TABLES), 3: (*_JSON_SETTINGS, *_JSON_TABLES, "overtime")}
_JSON_KEYWORDS = {  # of a floor in a file of its own, by format
    2: ("machine_names", "setups", "mounted", "ready", "copies", "breaks", "product_names"),
    3: ("copy_names", "unbroken", "overtaking", "objective", "then", "progress"),
}


@dataclass
class Floor:
    settings: Row = field(default_factory=dict)
    tables: dict[str, list[Row]] = field(default_factory=lambda: {key: [] for key in SHEETS})
    changeovers: list[Grid] = field(default_factory=list)
    keywords: dict[str, object] = field(default_factory=dict)  # of Instance, from JSON
    prefix: str = ""  # of every place, where the floor has a file of its own
    notes: list[str] = field(default_factory=list)

    def rows(self, *kinds: str) -> list[Row]:
        return [row for kind in kinds for row in self.tables[kind]]

    def by_stage(self, key: str, stages: Sequence[str]) -> list[Entry]:
        """A keyword's list or object, in the order of the jobs' stages."""
        whole = Entry(self.keywords.get(key, {}), f"{self.prefix}{key}")
        listed = [row["machine"].text for row in self.tables["machines"]] or stages
        names = [*whole.value] if isinstance(whole.value, Mapping) else listed
        needed = Names("machine", stages)
        known = Names("machine", [*stages, *(x for x in listed if needed.get(x) is None)])
        numbers = (known.find(Cell(name, whole.place)) for name in names)
        found = dict(zip(numbers, Axis("machine", names).entries(whole), strict=True))
        return [found.get(stage, Entry(None, whole.place)) for stage in range(len(stages))]


def sheet_role(sheet: Sheet) -> str:
    title = "" if sheet.hidden else phrase(sheet.title)
    for role, (pattern, headings, required, is_common) in SHEETS.items():
        if re.fullmatch(pattern, title):
            is_ours = not is_common or {*required} <= find_headings(sheet.grid, headings)[1].keys()
            return role if is_ours else ""
    return ""


def holds_changeovers(grid: Grid) -> bool:
    """Whether it has columns From and To, or the same names across the top and down the side."""
    if {"from", "to"} <= find_headings(grid, CHANGE_HEADINGS)[1].keys():
        return True
    top = next((at for at, row in enumerate(grid.rows[:9]) if filled(row) > 1), 0)
    across = {key_of(cell): at for at, cell in enumerate(grid.rows[top]) if at and cell}
    diagonal = [
        row[across[key]] for row in grid.rows[top + 1 :] if (key := key_of(row[0])) in across
    ]
    is_numbered = any(map(is_time, across))  # as jobs and machines could both be
    return len(diagonal) > max(1, len(across) / 2) and not (
        is_numbered and any(map(rough_value, diagonal))
    )


def sheet_grid(sheet: Sheet, prefix: str = "") -> Grid:
    return replace(sheet.grid, name=f"{prefix}sheet {sheet.title}", has_letters=True)


def load_floor(path: File, encoding: str | None) -> Floor:
    """From the file that --shop names."""
    with naming(label := printable(os.fsdecode(path))):
        content = sheets_or_text(path, encoding)
        stated = json_content(content) if isinstance(content, str) else None
    if not isinstance(content, str) and {*map(sheet_role, content)} - {"", "jobs", "notes"}:
        return floor_of_sheets(content, f"{label}, ")
    if not isinstance(stated, dict):
        raise InputError(f"{label}: --shop takes a JSON object, or a workbook like the template")
    if "calendar" in stated or stated.get("format_version", 2) not in (1, 2, 3):
        raise InputError(f"{label}: it is an instance with fixed dates, or from a later gpu-aco")
    version = 3 if stated.get("format_version") == 3 else 2
    known = [key for since, keys in _JSON_KEYWORDS.items() for key in keys if since <= version]
    floor = floor_of_json(stated, version, f"{label}, ")
    floor.keywords = {key: stated[key] for key in known if stated.get(key) is not None}
    for name, place in Entry(stated.get("machine_names", []), f"{label}, machine_names").items():
        blank = dict.fromkeys(SHEETS["machines"].headings, Cell("", place))
        floor.tables["machines"].append(blank | {"machine": Cell(str(name).strip(), place)})
    used = {"format_version", "name", *JSON_KEYS[version], *known}
    if left := [key for key in stated if key not in used]:
        floor.notes.append(Unread(f"left out of {label}: {listing(left)}"))
    return floor


def floor_of_sheets(sheets: Sequence[Sheet], prefix: str = "") -> Floor:
    floor = Floor(prefix=prefix)
    for sheet in sheets:
        role, grid = sheet_role(sheet), sheet_grid(sheet, prefix)
        if role and (headings := dict(SHEETS[role].headings)):
            if "stage" in headings and "machine" not in find_headings(grid, _BESIDE_STAGE)[1]:
                headings["stage"] = "(?!)"  # alone, that column names the machines
            floor.tables[role] += rows_of(grid, headings, SHEETS[role].required, floor.notes)
        elif role == "changeovers":
            floor.changeovers.append(grid)
        elif role == "settings":
            floor.settings |= _settings(grid, floor.notes)
    if left := [sheet.title for sheet in sheets if not sheet_role(sheet)]:
        floor.notes.append(Unread(f"sheets left out as hidden or unknown: {listing(left)}"))
    return floor


def _settings(grid: Grid, notes: list[str]) -> Row:
    """A name in the first column, and its value in the next."""
    found = {}
    for index, (name, *rest) in enumerate(grid.rows):
        key = next((k for k, said in _SETTINGS.items() if re.fullmatch(said, phrase(name))), "")
        if not any(rest[:1]) or grid.column_numbers[1] != grid.column_numbers[0] + 1:
            continue
        if key:
            found[key] = cell_at(grid, index, 1, name)._replace(unit="")
        elif index:
            notes.append(Unread(f"left out of {grid.name}: {quoted(name)}"))
    return found


def floor_of_json(content: Mapping[str, object], version: int, prefix: str = "") -> Floor:
    """The settings, and the lists of objects that are like a sheet's rows."""
    floor = Floor(prefix=prefix)
    for key in JSON_KEYS[version]:
        if key not in _JSON_SETTINGS:
            table = _JSON_TABLES.get(key, key)
            for record in Entry(content.get(key) or [], f"{prefix}{key}").items():
                floor.tables[table].append(_row(record, table, content.get("machine_names")))
        elif content.get(key) is not None:
            floor.settings[key] = Cell(str(content[key]).strip(), f"{prefix}{key}")
    return floor


def _row(entry: Entry, table: str, machines: object) -> Row:
    (record, place), fields = entry, SHEETS[table].headings
    if not isinstance(record, dict):
        raise InputError(f"{place} must be an object")
    for key in sorted(record.keys() - {*fields, "note"}):
        raise InputError(f"{place}: there is no key {quoted(key)}, only {', '.join(fields)}, note")
    entries = {name: Entry(record.get(name), f"{place}.{name}") for name in fields}
    return {
        name: Cell(_text(entry, machines, name == "machine"), entry.place)
        for name, entry in entries.items()
    }


def _text(entry: Entry, names: object, is_machine: bool) -> str:
    """A machine's zero-based number becomes its name, which is all that a sheet's row can hold."""
    if isinstance(entry.value, list):
        return "; ".join(_text(item, names, is_machine) for item in entry.items())
    if not is_machine or type(entry.value) is not int:
        return "" if entry.value is None else str(entry.value).strip()
    if not isinstance(names, list):
        return f"M{entry.value + 1}"
    return str(names[Axis("machine", list(map(str, names))).find(*entry)])


def choice_in(cell: Cell, choices: Mapping[str, object]) -> Entry:
    for word, value in choices.items():
        if re.sub(r"[\W_]", "", key_of(cell.text)) == re.sub("[- ]", "", word):
            return Entry(value, cell.place)
    raise cell.error(f"{quoted(cell.text)} is not one of {', '.join(choices)}")


def unit_in(cell: Cell | None) -> str:
    if cell is None:
        return ""
    if not (unit := unit_of(f"({cell.text.lower()})")):
        raise cell.error(f"{quoted(cell.text)} is not a unit; use s, min, h or d")
    return unit
