"""Finds the lines that give a size, and so where each instance of a file begins and ends."""

import re
from collections.abc import Callable

from gpu_aco._files.read.draft import Found, attempt
from gpu_aco._files.read.headings import NUMBERED, kind_of
from gpu_aco._files.read.lines import Line, code_lines, counted_by, plain_lines, stated_sizes
from gpu_aco._files.read.matrix import Size
from gpu_aco._files.read.reading import Reading
from gpu_aco._files.read.sized import read_from_size, size_at, times_after

_PUNCTUATED = re.compile(r"^\s*(\d+ ?[,;] ?\d+[,;]*\s*$|[\[{(][\s\[{(]*\d)", re.MULTILINE)
_MOST_TITLES = 12


def read_sized(text: str, reading: Reading) -> Found | None:
    """The instances, or None if the text does not begin with a size."""
    lines, first = _lines_from_a_size(text) if reading.header is not False else ([], 0)
    if not lines or not _starts_with_size(lines[first:], first):
        return None
    starts = _instance_starts(lines, first)
    is_lone = len(lines[first].cells) == 1 and first + 1 < len(lines)
    if is_lone and not _instance_end(lines, first):
        if str(len(counted := _instance_starts(lines, first + 1))) == lines[first].text != "1":
            starts = counted  # the file begins with the number of its instances
    found = [own for start in starts if (own := size_at(lines, start))]
    settle, shared = _conventions(text, lines, found), list[Line]()
    titled = _titled_alike(lines, found[0][1] + 1) if len(starts) == len(found) == 1 else []
    if len(titled) > 1:
        shared, starts = lines[first : found[0][1]], titled  # one size serves them all
    if len(starts) == 1:
        return [read_from_size(lines[starts[0] :], reading, settle)]
    titles = [_title_above(lines, start) for start in starts]
    ends = [start - bool(title) for start, title in zip(starts[1:], titles[1:], strict=True)]
    return [
        attempt(title, read_from_size, shared + lines[start:end], reading, settle)
        for title, start, end in zip(titles, starts, [*ends, len(lines)], strict=True)
    ]


def _lines_from_a_size(text: str) -> tuple[list[Line], int]:
    """The lines and how many are titles; no lines if the opening already rules out a size."""
    opening = plain_lines(text[:20_000])[:30]
    if not opening:
        return [], 0
    head = opening[0]
    start = "\n".join(line.text for line in opening[:4])
    is_even = len({len(re.findall(r"[\d.]+", line.text)) for line in opening}) == 1
    if head.text[0].isdigit() and _PUNCTUATED.search(start) and ("[" in start or not is_even):
        lines = [Line(line.number, line.text.split()) for line in code_lines(text)]
        is_grid = len({len(line.cells) for line in lines if not line.is_words}) == 1
        is_size = head.cells[0].isdecimal() or (not is_grid and _instance_end(lines, 0))
        return lines if is_size else [], 0
    first = next((i for i, line in enumerate(opening[:_MOST_TITLES]) if not line.is_words), 0)
    if not opening[first].is_whole:
        return [], 0
    is_long_table = len(opening) == 30 and len({len(line.cells) for line in opening[first:]}) == 1
    if is_long_table and (first or not _may_be_size(head.cells)):
        return [], 0
    return plain_lines(text), first


def _conventions(
    text: str, lines: list[Line], found: list[tuple[Size, int]]
) -> Callable[[Size], Size]:
    """A file's instances are written alike, so the oblong ones say which way a square one runs."""
    is_turned = bool(found) and _says_machines_first(text, found[0][0])
    is_wide = len(found) > 1 and all(size.machines >= 2 * size.jobs for size, _ in found)
    shown = set()
    for size, start in found if len(found) > 1 else ():
        begin, end, fits = times_after(lines, size, start)
        if fits and size.jobs > size.machines:
            shown.add("jobs" if end - begin == size.jobs else "machines")

    def settle(size: Size) -> Size:
        if is_turned:
            return size.swapped()
        if len(shown) == 1:
            return size._replace(usual=min(shown))
        is_odd = size.jobs > 1 and size.machines >= max(20, 4 * size.jobs)
        return size._replace(is_suspect=is_wide or is_odd)

    return settle


def _says_machines_first(text: str, size: Size) -> bool:
    """Whether the words at the size say that it counts the machines first."""
    near = "\n".join(text[:20_000].split("\n")[max(size.row - 2, 0) : size.row + 1])
    nouns = [noun for word in re.findall(r"[^\W\d]+", near) if (noun := counted_by(word))]
    stated = {noun: count for _, noun, count in stated_sizes(near)}
    if stated.get("jobs") == size.jobs or re.search(r"(?i)row|line|col|\bx\b|\bby\b|matrix", near):
        return False
    return nouns == ["machines", "jobs"] and (size.jobs < size.machines or len(stated) == 2)


def _titled_alike(lines: list[Line], first: int) -> list[int]:
    """Each line from `first` on that is under a title like its own, as "Instance 2" is."""
    title = _title_above(lines, first) if first < len(lines) else ""
    if not title or kind_of(title) in NUMBERED:
        return []
    return [at for at in range(first, len(lines)) if _stem(_title_above(lines, at)) == _stem(title)]


def _stem(title: str) -> str:
    return re.sub(r"\d+", "0", title)


def _may_be_size(first: list[str]) -> bool:
    """For a line that is as wide as the lines below it."""
    if len(first) == 2:
        return first[1] in ("1", "2") or first[0] == "2" or max(map(int, first)) > 10**6
    return len(first) == 1 or (len(first) <= 5 and len(first[2]) > 6)  # a seed


def _starts_with_size(lines: list[Line], titles: int) -> bool:
    """Tells a line of sizes from the first row of a bare grid."""
    first, widths = lines[0].cells, {len(line.cells) for line in lines[1:]}
    if len(first) > 5 or not lines[0].is_whole:
        return False
    if widths != {len(first)}:
        differs = any(len(line.cells) != len(first) for line in lines if not line.is_words)
        return (
            not titles
            or (bool(widths) and len(first) <= 2)
            or (differs and bool(_instance_end(lines, 0)))
        )
    if titles or not _may_be_size(first):
        return False
    if len(first) == 1:
        return len(lines) > 2 and lines[1].cells == ["1"] and int(first[0]) == len(lines) - 2
    jobs, machines = int(first[0]), int(first[1])
    if len(first) > 2 or machines == 2 or max(jobs, machines) > 10**6:
        return True
    return (jobs, machines) in ((2, len(lines) - 1), (len(lines) - 1, 1))


def _instance_end(lines: list[Line], start: int) -> int:
    """Where an instance that begins at `start` ends, or 0 if none does."""
    if not (found := size_at(lines, start)):
        return 0
    _, end, fits = times_after(lines, *found)
    return end * fits


def _title_above(lines: list[Line], start: int) -> str:
    above = lines[start - 1]
    is_title = start > 0 and len(above.cells) <= 4 and not above.cells[0][0].isdigit()
    return above.text.strip(":=-*[] ") if is_title and re.search(r"\d", above.text) else ""


def _instance_starts(lines: list[Line], first: int) -> list[int]:
    """Each line that is shaped like the first size, and has times that fit or a like title."""
    starts, end = [first], _instance_end(lines, first)
    width, title = len(lines[first].cells), _stem(_title_above(lines, first))
    for at in range(first + 1, len(lines)):
        if at >= end and len(lines[at].cells) == width and lines[at].is_whole:
            above = lines[at - 1]
            is_apart = above.number < lines[at].number - 1 or above.is_words
            is_next = bool(end) and (at - end <= 3 * (width == 1) or len(above.cells) != width)
            is_titled = bool(title) and _stem(_title_above(lines, at)) == title
            if is_titled or ((is_apart or is_next) and _instance_end(lines, at)):
                starts.append(at)
                end = _instance_end(lines, at)
    return starts
