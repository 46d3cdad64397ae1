"""JSON text, parsed with errors that name the place."""

import json
import re
from decimal import Decimal
from typing import Any, TypeGuard, TypeVar

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted

_Kind = TypeVar("_Kind")
# A matrix as NumPy, MATLAB or a MiniZinc model prints it, which JSON does not allow.
_PRINTED = re.compile(r"[][\d\s.,;|eE+-]*")
_NOT_JSON = re.compile(r"[\d.]\s+\d|[;|]|\]\s*\[|\d\.\D|,\s*\]")


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[][{"\d-]|[][{]\s*$)', text))


def json_document(text: str) -> str:
    """The text as one JSON value, with JSON Lines made a list. Empty if it is not JSON."""
    if not is_json(text) or (_PRINTED.fullmatch(text) and _NOT_JSON.search(text)):
        return ""
    if re.fullmatch(r"(\{.*\} *\n\s*)+\{.*\}\s*", text):
        return "[" + re.sub(r"\} *\n(?=\s*\{)", "},\n", text) + "]"
    return text


def parse_json(text: str, **hooks: Any) -> object:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, **hooks)
    except json.JSONDecodeError as error:
        place = f"row {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: broken JSON ({error.msg})") from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"broken JSON ({error})") from None


def parse_json_cells(text: str) -> object:
    """Numbers stay text, like the cells of a table."""
    return parse_json(text, parse_int=str, parse_float=str, parse_constant=str)


def parse_exact_json(text: str) -> object:
    """Numbers keep every digit."""
    return parse_json(text, parse_float=_exact)


def _exact(text: str) -> float | Decimal:
    """A float stands for the shortest decimal that fits it, which up to 15 digits is the text."""
    return float(text) if len(text) <= 16 or "e" in text.lower() else Decimal(text)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    content: dict[str, object] = {}
    for key, value in pairs:
        if key in content:
            raise InputError(f"the key {quoted(key)} appears twice")
        content[key] = value
    return content


def json_cell(cell: object) -> str:
    if isinstance(cell, list | dict):
        return "[...]"
    return "" if cell is None else str(cell).strip()


def is_list_of(value: object, kind: type[_Kind]) -> TypeGuard[list[_Kind]]:
    return isinstance(value, list) and bool(value) and all(isinstance(v, kind) for v in value)


def json_rows(value: object, *keys: str) -> list[list[str]]:
    """The innermost lists, each after the keys that lead to it."""
    if isinstance(value, dict):
        return [row for key, own in value.items() for row in json_rows(own, *keys, key)]
    if is_list_of(value, list) or is_list_of(value, dict):
        return [row for own in value for row in json_rows(own, *keys)]
    return [
        [*keys, *(json_cell(x) or "-" for x in (value if isinstance(value, list) else [value]))]
    ]
