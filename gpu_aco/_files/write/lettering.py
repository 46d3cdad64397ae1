"""Names in charts: short but distinct, and in a font that has their letters."""

import logging
import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import takewhile

from gpu_aco._base.text import listing, printable

_WIDTH = 25
_HEAD, _CONTEXT = 8, 5  # letters kept from the start, and from just before names differ


def short_labels(names: Sequence[str]) -> list[str]:
    """Long names lose their middle. Those that then look alike show where they differ."""
    names = list(map(printable, names))
    half = _WIDTH // 2
    labels = [n if len(n) <= _WIDTH else f"{n[:half]}…{n[-half:]}" for n in names]
    for alike in _alike(labels):
        columns = zip(*(names[index] for index in alike), strict=False)
        shared = len(list(takewhile(lambda letters: len(set(letters)) == 1, columns)))
        begin = max(shared - _CONTEXT, _HEAD)
        for index in alike:
            name, end = names[index], begin + _WIDTH - _HEAD - 2
            gaps = "…" * (begin > _HEAD), "…" * (end < len(name))
            labels[index] = f"{name[:_HEAD]}{gaps[0]}{name[begin:end]}{gaps[1]}"
    for alike in _alike(labels):
        for index in alike:
            labels[index] += f" ({index + 1})"
    return labels


def bar_labels(names: Sequence[str]) -> list[list[str]]:
    """For each name, what a bar can say as it narrows. An order's number stands for it last."""
    names = list(map(printable, names))
    numbers = [max(re.findall(r"\d{3,}", name), key=len, default="") for name in names]
    counts, labels = Counter(numbers), []
    for name, number in zip(names, numbers, strict=True):
        lines = textwrap.wrap(name, max(len(name) * 2 // 3, 1), break_long_words=False)
        cuts = [name[:kept].strip() + "…" for kept in (14, 9, 6, 3) if kept < len(name) - 1]
        rest = [number] if number and counts[number] == 1 else cuts
        labels.append([name, *["\n".join(lines)] * (len(lines) == 2), *rest])
    return labels


def _alike(labels: list[str]) -> list[list[int]]:
    groups = defaultdict(list)
    for index, label in enumerate(labels):
        groups[label].append(index)
    return [group for group in groups.values() if len(group) > 1]


def families_for(texts: Iterable[str]) -> list[str]:
    """The usual font, then installed ones for the letters that it lacks. Warns of any left over."""
    from matplotlib import font_manager, rcParams

    def lacking(path: str, letters: set[str]) -> set[str]:
        font = font_manager.get_font(path)
        return {letter for letter in letters if not font.get_char_index(ord(letter))}

    families = list(rcParams["font.family"])
    letters = {letter for text in texts for letter in text if letter.isprintable()}
    missing = lacking(font_manager.findfont(font_manager.FontProperties()), letters)
    for family, path in _installed_fonts() if missing else ():
        with suppress(OSError, RuntimeError):  # removed or damaged since it was listed
            if (rest := lacking(path, missing)) != missing:
                families.append(family)
                if not (missing := rest):
                    break
    if missing:
        logging.getLogger("gpu_aco").warning(
            "no installed font has %s, so the chart shows boxes; install one that does, such as "
            "Noto Sans CJK, or draw the Gantt chart as .html",
            listing(sorted(missing), 5),
        )
    return families


def _installed_fonts() -> Iterator[tuple[str, str]]:
    """Families and their files, the plainest first."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    # Matplotlib lists the fonts once, and so misses one that was installed on our advice.
    for path in set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(path)
    upright = [font for font in fontManager.ttflist if font.style == "normal"]
    upright.sort(key=lambda f: (f.weight != 400, "Sans" not in f.name, "Mono" in f.name, f.name))
    for font in upright:
        if not font.name.replace(" ", "").startswith("LastResort"):  # a box for every letter
            yield font.name, font.fname
