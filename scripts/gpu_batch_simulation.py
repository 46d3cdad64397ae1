"""SIMULATED: how short a batch's time limit can be with a GPU, for the results of the cores alone.

Each core takes one shop at a time for the default limit. Under `--backend cuda` each also drives
the device, which they share in time. Only the device's side of a run is counted, and it has half
of its core. Nothing here times a GPU.
"""

import statistics
from dataclasses import replace

import click
import gpu_counts
from gpu_simulation import on_cores, simulate
from virtual_gpu import DEVICES, Assumptions, Prices

import gpu_aco
from gpu_aco._search.colony.settings import default_seconds
from gpu_aco._search.options import Options

_JOBS, _MACHINES = 100, 10
_BETWEEN = 0.03  # seconds to read, check and write a shop: `speed.py batch`


@click.command(help=__doc__)
@click.argument("limits", nargs=-1, type=float, required=True)
@click.option("--shops", "count", default=6, show_default=True, help="A sample of the batch.")
@click.option("--cores", default=2, type=click.IntRange(1, 4), show_default=True)
@click.option("--device", default="RTX 4090", type=click.Choice(list(DEVICES)))
def main(limits: tuple[float, ...], count: int, cores: int, device: str) -> None:
    shops = [gpu_aco.generate(_JOBS, _MACHINES, seed=seed + 1) for seed in range(count)]
    options = Options(time_limit=(usual := default_seconds(_JOBS, _MACHINES)), seed=1, threads=1)
    alone = Assumptions()
    shared = alone._replace(allowance=alone.allowance * cores, call=alone.call * 2, host=2)
    prices = Prices(DEVICES[device], shared, gpu_counts.count(options.pose(shops[0])))
    click.echo(f"The {device} is simulated, not measured: {shared}\n")
    on_cores(shops[0], options, busy=True)  # loads the kernels
    values = [on_cores(shop, options, busy=True).objective for shop in shops]
    click.echo("| Limit | Shops an hour | Against the cores | Mean flowtime | Worst |")
    click.echo("| --- " * 5 + f"|\n| {usual:.2f} s | {cores * 3600 / (usual + _BETWEEN):,.0f} |")
    for limit in limits:
        found = [simulate(shop, replace(options, time_limit=limit), prices) for shop in shops]
        gaps = [ours.objective / value - 1 for ours, value in zip(found, values, strict=True)]
        seconds = statistics.fmean(ours.seconds for ours in found) + _BETWEEN
        click.echo(
            f"| {limit:g} s | {cores * 3600 / seconds:,.0f} | {(usual + _BETWEEN) / seconds:.1f} "
            f"times | {statistics.fmean(gaps):+.3%} | {max(gaps):+.3%} |"
        )


if __name__ == "__main__":
    main()
