"""Cuts a model's data file into blocks of numbers, each with its title and any stated size."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from gpu_aco._files.read.headings import (
    MACHINES,
    NAMING,
    NUMBERED,
    Kind,
    kind_of,
    says_other_data,
    says_times,
)
from gpu_aco._files.read.lines import (
    Line,
    code_lines,
    counted_by,
    stated_sizes,
    without_code_comments,
)
from gpu_aco._files.read.matrix import Size, extent


@dataclass(eq=False)
class Block:
    title: str
    lines: list[Line]
    heads: list[str] = field(default_factory=list)
    sizes: dict[str, int] = field(default_factory=dict)  # of "jobs" and "machines", where stated
    size_row: int = 0
    opening: list[Line] = field(
        default_factory=list
    )  # its first line and the words above, as typed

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
        size = self.size
        return size is not None and (
            extent(self.lines, size) == len(self.lines) or bool(operations(self))
        )


def split_blocks(text: str) -> list[Block]:
    return _with_sizes(list(_runs(code_lines(text))), text)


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


def _with_sizes(blocks: list[Block], text: str) -> list[Block]:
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


def operations(block: Block) -> list[list[str]]:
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
