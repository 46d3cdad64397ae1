"""The constraints of changeovers: products, setups and what is mounted."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._model.declaration import (
    Constraint,
    Convert,
    Draft,
    Fields,
    Stored,
    Value,
    by_stage,
    is_list,
)
from gpu_aco._model.rounding import FINEST_SCALE, rounding_note, time_decimals
from gpu_aco._model.tables import Axis, Entry, Number, is_whole, read_only, scaled
from gpu_aco._model.ticks import MOST_OPERATIONS, Exact, exactly
from gpu_aco._steps.problem import NOTHING_MOUNTED

MOST_SETUPS = 10 * MOST_OPERATIONS


class Products(Constraint[Value]):
    """Without it, each job is its own product."""

    def take(self, given: Entry, draft: Draft) -> Callable[[], Fields]:
        made, setups = draft.jobs.entries(given), draft.given("setups")
        for name, entry in zip(draft.jobs.names, made, strict=True):
            if entry.value is None:
                raise InputError(f"{entry.place}: job {quoted(name)} has no product")
        tables = [] if setups.value is None else draft.stages.entries(setups)
        draft.product_names = draft.product_names or tuple(_product_names(made, tables))
        axis = Axis("product", draft.product_names)
        numbers = np.array([axis.find(*entry) for entry in made])
        return lambda: {"products": numbers}

    def give(self, shop: Stored, convert: Convert) -> Any:
        products = () if shop._problem.products is None else shop._problem.products.tolist()
        is_own = shop.product_names == shop.job_names and products == [*range(len(products))]
        return None if is_own else tuple(products) or None


class Setups(Constraint[Value]):
    """A stage's table may be an Exact, which a reader has checked."""

    def take(self, given: Entry, draft: Draft) -> Callable[[], Fields]:
        tables, fields = draft.stages.entries(given), Fields()
        if draft.given("products").value is None:
            draft.product_names = draft.product_names or tuple(draft.jobs.names)
            if len(draft.product_names) < len(draft.jobs.names):
                raise InputError("product_names needs `products`, which says what each job is")
            fields["products"] = np.arange(len(draft.jobs.names))
        axis = Axis("product", draft.product_names or ())
        check_setups_size(len(tables), len(axis.names))
        distinct = {id(table.value): table for table in reversed(tables)}
        checked = {key: _matrix(table, axis) for key, table in reversed(distinct.items())}
        matrices = [checked[id(table.value)] for table in tables]
        scale = math.lcm(*(matrix.scale for matrix in matrices))
        ticks = np.array([scaled(m.ticks, scale // m.scale, "setups") for m in matrices])
        notes = tuple(dict.fromkeys(note for matrix in matrices for note in matrix.notes))
        draft.timed["setups"] = Exact(ticks, scale, notes=notes)
        return lambda: fields | {"setups": draft.ticks["setups"] if ticks.any() else None}

    def give(self, shop: Stored, convert: Convert) -> Any:
        if (setups := shop._problem.setups) is None:
            return None
        return read_only(setups if shop.scale == 1 else setups / shop.scale)

    def exact(self, shop: Stored) -> object:
        setups = shop._problem.setups
        return None if setups is None else [Exact(own, shop.scale) for own in setups]


class Mounted(Constraint[Value]):
    """Without setups it changes nothing, and is not kept."""

    def take(self, given: Entry, draft: Draft) -> Callable[[], Fields]:
        if draft.given("setups").value is None:
            return dict
        axis = Axis("product", draft.product_names or ())
        held = [
            [NOTHING_MOUNTED if entry.value is None else axis.find(*entry) for entry in own]
            for own in draft.by_machine(given, is_list)
        ]
        name, products = draft.shared_or_own("mounted", held)
        is_mounted = any(product != NOTHING_MOUNTED for product in products)
        return lambda: (
            {name: np.array(products)} if is_mounted and draft.ticks["setups"].any() else {}
        )

    def give(self, shop: Stored, convert: Convert) -> Any:
        problem = shop._problem
        if problem.mounted is None and problem.own_mounted is None:
            return None
        held = problem.by_machine.mounted.tolist()
        return by_stage(problem, [None if x == NOTHING_MOUNTED else x for x in held])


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
        for a, row in enumerate(axis.entries(table, {}))
        for b, cell in enumerate(axis.entries(row))
    ]
    return _exact(cells, size, table.place)


def _exact(cells: Sequence[object], size: int, place: str) -> Exact:
    """Checks each distinct value once."""
    if not {bool, np.bool_}.isdisjoint(map(type, cells)):
        raise TypeError("a set would take True for 1")
    values = {cell: exactly(cell, str) for cell in set(cells)}
    scale = math.lcm(*(value.denominator for value in values.values()))
    notes: tuple[str, ...] = ()
    if scale > FINEST_SCALE:
        largest = float(max(values.values()))
        decimals = time_decimals(largest, largest * size, size)
        values = {cell: round(Fraction(value), decimals) for cell, value in values.items()}
        scale, notes = 10**decimals, (rounding_note("setups", decimals),)
    whole = scaled(np.array([*values.values()], object), scale, place)
    ticks = dict(zip(values, whole.tolist(), strict=True))
    table = np.fromiter(map(ticks.get, cells), np.int64).reshape(size, size)
    return Exact(table, scale, notes=notes)


def _cell(cell: Entry, before: int, after: int, axis: Axis) -> Number:
    if cell.value is not None:
        return cell.number()
    if before != after:
        first, second = quoted(axis.names[before]), quoted(axis.names[after])
        raise InputError(f"{cell.place}: the changeover from {first} to {second} is missing")
    return 0
