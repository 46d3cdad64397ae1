"""Checks the lists and dictionaries that constraints are given as. Every error names its place."""

import numbers
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import counted, listing, quoted
from gpu_aco._model.rounding import Number
from gpu_aco._model.ticks import exactly

_Checked = TypeVar("_Checked")
_Array = TypeVar("_Array", bound=np.ndarray)


class Axis:
    """The jobs, the machines or the products."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        self.kind, self.names = kind, names
        self._by_name: dict[str, int] = {}

    def find(self, value: object, place: str) -> int:
        """The number of the one that `value` names or numbers."""
        if isinstance(value, str):
            self._by_name = self._by_name or {name: n for n, name in enumerate(self.names)}
            if (number := self._by_name.get(value.strip())) is not None:
                return number
        elif is_whole(value) and 0 <= (row := int(exactly(value, str, True))) < len(self.names):
            return row
        if isinstance(value, str) and value.isdecimal():
            numbered = ""  # in quotes, as every JSON key is, it cannot be a number
        elif str(value) in self.names:
            numbered = f"; numbers run from 0 to {len(self.names) - 1}, and names go in quotes"
        else:
            numbered = f", or 0 to {len(self.names) - 1} by number"
        raise InputError(
            f"{place}: there is no {self.kind} {quoted(value)}; the {self.kind}s are "
            f"{listing(self.names, 8)}{numbered}"
        )

    def entries(self, table: "Entry") -> list["Entry"]:
        """An entry for each, from a list of them all, a dictionary of some, or None."""
        if (pairs := self._by_key(table.value)) is not None:
            found = [Entry(None, f"{table.place}[{quoted(name)}]") for name in self.names]
            seen = set()
            for key, value in pairs:
                if (number := self.find(key, table.place)) in seen:
                    raise InputError(f"{found[number].place} is given twice")
                seen.add(number)
                found[number] = Entry.of(value, found[number].place)
            return found
        found = table.items()
        if len(found) != len(self.names):
            raise InputError(
                f"{table.place} has {counted(len(found), 'value')} for "
                f"{counted(len(self.names), self.kind)}"
            )
        return found

    def _by_key(self, table: Any) -> Iterable[tuple[object, object]] | None:
        """None for a table that goes by position, as a pandas one does unless names index it."""
        if table is None or isinstance(table, Mapping):
            return (table or {}).items()
        if _is_pandas(table) and not set(self.names).isdisjoint(table.index):
            return zip(table.index, _pandas_rows(table), strict=True)
        return None


def _is_pandas(value: object) -> bool:
    """A series or a frame."""
    return hasattr(type(value), "iloc")


def _pandas_rows(table: Any) -> list[object]:
    """A missing value is None, as an empty cell is."""
    if table.ndim > 1:
        return [table.iloc[row] for row in range(len(table.index))]
    return [None if gone else x for x, gone in zip(table.tolist(), table.isna(), strict=True)]


class Entry(NamedTuple):
    value: object
    place: str

    @staticmethod
    def of(value: object, place: str) -> "Entry":
        """A reader gives a value as an Entry, so that an error names the cell that held it."""
        return value if isinstance(value, Entry) else Entry(value, place)

    def items(self) -> list["Entry"]:
        value = self.value
        if isinstance(value, np.ndarray):  # tolist would turn dates into nanoseconds
            value = value.flat if value.dtype.kind in "mM" else value.tolist()
        elif _is_pandas(value):
            value = _pandas_rows(value)
        if isinstance(value, str | bytes | Mapping | Set) or not isinstance(value, Iterable):
            raise InputError(f"{self.place} must be a list, not {quoted(value)}")
        return [Entry.of(item, f"{self.place}[{index}]") for index, item in enumerate(value)]

    def number(self, signed: bool = False) -> Number:
        return exactly(self.value, lambda: self.place, signed)

    def count(self, most: int) -> int:
        if not (is_whole(self.value) and 1 <= (count := int(self.number())) <= most):
            raise InputError(
                f"{self.place}: {quoted(self.value)} is not a whole number from 1 to {most:,}"
            )
        return count


def checked_names(kind: str, given: Iterable[object] | None, count: int | None) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{kind[0].upper()}{number}" for number in range(1, (count or 0) + 1))
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"{kind}_names must be a list of names, not {quoted(given)}")
    # A lone surrogate, which JSON allows, could not be written to any file.
    names = tuple(str(name).strip().encode(errors="replace").decode() for name in given)
    if count is not None and len(names) != count:
        raise InputError(f"{counted(len(names), f'{kind} name')} for {counted(count, kind)}")
    if "" in names:
        raise InputError(f"{kind} {names.index('') + 1} has an empty name")
    if len(set(names)) < len(names):
        raise InputError(f"two {kind}s are named {quoted(Counter(names).most_common(1)[0][0])}")
    return names


def each_once(check: Callable[[Entry], _Checked], tables: list[Entry]) -> list[_Checked]:
    """A large table that several machines share is checked only once."""
    checked: dict[int, _Checked] = {}
    for table in tables:
        if id(table.value) not in checked:
            checked[id(table.value)] = check(table)
    return [checked[id(table.value)] for table in tables]


def read_only(array: _Array) -> _Array:
    view = array.view()
    view.flags.writeable = False
    return view


def is_whole(value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return False
    return (
        value.denominator == 1 if isinstance(value, numbers.Rational) else float(value).is_integer()
    )
