"""The group of commands, and how errors become exit statuses."""

import atexit
import gc
import io
import logging
import os
import sys

import click

from gpu_aco import __version__
from gpu_aco._base.errors import BackendError, InputError
from gpu_aco._cli.batch import batch
from gpu_aco._cli.doctor import doctor
from gpu_aco._cli.examples import generate, template
from gpu_aco._cli.front import front
from gpu_aco._cli.solve import solve
from gpu_aco._cli.terminal import Notices, discard_messages, say
from gpu_aco._cli.tools import compare, evaluate


@click.group(commands=[solve, front, batch, evaluate, compare, template, generate, doctor])
@click.help_option("-h", "--help")
@click.version_option(__version__, prog_name="gpu-aco")
def commands() -> None:
    """Order jobs through a permutation flow shop, on an NVIDIA GPU or the CPU."""


def run(started: float) -> None:
    # Tearing down numba's objects one by one would add a third of a second to every run.
    atexit.register(gc.freeze)
    if sys.stderr is None:
        discard_messages()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that a console lacks
    logging.getLogger("gpu_aco").addHandler(Notices())
    sys.exit(_status(started))


def _status(started: float) -> int:
    try:
        return int(commands.main(prog_name="gpu-aco", obj=started, standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, BackendError, OSError, MemoryError) as error:
        say(f"error: {str(error) or 'out of memory'}")
        return 2 if isinstance(error, InputError) else 1
