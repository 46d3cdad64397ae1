"""Messages and progress. Both go to standard error, and neither may cost a run its result."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from gpu_aco._base.text import printable

_CLEAR = "\r\x1b[K"


def discard_messages() -> None:
    """Point standard error at nothing. Left closed, its number would go to the next file opened."""
    if (nowhere := os.open(os.devnull, os.O_WRONLY)) != 2:
        os.dup2(nowhere, 2)
        os.close(nowhere)
    os.set_inheritable(2, True)
    sys.stderr = sys.stderr or os.fdopen(2, "w", errors="backslashreplace", closefd=False)


def _on_a_terminal() -> bool:
    """Windows' NUL claims to be a terminal, but has no size."""
    try:
        return sys.stderr.isatty() and os.get_terminal_size(sys.stderr.fileno()) is not None
    except OSError:
        return False


def say(message: str) -> None:
    clear = _CLEAR if _on_a_terminal() else ""
    try:
        click.echo(f"{clear}gpu-aco: {printable(message)}", err=True)
    except OSError:  # a full disk, or a pipe that nobody reads
        discard_messages()


def number(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:,.15g}"


@contextmanager
def progress_line(describe: Callable[[], str], wanted: bool) -> Iterator[None]:
    """Redraw one line five times a second, on a terminal only."""
    if not (wanted and _on_a_terminal()):
        yield
        return
    from tqdm import tqdm

    finished = threading.Event()
    with tqdm(bar_format="{desc}", leave=False, **_size()) as line:

        def redraw() -> None:
            while not finished.wait(0.2):
                line.set_description_str(describe())

        thread = threading.Thread(target=redraw, daemon=True)
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()


@contextmanager
def progress_bar(wanted: bool) -> Iterator[Callable[[int, int], None] | None]:
    """A function that shows how many of a total are done, on a terminal only."""
    if not (wanted and _on_a_terminal()):
        yield None
        return
    from tqdm import tqdm

    with tqdm(unit=" runs", leave=False, **_size()) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show


def _size() -> dict[str, int]:
    """tqdm draws nothing on a terminal that reports no size."""
    columns, lines = os.get_terminal_size(sys.stderr.fileno())
    return {"ncols": (columns or 80) - 1, "nrows": lines or 24}
