"""Labelled lines of text. It imports no NumPy, so commands can load it for `--help`."""

import textwrap


def table(rows: dict[str, str]) -> str:
    wrapper = textwrap.TextWrapper(
        100, subsequent_indent=" " * 11, break_on_hyphens=False, break_long_words=False
    )
    lines = (f"{label:11}{line}" for label, text in rows.items() for line in text.split("\n"))
    return "\n".join(map(wrapper.fill, lines))
