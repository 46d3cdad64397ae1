"""The machines of a shop and their hours, from the sheets of a workbook or a JSON object."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from gpu_aco._base.choices import FLOWS
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Unread, listing, quoted
from gpu_aco._files.read.cells import Cell, Row, cell_at, find_headings, key_of, phrase, rows_of
from gpu_aco._files.read.durations import is_time, rough_value, unit_of
from gpu_aco._files.read.grid import Grid, filled
from gpu_aco._files.read.sheets import Sheet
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
TITLES = {
    "jobs": r"jobs?|orders?",
    "machines": MACHINE,
    "changeovers": r"(change ?over|set ?up)s?( .*)?",
    "shifts": r"(weekly )?shifts?|working hours",
    "closures": r"(holidays?|down ?times?|maintenance)( (and )?down ?times?)?",
    "settings": r"settings|shop",
    "notes": r"notes?|read ?me|help",
}
HEADINGS = {
    "machines": {
        "machine": f"{MACHINE}|name",
        "copies": r"how many|copies|count|number|quantity|qty|units|(no|number) of machines",
        "ready": r"(free|available|ready)( from| at)?",
        "mounted": r"set ?up for|mounted|(current )?product",
    },
    "shifts": {"machine": MACHINE, "days": r"(week ?)?days?( of week)?", "from": _FROM, "to": _TO},
    "closures": {"machine": MACHINE, "from": f"{_FROM}|date|day", "to": _TO},
}
REQUIRED = {"machines": ["machine"], "shifts": ["days", "from", "to"], "closures": ["from"]}
_SETTINGS = {
    "start": r"(plan )?(start|starts|begins)( date| time| of plan)?",
    "unit": r"(time )?units?|times in",
    "flow": r"flow",
    "dates": r"dates?( order)?",
}
_SHEET_SETTINGS = _SETTINGS | {"ignore": r"ignore( columns?)?|not (a )?machines?"}
_JSON_TABLES = {"shifts": "shifts", "holidays": "closures", "downtime": "closures"}
BY_MACHINE = ("setups", "mounted", "ready", "copies", "breaks")
JSON_KEYS = (*_SETTINGS, *_JSON_TABLES)


@dataclass
class Floor:
    settings: Row = field(default_factory=dict)
    tables: dict[str, list[Row]] = field(default_factory=lambda: {key: [] for key in HEADINGS})
    changeovers: list[Grid] = field(default_factory=list)
    keywords: dict[str, object] = field(default_factory=dict)  # of Instance, from JSON
    prefix: str = ""  # of every place, where the floor has a file of its own
    notes: list[str] = field(default_factory=list)


def sheet_role(sheet: Sheet) -> str:
    title = "" if sheet.hidden else phrase(sheet.title)
    return next((role for role, pattern in TITLES.items() if re.fullmatch(pattern, title)), "")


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


def floor_of_sheets(sheets: Sequence[Sheet], prefix: str = "") -> Floor:
    floor = Floor(prefix=prefix)
    for sheet in sheets:
        role, grid = sheet_role(sheet), sheet_grid(sheet, prefix)
        if role in HEADINGS:
            floor.tables[role] += rows_of(grid, HEADINGS[role], REQUIRED[role], floor.notes)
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
        key = next(
            (k for k, said in _SHEET_SETTINGS.items() if re.fullmatch(said, phrase(name))), ""
        )
        if not any(rest[:1]) or grid.column_numbers[1] != grid.column_numbers[0] + 1:
            continue
        if key:
            found[key] = cell_at(grid, index, 1, name)._replace(unit="")
        elif index:
            notes.append(Unread(f"left out of {grid.name}: {quoted(name)}"))
    return found


def floor_of_json(content: Mapping[str, object], prefix: str = "") -> Floor:
    """The settings, shifts and holidays. The last two are lists of objects, like a sheet's rows."""
    floor = Floor(prefix=prefix)
    for key in _SETTINGS:
        if content.get(key) is not None:
            floor.settings[key] = Cell(str(content[key]).strip(), f"{prefix}{key}")
    for key, table in _JSON_TABLES.items():
        records = content.get(key) or []
        if not isinstance(records, list) or not all(isinstance(r, dict) for r in records):
            raise InputError(f"{prefix}{key} must be a list of objects")
        for index, record in enumerate(records):
            place = f"{prefix}{key}[{index}]"
            if unknown := record.keys() - {*HEADINGS[table], "note"}:
                raise InputError(
                    f"{place}: there is no key {quoted(min(unknown))}; "
                    f"the keys are {', '.join(HEADINGS[table])} and note"
                )
            if (machine := record.get("machine")) is not None:
                named = _machines(Entry(machine, f"{place}.machine"), content.get("machine_names"))
                record = record | {"machine": named}
            floor.tables[table].append(
                {name: Cell(_text(record.get(name)), f"{place}.{name}") for name in HEADINGS[table]}
            )
    return floor


def _machines(entry: Entry, names: object) -> object:
    """Zero-based numbers become names, which is all that a sheet's row can hold."""
    if isinstance(entry.value, list):
        return [_machines(item, names) for item in entry.items()]
    if type(entry.value) is not int:
        return entry.value
    if not isinstance(names, list):
        return f"M{entry.value + 1}"
    return names[Axis("machine", list(map(str, names))).find(*entry)]


def _text(value: object) -> str:
    if isinstance(value, list):
        return "; ".join(map(_text, value))
    return "" if value is None else str(value).strip()


def choice_in(cell: Cell, choices: tuple[str, ...]) -> str:
    for choice in choices:
        if re.sub(r"[\W_]", "", key_of(cell.text)) == choice.replace("-", ""):
            return choice
    raise cell.error(f"{quoted(cell.text)} is not one of {', '.join(choices)}")


def flow_of(cell: Cell) -> Entry:
    return Entry(choice_in(cell, FLOWS), cell.place)


def unit_in(cell: Cell | None) -> str:
    if cell is None:
        return ""
    if not (unit := unit_of(f"({cell.text.lower()})")):
        raise cell.error(f"{quoted(cell.text)} is not a unit; use s, min, h or d")
    return unit
