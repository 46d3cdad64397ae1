"""Grids from data frames: pandas, polars, pyarrow, and the others that narwhals knows."""

from typing import TYPE_CHECKING, Any

from gpu_aco._base.errors import InputError
from gpu_aco._files.read.durations import is_time
from gpu_aco._files.read.grid import Grid, cell_text, filled
from gpu_aco._files.read.headings import NAMING, NOT_TIMES, Kind, kind_of
from gpu_aco._files.read.reading import Reading
from gpu_aco._model.ticks import check_size

if TYPE_CHECKING:
    import narwhals as nw
    import pandas as pd
    from narwhals.typing import IntoSeries


def frame_grid(native: Any, reading: Reading) -> Grid:
    import narwhals as nw

    if getattr(native, "ndim", 2) != 2:
        if getattr(getattr(native, "index", None), "nlevels", 1) < 2:
            raise InputError("times must be a table, jobs by machines, not a series")
        native = native.to_frame(native.name or "duration")  # indexed by job and machine
    headings = None
    if hasattr(native, "set_axis"):  # pandas allows any labels, and the same one twice
        headings = [cell_text(h[-1] if isinstance(h, tuple) else h) for h in native.columns]
        native = native.set_axis(list(map(str, range(len(headings)))), axis=1)
    frame = nw.from_native(native)
    frame = frame.collect() if isinstance(frame, nw.LazyFrame) else frame
    check_size(*frame.shape)
    headings = headings or frame.columns
    if headings == [str(number) for number in range(len(headings))] and reading.rows != "machines":
        timed = [kind.is_numeric() or kind == nw.Duration for kind in frame.schema.dtypes()]
        headings = [f"M{n + 1}" if is_timed else str(n) for n, is_timed in enumerate(timed)]
    columns = [[h, *_cells(s)] for h, s in zip(headings, frame.iter_columns(), strict=True)]
    if (index := nw.maybe_get_index(frame)) is not None:
        columns[:0] = _index_columns(index, columns)
    rows = list(zip(*columns, strict=True))
    if not all(map(filled, rows[1:])):
        raise InputError(f"row {[*map(filled, rows[1:])].index(0)} is empty; drop it")
    return Grid.of(enumerate(rows, -1))


def _cells(series: "nw.Series[IntoSeries]") -> list[str]:
    # Through NumPy, a 32-bit 0.1 still prints as 0.1.
    values = series.to_numpy() if series.dtype.is_float() else series.to_list()
    cells = zip(values, series.is_null().to_list(), strict=True)
    return ["" if missing or value != value else cell_text(value) for value, missing in cells]


def _index_columns(index: "pd.Index", columns: list[list[str]]) -> list[list[str]]:
    """A pandas index as columns, unless it only counts the rows."""
    if index.nlevels > 1:
        levels = [index.get_level_values(level) for level in range(index.nlevels)]
        if len(columns) == 1 and len(levels) == 2 and not any(index.names):  # from stack()
            levels = [levels[0].rename("job"), levels[1].rename("machine")]
        apart = [[cell_text(level.name), *map(cell_text, level)] for level in levels]
        if len(columns) == 1 or any(kind_of(level[0]) is Kind.MACHINE for level in apart):
            return apart
        return [["", *(" ".join(map(cell_text, labels)) for labels in index)]]
    if index.name is not None or index.dtype.kind not in "iu":
        return [[cell_text(index.name), *map(cell_text, index)]]
    # What is left of the row numbers after a filter names the jobs only if nothing else does.
    has_names = any(_names_jobs(column, column is columns[0]) for column in columns)
    if has_names or not index.is_unique or sorted(index) == list(range(len(index))):
        return []
    return [["index", *map(cell_text, index)]]


def _names_jobs(column: list[str], is_first: bool) -> bool:
    kind = kind_of(column[0])
    is_text = is_first and kind not in NOT_TIMES and not any(map(is_time, column[1:]))
    return (kind in NAMING or is_text) and len(set(column[1:])) == len(column) - 1
