"""Two outputs side by side."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import printable
from gpu_aco._files.read.decoding import decode, load, naming
from gpu_aco._files.read.json_text import is_json, parse_json
from gpu_aco._files.read.operations import read_operations
from gpu_aco._files.read.sheets import is_workbook
from gpu_aco._files.write.destination import PathLike
from gpu_aco._model.comparison import Comparison, compare_rows
from gpu_aco._model.operations import LATE
from gpu_aco._model.result import JsonObject, Planned
from gpu_aco._model.schedule import DUE_KEYS
from gpu_aco._model.sequences import Listing, moment_in

PlanLike = Planned | JsonObject | PathLike
_REMEDY = "`gpu-aco evaluate SHOP PLAN --output NEW.json` works them out"
_VALUES = ("flowtime", "makespan", *DUE_KEYS, "setups", "objective")


def compare(before: PlanLike, after: PlanLike) -> Comparison:
    """Set two plans side by side, by job and in total.

    Parameters
    ----------
    before, after
        Each a Result, an Evaluation, its dictionary, or the path of any output. Their jobs are
        matched by name, and need not be the same.

    Returns
    -------
    Comparison

    Raises
    ------
    InputError
        If one is no plan, or only one has dates.
    """
    plans = _read(before, "the first plan"), _read(after, "the second plan")
    found = compare_rows(plans[0][1], plans[1][1])
    totals, (old, new) = dict(found.totals), (stated for *_, stated in plans)
    is_alike = all(old.get(key) == new.get(key) for key in ("objective_name", "u", "v"))
    for key in _VALUES if is_alike else _VALUES[:-1]:
        derived = totals.get(key, (None, None))
        if None not in (pair := (old.get(key, derived[0]), new.get(key, derived[1]))):
            totals[key] = pair
    notes = [
        f"{name} is of an earlier release, and does not say when its jobs finish; {_REMEDY}"
        for name, rows, _ in plans
        if rows[0]["end"] is None
    ]
    return replace(found, totals=totals, notes=tuple(notes))


def _read(plan: object, name: str) -> tuple[str, list[JsonObject], Mapping[str, Any]]:
    """Its name, its rows, and the values that it states."""
    if isinstance(plan, str | os.PathLike):
        with naming(name := printable(os.fsdecode(plan))):
            text = "" if is_workbook(data := load(plan)) else decode(data)[0]
            content = parse_json(text) if is_json(text) else None
        if content is None and (listing := read_operations(plan)):
            rows = _parsed(listing, name)
            for row in rows if text else ():  # a CSV puts ' before the sign of a formula
                row["job"] = re.sub("^'(?='*[-=+@])", "", row["job"])
            return name, rows, {}
        plan = content
    plan = plan.to_dict() if isinstance(plan, Planned) else plan
    if not (isinstance(plan, Mapping) and isinstance(plan.get("sequence"), list)):
        raise InputError(f"{name} is not a plan with times; from an order, {_REMEDY}")
    for key in _VALUES:
        if not isinstance(plan.get(key, 0), int | float):
            raise InputError(f"{name}: its {key} is not a number")
    return name, _parsed(_job_rows(plan, name), name), plan


def _job_rows(result: Mapping[str, Any], name: str) -> Listing:
    """A row for each job of a JSON result."""
    keys = {"job": "sequence", "end": "completions", "due": "due_dates", "late": "lateness"}
    columns = {column: result[key] for column, key in keys.items() if key in result}
    try:
        if "late" in columns:
            columns["late"] = [LATE if (x or 0) > 0 else "no" for x in columns["late"]]
        rows = enumerate(zip(*columns.values(), strict=True), 1)
        return [
            (dict(zip(columns, row, strict=True), position=n), f"{name}: position {n}")
            for n, row in rows
        ]
    except (TypeError, ValueError):
        raise InputError(f"{name}: {', '.join(keys.values())} need one value a job") from None


def _parsed(listing: Listing, name: str) -> list[JsonObject]:
    """Dates are rounded to the second, since a workbook holds them as floats."""
    rows, kinds = [], set()
    for cells, place in listing:
        row: JsonObject = {"end": None, **cells, "job": printable(cells["job"]).strip()}
        for key in ("position", "end", "waits_until", "due"):
            is_given = key in cells and (key == "end" or cells[key] not in ("", None))
            row[key] = value = moment_in(cells[key], f"{place}, {key}") if is_given else None
            if isinstance(value, datetime) and value.microsecond and value.year < 9999:
                row[key] = (value + timedelta(seconds=0.5)).replace(microsecond=0)
            elif isinstance(value, float) and value.is_integer():
                row[key] = int(value)
            if is_given and key != "position":
                kinds.add(type(value))
        if len(kinds) > 1:
            raise InputError(f"{place}: the plan has both dates and numbers for its times")
        rows.append(row)
    if not rows:
        raise InputError(f"{name} lists no jobs")
    return rows
