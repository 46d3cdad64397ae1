"""Adds to the times that a reader found whatever the columns, the flags and the floor say."""

import os
from contextlib import suppress

from gpu_aco._base.choices import DUE_OBJECTIVES
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import printable
from gpu_aco._files.read.cells import Cell, entries, key_of
from gpu_aco._files.read.columns import Chosen, asked_columns, unasked_option
from gpu_aco._files.read.constraints.jobs import at_speed, job_keyword, multiplied, progress
from gpu_aco._files.read.constraints.machines import Machines, staged
from gpu_aco._files.read.constraints.setups import Keywords, changeover_keywords
from gpu_aco._files.read.constraints.timing import timed
from gpu_aco._files.read.constraints.unread import column_notes
from gpu_aco._files.read.constraints.values import Values, coded_dates, setting, values_for
from gpu_aco._files.read.draft import Draft
from gpu_aco._files.read.floor import CHOICES, YES_OR_NO, Floor, choice_in, load_floor
from gpu_aco._files.read.headings import template_option
from gpu_aco._files.read.reading import Reading
from gpu_aco._model.instance import Instance
from gpu_aco._model.tables import Entry
from gpu_aco._steps.problem import Feature

_FLAGS = ("setups", "shop", "flow", "start", "unit", "overtaking", "unbroken")  # of no column
_MOST_FINER = 3600  # how much finer a due date that nobody asked for may make the ticks


def constrain(draft: Draft) -> Instance:
    """Every instance that is read passes through here once."""
    reading, said = draft.reading, len(draft.notes)
    chosen, due = asked_columns(draft.columns, reading), draft.suggested("due")
    _choose_unasked(draft, chosen)
    is_due_free = "due" not in chosen and len(due) == 1
    if chosen or draft.floor or any(getattr(reading, flag) is not None for flag in _FLAGS):
        floor = _floor(draft)
        if is_due_free and setting("start", reading, floor.settings):
            chosen["due"], is_due_free = due, False
        draft.shop = _constrained(draft, floor, chosen)
    shop = draft.shop
    if is_due_free and not shop._calendar:
        with suppress(InputError):  # a column that nobody asked for stops no run
            shop, chosen["due"] = _with_due(shop, reading, due[0].by_job()), due
    if shop.objective in DUE_OBJECTIVES and not shop.due and (draft.floor or reading.shop):
        shop = shop.replace(objective=None)  # the template's, which these jobs have no use for
    is_table = shop._problem.within(Feature.DUE) and not (shop._calendar or shop.products)
    if is_table and "quantity" in chosen and shop._labels.keys() == {"quantities"}:
        shop = shop._with(_labels={})  # so that it can still be written as one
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
    for column in (c for c in draft.left if reading.shop and c not in used and c.is_filled):
        if template_option(column.heading) == "quantity" and set(column.cells) - {"", "1"}:
            column.question = "multiplies the times in the template, if they are for one piece"
        elif (option := unasked_option(column, reading)) and getattr(reading, option) is None:
            chosen.setdefault(option, []).append(column)


def _with_due(shop: Instance, reading: Reading, cells: list[Cell]) -> Instance:
    dated = shop.replace(due=Values(shop._unit, reading.decimal).moments(cells, signed=True))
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
    floor.tables["progress"] = own.tables["progress"] or floor.tables["progress"]
    return floor


def _constrained(draft: Draft, floor: Floor, chosen: Chosen) -> Instance:
    shop, reading, notes = draft.shop, draft.reading, draft.notes
    if shop._calendar and any([reading.start, reading.shop, reading.setups]):
        raise InputError("its dates are fixed, so --start, --shop and --setups do not apply")
    notes += floor.notes
    dated = {key: chosen[key][0].by_job() for key in ("due", "release") if chosen.get(key)}
    values = values_for(draft, floor, [cell for own in dated.values() for cell in own])
    if values.unit != shop._unit:
        notes.append(f"times in {values.unit}")
    shop = shop._with(_unit=values.unit)
    if chosen.get("quantity"):
        shop = multiplied(shop, chosen["quantity"][0], values)
    machines = Machines(shop := staged(shop, floor, notes), floor)
    draft.shop = shop = at_speed(shop, machines, values, notes)

    keywords = changeover_keywords(draft, machines, chosen, values)
    for key in chosen.keys() - {"quantity", "products", "setup"} - dated.keys():
        own = chosen[key]  # there is none after --due none
        keywords[key] = job_keyword(key, own, draft, machines, values) if own else None
    if floor.tables["progress"]:
        keywords["progress"] = progress(shop, machines, values)
    keywords |= _settings(draft, machines)
    return timed(draft, keywords, dated, values, machines)


def _settings(draft: Draft, machines: Machines) -> Keywords:
    """What the floor and the flags say of the shop as a whole, or by stage."""
    floor, found = machines.floor, Keywords()
    for key in floor.keywords.keys() & {"progress", *CHOICES}:
        found[key] = Entry(floor.keywords[key], floor.prefix + key)
    for key in floor.keywords.keys() & {"breaks", "unbroken"}:
        found[key] = floor.by_stage(key, machines.names)
    for key in CHOICES:
        if cell := setting(key, draft.reading, floor.settings):
            found[key] = choice_in(cell, CHOICES[key])
    if cell := setting("unbroken", draft.reading, floor.settings):
        word = {True: "all", False: "none", None: cell.text}[YES_OR_NO.get(key_of(cell.text))]
        named = () if Cell(word, "").is_blank else machines.meant(cell._replace(text=word))
        found["unbroken"] = [named is None or n in named for n in range(draft.shop.machines)]
    counts = [own[0] for own in machines.by_stage(machines.column("copies"))]
    if draft.shop.copies and any(cell.text for cell in counts):  # so that a refusal names the cell
        found["copies"] = entries(draft.shop.copies, counts)
    return found
