"""From a path to bytes, and from bytes to text."""

import gzip
import io
import json
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import printable, quoted
from gpu_aco._files.read.headings import known_words

MOST_BYTES = 200_000_000
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1254", "cp932", "gb18030", "cp949", "latin-1")
_PLAIN = {"\r\r\n": "\n", "\r\n": "\n", "\r": "\n", "\ufeff": "", "\u200b": "", "\u00a0": " "}


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put the file's name before any InputError."""
    try:
        yield
    except InputError as error:
        label = "standard input" if place == "-" else printable(place)
        raise InputError(f"{label}: {error}") from None


def load(path: str | os.PathLike[str]) -> bytes:
    """The content of a file or of standard input, unzipped."""
    if path == "-" and sys.stdin is None:
        raise InputError("it is closed")
    try:
        if path == "-":
            data = _read_limited(getattr(sys.stdin, "buffer", sys.stdin))
        else:
            with open(path, "rb") as file:
                data = _read_limited(file, os.path.getsize(path))
        return _read_limited(gzip.open(io.BytesIO(data))) if data[:2] == b"\x1f\x8b" else data
    except FileNotFoundError:
        raise InputError("no such file") from None
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged: {error}") from None
    except (OSError, ValueError) as error:
        raise InputError(getattr(error, "strerror", None) or str(error)) from None


def _read_limited(stream: IO[bytes] | IO[str] | io.BufferedIOBase, stated_size: int = 0) -> bytes:
    data = bytearray()
    while max(stated_size, len(data)) <= MOST_BYTES:
        if not (chunk := stream.read(1 << 18)):
            return bytes(data)
        data += chunk.encode() if isinstance(chunk, str) else chunk
    raise InputError(f"the content is over the limit of {MOST_BYTES // 10**6} MB")


def decode(data: bytes, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """The text with plain line ends, and a note if the encoding had to be guessed."""
    if data.startswith(b"%PDF"):
        raise InputError("this is a PDF; save the table as .csv or .xlsx")
    notes: tuple[str, ...] = ()
    advice = "check --encoding" if encoding else "retype that row, or save the file as UTF-8"
    if (encoding := encoding or _evident_encoding(data)) is None:
        encoding = _likeliest_code_page(data)
        notes = (f"not UTF-8, so read as {encoding} (if names look wrong, give --encoding)",)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"row {row} is not valid {encoding}; {advice}") from None
    except (LookupError, ValueError):
        raise InputError(f"--encoding: {quoted(encoding)} is not a text encoding") from None
    text = text.rstrip("\0\x1a")  # padding, and the end mark of DOS
    if "\0" in text:
        raise InputError("this is not a text file or a workbook")
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    if not text.strip():
        raise InputError("the file is empty")
    return text, notes


def _evident_encoding(data: bytes) -> str | None:
    if (marked := json.detect_encoding(data[:4])) in ("utf-32", "utf-16", "utf-8-sig"):
        return marked.removesuffix("-sig")  # by its byte order mark
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if min(even, odd) * 10 < max(even, odd) > min(len(data), 400) // 6:
        return "utf-16-be" if even > odd else "utf-16-le"
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    accented = len(text) - len(text.encode("ascii", "ignore")) - broken
    # A stray byte in UTF-8 is reported: another code page would garble every name.
    return "utf-8" if accented >= 3 * broken else None


def _likeliest_code_page(data: bytes) -> str:
    """The one in which most headings make sense; among equals, the most widely used."""
    sense = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            start = data.decode(page)[:2000]
            cyrillic = re.findall(r"\b[\u0410-\u044f][\u0430-\u044f]{3,}\b", start)
            sense[page] = known_words(start), len(cyrillic)
    return max(sense, key=sense.__getitem__)
