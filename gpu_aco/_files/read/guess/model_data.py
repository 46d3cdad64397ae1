"""Cuts a model's data file into titled blocks of numbers, and picks the times among them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from gpu_aco._files.read.draft import Draft, Found, attempt
from gpu_aco._files.read.durations import is_time
from gpu_aco._files.read.exact.arrays import read_json
from gpu_aco._files.read.grid import Grid, counts_up
from gpu_aco._files.read.guess.table import read_table
from gpu_aco._files.read.headings import (
    MACHINES,
    NAMING,
    NUMBERED,
    Kind,
    kind_of,
    option_for,
    says_other_data,
    says_times,
    words,
)
from gpu_aco._files.read.json_text import json_content
from gpu_aco._files.read.lines import (
    Line,
    code_lines,
    counted_by,
    stated_sizes,
    without_code_comments,
)
from gpu_aco._files.read.matrix import Size, extent, read_matrix, sections
from gpu_aco._files.read.reading import Reading
from gpu_aco._files.read.stages import require_one_route

# An assignment or a bracket before any separator of cells, or a title of several instances.
_CODE = re.compile(
    r"^[ \t]*([^,;\t|\n]*(=|[\[{]\s*[\d\[{|(])|(table|instance|problem)\b)", re.I | re.MULTILINE
)
_THREE_DEEP = re.compile(r"(?i)\b(p|(proc\w*)?times?|durations?)\s*=\s*\[\s*\[\s*\[[\d\s.]+[],]")


@dataclass(eq=False)
class Block:
    title: str
    lines: list[Line]
    heads: list[str] = field(default_factory=list)
    sizes: dict[str, int] = field(default_factory=dict)  # of "jobs" and "machines", where stated
    size_row: int = 0
    opening: Sequence[Line] = ()  # its first line and the words above, as typed

    @property
    def name(self) -> str:
        named = re.sub(r"^(param|table|int|float) ", "", self.title, flags=re.IGNORECASE)
        return re.split("[:=]", named)[0].strip() or f"row {self.lines[0].number}"

    @property
    def is_bare(self) -> bool:
        return not self.heads and not self.lines[0].label

    @property
    def size(self) -> Size | None:
        """From both counts, or from one and the shape."""
        sizes, shape = self.sizes, (len(self.lines), len(self.lines[0].cells))
        if len(sizes) == 1 and (count := sum(sizes.values())) in shape and shape[0] > 1:
            sizes = dict.fromkeys(("jobs", "machines"), sum(shape) - count) | sizes
        if len(sizes) < 2:
            return None
        return Size(self.size_row, sizes["jobs"], sizes["machines"], is_labelled=True)

    @property
    def fits(self) -> bool:
        if (size := self.size) is None:
            return False
        return extent(self.lines, size) == len(self.lines) or bool(_operations(self))


def read_model_data(text: str, reading: Reading, if_sure: bool) -> Found | None:
    """The instances, or None. `if_sure` passes over any text that could also be a plain table."""
    code = without_code_comments(text[:20_000])
    if _THREE_DEEP.search(code):  # times by job, stage and machine, which are nearly JSON
        pairs = re.findall(r"(\w+)\s*=\s*(\[[][\d\s.,]*\]|[\d.]+)", without_code_comments(text))
        keyed = "{" + ",".join(f'"{key}": {value}' for key, value in pairs) + "}"
        if nested := read_json(json_content(keyed), reading):
            return nested
    titles = re.findall(r"(?m)^([^\d,;\t|\n]+)\n\s*[\d.]+[\d\s.,;]*$", code)
    other_titles = [title for title in titles if says_other_data(title) or option_for(title)]
    has_titles = bool(other_titles) and any(map(says_times, titles))
    is_code = has_titles or _CODE.search(code)
    if re.match(r"\s*\d+(?!\d| [a-z]{4,}\s*\n)", code) or (if_sure and not is_code):
        return None
    blocks = _with_sizes(_runs(code_lines(text)), text)
    chosen = [b for b in blocks if not says_other_data(b.title)]
    chosen = [b for b in chosen if len(b.lines) > 1 or b.fits or _operations(b)]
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
    if triples := _operations(block):
        steps = [[*triple, str(step)] for step, triple in enumerate(triples)]
        grid = Grid.of(enumerate([["job", "machine", "time", "step"], *steps], lines[0].number - 1))
        return read_table(grid, replace(reading, rows=None), said)
    route = lines[0].cells[::2]
    if not size and len(route) > 1 and counts_up(route) and len(lines[0].cells) % 2 == 0:
        if all(line.cells[::2] == route for line in lines):
            size = Size(lines[0].number, len(lines), len(route), is_labelled=True)
    is_oblong = size is not None and not reading.rows and size.jobs != size.machines
    is_misfit = size and is_oblong and len(lines) not in (size.jobs, size.machines)
    if size and (block.is_bare or is_misfit or not (block.heads or block.fits)):
        return read_matrix(lines, size, reading, said)  # which says what does not fit
    rows = [(n.number, [n.label.strip(":= ")] * bool(n.label) + n.cells) for n in lines]
    if block.heads:
        corner = [""] * (len(rows[0][1]) - len(block.heads))
        rows.insert(0, (lines[0].number - 1, corner + block.heads))
    if size and is_oblong:
        reading = replace(reading, rows="jobs" if len(lines) == size.jobs else "machines")
    return read_table(Grid.of(rows), replace(reading, header=bool(block.heads)), said)


def _runs(lines: list[Line]) -> Iterator[Block]:
    """Runs of lines that are alike, each under the words that came last."""
    block: Block | None = None
    above: list[str] = []
    opening: list[Line] = []
    for line, below in zip(lines, [*lines, Line(0, [])][1:], strict=True):
        opening.append(line)
        if not line.cells:
            above.append(line.label)
            continue
        if line.label and kind_of(line.label) not in NUMBERED:
            opens = bool(below.cells) and not below.label and (line.in_brackets or not block)
            is_own = says_times(line.label) or says_other_data(line.label) or counted_by(line.label)
            if opens or is_own or (len(line.cells) == 1 and re.search("[:=]", line.label)):
                above.append(line.label)
                line = line._replace(label="")
        if block and not above and _continues(block, line):
            block.lines.append(line)
            opening = []
            continue
        if block:
            yield block
        heads = _heads(above, line)
        is_assigned = bool(above) and ":=" in above[-1]
        if heads and (name := above.pop().removesuffix(":=").rpartition(":")[0].strip()):
            above.append(name)
        near = [label for label in above[-3:] if len(label.split()) < 4 or label[-1] in ":="]
        told = [label for label in near if says_times(label) or says_other_data(label)]
        carried = block.title if block and len(block.lines) > 1 else ""  # as to a second matrix
        block = Block((told or above or [carried])[-1] + " :=" * is_assigned, [line], heads)
        block.opening, above, opening = opening, [], []
    if block:
        yield block


def _continues(block: Block, line: Line) -> bool:
    last = block.lines[-1]
    is_scalar = bool(block.title) and len(block.lines) == len(last.cells) == 1
    if last.in_brackets != line.in_brackets or (is_scalar and len(line.cells) > 1):
        return False
    if bool(last.label) != bool(line.label):  # unless a broken first cell looks like a label
        return len(last.text.split()) == len(line.text.split()) > 2 and ":" not in line.label
    return line.number <= last.number + 1 or len(last.cells) == len(line.cells)


def _heads(above: list[str], line: Line) -> list[str]:
    """The headings of the columns, if the words above are those."""
    last, width = "".join(above[-1:]), len(line.cells)
    if last.endswith(":="):
        heads = last[:-2].rpartition(":")[2].split()
        is_table = ":" in last[:-2] or (len(above) > 1 and above[-2].endswith(":"))
        return heads if is_table and len(heads) in (width, width - 1) else []
    heads = [] if counted_by(last) else re.findall(r"[^\W\d]{2,} \d+\b|\S+", last)
    known = sum(kind_of(head) in {*MACHINES, *NAMING, *NUMBERED, Kind.MACHINE} for head in heads)
    is_plausible = known * 2 > len(heads) or (line.label and not re.search("[:=]", last))
    return heads if is_plausible and len(heads) - width in (0, bool(line.label)) else []


def _with_sizes(blocks: Iterable[Block], text: str) -> list[Block]:
    """Gives each block the sizes last stated, and cuts one that is several instances long."""
    found = []
    sources = [stated_sizes(without_code_comments(text)), stated_sizes(text)]
    for block in blocks:
        for stated in sources:  # a comment's sizes count only where they fit
            earlier = [size for size in stated if size[0] <= block.lines[0].number]
            sizes = {noun: count for _, noun, count in [*reversed(stated), *earlier]}
            sized = replace(block, sizes=sizes, size_row=(earlier or stated or [(0, "", 0)])[-1][0])
            block = sized if stated is sources[0] or (sized.fits and not block.fits) else block
        lines, size = block.lines, block.size
        while size and 0 < (count := extent(lines, size)) < len(lines):
            last, line = lines[count - 1 : count + 1]
            if line.number == last.number + 1 and len(line.cells) == len(last.cells):
                break
            found.append(replace(block, lines=lines[:count]))
            block, lines = replace(block, opening=[]), lines[count:]
        is_rest = lines is not block.lines and not replace(block, lines=lines).fits
        found.append(replace(block, lines=lines, title="" if is_rest else block.title))
    return found


def _operations(block: Block) -> list[list[str]]:
    """The lines as job, machine and time, if each pair of the first two comes once."""
    tokens = [token for line in block.lines for token in line.text.split()]
    if block.heads or len(tokens) % 3 or len(tokens) < 12:
        return []
    rows = [tokens[at : at + 3] for at in range(0, len(tokens), 3)]
    counts = [len({row[axis] for row in rows}) for axis in (0, 1)]
    pairs = {(row[0], row[1]) for row in rows}
    if min(counts) < 2 or not len(pairs) == len(rows) == counts[0] * counts[1]:
        return []
    if not set(block.sizes.values()) <= set(counts):
        return []
    is_turned = counts[0] != block.sizes.get("jobs", counts[0]) or kind_of(rows[0][0]) in MACHINES
    return [[b, a, time] if is_turned else [a, b, time] for a, b, time in rows]
