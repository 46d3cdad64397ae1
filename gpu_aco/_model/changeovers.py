"""Checks products, setups and what is mounted."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._model.rounding import FINEST_SCALE, rounding_note, time_decimals
from gpu_aco._model.tables import Axis, Entry, Number, is_whole, scaled
from gpu_aco._model.ticks import MOST_OPERATIONS, Exact, exactly
from gpu_aco._steps.problem import NOTHING_MOUNTED

MOST_SETUPS = 10 * MOST_OPERATIONS


class Changeovers(NamedTuple):
    names: tuple[str, ...] = ()
    products: list[int] | None = None
    setups: Exact | None = None  # [machine, from, to]
    mounted: list[int] | None = None


def check_changeovers(
    products: Entry,
    setups: Entry,
    mounted: Entry,
    jobs: Axis,
    machines: Axis,
    listed: Sequence[str] | None,
) -> Changeovers:
    """Without `products` each job is its own. Without `setups`, what is mounted changes nothing.

    A machine's table may be an Exact, which a reader has checked.
    """
    if products.value is None and setups.value is None:
        return Changeovers()
    tables = [] if setups.value is None else machines.entries(setups)
    held = [] if mounted.value is None or not tables else machines.entries(mounted)
    if products.value is None:
        axis, numbers = Axis("product", listed or jobs.names), list(range(len(jobs.names)))
        if len(axis.names) < len(numbers):
            raise InputError("product_names needs `products`, which says what each job is")
    else:
        made = jobs.entries(products)
        for name, entry in zip(jobs.names, made, strict=True):
            if entry.value is None:
                raise InputError(f"{entry.place}: job {quoted(name)} has no product")
        axis = Axis("product", listed or _product_names(made, tables))
        numbers = [axis.find(*entry) for entry in made]
    if not tables:
        return Changeovers(tuple(axis.names), numbers)
    check_setups_size(len(tables), len(axis.names))
    start = [NOTHING_MOUNTED if e.value is None else axis.find(*e) for e in held]
    distinct = {id(table.value): table for table in reversed(tables)}
    checked = {key: _matrix(table, axis) for key, table in reversed(distinct.items())}
    matrices = [checked[id(table.value)] for table in tables]
    scale = math.lcm(*(matrix.scale for matrix in matrices))
    ticks = np.array([scaled(m.ticks, scale // m.scale, "setups") for m in matrices])
    is_mounted = any(product != NOTHING_MOUNTED for product in start)
    notes = tuple(dict.fromkeys(note for matrix in matrices for note in matrix.notes))
    return Changeovers(
        tuple(axis.names), numbers, Exact(ticks, scale, notes=notes), start if is_mounted else None
    )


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
