"""What a heading or a row's label says about its cells."""

import re
import unicodedata
from enum import StrEnum
from functools import lru_cache

from gpu_aco._files.read import vocabulary
from gpu_aco._files.read.durations import without_unit
from gpu_aco._files.read.reading import JOB_COLUMNS


class Kind(StrEnum):
    JOB = "job"  # "Order no."
    PRODUCT = "product"
    QUANTITY = "quantity"
    TOTAL = "total"
    STATISTIC = "statistic"
    OTHER = "other"  # "Due date"
    DOUBTFUL = "doubtful"  # "Setup"
    MACHINE = "machine"  # the bare word, as over a column of machine names
    DURATION = "duration"
    PROCESS = "process"  # "Saw"
    NUMBERED_JOB = "numbered job"  # "J7"
    NUMBERED_MACHINE = "numbered machine"  # "M2"
    UNKNOWN = "unknown"


NAMING = {Kind.JOB, Kind.PRODUCT}
NOT_TIMES = NAMING | {Kind.QUANTITY, Kind.TOTAL, Kind.STATISTIC, Kind.OTHER}
NUMBERED = {Kind.NUMBERED_JOB, Kind.NUMBERED_MACHINE}
MACHINES = {Kind.PROCESS, Kind.NUMBERED_MACHINE}


def _fold(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(letter for letter in letters if not "\u0300" <= letter <= "\u036f")
    return unicodedata.normalize("NFC", plain).translate(_STROKED)


_STROKED = str.maketrans({"ł": "l", "ø": "o", "æ": "ae", "\u0131": "i", "đ": "d"})
_WORDS = {word: kind for kind in Kind for word in _fold(getattr(vocabulary, kind.name, "")).split()}
_PEOPLE = set(_fold(vocabulary.PEOPLE).split())
_SETTING = set(_fold(vocabulary.SETTING).split())
_OTHER_DATA = set(_fold(vocabulary.OTHER_DATA).split())
_MACHINE_COUNT = set(_fold(vocabulary.MACHINE_COUNT).split())
_WORDS |= dict.fromkeys(_PEOPLE, Kind.OTHER)
_UNSPACED = [word for word in _WORDS if word >= "\u3000"]  # scripts that put no space after a word
_FILLER = set(vocabulary.FILLER.split())
_NUMBER_WORDS = {"no", "nr", "num", "number", "id"}
_OF_COUNTS = {"parallel", "identical", "each", "from", "n", "nb"}
_MACHINE_LETTERS = {"m", "p", "t", "s", "st", "ws", "line", "м"}


def words(heading: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])
    text = re.sub(r"#|№|\b[Nn][°º]", " no ", text)
    return re.findall(r"[^\W\d_]+|\d+", _fold(text))


def known_words(text: str) -> int:
    """How many words beyond ASCII are in the vocabulary: evidence for an encoding."""
    found = [word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()]
    return sum(_word_kind(_fold(word)) is not Kind.UNKNOWN for word in found)


def _word_kind(word: str) -> Kind:
    if word in _WORDS:
        return _WORDS[word]
    if word.endswith("s") and _WORDS.get(word[:-1]) is Kind.OTHER:
        return Kind.OTHER
    if stem := re.fullmatch(r"(.{3,}?)(s|ing|er|ed)", word):
        if any(_WORDS.get(w) is Kind.PROCESS for w in (stem[1], stem[1] + "e", stem[1][:-1])):
            return Kind.PROCESS
    for name, pattern in vocabulary.COMPOUNDS.items():
        if re.fullmatch(pattern, word):
            return Kind(name)
    if word >= "\u3000" and (inside := [part for part in _UNSPACED if part in word]):
        return _WORDS[min(inside, key=lambda part: _WORDS[part] not in NOT_TIMES)]
    return Kind.UNKNOWN


@lru_cache(maxsize=4096)
def kind_of(heading: str) -> Kind:
    found = words(re.sub(r"[(\[].*?[)\]]", " ", heading[:200])) or words(heading)
    if len(found) > 1 and found[-1] in ("min", "h", "s", "hr"):  # a unit, not a minimum
        found = found[:-1] if found[0] not in _MACHINE_LETTERS or len(found) > 2 else found
    if len(found) > 1 and found[-1] in ("by", "to", "on", "at", "until", "before", "bis"):
        return Kind.OTHER  # "Ship by"
    numbered = any(word.isdigit() for word in found)
    if len(found) == 2 and len(found[1]) == 1 and found[1].isalpha() and len(found[0]) > 2:
        is_series = _word_kind(found[0]) in (Kind.MACHINE, Kind.JOB) or found[0] in _PEOPLE
        if is_series and found[1] not in "ij":
            found, numbered = found[:1], True  # "Machine A"
    found = [word for word in found if not word.isdigit()]
    if numbered and found[1:] in (["a"], ["b"], ["c"], ["d"]) and found[0] in _MACHINE_LETTERS:
        return Kind.NUMBERED_MACHINE  # "M2a"
    if numbered and found == ["j"]:
        return Kind.NUMBERED_JOB
    found = [word for word in found if word not in _FILLER]
    if numbered and len(found) > 1:
        found = [word for word in found if word not in _NUMBER_WORDS] or found
    kinds = [
        Kind.MACHINE if numbered and word in _MACHINE_LETTERS | _PEOPLE else _word_kind(word)
        for word in found
    ]
    if len(found) == 2 and found[0] in _NUMBER_WORDS | {"n", "nb"} and found[1].endswith("s"):
        if kinds[1] in (Kind.MACHINE, Kind.PROCESS):
            return Kind.OTHER  # "Number of operations"
    if set(kinds) == {Kind.DURATION}:
        return Kind.NUMBERED_MACHINE if numbered else Kind.DURATION
    if Kind.MACHINE in kinds and set(kinds) <= {Kind.MACHINE, Kind.DURATION}:
        bare = Kind.DURATION if Kind.DURATION in kinds else Kind.MACHINE
        return Kind.NUMBERED_MACHINE if numbered else bare
    if numbered and kinds and set(kinds) <= NAMING and found != ["unnamed"]:
        return Kind.NUMBERED_JOB
    if Kind.MACHINE in kinds and found[-1] in _NUMBER_WORDS | {"name", "center", "centre"}:
        return Kind.NUMBERED_MACHINE if numbered else Kind.MACHINE  # "Machine ID", "Work centre"
    return _combined([kind for kind in kinds if kind is not Kind.DURATION])


def _combined(kinds: list[Kind]) -> Kind:
    """The kind of a heading of several words, of which the last usually decides."""
    facts = [kind for kind in kinds if kind in NOT_TIMES]
    if not facts:
        if Kind.DOUBTFUL in kinds:
            return Kind.DOUBTFUL
        return Kind.PROCESS if Kind.PROCESS in kinds else Kind.UNKNOWN
    if kinds[-1] in (Kind.PROCESS, Kind.MACHINE):
        return Kind.PROCESS if set(facts) <= NAMING else Kind.DOUBTFUL  # "Batch oven"
    if kinds[-1] not in NOT_TIMES and set(facts) <= NAMING:
        return Kind.DOUBTFUL
    if Kind.PROCESS in kinds and set(facts) <= NAMING | {Kind.TOTAL}:
        return Kind.DOUBTFUL  # "Wash parts"
    ranked = Kind.TOTAL, Kind.QUANTITY, Kind.OTHER, Kind.STATISTIC, Kind.PRODUCT, Kind.JOB
    return min(facts, key=ranked.index)


def _has_word(label: str, among: set[str]) -> bool:
    return any(word in among or word.removesuffix("s") in among for word in words(label))


def says_times(label: str) -> bool:
    """Whether a block's title, such as proc_time or p, promises processing times."""
    found = [word for word in words(label) if word not in ("param", "table", "int", "float")]
    is_symbol = bool(found) and found[0] in ("p", "pij", "pji")
    is_named = any(_word_kind(word) is Kind.DURATION for word in found)
    return (is_symbol or is_named) and not says_other_data(label)


def says_other_data(label: str) -> bool:
    found = words(label)
    is_plain = "processing" in found and "setup" not in found[:1]
    without_orders = re.sub(r"(?i)\borders?\b(?!\W*$)|orders", "", label)
    return not is_plain and _has_word(without_orders, _OTHER_DATA)


def counts_machines(label: str) -> bool:
    """As a row labelled "Number of machines" does."""
    found = words(label)
    is_counted = _has_word(label, _MACHINE_COUNT - {"stages"} | {"parallel", "copies"})
    return is_counted and not any(map(str.isdigit, found)) and _is_all_known(found)


def describes_machines(label: str) -> bool:
    """As a row labelled "Workers" or "Cost per hour" does, which is no job."""
    found = words(re.sub(r"[(\[].*", "", label))
    if any(map(str.isdigit, found)):
        return False
    return counts_machines(label) or (_has_word(label, _SETTING | _PEOPLE) and _is_all_known(found))


def _is_all_known(found: list[str]) -> bool:
    rest = set(found) - _FILLER - _SETTING - _MACHINE_COUNT - _OF_COUNTS
    return {Kind.UNKNOWN, Kind.PROCESS}.isdisjoint(map(_word_kind, rest))


def phrase(heading: str) -> str:
    """The words of a heading, less any remark in brackets."""
    return " ".join(words(re.sub(r"[(\[].*?[)\]]", " ", heading)))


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
    for option, pattern in vocabulary.SUGGESTIONS.items():
        if re.search(rf"(?<!\w)({pattern})(?!\w)", said):
            return option
    return "products" if kind_of(heading) is Kind.PRODUCT else ""
