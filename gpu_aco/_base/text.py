"""Text from a user's file, made safe to show."""

import unicodedata
from collections.abc import Sequence

_JOINERS = "\u200c\u200d"  # part of the spelling in Persian and Indic scripts


class Doubt(str):
    """A note on something that a reader assumed or left out, which the user should check."""


class LeftOut(Doubt):
    """A note on data that the shop lacks, so that its optimum may not be the file's."""


class Unsure(Doubt):
    """A doubt that is grave enough to be shown as a warning, on a line of its own."""


class Unread(LeftOut, Unsure):
    """A warning about numbers that nobody has said may be left out."""


def printable(text: object) -> str:
    """`text` on one line, with control codes and direction overrides spelled out."""
    text = str(text)
    return text if text.isprintable() else "".join(map(_spell, text))


def _spell(letter: str) -> str:
    if letter.isprintable() or letter in _JOINERS or unicodedata.category(letter) == "Zs":
        return letter
    return letter.encode("unicode_escape").decode()


def shorten(text: object, width: int = 40) -> str:
    text = str(text)
    return printable(text if len(text) <= width else text[: width - 3] + "...")


def quoted(text: object) -> str:
    return f"'{shorten(text)}'"


def listing(names: Sequence[object], most: int = 12) -> str:
    shown = ", ".join(shorten(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def column_letters(number: int) -> str:
    """A for 1, and AA for 27."""
    before, last = divmod(number - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + last)
