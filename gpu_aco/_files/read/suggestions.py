"""The option for which a heading seems to be meant, as Deadline is for --due."""

import re

from gpu_aco._files.read.cells import phrase, without_unit
from gpu_aco._files.read.headings import Kind, kind_of
from gpu_aco._files.read.reading import JOB_COLUMNS

# What a heading suggests, by option, in lower case and without accents. The first that fits wins.
_SUGGESTIONS = {
    "": r"amount|balance|cost|price|penalty|qty|quantity|weeks?|wk|kw|months?|year|kg|lbs?"
    r"|status|past",
    "release": r"release[ds]?|releasedates?|ready|arrival|available|earliest|not before"
    r"|freigabe\w*|starttermin|^r( j)?$",
    "due": r"due|duedates?|^d( j|d)?$|deadlines?|promised?"
    r"|(ship|needed|need|deliver|finish|required) by"
    r"|(delivery|ship|required|requested|need) date|(liefer|end|fertig|wunsch)?termin|liefer(datum"
    r"|frist)|frist|fa?e?llig\w*|echeance|delai|livraison|entrega|vencimiento|plazo|prazo|scadenza"
    r"|consegna|leverdatum|срок|термін|\w*(交期|交货期|截止|納期|납기)\w*",
    "weights": r"weights?|^w( j)?$|prio|priori\w+|importance|gewichtung"
    r"|权重|權重|优先\w*|優先\w*|重み",
    "setup": r"set ?up(times?|s)?|change ?overs?|ru?e?stzeit|rusten|reglage|ssd|sdst|s ?ijk?"
    r"|\w*(换模|換模|换型|切换|准备时间|段取)\w*",
    "products": r"family|familie|colou?r|recipe",
    "max_waits": r"(max|maximum|longest) wait",
    "waits": r"waits?|transport",
    "sublots": r"sub ?lots",
    "after": r"after|predecessors?|depends|follows|vorga?e?nger",
    "first": r"frozen|locked",
}


def template_option(heading: str) -> str:
    said = phrase(without_unit(heading))
    return next((key for key, own in JOB_COLUMNS.items() if re.fullmatch(own.heading, said)), "")


def option_for(heading: str) -> str:
    """The option that a heading suggests, if any."""
    if re.search(r"(?i)[(\[](kg|lbs?|g|t|weeks?)[)\]]", heading):
        return ""
    if kind_of(heading) is Kind.QUANTITY:
        return "quantity"
    said = phrase(heading)
    for option, pattern in _SUGGESTIONS.items():
        if re.search(rf"(?<!\w)({pattern})(?!\w)", said):
            return option
    return "products" if kind_of(heading) is Kind.PRODUCT else ""
