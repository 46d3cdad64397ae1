"""Reads the columns of job constraints."""

from collections.abc import Sequence
from fractions import Fraction

from gpu_aco._base.errors import InputError
from gpu_aco._files.read.cells import Cell, Names, entries, key_of
from gpu_aco._files.read.columns import Column
from gpu_aco._files.read.constraints.values import Values
from gpu_aco._model.instance import Instance
from gpu_aco._model.tables import Entry
from gpu_aco._model.ticks import Exact, scale_exactly

_TICKS = {"x", "yes", "y", "true"}


def multiplied(shop: Instance, quantity: Column, values: Values) -> Exact:
    """The times for whole jobs, from those for one piece. An operation may have its own count."""
    cells = [
        cell if cell.text else max(own, key=lambda other: bool(other.text))
        for own in quantity.by_operation()
        for cell in (own if len(own) == shop.machines else own[:1] * shop.machines)
    ]
    totals = []
    for ticks, cell, count in zip(shop.ticks.flat, cells, values.numbers(cells), strict=True):
        if count is None:
            raise cell.error("the quantity is missing")
        totals.append(Fraction(int(ticks), shop.scale) * count)
    notes: list[str] = []
    whole, scale = scale_exactly(
        totals, shop.machines, lambda j, m: cells[j * shop.machines + m].place, notes
    )
    return Exact(whole, scale, shop._problem.skips, shop._unit, tuple(notes))


def predecessors(cells: Sequence[Cell], jobs: Names) -> list[Entry]:
    try:
        return entries([[jobs.find(part) for part in jobs.split(cell)] for cell in cells], cells)
    except InputError as error:
        raise InputError(f"{error}; if that job is finished, remove its name here too") from None


def frozen(cells: Sequence[Cell], values: Values) -> list[Entry]:
    """The jobs that have a number, by their numbers; then those that are ticked, as they stand."""
    ticked = [job for job, cell in enumerate(cells) if key_of(cell.text) in _TICKS]
    is_word = [key_of(cell.text) in {*_TICKS, "no", "n", "false"} for cell in cells]
    numbers = values.numbers(
        [c._replace(text="") if w else c for c, w in zip(cells, is_word, strict=True)]
    )
    ranked = sorted((number, job) for job, number in enumerate(numbers) if number)
    return [Entry(job, cells[job].place) for job in [*(job for _, job in ranked), *ticked]]
