"""What the user says about a file where the file itself does not."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Any, NamedTuple

from gpu_aco._base.checks import plain
from gpu_aco._base.choices import DATE_ORDERS, FLOWS, PARALLEL
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted

File = str | os.PathLike[str]


class JobColumn(NamedTuple):
    meaning: str
    heading: str  # in the template, as a pattern
    is_by_stage: bool = False  # then there may be one for each


JOB_COLUMNS = {  # by option
    "quantity": JobColumn("quantities", r"quantity|qty|pieces|pcs"),
    "due": JobColumn("due dates", r"due( date| by)?|deadline"),
    "weights": JobColumn("weights", r"priority|prio"),  # a column headed Weight may be kilograms
    "release": JobColumn("release dates", r"released?( date)?|not before|earliest start"),
    "products": JobColumn("products", r"product( family| type)?|family"),
    "setup": JobColumn("setup times", "(?!)", True),
    "after": JobColumn("predecessors", r"after|predecessors?"),
    "first": JobColumn("frozen jobs", r"frozen"),
    "waits": JobColumn("waits", r"wait after .+", True),
    "max_waits": JobColumn("longest waits", r"(max|maximum|longest) wait after .+", True),
    "sublots": JobColumn("sublots", r"sub ?lots"),
}
_CHOICES = {
    "rows": ("jobs", "machines"),
    "empty": ("error", "zero", "skip"),
    "parallel": PARALLEL,
    "flow": FLOWS,
    "dates": DATE_ORDERS,
    "decimal": ("point", "comma"),
    "header": (True, False),
    "overtaking": (True, False),
}


@dataclass(frozen=True)
class Reading:
    rows: str | None = None
    header: bool | None = None
    names: str | None = None
    columns: str | Sequence[str] | None = None
    ignore: str | Sequence[str] | None = None
    totals: str | Sequence[int] | None = None
    quantity: str | None = None
    empty: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    parallel: str | None = None
    due: str | None = None
    weights: str | None = None
    release: str | None = None
    products: str | None = None
    setup: str | Sequence[str] | None = None
    after: str | None = None
    first: str | None = None
    setups: File | None = None
    shop: File | None = None
    flow: str | None = None
    start: str | date | None = None
    unit: str | None = None
    dates: str | None = None
    waits: str | Sequence[str] | None = None
    max_waits: str | Sequence[str] | None = None
    sublots: str | None = None
    unbroken: str | Sequence[str] | bool | None = None
    overtaking: bool | None = None

    @classmethod
    def of(cls, keywords: Mapping[str, object]) -> "Reading":
        keywords = {key: plain(value) for key, value in keywords.items()}
        known = [field.name for field in fields(cls)]
        for key, value in keywords.items():
            if key not in known:
                raise InputError(f"there is no option {key}; the options are {', '.join(known)}")
            if value is not None and key in _CHOICES and value not in _CHOICES[key]:
                choices = " or ".join(map(str, _CHOICES[key]))
                raise InputError(f"{key} must be {choices}, not {quoted(value)}")
            if key in ("setups", "shop") and not isinstance(value, str | os.PathLike | None):
                raise InputError(f"{key} must be the path of a file, not {quoted(value)}")
        return cls(**keywords)  # type: ignore[arg-type]

    def implying(self, **flags: Any) -> "Reading":
        """With these flags too, unless the user gave them."""
        return replace(self, **{key: x for key, x in flags.items() if getattr(self, key) is None})

    def refuse_columns(self) -> None:
        if self.columns is not None:
            raise InputError("--columns is for tables with headings")


@dataclass(frozen=True)
class Broken:
    """An instance that cannot be read, in a file whose others may be."""

    name: str
    cause: str


def flag_for(option: str) -> str:
    return "--" + option.replace("_", "-")


def split_names(given: object, known: Sequence[str]) -> list[str]:
    """The names in an option's value: a list, or text with commas between them."""
    if given is None:
        return []
    if isinstance(given, str) and given not in known:
        given = given.split(",")
    elif isinstance(given, str) or not isinstance(given, Iterable):
        given = [given]
    return [str(name).strip() for name in given]
