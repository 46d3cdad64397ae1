"""Times as exact whole numbers of ticks."""

import math
import numbers
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Doubt, counted, quoted
from gpu_aco._model.rounding import FINEST_SCALE, Number, common_scale, is_too_fine, time_decimals

Ticks = NDArray[np.int64]
Place = Callable[[int, int], str]  # where the time of (job, machine) came from

MOST_OPERATIONS = 10_000_000
TICK_LIMIT = 1 << 62  # for the sum of all times, and so for any completion time
_ARRAY_SHAPE = "times must be a table, jobs by machines"


class Exact(NamedTuple):
    """Times that have been checked: each is ticks / scale."""

    ticks: Ticks
    scale: int
    skips: NDArray[np.bool_] | None = None
    unit: str = ""
    notes: tuple[str, ...] = ()

    def at(self, scale: int, what: str) -> Ticks:
        """The ticks at a scale that is a multiple of its own."""
        return scaled(self.ticks, scale // self.scale, what)


def scaled(values: np.ndarray, scale: int, what: str) -> Ticks:
    """`values` may hold ints and Fractions as objects."""
    largest, count = math.ceil(abs(values).max(initial=0)), int(np.count_nonzero(values))
    if max(largest * count, 1) * scale >= TICK_LIMIT:
        raise InputError(
            f"{what}: the values are too large for exact arithmetic, which ends at 2^62; "
            "use a coarser unit, or fewer decimals"
        )
    return (values * scale).astype(np.int64)


def exact_numbers(values: Sequence[Number], decimals: int | None, what: str) -> Exact:
    """Rounded to `decimals`, with a note, unless that is None."""
    if decimals is not None:
        values = [round(Fraction(value), decimals) for value in values]
    scale, notes = common_scale(values), () if decimals is None else _rounding(what, decimals)
    return Exact(scaled(np.array(values, object), scale, what), scale, notes=notes)


def _rounding(what: str, decimals: int) -> tuple[Doubt]:
    return (Doubt(f"{what} rounded to {counted(decimals, 'decimal')}"),)


def check_size(jobs: int, machines: int) -> None:
    if jobs < 1 or machines < 1:
        raise InputError(f"{jobs} jobs x {machines} machines leaves nothing to schedule")
    if jobs * machines > MOST_OPERATIONS:
        raise InputError(
            f"{jobs:,} jobs x {machines:,} machines is over the limit of "
            f"{MOST_OPERATIONS:,} operations"
        )


def without_float_noise(value: Fraction) -> Fraction:
    """0.30000000000000004 and 0.333333333333333 are how a computer writes 3/10 and 1/3."""
    if value.denominator < 10**10:
        return value
    for simple in round(value, 6), value.limit_denominator(86_400):
        if abs(simple - value) * 10**14 <= abs(value):
            return simple
    return value


def scale_exactly(values: Sequence[Number], machines: int, place: Place) -> Exact:
    """For processing times that run job by job."""
    if sum(map(int, values)) < TICK_LIMIT:
        scale = common_scale(values)
        if scale > 1 and is_too_fine(scale, sum(map(float, values)), len(values) // machines):
            return _rounded(np.array(values, float).reshape(-1, machines), place)
        ticks = [value.numerator * (scale // value.denominator) for value in values]
        if sum(ticks) < TICK_LIMIT:
            return Exact(np.array(ticks, dtype=np.int64).reshape(-1, machines), scale)
    worst = max(range(len(values)), key=values.__getitem__)
    raise _out_of_range(place(*divmod(worst, machines)), Decimal(int(values[worst])))


def _out_of_range(place: str, value: float | Decimal) -> InputError:
    cause = "too large; use a coarser" if value > 1 else "too small; use a finer"
    return InputError(
        f"{place}: {value:.6g} is {cause} unit (exact arithmetic ends at a sum of 2^62)"
    )


def _rounded(table: NDArray[np.float64], place: Place) -> Exact:
    largest, total = float(table.max()), float(table.sum())
    decimals = time_decimals(largest, total, len(table))
    if 10**decimals >= TICK_LIMIT or total * 10**decimals >= TICK_LIMIT:
        raise _out_of_range(place(*divmod(int(table.argmax()), table.shape[1])), largest)
    exact = _reduced(np.rint(table * 10**decimals), 10**decimals)
    return exact._replace(notes=_rounding("times", decimals))


def _reduced(whole: NDArray[np.float64], scale: int) -> Exact:
    ticks = whole.astype(np.int64, order="C")
    divisor = math.gcd(int(np.gcd.reduce(ticks, axis=None)), scale)
    return Exact(ticks // divisor, scale // divisor)


def ticks_of_floats(table: NDArray[np.floating], place: Place) -> Exact | None:
    """The quick way, for floats that have few decimals or plainly too many. Else None."""
    wide = table.astype(np.float64)
    if not (wide.min() >= 0 and wide.max() < 1e11):
        return None
    for decimals in range(5):
        whole = np.rint(wide * 10**decimals)
        is_sharp = whole.max() < 10 ** np.finfo(table.dtype).precision
        if is_sharp and whole.sum() < TICK_LIMIT / 2:
            if np.array_equal((whole / 10**decimals).astype(table.dtype), table):
                return _reduced(whole, 10**decimals)
    sample = [exactly(cell, str) for cell in table.flat[:200]]
    return _rounded(wide, place) if common_scale(sample) > FINEST_SCALE else None


def table_of(times: object) -> np.ndarray:
    """Nested sequences or a NumPy or CuPy array, as jobs by stages. The cells are not checked."""
    if hasattr(times, "__cuda_array_interface__") and hasattr(times, "get"):
        times = times.get()
    if isinstance(times, np.ndarray) and times.ndim == 3:  # a time for each machine of a stage
        times = times.tolist()
    table: np.ndarray = (
        _table_of_rows(times) if isinstance(times, list | tuple) else np.asarray(times)
    )
    if table.ndim != 2:
        found = f"an array of shape {table.shape}" if table.ndim else type(times).__name__
        raise InputError(f"{_ARRAY_SHAPE}, not {found}")
    check_size(*table.shape)
    if isinstance(times, np.ma.MaskedArray) and np.ma.is_masked(times):
        raise InputError(f"{_index(*np.argwhere(times.mask)[0])}: the time is masked")
    return table


def ticks_of_array(times: object) -> Exact:
    table = table_of(times)
    if table.dtype.kind in "iu" and table.min() >= 0 and int(table.max()) * table.size < TICK_LIMIT:
        return Exact(np.array(table, dtype=np.int64, order="C"), 1)
    if table.dtype == object and all(isinstance(cell, float) for cell in table.flat):
        table = table.astype(np.float64)
    if table.dtype.kind == "f" and (quick := ticks_of_floats(table, _index)):
        return quick
    machines = table.shape[1]
    cells = list(table.flat)
    skips = np.array([cell is None for cell in cells]).reshape(table.shape)
    values = [
        0 if cell is None else exactly(cell, partial(_index, *divmod(at, machines)))
        for at, cell in enumerate(cells)
    ]
    return scale_exactly(values, machines, _index)._replace(skips=skips if skips.any() else None)


def _table_of_rows(rows: Sequence[Sequence[object]]) -> NDArray[np.object_]:
    if not rows:
        raise InputError(f"{_ARRAY_SHAPE}, and this one is empty")
    for job, row in enumerate(rows):
        if not isinstance(row, list | tuple | range) and getattr(row, "ndim", 0) != 1:
            raise InputError(f"{_ARRAY_SHAPE}, but times[{job}] is {quoted(row)}")
        if len(row) != len(rows[0]):
            raise InputError(f"times[{job}] has {len(row)} times, but times[0] has {len(rows[0])}")
    check_size(len(rows), len(rows[0]))
    # Objects, since NumPy would turn True into 1 and round a large integer beside a float.
    cells = (time for row in rows for time in row)
    return np.fromiter(cells, dtype=object).reshape(len(rows), -1)


def exactly(value: object, place: Callable[[], str], signed: bool = False) -> Number:
    exact: Number | None = None
    if isinstance(value, bool | np.timedelta64):
        pass
    elif isinstance(value, int | np.integer):
        exact = int(value)
    elif isinstance(value, Fraction):
        exact = value
    elif isinstance(value, numbers.Real | Decimal) and math.isfinite(value):
        exact = without_float_noise(Fraction(str(value)))  # str: the shortest decimal that fits
    if exact is None or (exact < 0 and not signed):
        fault = "is not a number" if exact is None else "is negative"
        raise InputError(f"{place()}: {quoted(value)} {fault}")
    return exact


def _index(job: int, machine: int) -> str:
    return f"times[{job}][{machine}]"
