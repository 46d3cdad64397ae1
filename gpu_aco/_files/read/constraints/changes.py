"""Decides where a shop's changeovers and its jobs' products come from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._files.read.cells import Cell, Names, key_of
from gpu_aco._files.read.columns import Chosen, Column
from gpu_aco._files.read.constraints.machines import Machines
from gpu_aco._files.read.constraints.setup_tables import SetupTable
from gpu_aco._files.read.constraints.setups import (
    Keywords,
    bare_setups,
    fixed_setups,
    named_products,
    tabled_setups,
)
from gpu_aco._files.read.constraints.side_files import load_changeovers
from gpu_aco._files.read.constraints.values import Values
from gpu_aco._files.read.draft import Draft
from gpu_aco._files.read.floor import holds_changeovers, unit_in
from gpu_aco._model.instance import Instance
from gpu_aco._model.tables import Axis, Entry


def changeover_keywords(
    draft: Draft, machines: Machines, chosen: Chosen, values: Values
) -> Keywords:
    """Adds to `chosen` the column of products, if a setup table needs one that no flag names."""
    shop, floor = draft.shop, machines.floor
    path, grids, unit = draft.reading.setups, floor.changeovers, unit_in(floor.settings.get("unit"))
    if path is not None:
        grids, unit = load_changeovers(path, draft.reading.encoding), ""
    if pairs := [column.pairs for column in chosen.get("setup", ()) if column.pairs]:
        if (grids and path is not None) or "setups" in floor.keywords:
            raise InputError("give either --setup or a table of changeovers")
        if not grids and len(pairs[0].rows[0]) == shop.jobs and not holds_changeovers(pairs[0]):
            return bare_setups(shop, pairs, draft.reading)
        grids = [*grids, *(replace(g, name=g.name or "the changeovers") for g in pairs)]
    table = SetupTable(grids, machines, shop.job_names) if grids else None
    if table and not table.changes and path is not None:
        raise InputError(f"{table.name}: there are no changeovers in it")

    def made(known: list[str]) -> list[Cell]:
        if "products" not in chosen and not shop.products:
            chosen["products"] = _product_column(draft, known, bool(table and table.is_by_job))
        if chosen.get("products"):
            return chosen["products"][0].by_job()
        names = [shop.product_names[p] for p in shop.products] if shop.products else shop.job_names
        advice = "" if shop.products else " (name a column of products with --products)"
        pairs = zip(names, shop.job_names, strict=True)
        return [Cell(name, f"job {quoted(job)}{advice}") for name, job in pairs]

    if chosen.get("setup") and not pairs:
        if (table and table.changes) or "setups" in floor.keywords:
            raise InputError("give either a column of setup times or a table of changeovers")
        by_column = [column.by_operation() for column in chosen["setup"]]
        cells = [[cell for own in row for cell in own] for row in zip(*by_column, strict=True)]
        labels = made([]) if chosen.get("products") else None
        return fixed_setups(shop, cells, labels, _mounted(shop, machines, labels or []), values)
    if table and table.changes:
        products = made(list(table.products.values()))
        mounted = _mounted(shop, machines, [*products, *(Cell(x, "") for x in table.products)])
        draft.notes += table.notes([cell.text for cell in chain(products, *mounted)])
        return tabled_setups(shop, table, products, mounted, values, unit)
    if "setups" in floor.keywords:
        keywords: Keywords = {"product_names": None, "products": None, "mounted": None}
        for key in {"setups", "mounted"} & floor.keywords.keys():
            keywords[key] = floor.by_stage(key, machines.names)
        if names := _product_names(machines):
            known = Names("product", names)
            keywords |= {"products": [*map(known.find, made(names))], "product_names": names}
        elif chosen.get("products"):
            cells_of = made([])
            numbers = [int(c.text) if c.text.isdecimal() else c.text for c in cells_of]
            keywords["products"] = [*map(Entry, numbers, (cell.place for cell in cells_of))]
        return keywords
    return named_products(shop, made([])) if chosen.get("products") else {}


def _mounted(shop: Instance, machines: Machines, products: list[Cell]) -> list[list[Cell]]:
    """By stage, the name of each machine's product. One cell may list them, as in "Oak, White"."""
    cells, made = machines.column("mounted"), Names("product", [cell.text for cell in products])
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
