"""The keywords `products`, `setups` and `mounted`, from a table of changeovers or fixed times."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import chain

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import counted, listing, quoted
from gpu_aco._files.read.cells import Cell, key_of
from gpu_aco._files.read.constraints.setup_tables import SetupTable
from gpu_aco._files.read.constraints.values import Values
from gpu_aco._files.read.durations import parse_times
from gpu_aco._files.read.grid import Grid
from gpu_aco._files.read.reading import Reading
from gpu_aco._model.changeovers import check_setups_size
from gpu_aco._model.instance import Instance
from gpu_aco._model.tables import Number

Keywords = dict[str, object]


def named_products(shop: Instance, made: Sequence[Cell]) -> Keywords:
    """Where nothing depends on them, a job without a product is its own."""
    spelled: dict[str, str] = {}
    names = [cell.text or job for cell, job in zip(made, shop.job_names, strict=True)]
    products = [spelled.setdefault(key_of(name), name) for name in names]
    return {"products": products, "product_names": list(spelled.values())}


def bare_setups(shop: Instance, grids: Sequence[Grid], reading: Reading) -> Keywords:
    """From a matrix by job, or one for each machine. A benchmark's may hold millions of times."""
    spots = [(grid, row) for grid in grids for row in range(len(grid.rows))]
    if len(spots) not in (shop.jobs, shop.jobs * shop.machines):
        raise InputError(f"{len(spots)} rows of setups do not fit {shop.jobs} jobs")
    check_setups_size(shop.machines, shop.jobs)
    tables = []
    for first in range(0, len(spots), shop.jobs):
        own = spots[first : first + shop.jobs]
        rows = [list(grid.rows[row]) for grid, row in own]
        for job, row in enumerate(rows):  # no job follows itself, so files put anything there
            row[job] = row[job] if row[job].isdecimal() else "0"
        times = parse_times(rows, partial(_place, own), Reading(decimal=reading.decimal))
        tables.append(
            times.ticks if times.scale == 1 else times.ticks / np.array(Fraction(times.scale))
        )
    return {"setups": tables * (shop.machines // len(tables))}


def _place(spots: list[tuple[Grid, int]], row: int, column: int) -> str:
    return spots[row][0].place(spots[row][1], column)


def tabled_setups(
    shop: Instance,
    table: SetupTable,
    made: Sequence[Cell],
    mounted: list[list[Cell]],
    values: Values,
    unit: str,
) -> Keywords:
    """`unit` is that of a bare number in the table, if it is not that of the times."""
    spelled: dict[str, str] = {}
    known = listing(list(table.products.values()))
    for cell in made:
        if not cell.text:
            raise cell.error(f"the product is missing, and {table.name} needs it")
    for index, cell in enumerate([*made, *(cell for cell in chain(*mounted) if not cell.is_blank)]):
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
    matrices = {
        owner: _matrix(table, owner, keys, values, unit)
        for owner in table.changes
        if owner in owners
    }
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
    table: SetupTable, machine: int | None, keys: list[str], values: Values, unit: str
) -> tuple[list[list[Number]], list[tuple[int, int]]]:
    """One machine's times, and the changes that the table does not state."""
    rows = [[table.cell(machine, before, after) for after in keys] for before in keys]
    stated = {(cell.text, cell.unit): cell for row in rows for cell in row if cell}
    times = values.durations([cell._replace(unit=cell.unit or unit) for cell in stated.values()])
    found: dict[tuple[str, str], Number] = {  # ints are far quicker to check than Fractions
        key: time if time and time.denominator > 1 else int(time or 0)
        for key, time in zip(stated, times, strict=True)
    }
    missing = [(a, b) for a, row in enumerate(rows) for b, c in enumerate(row) if not c and a != b]
    return [[found[c.text, c.unit] if c else 0 for c in row] for row in rows], missing


def fixed_setups(
    shop: Instance,
    cells: list[list[Cell]],
    made: Sequence[Cell] | None,
    mounted: list[list[Cell]],
    values: Values,
) -> Keywords:
    """A time before each job, the first included; with products, only where the product changes.

    `cells` are by job: one for all machines, or one for each.
    """
    if (width := len(cells[0])) not in (1, shop.machines):
        raise InputError(
            f"--setup names {width} columns for {counted(shop.machines, 'machine')}; "
            "name one for all, or one for each"
        )
    flat = [time or Fraction(0) for time in values.durations([c for row in cells for c in row])]
    labels = [cell.text for cell in made] if made else [""] * shop.jobs
    jobs = [(key_of(x), tuple(flat[j * width : (j + 1) * width])) for j, x in enumerate(labels)]
    kinds = {kind: number for number, kind in enumerate(dict.fromkeys(jobs))}
    check_setups_size(shop.machines, len(kinds) + 1)
    names: dict[str, None] = {}
    for (_, times), label in dict(zip(jobs, labels, strict=True)).items():
        said = "setup " + "/".join(f"{float(time):.15g}" for time in times)
        names[f"{label} ({said})" if label in names else label or said] = None
    befores = [*(product for product, _ in kinds), ""]
    rows = {product: row for row, product in enumerate(befores)}
    tables = [
        [
            [*(0 if before == after != "" else times[column] for after, times in kinds), 0]
            for before in befores
        ]
        for column in range(width)
    ]
    return {
        "products": [kinds[job] for job in jobs],
        "product_names": [*names, "(no product)"],
        "setups": tables * (shop.machines // width),
        "mounted": [[rows.get(key_of(x.text), len(kinds)) for x in own] for own in mounted],
    }
