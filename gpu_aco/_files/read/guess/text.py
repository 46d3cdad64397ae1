"""Text in no named format: a size and numbers, a model's data file, or a table."""

import re

from gpu_aco._base.errors import InputError
from gpu_aco._files.read.draft import Draft, Found, Neighbour, attempt, noted
from gpu_aco._files.read.grid import MOST_CELLS, Grid, separator_of, split_text
from gpu_aco._files.read.guess.model_data import read_model_data
from gpu_aco._files.read.guess.pasted import plain_table
from gpu_aco._files.read.guess.several import read_tables
from gpu_aco._files.read.guess.sizes import read_by_size
from gpu_aco._files.read.guess.table import read_table
from gpu_aco._files.read.lines import stated_sizes
from gpu_aco._files.read.reading import Reading
from gpu_aco._model.ticks import MOST_OPERATIONS, check_size

_SAMPLE = 20_000
_FACTORIES = re.compile(r"(?im)^[^\d\n]{0,30}factories[ \t:=]+(\d+)[ \t;]*$")


def guess_text(text: str, reading: Reading) -> Found:
    found = _guess(text, reading)
    if count := _FACTORIES.search(text[:_SAMPLE]):  # which can pass for a title
        grid = Grid.of([(text.count("\n", 0, count.start()) + 1, [count[1]])])
        for draft in (draft for draft in found if isinstance(draft, Draft)):
            others = [own for own in draft.neighbours if "factories" not in own.title.lower()]
            draft.neighbours = [Neighbour("factories", grid), *others]
    return found


def _guess(text: str, reading: Reading) -> Found:
    if found := read_model_data(text, reading, if_sure=True):
        return found
    is_short, notes = len(text) <= MOST_OPERATIONS, list[str]()
    try:
        if not (found := read_by_size(text, reading)):
            if not is_short:
                _refuse_oversize(text, reading)
            found = noted(read_tables(split_text(plain_table(text, notes)), reading), *notes)
    except InputError:
        if is_short and (second := read_model_data(text, reading, if_sure=False)):
            return second
        raise
    stated = {noun: count for _, noun, count in reversed(stated_sizes(text[:_SAMPLE]))}
    shape = found[0].shop.ticks.shape if isinstance(found[0], Draft) else None
    belies_stated_size = len(stated) == 2 and (stated["jobs"], stated["machines"]) != shape
    if belies_stated_size and is_short and not (reading.columns or reading.quantity):
        return read_model_data(text, reading, if_sure=False) or found
    return found


def _refuse_oversize(text: str, reading: Reading) -> None:
    """Judges the size from the first rows, since splitting them all takes minutes and gigabytes."""
    start, separator = text[: text.rfind("\n", 0, _SAMPLE) + 1], separator_of(text)
    rows = text.count("\n") + (text[-1] != "\n") - re.subn(r"\n[ \t,;|]*(?=\n)", "", text)[1]
    sample = attempt("", lambda: read_table(split_text(plain_table(start, [])), reading))
    sampled = sum(bool(line.strip(" \t,;|")) for line in start.split("\n"))
    if isinstance(sample, Draft) and sample.shop.jobs * 2 > sampled > 20:  # a row for each job
        check_size(sample.shop.jobs + rows - sampled, sample.shop.machines)
    last = text[text.rstrip().rfind("\n") + 1 :]
    width = re.subn(r"\S+", "", last)[1] if separator == " " else last.count(separator) + 1
    if rows * width > MOST_CELLS:
        raise InputError(f"the table is over {MOST_CELLS:,} cells")
    if sampled <= 20:  # a few very long rows, less their labels
        check_size(max(width - 1, 1), max(rows - 1, 1))
