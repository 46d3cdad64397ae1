"""SIMULATED: what a GPU's side of a timed run reaches, against the cores. Nothing here times a GPU.

The devices and every assumption are in virtual_gpu.py. The CPU really does the simulated work, so
the whole table takes about four hours of one core: a shorter --seconds scales every time in it
alike. Instructions are counted on the emulator, which needs the CUDA packages, and are kept in
--counts.
"""

import json
import tempfile
from dataclasses import replace
from pathlib import Path
from unittest import mock

import click
import gpu_counts
import suites
from virtual_gpu import DEVICES, Assumptions, Prices, SimulatedClock, VirtualGpu

import gpu_aco
from gpu_aco._api import solve
from gpu_aco._base.clock import Clock
from gpu_aco._cli import benchmark
from gpu_aco._search.backends import Backend
from gpu_aco._search.colony import annealing, selection
from gpu_aco._search.options import Options
from gpu_aco._search.plans import annealing as plans
from gpu_aco._search.report import conclude

SHOPS = {
    "mixed-1": ("uniform:100:10:7:weights,due,release,setups", "tardiness"),
    "mixed-2": ("near-twins:150:6:7:due,setups", "tardiness"),
    "mixed-3": ("near-twins:120:10:7:weights,setups", "flowtime"),
    "plant-1": ("plant:100:3", "tardiness"),
    "plant-2": ("plant:80:5", "tardiness"),
    "plant-3": ("plant:100:6", "tardiness"),
    "makespan-1": ("ta081", "makespan"),
    "makespan-2": ("ta084", "makespan"),
    "makespan-3": ("ta087", "makespan"),
}
_MULTIPLES = 1, 3, 10  # of the device's time, that the cores get


def shop_of(word: str) -> gpu_aco.Instance:
    return next(suites.cases((word,), "", ())).shop


def simulate(shop: gpu_aco.Instance, options: Options, prices: Prices) -> gpu_aco.Result:
    """The device's side alone, with the settings that a race gives it."""
    problem, clock = options.pose(shop), SimulatedClock(prices.assumed.host)
    gpu = VirtualGpu("reference", 1, prices=prices, clock=clock)
    wide = {"breadth": gpu.resident_walkers(problem), "wide": True, "proofs": False}
    bred = gpu.free_of_charge(selection.bred)
    with mock.patch.object(annealing, "bred", bred), mock.patch.object(plans, "bred", bred):
        return _solve(shop, replace(options, parameters=wide), gpu, clock)


def on_cores(shop: gpu_aco.Instance, options: Options, busy: bool) -> gpu_aco.Result:
    """On a busy machine one thread does the work of all, in as many times the processor time."""
    if not busy:
        return _solve(shop, options, Backend("cpu", options.threads), Clock())
    options = replace(options, parameters={"breadth": options.threads})
    return _solve(shop, options, Backend("cpu", 1), SimulatedClock(1 / options.threads))


def _solve(shop: gpu_aco.Instance, options: Options, on: Backend, clock: Clock) -> gpu_aco.Result:
    problem = options.pose(shop)
    run = solve.start_run(problem, options, None, solve.Watcher(clock=clock))
    with clock.excluding_compilation(lambda _: None):
        solve._search(problem, options, options.settings(), on, run)
    return conclude(shop, options, problem, run, on.name)


def counts_for(name: str, folder: Path) -> gpu_counts.Counts:
    if not (kept := folder / f"{name}.json").exists():
        word, objective = SHOPS[name]
        counts = gpu_counts.count(Options(objective=objective).pose(shop_of(word)))
        folder.mkdir(exist_ok=True)
        kept.write_text(json.dumps(counts))
    return json.loads(kept.read_text())


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(SHOPS)))
@click.option("--seconds", default=10.0, show_default=True, help="The device's simulated time.")
@click.option("--device", "devices", multiple=True, type=click.Choice(list(DEVICES)))
@click.option("--threads", default=2, show_default=True, help="The cores; 0 leaves them out.")
@click.option("--busy", is_flag=True, help="Time the cores by processor time, on one thread.")
@click.option(
    "--rates", is_flag=True, help="Print only the rates that `doctor --benchmark` quotes."
)
@click.option("--seed", default=1, show_default=True)
@click.option("--assume", multiple=True, metavar="NAME=VALUE", help="Change an assumption.")
@click.option("--counts", default=Path(tempfile.gettempdir(), "gpu-aco-counts"), type=Path)
def main(
    names: tuple[str, ...],
    seconds: float,
    devices: tuple[str, ...],
    threads: int,
    busy: bool,
    rates: bool,
    seed: int,
    assume: tuple[str, ...],
    counts: Path,
) -> None:
    pairs = (text.split("=") for text in assume)
    assumed = Assumptions()._replace(**{name: float(value) for name, value in pairs})
    devices, limits = devices or tuple(DEVICES), [x * seconds for x in _MULTIPLES if threads]
    heads = [f"{threads} cores, {x:g} s" for x in limits] + [f"{x}, {seconds:g} s" for x in devices]
    click.echo(f"The GPUs are simulated, not measured: {assumed}\n")
    for device in devices if rates else ():
        prices = Prices(DEVICES[device], assumed, counts_for("makespan-1", counts))
        gpu = VirtualGpu("reference", 1, prices=prices, clock=SimulatedClock(0))
        click.echo(f"{device}: {benchmark.rates(gpu, gpu.clock)}")
    if rates:
        return
    click.echo(f"| Shop | {' | '.join(heads)} |\n" + "| --- " * (len(heads) + 1) + "|")
    for name in names or SHOPS:
        shop, counted = shop_of(SHOPS[name][0]), counts_for(name, counts)
        options = Options(SHOPS[name][1], time_limit=seconds, seed=seed, threads=threads or 1)
        on_cores(shop, replace(options, time_limit=2, threads=1), True)  # loads the kernels
        click.echo(f"| {name} |", nl=False)
        for limit in limits:
            found = on_cores(shop, replace(options, time_limit=limit), busy)
            click.echo(f" {found.objective:,} |", nl=False)
        for device in devices:
            found = simulate(shop, options, Prices(DEVICES[device], assumed, counted))
            click.echo(f" {found.objective:,} |", nl=False)
        click.echo()


if __name__ == "__main__":
    main()
