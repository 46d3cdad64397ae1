"""JSON text, parsed with errors that name the place, and its values as cells."""

import json
import re
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from typing import Any, TypeGuard, TypeVar

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._files.read.grid import Grid

_Kind = TypeVar("_Kind")
# A matrix as NumPy, MATLAB or a MiniZinc model prints it, which JSON does not allow.
_PRINTED = re.compile(r"[][\d\s.,;|eE+-]*")
_NOT_JSON = re.compile(r"[\d.]\s+\d|[;|]|\]\s*\[|\d\.\D|,\s*\]")
_TABLE_KEYS = ("columns", "index", "data", "instances", "jobs")
TIMES_KEY = re.compile(r"(?i)p|(proc(essing)?[_ ]?)?times?|durations?|instance|matrix|data")


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[][{"\d-]|[][{]\s*$)', text))


def json_content(text: str) -> object:
    """The text as one JSON value, with JSON Lines made a list. None if it is not JSON."""
    bare = re.sub(r"(?m)^[ \t]*(#|//|```).*", "", text) if '"times"' in text else text
    if bare != text and is_json(bare):  # under a comment, or in a Markdown fence
        with suppress(InputError):  # else it may be a model's data
            return json_content(bare)
    if not is_json(text) or (_PRINTED.fullmatch(text) and _NOT_JSON.search(text)):
        return None
    if re.fullmatch(r"(\{.*\} *\n\s*)+\{.*\}\s*", text):
        text = "[" + re.sub(r"\} *\n(?=\s*\{)", "},\n", text) + "]"
    return parse_json(text, parse_float=_exact)


def parse_json(text: str, **hooks: Any) -> object:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, **hooks)
    except json.JSONDecodeError as error:
        place = f"row {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: broken JSON ({error.msg})") from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"broken JSON ({error})") from None


class _Padded(float):
    """A number with zeros at its end, which count if it names a job: 7.10 is not 7.1."""

    def __init__(self, text: str) -> None:
        self.text = text


def _exact(text: str) -> float | Decimal:
    """A float stands for the shortest decimal that fits it, which up to 15 digits is the text."""
    if len(text) > 16 and "e" not in text.lower():
        return Decimal(text)
    return _Padded(text) if text.endswith("0") and not text.endswith(".0") else float(text)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(content := dict(pairs)) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {quoted(repeated)} appears twice")
    return content


def json_cell(cell: object) -> str:
    if isinstance(cell, list | dict):
        return "[...]"
    if isinstance(cell, _Padded):
        return cell.text
    return "" if cell is None else str(cell).strip()


def is_list_of(value: object, kind: type[_Kind]) -> TypeGuard[list[_Kind]]:
    return isinstance(value, list) and bool(value) and all(isinstance(v, kind) for v in value)


def json_rows(value: object, *keys: str) -> list[list[str]]:
    """The innermost lists, each after the keys that lead to it."""
    if isinstance(value, dict):
        return [row for key, own in value.items() for row in json_rows(own, *keys, key)]
    if is_list_of(value, list) or is_list_of(value, dict):
        return [row for own in value for row in json_rows(own, *keys)]
    cells = value if isinstance(value, list) else [value]
    return [[*keys, *(json_cell(cell) or "-" for cell in cells)]]


def records_grid(content: object) -> tuple[Grid, dict[str, object]]:
    """A list of rows, or a record for each job or operation; and the keys that stand beside it."""
    keyed = content if isinstance(content, dict) else {}
    rows = keyed.get("instances") or keyed.get("jobs") or content
    if is_list_of(keyed.get("data"), list) and isinstance(keyed.get("columns"), list):
        rows = [keyed["columns"], *keyed["data"]]
    elif "sequence" in keyed:
        raise InputError("this is a result; the instance is the file with the processing times")
    elif is_list_of(rows, dict):
        records = [_flattened(record) for record in rows]
        keys = list(dict.fromkeys(key for record in records for key in record))
        rows = [keys, *([record.get(key) for key in keys] for record in records)]
    if not is_list_of(rows, list):
        raise InputError('expected an object with "times": a list of times for each job')
    others = {key: value for key, value in keyed.items() if key not in _TABLE_KEYS}
    return Grid.of(enumerate([list(map(json_cell, row)) for row in rows])), others


def _flattened(record: dict[str, object]) -> dict[str, object]:
    flat: dict[str, object] = {}
    for key, value in record.items():
        if TIMES_KEY.fullmatch(key) and isinstance(value, list):
            flat |= {f"M{n}": "/".join(json_rows(time)[0]) for n, time in enumerate(value, 1)}
        else:
            flat |= value if TIMES_KEY.fullmatch(key) and isinstance(value, dict) else {key: value}
    return flat
