"""JSON that holds a table: a list of rows, or a record for each job or operation."""

import re
from typing import Any

from gpu_aco._base.errors import InputError
from gpu_aco._files.read.draft import Found
from gpu_aco._files.read.exact.arrays import TIMES_KEY, read_json, with_other_keys
from gpu_aco._files.read.grid import Grid
from gpu_aco._files.read.guess.table import read_table
from gpu_aco._files.read.json_text import (
    is_json,
    is_list_of,
    json_cell,
    json_document,
    json_rows,
    parse_json_cells,
)
from gpu_aco._files.read.lines import without_code_comments
from gpu_aco._files.read.reading import Reading

_THREE_DEEP = re.compile(r"(?i)\b(p|(proc\w*)?times?|durations?)\s*=\s*\[\s*\[\s*\[[\d\s.]+[],]")


def read_records(text: str, reading: Reading) -> Found | None:
    if _THREE_DEEP.search(text[:20_000]):  # as in a model's data file, which is nearly JSON
        pairs = re.findall(r"(\w+)\s*=\s*(\[[][\d\s.,]*\]|[\d.]+)", without_code_comments(text))
        keyed_text = "{" + ",".join(f'"{key}": {value}' for key, value in pairs) + "}"
        if not is_json(text) and (found := read_json(keyed_text, reading)):
            return found
    if not (text := json_document(text)):
        return None
    content, rows = parse_json_cells(text), list[Any]()
    keyed = content if isinstance(content, dict) else {}
    if isinstance(content, dict):
        if is_list_of(content.get("data"), list) and isinstance(content.get("columns"), list):
            content = [content["columns"], *content["data"]]
        elif "sequence" in content:
            raise InputError("this is a result; the instance is the file with the processing times")
        else:
            content = content.get("instances") or content.get("jobs")
    if is_list_of(content, list):
        rows = content
    elif is_list_of(content, dict):
        records = [_flattened(record) for record in content]
        keys = list(dict.fromkeys(key for record in records for key in record))
        rows = [keys, *([record.get(key) for key in keys] for record in records)]
    else:
        raise InputError('expected an object with "times": a list of times for each job')
    grid = Grid.of(enumerate([list(map(json_cell, row)) for row in rows]))
    draft = read_table(grid, reading)
    return [with_other_keys(draft, keyed, {"columns", "index", "data", "instances", "jobs"})]


def _flattened(record: dict[str, object]) -> dict[str, object]:
    flat: dict[str, object] = {}
    for key, value in record.items():
        if TIMES_KEY.fullmatch(key) and isinstance(value, list):
            flat |= {f"M{n}": "/".join(json_rows(time)[0]) for n, time in enumerate(value, 1)}
        else:
            flat |= value if TIMES_KEY.fullmatch(key) and isinstance(value, dict) else {key: value}
    return flat
