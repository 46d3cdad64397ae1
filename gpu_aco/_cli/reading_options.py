"""The flags that say what a file leaves open. Each is a keyword of `gpu_aco.read`."""

import click

from gpu_aco._base.choices import DATE_ORDERS, FLOWS, PARALLEL
from gpu_aco._cli.options import Command, Keywords

# A flag's choices or the name of its value, and its help.
_FLAGS: dict[str, tuple[tuple[str, ...] | str | None, str]] = {
    "--due": ("COLUMN", "The column of due dates, or 'none'.  [default: found by its heading]"),
    "--weights": ("COLUMN", "How much each job counts."),
    "--release": ("COLUMN", "When each job can start."),
    "--products": ("COLUMN", "Each job's product, for changeovers."),
    "--setup": ("COLUMN", "A fixed setup time before each job; or a column for each machine."),
    "--setups": ("FILE", "Changeover times: a matrix by product, or from, to and time rows."),
    "--after": ("COLUMN", "The jobs that have to come earlier."),
    "--first": ("COLUMN", "Numbers the jobs that the order begins with."),
    "--waits": ("A,B,...", "The time that a job needs after a stage, on no machine."),
    "--max-waits": ("A,B,...", "The longest that a job may wait after a stage."),
    "--sublots": ("COLUMN", "In how many equal parts a job moves on."),
    "--unbroken": ("A,B,...", "The stages whose work must never pause, or 'all'."),
    "--overtaking/--no-overtaking": (None, "Whether each machine may have an order of its own."),
    "--flow": (FLOWS, "What a job does between machines.  [default: buffered]"),
    "--shop": ("FILE", "Machines, changeovers and shifts, from a template workbook or JSON."),
    "--start": ("DATE", "When the plan begins, such as '2027-01-04 06:00'."),
    "--unit": ("s|min|h|d", "The unit of times that state none."),
    "--dates": (DATE_ORDERS, "What 03/04/2027 means."),
    "--rows": (("jobs", "machines"), "What a row of the file is."),
    "--header/--no-header": (None, "Whether the first row is a header or holds times."),
    "--names": ("COLUMN", "The column of job names, or 'none'."),
    "--columns": ("A,B,...", "The machines' columns, in the line's order."),
    "--ignore": ("A,B,...", "Columns that are not machines."),
    "--totals": ("N,N,...", "The rows that are not jobs, or 'none'."),
    "--quantity": ("COLUMN", "Multiply each job's times by this column."),
    "--parallel": (PARALLEL, "What to make of alternative machines at a stage."),
    "--empty": (("error", "zero", "skip"), "What an empty cell means."),
    "--decimal": (("point", "comma"), "The file's decimal mark."),
    "--encoding": ("NAME", "The file's encoding, such as cp1250."),
}


def reading_options(command: Command) -> Command:
    """Add the flags to a click command. One that is not given arrives as None."""
    for flag, (value, text) in reversed(_FLAGS.items()):
        kind, name = (click.Choice(value), None) if isinstance(value, tuple) else (None, value)
        command = click.option(flag, default=None, type=kind, metavar=name, help=text)(command)
    return command


def take_reading(flags: Keywords) -> Keywords:
    """Remove the reading flags from `flags`, and return those that were given."""
    names = (flag.split("/")[0][2:].replace("-", "_") for flag in _FLAGS)
    return {name: value for name in names if (value := flags.pop(name)) is not None}
