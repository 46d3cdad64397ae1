"""Adds to the times that a reader found whatever the columns, the flags and the floor say."""

import os
from contextlib import suppress
from dataclasses import replace

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import printable
from gpu_aco._files.read.cells import Cell, Names, entries
from gpu_aco._files.read.columns import Chosen, asked_columns
from gpu_aco._files.read.constraints.changes import changeover_keywords
from gpu_aco._files.read.constraints.jobs import frozen, multiplied, predecessors
from gpu_aco._files.read.constraints.machines import Machines
from gpu_aco._files.read.constraints.side_files import load_floor
from gpu_aco._files.read.constraints.timing import timed
from gpu_aco._files.read.constraints.unread import column_notes
from gpu_aco._files.read.constraints.values import coded_dates, setting, values_for
from gpu_aco._files.read.draft import Draft
from gpu_aco._files.read.floor import Floor, flow_of, unit_in
from gpu_aco._files.read.reading import Reading
from gpu_aco._files.read.suggestions import template_option
from gpu_aco._model.instance import Instance

_MOST_FINER = 3600  # how much finer a due date that nobody asked for may make the ticks


def constrain(draft: Draft) -> Instance:
    """Every instance that is read passes through here once."""
    reading, said = draft.reading, len(draft.notes)
    chosen, due = asked_columns(draft.columns, reading), draft.suggested("due")
    _choose_unasked(draft, chosen)
    is_due_free = "due" not in chosen and len(due) == 1
    flags = reading.setups, reading.shop, reading.flow, reading.start, reading.unit
    if chosen or draft.floor or any(flag is not None for flag in flags):
        floor = _floor(draft)
        if is_due_free and setting("start", reading, floor.settings):
            chosen["due"], is_due_free = due, False
        draft.shop = _constrained(draft, floor, chosen)
    shop = draft.shop
    if is_due_free and not shop._calendar:
        with suppress(InputError):  # a column that nobody asked for stops no run
            shop, chosen["due"] = _with_due(shop, reading, due[0].by_job()), due
    draft.notes[said:said] = column_notes(draft, chosen, shop._calendar is not None)
    notes = tuple(dict.fromkeys([*draft.notes, *shop.notes]))
    paths = [os.path.abspath(path) for path in (reading.shop, reading.setups) if path is not None]
    return shop._with(name=draft.name, notes=notes, _side_paths=tuple(paths))


def _choose_unasked(draft: Draft, chosen: Chosen) -> None:
    """Changeovers that are titled as such take effect. So do the template's columns with --shop."""
    reading, ignored = draft.reading, draft.ignored
    tables = [column for column in draft.suggested("setup") if column.pairs]
    if tables and not (reading.setups or reading.shop or draft.advice):
        chosen.setdefault("setup", tables)
    if reading.setups and os.path.abspath(reading.setups) == draft.shop._path:
        draft.left = [column for column in draft.left if not column.pairs]
    used = [*ignored, *(column for own in chosen.values() for column in own)]
    for column in draft.left if reading.shop else ():
        option = template_option(column.heading) if column not in used and column.is_filled else ""
        if option == "quantity" and set(column.cells) - {"", "1"}:
            column.question = "multiplies the times in the template, if they are for one piece"
        elif option in ("release", "weights", "after", "first"):
            chosen.setdefault(option, [column])


def _with_due(shop: Instance, reading: Reading, cells: list[Cell]) -> Instance:
    values = values_for(shop._unit, reading, {}, [])
    dated = shop.replace(due=values.moments(cells, signed=True))
    is_beyond = min(filter(None, dated.due or ()), default=0) * shop.scale > shop._problem.horizon
    is_too_fine = dated.scale > _MOST_FINER * shop.scale
    if not dated.due or is_too_fine or (is_beyond and coded_dates(cells)):
        raise InputError("these do not look like due dates")
    return dated


def _floor(draft: Draft) -> Floor:
    """--shop replaces the floor of the jobs' own file, but not what that says about its jobs."""
    own, reading = draft.floor or Floor(), draft.reading
    if reading.shop is None:
        if unit := setting("unit", reading, own.settings):
            own.settings["unit"] = unit
        return own
    floor = load_floor(reading.shop, reading.encoding)
    floor.notes.insert(0, f"floor from {printable(os.fsdecode(reading.shop))}")
    floor.settings |= {key: own.settings[key] for key in ("start", "dates") if key in own.settings}
    return floor


def _constrained(draft: Draft, floor: Floor, chosen: Chosen) -> Instance:
    shop, reading, notes = draft.shop, draft.reading, draft.notes
    if shop._calendar and any([reading.start, reading.shop, reading.setups]):
        raise InputError("its dates are fixed, so --start, --shop and --setups do not apply")
    notes += floor.notes
    machines = Machines(shop.machine_names, floor, notes)
    single = chosen.keys() - {"setup", "quantity"}  # those may differ from machine to machine
    cells = {key: own[0].by_job() for key, own in chosen.items() if own and key in single}
    dated: dict[str, list[Cell]] = {
        key: own for key, own in cells.items() if key in {"due", "release"}
    }
    job_dates = [cell for own in dated.values() for cell in own]
    floor_dates = [row[end] for row in floor.tables["closures"] for end in ("from", "to")]
    floor_dates += [*machines.column("ready"), *floor.settings.values()]
    if not floor.prefix:  # one file has one way of writing dates
        job_dates = floor_dates = job_dates + floor_dates
    unit = shop._unit or unit_in(setting("unit", reading, (draft.floor or floor).settings))
    floor_values = values_for(unit, reading, floor.settings, floor_dates)
    values = replace(floor_values, dates=floor_values.dates.among(job_dates))
    if values.unit != shop._unit:
        notes.append(f"times in {values.unit}")
    draft.shop = shop = shop._with(_unit=values.unit)
    if chosen.get("quantity"):
        draft.shop = shop.replace(times=multiplied(shop, chosen["quantity"][0], values))

    keywords = changeover_keywords(draft, machines, chosen, values)
    for key in {"due", "weights", "release", "after", "first"} & chosen.keys() - cells.keys():
        keywords[key] = None  # as in --due none
    if "weights" in cells:
        keywords["weights"] = entries(values.numbers(cells["weights"]), cells["weights"])
    if "after" in cells:
        keywords["after"] = predecessors(cells["after"], Names("job", shop.job_names))
    if "first" in cells:
        keywords["first"] = frozen(cells["first"], values)
    if any(cell.text for cell in machines.column("copies")):
        keywords["copies"] = machines.copies(values)
    if "breaks" in floor.keywords:
        keywords["breaks"] = machines.aligned("breaks")
    if flow := setting("flow", reading, floor.settings):
        keywords["flow"] = flow_of(flow)
    return timed(draft, keywords, dated, values, machines, floor_values)
