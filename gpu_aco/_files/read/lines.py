"""Text as lines of numbers, whether spaces or a language's brackets and keywords set them out."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from gpu_aco._base.errors import InputError
from gpu_aco._files.read import vocabulary
from gpu_aco._files.read.durations import is_time
from gpu_aco._files.read.headings import NUMBERED, kind_of, words

_COMMENT = re.compile(r"/\*(?s:.*?)\*/|(?:^|(?<=[\s;,\]]))(?:#|//|%).*|^[*!].*", re.MULTILINE)
_MARK = re.compile(r"(:=|[][{}();|=\n]|(?<!\d):|:(?!\d\d))")
_WHOLE = re.compile(r"[0-9]{1,30}")
_COUNTING = set("number of nb nr num no n count total the int const param set var let de".split())  # noqa: SIM905
_COUNTED = {
    **dict.fromkeys(vocabulary.JOB_COUNT.split(), "jobs"),
    **dict.fromkeys(vocabulary.MACHINE_COUNT.split(), "machines"),
}
_STATEMENT = re.compile(
    r"(?<![\w.])(?<!\d )(?P<before>\d{1,9})[ \t]*(?:#|//)?[ \t]*(?P<noun>(?:number of )?[a-z]{4,})"
    r"|\b(?P<label>[^\W\d]+(?:[ .]+[^\W\d]+){0,3})[\]\"']?(?:"
    r"[\s:=,;]+(?:1 ?\.\. ?)?(?P<after>\d{1,9})(?![\w.]|[ \t,]+\d)"
    r"|[ \t]*(?::=|= ?[\[{])(?P<members>[^][{};:=\n]+)[]};])",
    re.IGNORECASE,
)


class Line(NamedTuple):
    number: int
    cells: list[str]
    label: str = ""  # the words before the cells
    in_brackets: bool = False

    @property
    def text(self) -> str:
        return " ".join([self.label, *self.cells]).strip()

    @property
    def is_whole(self) -> bool:
        return all(map(_WHOLE.fullmatch, self.cells))

    @property
    def is_words(self) -> bool:
        start = self.cells[:9]
        return not start or (not is_time(start[0]) and sum(map(is_time, start)) * 2 <= len(start))


def without_code_comments(text: str) -> str:
    return _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)


def plain_lines(text: str) -> list[Line]:
    lines = without_code_comments(text).split("\n")
    numbered = enumerate(map(spaced, lines) if "," in text or ";" in text else lines, 1)
    return [Line(number, cells) for number, line in numbered if (cells := line.split())]


def code_lines(text: str) -> list[Line]:
    """A line for each row of a matrix, statement or heading, as AMPL, MiniZinc or Python has it."""
    text = re.sub(r"\[(\w+), ?(\w+)\] *(?=\d)", r"; \1 \2 ", without_code_comments(text))
    text = re.sub(r"(?<=[^\W\d])(\[[^][\n]*\])+", "", text)  # as in int p[4][3]
    text = re.sub(r"(?m)^\s*- (?=[\d\[])", lambda dash: dash[0][:-2], text)  # YAML's list marks
    if text.count("[") + text.count("{") > text.count("]") + text.count("}"):
        if not re.search(r"[\[{]\s*[\d\[{|(][^a-z]{5}", text):
            text = re.sub(r"[][{}]", " ", text)  # a stray one among words opens no matrix
    found: list[Line] = []
    for line in _segments("\n".join(map(spaced, text.split("\n")))):
        if line.in_brackets and "..." in (line.label, *line.cells):
            raise InputError(f"row {line.number}: '...' stands for times that were not printed")
        if line.cells and not line.label and found and not found[-1].cells:
            title = found[-1].label  # perhaps "Job 1", above its times
            if kind_of(title) in NUMBERED and title[0].isalpha() and not line.in_brackets:
                line = line._replace(label=found.pop().label)
        found.append(line)
    return found


def spaced(line: str) -> str:
    """With spaces for the commas and semicolons that only separate numbers."""
    if re.fullmatch(r"[\w.,]+(; ?[\d.,]+)+;*\s*", line):
        return line.replace(";", " ")
    has_decimal_commas = re.search(r"\d[ \t]+\d", line) and not re.search(r",(\D|\d+,|$)", line)
    return re.sub("[\"']", " ", line if has_decimal_commas else line.replace(",", " "))


def _segments(text: str) -> Iterator[Line]:
    number = start = 1
    label, tokens, depth = "", list[str](), 0
    for piece in [*_MARK.split(text), ";"]:
        is_open = depth > 1 or (depth == 1 and kind_of(label) in NUMBERED)  # a row that wraps
        if piece in ("=", ":", ":=", "[", "{"):
            if len(tokens) > 1 and all(map(is_time, tokens[:-1])) and tokens[-1].isidentifier():
                yield Line(start, tokens[:-1], label, depth > 0)  # as in n = 4 m = 3
                label, tokens = "", tokens[-1:]
            label, tokens = " ".join([label, *tokens, piece.strip("[{")]).strip(), []
            depth += piece in "[{"
        elif piece in ("]", "}", ";", "|") or (piece, depth) == (")", 1):
            yield from _labelled(start, label, tokens, depth > 0)
            label, tokens, depth = "", [], max(depth - (piece in "]}"), 0)
        elif piece == "\n":
            if not is_open:
                yield from _labelled(start, label, tokens, depth > 0)
                label, tokens = "", []
            number += 1
        elif piece not in "()":
            start = start if tokens else number
            tokens += piece.split()
    if depth:
        raise InputError(f"row {start}: a bracket is never closed")


def _labelled(number: int, label: str, tokens: list[str], in_brackets: bool) -> Iterator[Line]:
    first = next((at for at, token in enumerate(tokens) if is_time(token)), len(tokens))
    wordy = sum(token.isalpha() and len(token) > 2 for token in tokens[first:])
    is_title = not label and (first, len(tokens)) == (1, 2) and not counted_by(tokens[0])
    if wordy * 3 >= len(tokens) - first or (
        is_title and tokens[0].isalpha() and len(tokens[0]) > 2
    ):
        first = len(tokens)  # a sentence, or "Instance 2"
    if label or tokens:
        yield Line(number, tokens[first:], " ".join([label, *tokens[:first]]).strip(), in_brackets)


def counted_by(label: str) -> str:
    """ "jobs" or "machines", if that is what a label such as nbJobs counts."""
    found = words(label)
    rest = [word for word in found if word not in _COUNTING] or found[-1:]
    if len(rest) != 1:
        return ""
    noun = rest[0] + "s" * (len(found) > 1 and rest[0] + "s" in _COUNTED)
    return {"n": "jobs", "m": "machines"}.get(noun) or _COUNTED.get(noun.removeprefix("n"), "")


def stated_sizes(text: str) -> list[tuple[int, str, int]]:
    """Each row that says how many "jobs" or "machines" there are, with the count."""
    found, row, position = [], 1, 0
    for match in _STATEMENT.finditer(text):
        label = match["noun"] or match["label"]
        if noun := counted_by(label) or (len(label.split()[-1]) == 1 and counted_by(label[-1])):
            row, position = row + text.count("\n", position, match.start()), match.start()
            members = re.findall(r'"[^"]*"|[^\s,]+', match["members"] or "")
            if count := int(match["before"] or match["after"] or len(members) * (len(members) > 1)):
                found.append((row, noun, count))
    return found
