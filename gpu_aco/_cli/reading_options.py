"""The flags that settle what a file leaves open. Each is a keyword of `gpu_aco.read`."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., Any])

_FLAGS: dict[str, dict[str, Any]] = {
    "--rows": {"type": click.Choice(["jobs", "machines"]), "help": "What a row of the file is."},
    "--header/--no-header": {"help": "Whether the first row is a header or holds times."},
    "--names": {"metavar": "COLUMN", "help": "The column of job names, or 'none'."},
    "--columns": {"metavar": "A,B,...", "help": "The machines' columns, in the line's order."},
    "--ignore": {"metavar": "A,B,...", "help": "Columns that are not machines."},
    "--totals": {"metavar": "N,N,...", "help": "The rows that are not jobs, or 'none'."},
    "--quantity": {"metavar": "COLUMN", "help": "Multiply each job's times by this column."},
    "--empty": {"type": click.Choice(["error", "zero"]), "help": "What an empty cell means."},
    "--decimal": {"type": click.Choice(["point", "comma"]), "help": "The file's decimal mark."},
    "--encoding": {"metavar": "NAME", "help": "The file's encoding, such as cp1250."},
}
READING_NAMES = tuple(flag.split("/")[0].removeprefix("--") for flag in _FLAGS)


def reading_options(command: _Command) -> _Command:
    """Add the flags to a click command. One that is not given arrives as None."""
    for flag, settings in reversed(_FLAGS.items()):
        command = click.option(flag, default=None, **settings)(command)
    return command
