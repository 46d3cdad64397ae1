"""Says what became of each column, and stops the run for one that looks like a constraint."""

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import LeftOut, Unread, listing, printable, quoted
from gpu_aco._files.read.columns import Column
from gpu_aco._files.read.constraints.dates import is_date
from gpu_aco._files.read.draft import Draft
from gpu_aco._files.read.headings import NAMING, Kind
from gpu_aco._files.read.job_columns import Chosen, option_for

_MEANINGS = {
    "quantity": "quantities",
    "due": "due dates",
    "weights": "weights",
    "release": "release dates",
    "products": "products",
    "setup": "setup times",
    "after": "predecessors",
    "first": "frozen jobs",
}


def ask_about_unread(draft: Draft, chosen: Chosen) -> None:
    settled = [*draft.ignored, *(column for own in chosen.values() for column in own)]
    asked = [c for c in draft.left if c.question and c not in settled]
    for column in asked:
        if chosen.get(_option(column)) != []:
            name = f"'{printable(column.heading)}'"
            flags = [_option(column)] if _option(column) else ["due", "release", "weights"]
            if column.pairs or (column.operations and not _option(column)):
                flags = ["setup"]
            use = " or ".join(f"--{flag} {name}" for flag in flags)
            ignored = printable(",".join(c.heading for c in asked))
            use = f"use it with {use}, or " * column.is_filled
            fault = f"{column.place}: {name} {column.question}"
            raise InputError(f"{fault}; {use}leave it out with --ignore '{ignored}'")


def _option(column: Column) -> str:
    return "quantity" if column.kind is Kind.QUANTITY else option_for(column.heading)


def column_notes(draft: Draft, chosen: Chosen, has_start: bool) -> list[str]:
    notes: list[str] = [
        f"{_MEANINGS[option]} from {listing([column.label for column in own])}"
        for option, own in chosen.items()
        if any(column.is_filled for column in own)
    ]
    left = [c for c in draft.left if not any(c in own for own in chosen.values())]
    unsettled = [c for c in left if c not in draft.ignored and chosen.get(_option(c)) != []]
    offers = {
        option: f"--{option} {quoted(c.heading)}"
        + " if times are per piece" * (option == "quantity")
        + " --start DATE" * (not has_start and any(map(is_date, c.cells[:50])))
        for c in reversed(unsettled)
        if (option := _option(c)) and option not in chosen and c.is_filled
        if option == "due" or not draft.advice
    }
    if left:
        said = f"left out: {listing([column.label for column in left], 30)}"
        if ways := [*reversed(offers.values()), *filter(None, [draft.advice])]:
            said += f"; to use {'it' if len(left) == 1 else 'them'}, give {', '.join(ways)}"
        is_grave = draft.advice or any(_may_matter(column) for column in unsettled)
        notes.append(Unread(said) if is_grave else LeftOut(said))
    return notes


def _may_matter(column: Column) -> bool:
    """Remarks, customers and further names of the jobs do not."""
    if column.kind in NAMING or (column.cells and not column.is_filled):
        return False
    return not column.is_text or _option(column) not in ("", "products")
