"""Clears the text around a table, and the decoration that a page or a document gave it."""

import html
import re
from collections import Counter

from gpu_aco._base.text import Unread, counted, listing
from gpu_aco._files.read.durations import is_time
from gpu_aco._files.read.grid import separator_of, split_text
from gpu_aco._files.read.headings import Kind, counts_machines, kind_of

_MARKED = re.compile(  # perhaps in a terminal's colours
    r"^[ \t]*(?:\x1b\[[\d;]*m)?(?:#(?!\d+\W.*\d)|//|%|-- |!|/\*|\* |```).*", re.MULTILINE
)
_TRAILING = re.compile(r'(\d[,;\t ]+[\d.:]+)[ \t]+(?:#|//)[^"\n]*')
_SENTENCE = re.compile(r"^(?=.{0,500}$)[^\t;|\n]*?(?: [a-z']+){3}[^\t;|\n]*[.:?!] *$", re.MULTILINE)
_LEADER = re.compile(r"(?<=[\w\s])(?: -{2}|[-._·]{3,}|…+) *(?=\w)")
_LABELLED = re.compile(r"^([^,;\t:=\n]+)(?:: |(?<!\d):| ?=) *(?=[\d.]+ *[,;\t])", re.MULTILINE)
_BOX = str.maketrans(
    dict.fromkeys("│┃║", "|")
    | dict.fromkeys("─━═", "-")
    | dict.fromkeys("┌┬┐├┼┤└┴┘╔╦╗╠╬╣╚╩╝╞╪╡", "+")
)
_REMARK = r"[(\[][^\W\d][^()[\]\n]*[)\]]"
_WRAPPED = re.compile(rf"(?m)^(.*[^\W\d].*)\n( *{_REMARK}.*)")
_SAMPLE = 20_000


def plain_table(text: str, notes: list[str]) -> str:
    """The table alone. Rows keep their numbers, except in HTML."""
    text = without_comments(_without_markup(text), notes)
    return _unstacked(_without_colons(_without_leaders(_with_whole_headings(text))))


def _without_markup(text: str) -> str:
    start = text[:_SAMPLE]
    if re.search(r"(?i)<t[dh][ >]", start):
        rows = re.split(r"(?i)<tr\b", re.sub(r"\s+", " ", text))[1:]
        cells = [re.findall(r"(?i)<t[dh]\b[^>]*>(.*?)(?=</?t[dhr]\b|</table|$)", r) for r in rows]
        return html.unescape(re.sub("<[^<>]*>", "", "\n".join(map("\t".join, cells))))
    if re.search(r"&.*\\\\", start):  # LaTeX
        text = re.sub(r"\\(begin|end|caption|label|cline)\b.*|\\\\|\\[a-z]+|[{}$_]", "", text)
        return text.replace("&", "\t")
    if re.search("[|│┃║]", start):
        return re.sub(r"\*\*([^*|\n]+)\*\*", r"\1", text.translate(_BOX))
    return text


def without_comments(text: str, notes: list[str]) -> str:
    """Blanks the comments, and the sentences above and below. "#1042,3,4" is an order."""
    if not _MARKED.search(text) and not re.search(r" (#|//)|[.:?!] *(\n|$)", text):
        return text
    sample = _SENTENCE.sub("", _TRAILING.sub(r"\1", _MARKED.sub("", text[:_SAMPLE])))
    separator = separator_of(sample)

    def cells(line: str) -> list[str]:
        return [c.strip(' "') for c in line.split(None if separator == " " else separator)]

    rows = [cells(line) for line in sample.split("\n")[:200] if line.strip()]
    if not (timed := [row for row in rows if any(map(is_time, row))]):
        return text
    width = Counter(map(len, timed)).most_common(1)[0][0]
    stems = {re.sub(r"\d+", "", row[0]) for row in timed}
    lines, comments, doubtful = _TRAILING.sub(r"\1", text).split("\n"), 0, list[int]()
    for index, line in enumerate(lines):
        if _MARKED.match(line):
            bare = line.lstrip("#/% \t")
            kept = line if len(cells(line)) == width else bare
            row, below = cells(kept), next(filter(None, lines[index + 1 : index + 9]), "#")
            known = sum(kind_of(cell) is not Kind.UNKNOWN for cell in row)
            if len(row) == width > 1 and sum(map(is_time, row[1:])) * 2 >= width - 1:
                if _is_a_name(row[0], stems):
                    continue
                doubtful.append(index + 1)
            elif len(row) == width and known * 2 > width * (separator == " "):
                if rows[0] is timed[0] and not _MARKED.match(below):
                    lines[index] = kept  # the header
                    continue
            lines[index], comments = "", comments + 1
        elif line.rstrip()[-1:] in ".:?!" and _SENTENCE.match(line):
            row = cells(line)
            has_times = (
                sum(map(is_time, row)) * 3 >= len(row)
                if separator == " "
                else any(map(is_time, row))
            )
            if not has_times and (separator == " " or len(row) != width):
                lines[index] = ""
                doubtful.append(index + 1)
    if doubtful:
        notes.append(Unread(f"rows left out as comments: {listing(doubtful, 6)}"))
    elif comments:
        notes.append(f"{counted(comments, 'comment line')} left out")
    return "\n".join(lines)


def _is_a_name(cell: str, stems: set[str]) -> bool:
    """ "#A7" is, unless the other jobs are A1 and A2; so are the headings "#" and "# machines"."""
    if kind_of(cell) is Kind.JOB or counts_machines(cell):
        return True
    is_like_the_rest = stems in ({""}, {re.sub(r"^[#%! ]+|\d+", "", cell)})
    is_marked_name = re.match(r"# ?\d|#\w|(?!#|//)\S+ ?[^\W\d]|[%!]\w", cell)
    return bool(is_marked_name) and not is_like_the_rest


def _with_whole_headings(text: str) -> str:
    """Puts a remark in brackets, such as a unit, back beside the heading from which it wrapped."""
    while wrap := _WRAPPED.search(text[:2000]):
        above, below = wrap[1].rstrip(), wrap[2].strip()
        remarks, start = re.findall(_REMARK, below), text[: wrap.start()]
        if (
            re.search(r"(?m)\d[ \t,;|]+\d+\s*$", f"{start}{above}")
            or start.count('"') % 2
            or above.count('"') % 2
        ):
            break
        if len(remarks) < 2 or re.search(r"\w", re.sub(_REMARK, "", below)):
            text = f"{start}\n{above} {below}{text[wrap.end() :]}"
            continue
        head, *rows = split_text(f"{above}\n{text[wrap.end() :]}").rows
        remarks = [x[1:-1] if kind_of(x) is Kind.NUMBERED_MACHINE else x for x in remarks]
        remarks = [""] * (len(head) - len(remarks)) + remarks
        head = [f"{heading} {remark}" for heading, remark in zip(head, remarks, strict=False)]
        return start + "\n".join(map("\t".join, [head, [], *rows]))
    return text


def _without_leaders(text: str) -> str:
    """Dashes or dots that keep columns in line where a page would swallow spaces."""
    lines = [line for line in text[:_SAMPLE].split("\n")[:60] if re.search(r"\d", line)]
    if sum(bool(_LEADER.search(line)) for line in lines) * 2 <= len(lines):
        return text
    if separator_of(text) != " ":
        return text
    return re.sub(r"(?<=\w) ?--(?=\w)", "  ", _LEADER.sub("  ", text))


def _without_colons(text: str) -> str:
    """In "Job 1: 15, 18", the colon ends a cell as the comma does."""
    lines = [line for line in text[:_SAMPLE].split("\n")[:60] if re.search("[,;\t]", line)]
    if lines and all(map(_LABELLED.match, lines)) and (separator := separator_of(text)) != " ":
        return _LABELLED.sub(lambda label: label[1] + separator, text)
    return text


def _unstacked(text: str) -> str:
    """A table copied from a page can arrive with each cell on a line of its own, or all on one."""
    lines = [line.strip("| ") for line in text[: 10**6].split("\n") if line.strip("| ")]
    if len(text) > 10**6 or any(re.search("[\t;|]", line) for line in lines):
        return text
    cells = lines[0].split() if len(lines) == 1 else lines
    marks = "".join("t" if is_time(cell) else "w" for cell in cells)
    if not (shape := re.fullmatch(r"(w{2,}?)((wt{2,})\3+|t+)", marks)):
        return text
    width = len(shape[3] or shape[1])
    if shape[3] is None and (kind_of(cells[0]) is not Kind.JOB or len(cells) % width):
        return text
    if len(shape[1]) not in (width, width - 1):
        return text
    cells = [""] * (width - len(shape[1])) + cells
    return "\n".join("\t".join(cells[at : at + width]) for at in range(0, len(cells), width))
