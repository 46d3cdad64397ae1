"""Says what became of each column, and stops the run for one that looks like a constraint."""

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import LeftOut, Unread, listing, printable, quoted
from gpu_aco._files.read.columns import Chosen, Column
from gpu_aco._files.read.constraints.dates import is_date
from gpu_aco._files.read.draft import Draft
from gpu_aco._files.read.headings import NAMING
from gpu_aco._files.read.reading import JOB_COLUMNS, flag_for


def column_notes(draft: Draft, chosen: Chosen, has_start: bool) -> list[str]:
    notes: list[str] = [
        f"{JOB_COLUMNS[option].meaning} from {listing([column.label for column in own])}"
        for option, own in chosen.items()
        if any(column.is_filled for column in own)
    ]
    if not (left := [c for c in draft.left if not any(c in own for own in chosen.values())]):
        return notes
    unsettled = [c for c in left if c not in draft.ignored and chosen.get(c.option) != []]
    if asked := [column for column in unsettled if column.question]:
        raise _question(asked)
    offers: dict[str, str] = {}
    for column in (c for c in unsettled if c.option and c.option not in chosen and c.is_filled):
        if column.option == "due" or not draft.advice:
            needs = " --start DATE" * (not has_start and any(map(is_date, column.cells[:50])))
            needs += " if times are per piece" * (column.option == "quantity")
            offers.setdefault(
                column.option, f"{flag_for(column.option)} {quoted(column.heading)}{needs}"
            )
    said = f"left out: {listing([column.label for column in left], 30)}"
    if ways := [*offers.values(), *filter(None, [draft.advice])]:
        said += f"; to use {'it' if len(left) == 1 else 'them'}, give {', '.join(ways)}"
    is_grave = draft.advice or any(map(_may_matter, unsettled))
    return [*notes, Unread(said) if is_grave else LeftOut(said)]


def _question(asked: list[Column]) -> InputError:
    column, name = asked[0], f"'{printable(asked[0].heading)}'"
    flags = (["setup"] if column.pairs else column.option.split()) or ["due", "release", "weights"]
    use = (
        f"use it with {' or '.join(f'{flag_for(flag)} {name}' for flag in flags)}, or "
        * column.is_filled
    )
    ignore = f"leave it out with --ignore '{printable(','.join(c.heading for c in asked))}'"
    return InputError(f"{column.place}: {name} {column.question}; {use}{ignore}")


def _may_matter(column: Column) -> bool:
    """Remarks, customers and further names of the jobs do not."""
    if column.kind in NAMING or (column.cells and not column.is_filled):
        return False
    return not column.is_text or column.option not in ("", "products")
