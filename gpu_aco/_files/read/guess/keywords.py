"""Picks the times among keywords, brackets and other blocks, as in a model's data file."""

import re
from dataclasses import replace
from itertools import pairwise

from gpu_aco._files.read.draft import Draft, Found, attempt
from gpu_aco._files.read.durations import is_time
from gpu_aco._files.read.grid import Grid, counts_up
from gpu_aco._files.read.guess.blocks import Block, operations, split_blocks
from gpu_aco._files.read.guess.table import read_table
from gpu_aco._files.read.headings import Kind, kind_of, says_other_data, says_times, words
from gpu_aco._files.read.lines import counted_by, without_code_comments
from gpu_aco._files.read.matrix import Size, read_matrix
from gpu_aco._files.read.reading import Reading
from gpu_aco._files.read.sized import sections
from gpu_aco._files.read.stages import require_one_route
from gpu_aco._files.read.suggestions import option_for

# An assignment or a bracket before any separator of cells, or a title of several instances.
_CODE = re.compile(
    r"^[ \t]*([^,;\t|\n]*(=|[\[{]\s*[\d\[{|(])|(table|instance|problem)\b)", re.I | re.MULTILINE
)


def read_keywords(text: str, reading: Reading, if_sure: bool) -> Found | None:
    """The instances, or None. `if_sure` passes over any text that could also be a plain table."""
    code = without_code_comments(text[:20_000])
    titles = re.findall(r"(?m)^([^\d,;\t|\n]+)\n\s*[\d.]+[\d\s.,;]*$", code)
    has_titles = any(map(says_times, titles)) and any(
        says_other_data(t) or option_for(t) for t in titles
    )
    is_code = has_titles or _CODE.search(code)
    if re.match(r"\s*\d+(?!\d| [a-z]{4,}\s*\n)", code) or (if_sure and not is_code):
        return None
    blocks = split_blocks(text)
    chosen = [
        b
        for b in blocks
        if not says_other_data(b.title) and (len(b.lines) > 1 or b.fits or operations(b))
    ]
    chosen = [b for b in chosen if any(set(line.cells[1:]) - {"0"} for line in b.lines)] or chosen
    chosen = [b for b in chosen if says_times(b.title)] or chosen
    chosen = [b for b in chosen if b.fits] or chosen
    if not chosen or not _is_evident(chosen[0], blocks, if_sure and not has_titles):
        return None
    left = [b for b in blocks if b not in chosen and not _is_size(b)]
    # Each instance has as many blocks ahead of its times as the first has.
    lead = sum(blocks.index(block) < blocks.index(chosen[0]) for block in left)
    kept = [block for block in blocks if block in left or block in chosen]
    spans = pairwise([*(kept.index(block) - lead for block in chosen), len(kept)])
    found: Found = []
    for block, (start, end) in zip(chosen, spans, strict=True):
        others = [b for b in kept[max(start, 0) : end] if b in left]
        name = block.name if block.title and chosen[1:] else ""
        found.append(attempt(name, _read, block, others, reading))
    return found


def _is_size(block: Block) -> bool:
    first, *rest = block.lines
    return bool(counted_by(block.name)) and not rest and counts_up(first.cells)


def _is_evident(block: Block, blocks: list[Block], if_sure: bool) -> bool:
    """Whether this is a block of times, and not a scrap of a table with a fault in it."""
    first, title = block.lines[0], block.title
    if first.in_brackets:  # unless this is a table with brackets in its last column
        has_cells = any(map(is_time, first.label.split()[1:]))
        return bool(re.search("[:=]", first.label)) or not has_cells
    if ":=" in title or re.match(r"(?i)table \w+ \w+ \w+$", title):
        return True
    if any(_is_size_line(other) for other in blocks[: blocks.index(block) + 1] if not other.fits):
        return False
    if len(block.sizes) == 2 and not if_sure:
        if block.fits or (block.is_bare and (not title or says_times(title))):
            return True
    if len(first.cells) < 2 or not all(other.is_bare for other in blocks):
        return False
    if says_times(title):
        return title.endswith("=") or not if_sure
    numbered = [b for b in blocks if b.lines[1:] and re.fullmatch(r"[^\W\d]+ ?\d+\W*", b.title)]
    return block in numbered and len(numbered) > 1


def _is_size_line(block: Block) -> bool:
    first, *rest = block.lines
    if not block.is_bare or len(first.cells) != 2 or says_other_data(block.title):
        return False
    return not rest or len(rest[0].cells) != 2 or first.cells == [str(len(rest)), "2"]


def _read(block: Block, others: list[Block], reading: Reading) -> Draft:
    for own in others:
        routes = [line.cells for line in own.lines]
        is_route = any(kind_of(w) is Kind.MACHINE or w[:4] == "rout" for w in words(own.title))
        if is_route and len(set(map(frozenset, routes))) == 1:
            require_one_route(routes, [f"row {line.number}" for line in own.lines].__getitem__)
    draft = _read_times(block, reading)
    lines = [line for own in others for line in (*(own.opening or own.lines[:1]), *own.lines[1:])]
    draft.neighbours += sections(lines, draft.shop.job_names)
    return draft


def _read_times(block: Block, reading: Reading) -> Draft:
    said = [f"times from {block.name}"]
    lines, size = block.lines, block.size
    if triples := operations(block):
        steps = [[*triple, str(step)] for step, triple in enumerate(triples)]
        grid = Grid.of(enumerate([["job", "machine", "time", "step"], *steps], lines[0].number - 1))
        return read_table(grid, replace(reading, rows=None), said)
    route = lines[0].cells[::2]
    if not size and len(route) > 1 and counts_up(route) and len(lines[0].cells) % 2 == 0:
        if all(line.cells[::2] == route for line in lines):
            size = Size(lines[0].number, len(lines), len(route), is_labelled=True)
    if size and (block.is_bare or (not block.heads and not block.fits)):
        return read_matrix(lines, size, reading, said)
    rows = [(n.number, [n.label.strip(":= ")] * bool(n.label) + n.cells) for n in lines]
    if block.heads:
        corner = [""] * (len(rows[0][1]) - len(block.heads))
        rows.insert(0, (lines[0].number - 1, corner + block.heads))
    if size and not reading.rows and size.jobs != size.machines:
        if len(lines) not in (size.jobs, size.machines):
            return read_matrix(lines, size, reading, said)  # which says what does not fit
        reading = replace(reading, rows="jobs" if len(lines) == size.jobs else "machines")
    return read_table(Grid.of(rows), replace(reading, header=bool(block.heads)), said)
