"""The constraints of changeovers: products, setups and what is mounted."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._model.declaration import Constraint, Convert, Draft, Shop, Value
from gpu_aco._model.rounding import setup_decimals
from gpu_aco._model.tables import Axis, Entry, Number, each_once, is_whole, read_only
from gpu_aco._model.ticks import MOST_OPERATIONS, Exact, exact_numbers, exactly
from gpu_aco._steps.problem import NOTHING_MOUNTED

MOST_SETUPS = 10 * MOST_OPERATIONS


class Products(Constraint[Value]):
    """Without it, each job is its own product."""

    def take(self, given: Entry, draft: Draft) -> Any:
        made = draft.jobs.entries(given)
        for name, entry in zip(draft.jobs.names, made, strict=True):
            if entry.value is None:
                raise InputError(f"{entry.place}: job {quoted(name)} has no product")
        tables = draft.stages.entries(draft.given("setups"))
        draft.products = Axis("product", draft.products.names or _product_names(made, tables))
        return np.array([draft.products.find(*entry) for entry in made])

    def give(self, shop: Shop, convert: Convert) -> Any:
        products = super().give(shop, convert)
        is_own = shop.product_names == shop.job_names and products == (*range(shop.jobs),)
        return None if is_own else products


class Setups(Constraint[Value]):
    """A stage's table may be an Exact, which a reader has checked."""

    def take(self, given: Entry, draft: Draft) -> Any:
        if "products" not in draft.fields:
            draft.products = Axis("product", draft.products.names or draft.jobs.names)
            if len(draft.products.names) < len(draft.jobs.names):
                raise InputError("product_names needs `products`, which says what each job is")
            draft.fields["products"] = np.arange(len(draft.jobs.names))
        tables = draft.stages.entries(given)
        check_setups_size(len(tables), len(draft.products.names))
        matrices = each_once(lambda table: draft.admit(_matrix(table, draft.products)), tables)
        ticks = np.array([matrix.at(draft.scale, self.name) for matrix in matrices])
        return Exact(ticks, draft.scale) if ticks.any() else None

    def give(self, shop: Shop, convert: Convert) -> Any:
        if (setups := shop._problem.setups) is None:
            return None
        return read_only(setups if shop.scale == 1 else setups / shop.scale)

    def exact(self, shop: Shop) -> object:
        setups = shop._problem.setups
        return None if setups is None else [Exact(own, shop.scale) for own in setups]


class Mounted(Constraint[Value]):
    """Without setups it changes nothing, and is not kept."""

    def take(self, given: Entry, draft: Draft) -> Any:
        if draft.given("setups").value is None:
            return None
        cells = draft.cells(given, "machine")
        held = [NOTHING_MOUNTED if x.value is None else draft.products.find(*x) for x in cells]
        return np.array(held) if "setups" in draft.fields and max(held) > NOTHING_MOUNTED else None

    def shown(self, cell: int, shop: Shop, convert: Convert) -> object:
        return None if cell == NOTHING_MOUNTED else cell


def check_setups_size(machines: int, products: int) -> None:
    if machines * products**2 > MOST_SETUPS:
        raise InputError(f"setups has over {MOST_SETUPS:,} changeovers: group jobs into products")


def _product_names(made: list[Entry], tables: list[Entry]) -> list[str]:
    """Named products are numbered as the setup tables, or else the jobs, first mention them."""
    given = [table for table in tables if table.value is not None]
    keys = [key for t in given if isinstance(t.value, Mapping) for key in t.value]
    named = [key for key in keys or [entry.value for entry in made] if isinstance(key, str)]
    if named and given and not keys:
        raise InputError(
            "products are given by name, so `product_names` has to say which row of `setups` "
            "each one is"
        )
    if named:
        return list(dict.fromkeys(name.strip() for name in named))
    if given and not keys:
        return [f"P{number}" for number in range(1, len(given[0].items()) + 1)]
    mentioned: list[Any] = [*keys, *(entry.value for entry in made)]
    numbers = [int(x) for x in mentioned if is_whole(x)]
    return [f"P{n}" for n in range(1, min(max([0, *numbers]), MOST_OPERATIONS) + 2)]


def _matrix(table: Entry, axis: Axis) -> Exact:
    size, value = len(axis.names), table.value
    if value is None:
        return Exact(np.zeros((size, size), np.int64), 1)
    if isinstance(value, Exact) and value.ticks.shape == (size, size):
        return value
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "i" and value.shape == (size, size) and value.min() >= 0:
            return Exact(value.astype(np.int64), 1)
        value = [list(row) for row in value] if value.ndim == 2 else value
    if isinstance(value, list | tuple) and len(value) == size:
        if all(isinstance(row, list | tuple) and len(row) == size for row in value):
            flat = list(chain.from_iterable(value))
            flat[:: size + 1] = [0 if cell is None else cell for cell in flat[:: size + 1]]
            with suppress(InputError, TypeError):  # the slow way below names the place
                return _exact(flat, size, table.place)
    cells = [
        _cell(cell, a, b, axis)
        for a, row in enumerate(axis.entries(table))
        for b, cell in enumerate(axis.entries(row))
    ]
    return _exact(cells, size, table.place)


def _exact(cells: list[Any], size: int, place: str) -> Exact:
    """Checks each distinct value once."""
    if not {bool, np.bool_}.isdisjoint(map(type, cells)):
        raise TypeError("a set would take True for 1")
    values = {cell: exactly(cell, str) for cell in set(cells)}
    numbers = list(values.values())
    decimals = setup_decimals(numbers, size)
    exact = exact_numbers(numbers, decimals, place if decimals is None else "setups")
    scale = exact.scale if decimals is None else 10**decimals
    ticks = dict(zip(values, exact.at(scale, place).tolist(), strict=True))
    table = np.fromiter(map(ticks.get, cells), np.int64).reshape(size, size)
    return Exact(table, scale, notes=exact.notes)


def _cell(cell: Entry, before: int, after: int, axis: Axis) -> Number:
    if cell.value is not None:
        return cell.number()
    if before != after:
        first, second = quoted(axis.names[before]), quoted(axis.names[after])
        raise InputError(f"{cell.place}: the changeover from {first} to {second} is missing")
    return 0
