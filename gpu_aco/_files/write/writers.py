"""Results and instances as JSON, CSV, TSV and xlsx."""

import itertools

from gpu_aco._base.errors import InputError
from gpu_aco._files.write.destination import PathLike, check_output, write_atomically
from gpu_aco._files.write.instances import write_instance
from gpu_aco._files.write.plan import check_fits, plan_workbook
from gpu_aco._files.write.text_formats import delimited, encoded, json_text
from gpu_aco._model.instance import Instance
from gpu_aco._model.operations import operations_table
from gpu_aco._model.result import Planned


def write(result: Planned | Instance, path: PathLike) -> None:
    """Save a Result, an Evaluation or an Instance.

    Parameters
    ----------
    result
        What `solve` or `evaluate` returned, or an Instance.
    path
        A .json, .csv, .tsv or .xlsx file, which is replaced in one step.

    Raises
    ------
    InputError
        If the path cannot be written, is the instance's own file, or the format cannot hold it all.
    OSError
        If the writing fails, as on a full disk. The old file is then left as it was.
        If another program has locked it, the new one is saved beside it, and the error says where.
    """
    if isinstance(result, Instance):
        return write_instance(result, path)
    if not isinstance(result, Planned):
        kind = type(result).__name__
        raise InputError(f"write takes a Result, an Evaluation or an Instance, not {kind}")
    extension = check_output(path, inputs=result._schedule.shop._inputs)
    check_fits(result._shop, path)
    if extension == ".json":
        data = json_text(result.to_dict()).encode()
    elif extension == ".xlsx":
        data = plan_workbook(result)
    else:
        table = operations_table(result._schedule)
        rows = itertools.chain([list(table)], zip(*table.values(), strict=True))
        data = encoded(delimited(rows, extension))
    write_atomically(path, data)
