"""The columns that say something about a job other than its times."""

import re

from gpu_aco._base.errors import InputError
from gpu_aco._files.read.cells import phrase
from gpu_aco._files.read.columns import Column, find_column, find_columns
from gpu_aco._files.read.headings import Kind
from gpu_aco._files.read.reading import COLUMN_OPTIONS, Reading

Chosen = dict[str, list[Column]]  # by option

# What a heading suggests, by option, in lower case and without accents. The first that fits wins.
_SUGGESTIONS = {
    "": r"amount|balance|cost|price|penalty|qty|quantity|weeks?|wk|kw|months?|year|kg|lbs?"
    r"|status|past",
    "release": r"released?|ready|arrival|available|earliest|not before|freigabe\w*|starttermin"
    r"|^r( j)?$",
    "due": r"due|duedate|^d( j|d)?$|deadlines?|promised?"
    r"|(ship|needed|need|deliver|finish|required) by"
    r"|(delivery|ship|required|requested|need) date|(liefer|end|fertig|wunsch)?termin|liefer(datum"
    r"|frist)|frist|fa?e?llig\w*|echeance|delai|livraison|entrega|vencimiento|plazo|prazo|scadenza"
    r"|consegna|leverdatum|срок|термін|\w*(交期|交货期|截止|納期|납기)\w*",
    "weights": r"weights?|^w( j)?$|prio|priori\w+|importance|gewichtung|权重|优先\w*|優先\w*|重み",
    "setup": r"set ?ups?|change ?overs?|ru?e?stzeit|rusten|reglage",
    "products": r"family|familie|colou?r|recipe",
    "after": r"after|predecessors?|depends|follows|vorga?e?nger",
    "first": r"frozen|locked",
}


def option_for(column: Column) -> str:
    """The option that a column's heading suggests, if any."""
    if re.search(r"(?i)[(\[](kg|lbs?|g|t|weeks?)[)\]]", column.heading):
        return ""
    said = phrase(column.heading)
    for option, pattern in _SUGGESTIONS.items():
        if re.search(rf"(?<!\w)({pattern})(?!\w)", said):
            return option
    return "products" if column.kind is Kind.PRODUCT else ""


def asked_columns(columns: list[Column], reading: Reading) -> Chosen:
    """By option, the columns that it names. There are none for `none`."""
    asked = {}
    for option in COLUMN_OPTIONS:
        if (name := getattr(reading, option)) is None:
            continue
        if str(name).lower() == "none":
            asked[option] = list[Column]()
        elif not columns:
            raise InputError(f"--{option} names a column, and there is none beside the times")
        elif option == "setup":
            asked[option] = find_columns(columns, name, "--setup")
        else:
            asked[option] = [find_column(columns, name, f"--{option}")]
    return asked


def claimed(columns: list[Column], reading: Reading) -> list[Column]:
    """The columns that flags keep from being machines. Products may still name the jobs."""
    return find_columns(columns, reading.ignore, "--ignore") + [
        column
        for option, own in asked_columns(columns, reading).items()
        for column in own
        if option != "products" or column.kind not in (Kind.JOB, Kind.PRODUCT)
    ]
