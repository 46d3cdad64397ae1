"""The files of `solve` and `evaluate`: outputs are checked before the shop is read and solved."""

import os
from typing import TYPE_CHECKING

import click

import gpu_aco
from gpu_aco._base.errors import InputError
from gpu_aco._cli.options import Keywords, together
from gpu_aco._cli.reading_options import take_reading
from gpu_aco._cli.terminal import say

if TYPE_CHECKING:
    from gpu_aco._model.result import Planned

_WRITERS = {"output": "write", "gantt": "plot_gantt", "convergence": "plot_convergence"}
_KINDS = {"output": "result", "gantt": "gantt", "convergence": "chart"}

output_options = together(
    click.option("--output", metavar="FILE", help="Write the plan: .json, .csv, .tsv or .xlsx."),
    click.option("--gantt", metavar="FILE", help="Draw the plan: .html, .png, .svg or .pdf."),
    click.option(
        "--colour-by", type=click.Choice(["job", "product"]), default="job", show_default=True
    ),
)


class Files:
    def __init__(self, flags: Keywords) -> None:
        """Takes the flags for reading and writing out of `flags`."""
        self.paths = {k: str(path) for k in _WRITERS if (path := flags.pop(k, None)) is not None}
        self._instance, self._colour_by = flags.pop("instance"), flags.pop("colour_by")
        self._reading = take_reading(flags)

    def read_shop(self, source: str, *other_inputs: str | None) -> "gpu_aco.Instance":
        from gpu_aco._files.read.sources import read_one
        from gpu_aco._files.write.destination import check_not_in_use, check_output
        from gpu_aco._files.write.plan import check_fits
        from gpu_aco._files.write.timeline import check_colouring

        if len(set(map(os.path.realpath, self.paths.values()))) < len(self.paths):
            raise InputError("two outputs have the same path")
        inputs = [source, *other_inputs, *map(str, self._reading.values())]
        for name, path in self.paths.items():
            check_output(path, kind=_KINDS[name], inputs=inputs)
            check_not_in_use(path)
        shop = read_one(source, self._instance, self._reading)
        check_fits(shop, self.paths.get("output", ""))
        check_colouring(shop, self._colour_by)
        return shop

    def write(self, plan: "Planned") -> bool:
        """Write all that can be written. One failure costs neither the others nor the summary."""
        written = True
        for name, path in self.paths.items():
            options = {"colour_by": self._colour_by} if name == "gantt" else {}
            try:
                getattr(gpu_aco, _WRITERS[name])(plan, path, **options)
            except (OSError, InputError) as error:
                say(f"error: {error}")
                written = False
        return written
