"""`gpu-aco front`."""

import json
from collections import deque
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gpu_aco._base.choices import OBJECTIVES
from gpu_aco._cli.options import instance_option, json_option, run_options
from gpu_aco._cli.reading_options import reading_options, take_reading
from gpu_aco._cli.signals import Signals
from gpu_aco._cli.terminal import number, progress_line, say

if TYPE_CHECKING:
    from gpu_aco import Front

_MOST_ROWS = 12


@click.command()
@click.argument("source")
@instance_option
@click.option("--objectives", default="flowtime,makespan", help=f"Two of {', '.join(OBJECTIVES)}.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Wall time, for the whole front.")
@run_options
@click.option("--output", metavar="FILE", help="Write the front: .json, .csv or .tsv.")
@click.option("--plot", metavar="FILE", help="Draw the front: .png, .svg or .pdf.")
@click.option(
    "--plans", metavar="FILE", help="Write each point's plan: plan.csv gives plan-1.csv..."
)
@json_option
@reading_options
@click.pass_obj
def front(
    started: float, source: str, instance: str | None, objectives: str, as_json: bool, **flags: Any
) -> int:
    """Find the plans for SOURCE that no other beats on both of two objectives."""
    from gpu_aco._api.front import front_of
    from gpu_aco._api.solve import Watcher
    from gpu_aco._base.clock import Clock
    from gpu_aco._files.read.sources import read_one
    from gpu_aco._files.write.destination import check_output
    from gpu_aco._files.write.writers import write
    from gpu_aco._search.options import Options

    reading = take_reading(flags)
    paths = output, plot, plans = [flags.pop(name) for name in ("output", "plot", "plans")]
    for path, kind in zip(paths, ("front", "chart", "result"), strict=True):
        if path is not None:
            check_output(path, kind=kind, inputs=[source, *map(str, reading.values())])
    options, shop = Options(**flags), read_one(source, instance, reading)
    for warning in shop.warnings:
        say(f"warning: {warning}")
    signals, clock, seen = Signals(), Clock(started), deque([1], maxlen=1)

    def describe() -> str:
        return f"{clock.seconds:6.1f} s  {'compiling' if clock.paused else f'{seen[0]} plans'}"

    with progress_line(describe, True):
        watcher = Watcher(clock, interrupt=signals.stop)
        found = front_of(shop, objectives, options, watcher, seen.append)
    click.echo(json.dumps(found.to_dict()) if as_json else _table(found))
    if output:
        found.write(output)
    if plot:
        found.plot(plot)
    for count, point in enumerate(found.points if plans else (), 1):
        write(point, Path(plans).with_stem(f"{Path(plans).stem}-{count}"))
    signals.exit_if_received()
    return 0


def _table(found: "Front") -> str:
    import numpy as np

    from gpu_aco._search.front.archive import spread_out

    values = np.array([point.values for point in found.points])
    lines = [f"point{found.objectives[0]:>18}{found.objectives[1]:>18}"]
    for row in (shown := sorted({*spread_out(values, _MOST_ROWS), found.knee})):
        cells = "".join(f"{number(value):>18}" for value in found.points[row].values)
        lines.append(f"{row + 1:5}{cells}{'  knee' if row == found.knee else ''}")
    why = "the front is exact" if found.stop_reason == "optimal" else found.stop_reason
    run = f"seed {found.seed}, {found.backend}, {found.seconds:.1f} s: {why}"
    return "\n".join([*lines, f"{found.instance}: {len(shown)} of {len(values)} points; {run}"])
