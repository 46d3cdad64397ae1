"""The files that `solve` and `evaluate` write: their flags, their checks, and the writing."""

import logging
import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import click

import gpu_aco
from gpu_aco._base.errors import InputError
from gpu_aco._cli.options import Keywords, _together
from gpu_aco._cli.terminal import say

if TYPE_CHECKING:
    from gpu_aco._model.result import Planned

_WRITERS = {"output": "write", "gantt": "plot_gantt", "convergence": "plot_convergence"}
_KINDS = {"output": "result", "gantt": "gantt", "convergence": "chart"}

output_options = _together(
    click.option("--output", metavar="FILE", help="Write the plan: .json, .csv, .tsv or .xlsx."),
    click.option("--gantt", metavar="FILE", help="Draw the plan: .html, .png, .svg or .pdf."),
    click.option(
        "--colour-by", type=click.Choice(["job", "product"]), default="job", show_default=True
    ),
)


class Outputs:
    def __init__(self, flags: Keywords) -> None:
        """Takes its own flags out of `flags`."""
        self.paths = {k: str(path) for k in _WRITERS if (path := flags.pop(k, None)) is not None}
        self._colour_by = flags.pop("colour_by")

    def check_paths(self, inputs: Iterable[str | None]) -> None:
        from gpu_aco._files.write.destination import check_not_in_use, check_output

        if len(set(map(os.path.realpath, self.paths.values()))) < len(self.paths):
            raise InputError("two outputs have the same path")
        for name, path in self.paths.items():
            check_output(path, kind=_KINDS[name], inputs=inputs)
            check_not_in_use(path)

    def check_shop(self, shop: "gpu_aco.Instance") -> None:
        from gpu_aco._files.write.plan import check_fits
        from gpu_aco._files.write.timeline import check_colouring

        check_fits(shop, self.paths.get("output", ""))
        check_colouring(shop, self._colour_by)

    def write(self, plan: "Planned", tell: Callable[[str], None] = say) -> bool:
        """Write all that can be written. One failure costs neither the others nor the summary."""

        def divert(record: logging.LogRecord) -> bool:
            tell(record.getMessage())  # in the form of the command's own notices
            return False

        written = True
        logging.getLogger("gpu_aco").addFilter(divert)
        for name, path in self.paths.items():
            options = {"colour_by": self._colour_by} if name == "gantt" else {}
            try:
                getattr(gpu_aco, _WRITERS[name])(plan, path, **options)
            except (OSError, InputError) as error:
                say(f"error: {error}")
                written = False
        logging.getLogger("gpu_aco").removeFilter(divert)
        return written
