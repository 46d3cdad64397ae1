"""Finds the lines that give a size, and so where each instance of a file begins and ends."""

import re
from dataclasses import replace
from itertools import pairwise, takewhile

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._files.read.draft import Draft, Found, attempt
from gpu_aco._files.read.durations import is_time
from gpu_aco._files.read.grid import Grid
from gpu_aco._files.read.guess.model_data import read_model_data
from gpu_aco._files.read.guess.table import read_table
from gpu_aco._files.read.lines import (
    Line,
    code_lines,
    counted_by,
    plain_lines,
    stated_sizes,
    without_code_comments,
)
from gpu_aco._files.read.matrix import Size, Sized, read_sized, sections, sized_at
from gpu_aco._files.read.reading import Reading

_SIZE_LINE = re.compile(r"\s*[0-9]+((\s+[0-9]+){1,4}|(?P<comma> ?[,;] ?[0-9]+)?[,;]*)\s*")
_MOST_TITLES = 12
_FRAME = ":=-*[] "  # of a title


def read_by_size(text: str, reading: Reading) -> Found | None:
    """The instances, or None if the text begins with no size, as a bare grid does."""
    opening, rows = plain_lines(text[:20_000])[:30], text[:20_000].split("\n")
    first = next((at for at, line in enumerate(opening[:_MOST_TITLES]) if not line.is_words), 0)
    if reading.header is False or not opening or not opening[first].is_whole:
        return None
    head = opening[first]
    typed = _SIZE_LINE.fullmatch(without_code_comments(rows[head.number - 1]))
    is_even = len(opening) > 1 and len({len(line.cells) for line in opening[first:]}) == 1
    if not typed or (first and typed["comma"]):
        return None
    if is_even and (first or typed["comma"] or not _may_be_size(head.cells)):
        return None
    lines = plain_lines(text)
    if any(line.text[0] in "[{(" for line in opening[first : first + 4]):
        lines = [Line(line.number, line.text.split()) for line in code_lines(text)]
        first = next((at for at, line in enumerate(lines) if line.number == head.number), 0)
    found = _instances(lines, first)
    fits = bool(found) and found[0].fits
    differs = any(len(n.cells) != len(head.cells) for n in lines if not n.is_words)
    if (typed["comma"] or (first and head.cells[2:])) and not (fits and differs):
        return None  # a table has commas and titles too, so it takes more to rule one out
    if is_even and not (
        differs or _is_size_anyway(head.cells) or (fits and found[0].end == len(lines))
    ):
        return None
    if not head.cells[1:] and not fits and lines[first + 1 :]:
        counted = _instances(lines, first + 1)
        if str(len(counted)) == head.text and any(own.fits for own in counted):
            found = counted  # the file begins with the number of its instances
        elif draft := _counted_grid(lines[first:], reading):
            return [draft]
    if not found:
        advice = "; if it counts factories, we plan only one" * (not head.cells[1:])
        raise InputError(f"row {head.number}: {quoted(head.text)} is not 'jobs machines'{advice}")
    return _read_each(text, lines, _by_convention(found, rows), reading)


def _read_each(text: str, lines: list[Line], found: list[Sized], reading: Reading) -> Found:
    if not found[1:]:
        own = found[0]
        return _titled(text, lines, own, reading) or [read_sized(lines, own, len(lines), reading)]
    titles = [_title_above(lines, own.start) for own in found]
    stops = [own.start - bool(title) for own, title in zip(found, titles, strict=True)]
    return [
        attempt(title, read_sized, lines, own, stop, reading)
        for title, own, stop in zip(titles, found, [*stops[1:], len(lines)], strict=True)
    ]


def _may_be_size(cells: list[str]) -> bool:
    """For a line that is as wide as those below it, as with two jobs or with one machine."""
    is_small = len(cells) == 2 and (cells[0] == "2" or cells[1] == "1")
    return len(cells) == 1 or is_small or _is_size_anyway(cells)


def _is_size_anyway(cells: list[str]) -> bool:
    """It has two machines, or a seed."""
    return cells[1:] == ["2"] or (len(cells) > 1 and len(cells[:3][-1]) > 6)


def _counted_grid(lines: list[Line], reading: Reading) -> Draft | None:
    """A grid under a lone count of its rows or columns."""
    body, count = list(takewhile(lambda line: not line.is_words, lines[1:])), lines[0].text
    if len(widths := {len(line.cells) for line in body}) > 1 or widths <= {1}:
        return None
    if int(count) not in (len(body), *widths):
        return None
    draft = read_table(
        Grid.of(line[:2] for line in body), reading, [f"{count} at the top is a count"]
    )
    return replace(draft, neighbours=sections(lines[1 + len(body) :], draft.shop.job_names))


def _titled(text: str, lines: list[Line], own: Sized, reading: Reading) -> Found | None:
    """Labelled rows, titled blocks, or instances that share the size, as in a model's data."""
    if own.below == len(lines) or not lines[own.below].text[0].isalpha():
        return None
    title = _stem(_title_above(lines, own.below + 1))
    recurs = any(_stem(line.text.strip(_FRAME)) == title != "" for line in lines[own.end :])
    if own.fits and is_time(lines[own.begin].cells[0]) and not recurs:
        return None
    size, row = own.size, lines[own.below].number
    stated = "\n" * (size.row - 1) + f"jobs = {size.jobs}; machines = {size.machines};"
    rest = "\n" * (row - size.row) + text.split("\n", row - 1)[-1]
    return read_model_data(stated + rest, reading, if_sure=False)


def _by_convention(found: list[Sized], rows: list[str]) -> list[Sized]:
    """A file's instances are written alike, so the oblong ones say which way a square one runs."""
    if _says_machines_first(rows, found[0].size):
        return [own._replace(size=own.size.swapped()) for own in found]
    oblong = [own for own in found if own.fits and own.size.jobs > own.size.machines and found[1:]]
    shown = {"jobs" if own.end - own.begin == own.size.jobs else "machines" for own in oblong}
    are_wide = len(found) > 1 and all(own.size.machines >= 2 * own.size.jobs for own in found)

    def settled(size: Size) -> Size:
        if len(shown) == 1:
            return size._replace(usual=min(shown))
        is_odd = size.jobs > 1 and size.machines >= max(20, 4 * size.jobs)
        return size._replace(is_suspect=are_wide or is_odd)

    return [own._replace(size=settled(own.size)) for own in found]


def _says_machines_first(rows: list[str], size: Size) -> bool:
    """Whether the words at the size say that it counts the machines first."""
    near = "\n".join(rows[max(size.row - 2, 0) : size.row + 1])
    nouns = [noun for word in re.findall(r"[^\W\d]+", near) if (noun := counted_by(word))]
    stated = {noun: count for _, noun, count in stated_sizes(near)}
    if stated.get("jobs") == size.jobs or re.search(r"(?i)row|line|col|\bx\b|\bby\b|matrix", near):
        return False
    return nouns == ["machines", "jobs"] and (size.jobs < size.machines or len(stated) == 2)


def _instances(lines: list[Line], first: int) -> list[Sized]:
    """At each line that is shaped like the first size, and has times that fit or a like title."""
    if not (own := sized_at(lines, first)):
        return []
    found, width, title = [own], len(lines[first].cells), _stem(_title_above(lines, first))
    for at, (above, line) in enumerate(pairwise(lines), 1):
        last = found[-1]
        if at >= (last.end if last.fits else last.below) and len(line.cells) == width:
            is_apart = above.number < line.number - 1 or above.is_words
            is_next = at - last.end <= 3 * (width == 1) or len(above.cells) != width
            is_titled = bool(title) and _stem(_title_above(lines, at)) == title
            if (is_titled or is_apart or (is_next and last.fits)) and line.is_whole:
                if (own := sized_at(lines, at)) and (own.fits or is_titled):
                    found.append(own)
    return found


def _title_above(lines: list[Line], start: int) -> str:
    above = lines[start - 1]
    is_title = start > 0 and len(above.cells) <= 4 and not above.cells[0][0].isdigit()
    return above.text.strip(_FRAME) if is_title and re.search(r"\d", above.text) else ""


def _stem(title: str) -> str:
    return re.sub(r"\d+", "0", title)
