"""The keywords `products`, `setups` and `mounted`, from whichever source states changeovers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import counted, listing, quoted
from gpu_aco._files.read.cells import Cell, Names, entries, key_of
from gpu_aco._files.read.columns import Chosen, Column
from gpu_aco._files.read.constraints.machines import Machines
from gpu_aco._files.read.constraints.setup_tables import SetupTable, load_changeovers
from gpu_aco._files.read.constraints.values import Values
from gpu_aco._files.read.draft import Draft
from gpu_aco._files.read.durations import parse_times
from gpu_aco._files.read.floor import holds_changeovers, unit_in
from gpu_aco._files.read.grid import Grid
from gpu_aco._files.read.reading import Reading
from gpu_aco._model.changeovers import check_setups_size
from gpu_aco._model.instance import Instance
from gpu_aco._model.tables import Axis, Entry, Number

Keywords = dict[str, object]
_EITHER = "give either a column of setup times with --setup, or a table of changeovers"


def changeover_keywords(draft: Draft, line: Machines, chosen: Chosen, values: Values) -> Keywords:
    """Adds to `chosen` the column of products, if a setup table needs one that no flag names."""
    shop, floor, path = draft.shop, line.floor, draft.reading.setups
    grids = floor.changeovers if path is None else load_changeovers(path, draft.reading.encoding)
    columns = chosen.get("setup", [])
    pairs = [replace(c.pairs, name=c.pairs.name or "the changeovers") for c in columns if c.pairs]
    is_bare = pairs and len(pairs[0].rows[0]) == shop.jobs and not holds_changeovers(pairs[0])
    if columns and (path is not None or "setups" in floor.keywords):
        raise InputError(_EITHER)
    if is_bare and not grids:
        return _bare_setups(shop, pairs, draft.reading)
    unit = unit_in(floor.settings.get("unit")) if path is None else ""
    table = SetupTable([*grids, *pairs], line, shop.job_names, unit)
    if path is not None and not table.changes:
        raise InputError(f"{table.name}: there are no changeovers in it")
    if table.changes and columns and not pairs:
        raise InputError(_EITHER)
    if table.changes:
        made = _made(draft, chosen, [*table.products], table.is_by_job)
        return _tabled_setups(draft, table, made, values)
    made = chosen["products"][0].by_job() if chosen.get("products") else []
    if columns and not pairs:
        return _fixed_setups(shop, columns, made, line, values)
    if "setups" in floor.keywords:
        keywords: Keywords = {"product_names": None, "mounted": None}
        for key in {"setups", "mounted"} & floor.keywords.keys():
            keywords[key] = floor.by_stage(key, line.names)
        if names := _product_names(line):
            products = [*map(Names("product", names).find, _made(draft, chosen, names))]
            return keywords | {"products": products, "product_names": names}
        numbers = [int(cell.text) if cell.text.isdecimal() else cell.text for cell in made]
        return keywords | {"products": entries(numbers, made) or None}
    # Where nothing depends on them, a job without a product is its own.
    spelled: dict[str, str] = {}
    names = [cell.text or job for cell, job in zip(made, shop.job_names, strict=False)]
    names = [spelled.setdefault(key_of(name), name) for name in names]
    return {"products": names, "product_names": [*spelled.values()]} if made else {}


def _made(draft: Draft, chosen: Chosen, known: list[str], is_by_job: bool = False) -> list[Cell]:
    """Each job's product, among the `known` ones of a table."""
    shop = draft.shop
    if "products" not in chosen and not shop.products:
        chosen["products"] = _product_column(draft, known, is_by_job)
    if chosen.get("products"):
        return chosen["products"][0].by_job()
    names = [shop.product_names[p] for p in shop.products] if shop.products else shop.job_names
    advice = "" if shop.products else " (name a column of products with --products)"
    pairs = zip(names, shop.job_names, strict=True)
    return [Cell(name, f"job {quoted(job)}{advice}") for name, job in pairs]


def _product_column(draft: Draft, known: Sequence[str], is_by_job: bool) -> list[Column]:
    """The column that best fits the products of a setup table. None if the jobs' names do."""
    keys, jobs = set(map(key_of, known)), draft.shop.job_names

    def fit(names: Sequence[str]) -> float:
        return sum(key_of(name) in keys for name in names) / max(len(names), 1)

    if (is_by_job and fit(jobs) > 0.5) or keys == set(map(key_of, jobs)):
        return []
    likely = draft.suggested("products")
    best = max([*likely, *draft.left], key=lambda column: fit(column.cells), default=None)
    if best and fit(best.cells) > 0 and fit(best.cells) >= fit(jobs):
        return [best] if best in likely or fit(best.cells) > max(fit(jobs), 0.5) else []
    return [] if fit(jobs) else likely[:1]


def _mounted(shop: Instance, machines: Machines, products: list[str]) -> list[list[Cell]]:
    """By stage, the name of each machine's product. One cell may list them, as in "Oak, White"."""
    cells, made = machines.column("mounted"), Names("product", products)
    known = Axis("product", _product_names(machines) or shop.product_names or shop.job_names)
    for machine, (held, place) in enumerate(machines.entries("mounted")):
        if held is not None and not isinstance(held, str):
            cells[machine] = Cell(known.names[known.find(held, place)], place)
    return [
        parts if len(set(own)) == 1 < len(own) == len(parts := made.split(own[0])) else own
        for own in machines.by_stage(cells)
    ]


def _product_names(machines: Machines) -> list[str]:
    """As a JSON floor lists them, or as the keys of its setups."""
    floor = machines.floor
    if listed := floor.keywords.get("product_names"):
        return [str(name.value) for name in Entry(listed, f"{floor.prefix}product_names").items()]
    tables = [entry.value for entry in floor.by_stage("setups", machines.names)]
    return list(dict.fromkeys(key for t in tables if isinstance(t, Mapping) for key in t))


def _bare_setups(shop: Instance, grids: Sequence[Grid], reading: Reading) -> Keywords:
    """From a matrix by job, or one for each machine. A benchmark's may hold millions of times."""
    jobs, tables = shop.jobs, []
    spans = [(x, range(len(x.rows))) for x in grids]
    squares = [x.keep(rows[first : first + jobs]) for x, rows in spans for first in rows[::jobs]]
    check_setups_size(shop.machines, jobs)
    for own in squares:
        if len(squares) not in (1, shop.machines) or {len(own.rows), len(own.rows[0])} != {jobs}:
            raise InputError(f"{own.row_place(0)}: the setups do not fit the jobs and machines")
        for job, row in enumerate(own.rows):  # no job follows itself, so files put anything there
            row[job] = row[job] if row[job].isdecimal() else "0"
        tables.append(parse_times(own.rows, own.place, Reading(decimal=reading.decimal)))
    return {"setups": tables * (shop.machines // len(tables))}


def _tabled_setups(draft: Draft, table: SetupTable, made: list[Cell], values: Values) -> Keywords:
    shop, spelled, known = draft.shop, dict[str, str](), listing([*table.products.values()])
    mounted = _mounted(shop, table.machines, [*(cell.text for cell in made), *table.products])
    draft.notes += table.notes([cell.text for cell in chain(made, *mounted)])
    for index, cell in enumerate([*made, *(cell for cell in chain(*mounted) if not cell.is_blank)]):
        if not cell.text:
            raise cell.error(f"the product is missing, and {table.name} needs it")
        is_covered = table.covers_all and (index < len(made) or key_of(cell.text) in spelled)
        if key_of(cell.text) not in table.products and not is_covered:
            raise cell.error(
                f"there is no product {quoted(cell.text)} in {table.name}, which has {known}"
            )
        spelled.setdefault(key_of(cell.text), cell.text)
    keys = list(spelled)
    numbers = {key: number for number, key in enumerate(keys)}
    check_setups_size(shop.machines, len(keys))
    products = np.array([numbers[key_of(cell.text)] for cell in made])
    held = [[None if x.is_blank else numbers[key_of(x.text)] for x in own] for own in mounted]
    owners = [machine if machine in table.changes else None for machine in range(shop.machines)]
    matrices = {x: _matrix(table, x, keys, values) for x in table.changes if x in owners}
    skips, setups = shop._problem.skips, list[object]()
    for machine, owner in enumerate(owners):
        matrix, missing = matrices.get(owner, (None, []))
        visitors = set((products if skips is None else products[~skips[:, machine]]).tolist())
        for before, after in missing:
            if after in visitors and (before in visitors or before in held[machine]):
                raise InputError(
                    f"{table.name}: the changeover from {quoted(spelled[keys[before]])} to "
                    f"{quoted(spelled[keys[after]])} on machine "
                    f"{quoted(shop.machine_names[machine])} is missing"
                )
        setups.append(matrix)
    names = list(spelled.values())
    return {"products": products, "product_names": names, "setups": setups, "mounted": held}


def _matrix(
    table: SetupTable, machine: int | None, keys: list[str], values: Values
) -> tuple[list[list[Number]], list[tuple[int, int]]]:
    """One machine's times, and the changes that the table does not state."""
    rows = [[table.cell(machine, before, after) for after in keys] for before in keys]
    stated = {(cell.text, cell.unit): cell for row in rows for cell in row if cell}
    times = values.durations([*stated.values()])
    found: dict[tuple[str, str], Number] = {  # ints are far quicker to check than Fractions
        key: time if time and time.denominator > 1 else int(time or 0)
        for key, time in zip(stated, times, strict=True)
    }
    missing = [(a, b) for a, row in enumerate(rows) for b, c in enumerate(row) if not c and a != b]
    return [[found[c.text, c.unit] if c else 0 for c in row] for row in rows], missing


def _fixed_setups(
    shop: Instance, columns: list[Column], made: list[Cell], machines: Machines, values: Values
) -> Keywords:
    """A time before each job, the first included; with products, only where the product changes."""
    by_column = [column.by_operation() for column in columns]
    cells = [[*chain(*row)] for row in zip(*by_column, strict=True)]
    if (width := len(cells[0])) not in (1, shop.machines):
        raise InputError(
            f"--setup names {width} columns for {counted(shop.machines, 'machine')}; "
            "name one for all, or one for each"
        )
    flat = [time or Fraction(0) for time in values.durations([c for row in cells for c in row])]
    labels = [cell.text for cell in made] or [""] * shop.jobs
    mounted = _mounted(shop, machines, labels)
    jobs = [(key_of(x), tuple(flat[j * width : (j + 1) * width])) for j, x in enumerate(labels)]
    kinds = {kind: number for number, kind in enumerate(dict.fromkeys(jobs))}
    check_setups_size(shop.machines, len(kinds) + 1)
    names: dict[str, None] = {}
    for (_, times), label in dict(zip(jobs, labels, strict=True)).items():
        said = "setup " + "/".join(f"{float(time):.15g}" for time in times)
        names[f"{label} ({said})" if label in names else label or said] = None
    befores = [*(product for product, _ in kinds), ""]
    rows = {product: row for row, product in enumerate(befores)}

    def row(before: str, column: int) -> list[Number]:
        return [*(0 if before == after != "" else times[column] for after, times in kinds), 0]

    tables = [[row(before, column) for before in befores] for column in range(width)]
    return {
        "products": [kinds[job] for job in jobs],
        "product_names": [*names, "(no product)"],
        "setups": tables * (shop.machines // width),
        "mounted": [[rows.get(key_of(x.text), len(kinds)) for x in own] for own in mounted],
    }
