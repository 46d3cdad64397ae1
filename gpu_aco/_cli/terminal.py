"""Messages and progress. Both go to standard error, and neither may cost a run its result."""

import logging
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from gpu_aco._base.text import printable


def discard_messages() -> None:
    """Point standard error at nothing. Left closed, its number would go to the next file opened."""
    if (nowhere := os.open(os.devnull, os.O_WRONLY)) != 2:
        os.dup2(nowhere, 2)
        os.close(nowhere)
    os.set_inheritable(2, True)
    sys.stderr = sys.stderr or os.fdopen(2, "w", errors="backslashreplace", closefd=False)


def _terminal_width() -> int:
    """0 if standard error is no terminal. Windows' NUL claims to be one, but has no size."""
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except (OSError, ValueError):
        return 0


def _show(text: str) -> None:
    """In place of the progress line, if there is one."""
    if width := _terminal_width():
        text = f"\r{' ' * (width - 1)}\r{text}"
    try:
        click.echo(text, err=True, nl=False)
    except OSError:  # a full disk, or a pipe that nobody reads
        discard_messages()


def say(message: str) -> None:
    _show(f"gpu-aco: {printable(message)}\n")


class Notices(logging.Handler):
    """Says what the library logs."""

    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def number(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:,.15g}"


@contextmanager
def progress_line(describe: Callable[[], str], wanted: bool) -> Iterator[None]:
    """Redraw one line five times a second, on a terminal only."""
    finished = threading.Event()

    def redraw() -> None:
        while wanted and (width := _terminal_width()) and not finished.wait(0.2):
            _show(describe()[: width - 1])

    thread = threading.Thread(target=redraw, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
        _show("")
