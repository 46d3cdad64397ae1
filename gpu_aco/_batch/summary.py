"""summary.csv, and the best-known values that it compares with. No solver ever sees those."""

import csv
import io
import logging
import os
import re
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import listing, quoted
from gpu_aco._batch.folder import SUMMARY, Folder
from gpu_aco._files.read.decoding import decode, load, naming
from gpu_aco._files.read.durations import parse_times
from gpu_aco._files.read.grid import Grid, split_text
from gpu_aco._files.read.headings import words
from gpu_aco._files.read.reading import Reading
from gpu_aco._files.write.text_formats import encoded, inert
from gpu_aco._model.schedule import DUE_KEYS

BestKnown = Callable[[str | None], dict[str, float]]  # for an objective, values by name
_COLUMNS = (
    *("instance", "source", "run", "seed", "jobs", "machines", "objective", "flowtime", "makespan"),
    *("lower_bound", "gap", "seconds", "stop_reason", "backend"),
)
_LATER = (*DUE_KEYS, "objective_name", "then", "setups")  # keys that not every result has
_VALUE_HEADINGS = ("best_known", "value", "best", "objective")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?")


def read_best_known(path: str | Path, objective: str, decimal: str | None) -> dict[str, float]:
    """Values by instance name. Rows whose `objective` names another objective are passed over."""
    with naming(str(path)):
        grid = split_text(decode(load(str(path)), None)[0])
        head = next((row for row in grid.rows if "instance" in map(str.lower, row)), [])
        headings = ["_".join(words(heading)) for heading in head]
        column = next((name for name in _VALUE_HEADINGS if name in headings), None)
        if column is None:
            raise InputError("it needs the columns instance and best_known")
        places, names, cells = [], [], []
        for index in range(grid.rows.index(head) + 1, len(grid.rows)):
            row = dict(zip(headings, grid.rows[index], strict=True))
            own = row.get("objective", objective).lower()
            if (column == "objective" or own == objective) and row[column] not in ("", "-"):
                _refuse_split_number(grid, index, headings, headings.index(column))
                places.append(grid.row_place(index))
                names.append(_plain(row["instance"]))
                cells.append([row[column]])
        if not cells:
            raise InputError(f"it has no value for the objective {objective}")
        if grid.separator == "," and all(_GROUPED.fullmatch(c) for (c,) in cells if "," in c):
            decimal = decimal or "point"  # where commas separate cells, "14,033" is thousands
        reading = Reading(decimal=decimal)
        times = parse_times(cells, lambda row, _: places[row], reading, separator=grid.separator)
        values: dict[str, float] = {}
        for name, place, (ticks,) in zip(names, places, times.ticks.tolist(), strict=True):
            if values.setdefault(name, ticks / times.scale) != ticks / times.scale:
                raise InputError(
                    f"{place}: {quoted(name)} has another value in {places[names.index(name)]}; "
                    "keep one, or name the instances by their paths"
                )
        return values


def _refuse_split_number(grid: Grid, index: int, headings: list[str], column: int) -> None:
    """Without quotes, 14,033 is two cells."""
    row = grid.rows[index]
    if grid.separator == "," and re.fullmatch(r"[0-9.]+", after := "".join(row[column + 1 :][:1])):
        is_too_long = any(row[max(at for at, heading in enumerate(headings) if heading) + 1 :])
        if is_too_long or re.fullmatch(r"0[0-9]{2}", after):
            raise InputError(
                f"{grid.row_place(index)}: '{row[column]},{after}' may be one number; "
                "write it without a comma"
            )


def write_summary(folder: Folder, best_known: BestKnown) -> None:
    values = _matched(folder, best_known)
    scratch = folder.path / f".{SUMMARY}.tmp"
    with io.StringIO() as file:
        writer = csv.writer(file)
        writer.writerow([*_COLUMNS, "best_known", "gap_to_best_known", "read", *_LATER])
        for record in folder.results():
            known = values.get((record["source"], record["instance"]))
            comparison = [known, record["objective"] / known - 1] if known else ["", ""]
            cells = [*(record[key] for key in _COLUMNS), *comparison, record.get("read", "")]
            writer.writerow(map(inert, [*cells, *map(record.get, _LATER)]))
        scratch.write_bytes(encoded(file.getvalue()))
    try:
        os.replace(scratch, folder.path / SUMMARY)
    except PermissionError as error:
        cause = "the results are safe: close the summary, and run the same command to update it"
        raise PermissionError(error.errno, cause, str(folder.path / SUMMARY)) from None


def _matched(folder: Folder, known_for: BestKnown) -> dict[tuple[str, str], float]:
    """For a source and an instance, its best-known value, unless other shops fit that name too."""
    keys, shops, impossible, any_known = {}, defaultdict(set), dict[str, None](), False
    for record in folder.results():
        if not (best_known := known_for(record.get("objective_name"))):
            continue
        any_known = True
        name, source = record["instance"], PurePosixPath(record["source"])
        ends = (source.name, name, f"{source.name}/{name}", f"{source.stem}/{name}")
        parents = source.parent.parts
        paths = ("/".join([*parents[at:], end]) for at in range(len(parents) + 1) for end in ends)
        if key := next((path for path in map(_plain, paths) if path in best_known), None):
            keys[record["source"], name] = key, best_known[key]
            shops[key].add(record.get("input_digest"))
            if best_known[key] < record["lower_bound"] * (1 - 1e-5):  # tables round their values
                impossible[key] = None
    warn = logging.getLogger("gpu_aco").warning
    if shared := [key for key, digests in shops.items() if len(digests) > 1]:
        warn(
            "not compared, since different instances have the name %s: in the best-known file, "
            "name each by its path, as in folder/name",
            listing(shared),
        )
    if below := [key for key in impossible if key not in shared]:
        warn("the best-known value is below the proven bound for %s: check it", listing(below))
    if any_known and not keys:
        warn("no instance is named in the best-known file")
    return {shop: value for shop, (key, value) in keys.items() if key not in shared}


def _plain(name: str) -> str:
    name = name.strip().lower().replace("\\", "/").removeprefix("./")
    return name.removesuffix("_gap")  # VRF's files carry that suffix; tables do not
