"""Reading instances and schedules, and writing results."""

import json
import sys
from pathlib import Path
from typing import Any

from gpu_aco._errors import InputError
from gpu_aco._files.destination import check_output as check_output
from gpu_aco._files.destination import write_atomically as write_atomically
from gpu_aco._files.grid import split_text
from gpu_aco._files.writers import write as write
from gpu_aco._files.writers import write_instance as write_instance
from gpu_aco._files.writers import write_result as write_result
from gpu_aco._instance import Instance, as_order
from gpu_aco._taillard import taillard_number, taillard_times


def read(source: Any, *, instance: Any = None, **reading: Any) -> Instance:
    if number := taillard_number(str(source)):
        return Instance(taillard_times(number), name=str(source))
    try:
        head, *rows = split_text(
            sys.stdin.read() if source == "-" else Path(source).read_text()
        ).rows
        times = [[float(cell) for cell in row[1:]] for row in rows]
        names = [row[0] for row in rows]
        return Instance(times, name=Path(source).stem, job_names=names, machine_names=head[1:])
    except (OSError, ValueError) as error:
        raise InputError(f"{source}: {error}") from None


def read_all(source: Any, **reading: Any) -> list[Instance]:
    return [read(source, **reading)]


def read_order(path: Any, instance: Instance) -> list[int]:
    return as_order(instance, json.loads(Path(path).read_text()))
