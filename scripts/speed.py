"""Times what a user waits for. Run it with nothing else running."""

import json
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click

import gpu_aco

COMMAND = [sys.executable, "-m", "gpu_aco"]
EXAMPLE = str(Path(__file__).parent.parent / "examples" / "workshop.csv")


@click.group(help=__doc__)
def main() -> None:
    pass


def seconds(*arguments: object, **variables: str) -> float:
    began = time.perf_counter()
    command = [*COMMAND, *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | variables)
    return time.perf_counter() - began


def peak_megabytes(*arguments: object) -> tuple[float, float]:
    """Wall seconds, and the peak memory of the command's largest process (on Linux)."""
    began = time.perf_counter()
    process = subprocess.Popen([*COMMAND, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise click.ClickException(f"gpu-aco {arguments[0]} failed")
    return time.perf_counter() - began, usage.ru_maxrss / 1000


@main.command()
def start() -> None:
    """Start-up, the first compilation, the first schedule, and Ctrl-C."""
    with tempfile.TemporaryDirectory() as cache:
        click.echo(
            f"first solve, compiling: {seconds('solve', EXAMPLE, NUMBA_CACHE_DIR=cache):.1f} s"
        )
    for arguments in (["--help"], ["solve", EXAMPLE]):
        click.echo(
            f"{arguments[0]}: {statistics.median(seconds(*arguments) for _ in range(7)):.2f} s"
        )
    for limit in (1, 3):
        began = time.perf_counter()
        output = subprocess.check_output(
            [*COMMAND, "solve", "ta111", f"--time-limit={limit}", "--json"]
        )
        took = time.perf_counter() - began
        click.echo(f"ta111, limit {limit} s: {json.loads(output)['objective']} after {took:.2f} s")
    with subprocess.Popen([*COMMAND, "solve", "ta111"], stdout=subprocess.DEVNULL) as process:
        time.sleep(8)
        began = time.perf_counter()
        process.send_signal(signal.SIGINT)
    click.echo(f"Ctrl-C to exit: {time.perf_counter() - began:.2f} s")


@main.command()
def large() -> None:
    """The time limit and the memory cap on 5,000 jobs and 20 machines."""
    with tempfile.TemporaryDirectory() as folder:
        gpu_aco.write(gpu_aco.generate(5000, 20), path := Path(folder, "large.csv"))
        for objective in ("flowtime", "makespan"):
            took, peak = peak_megabytes("solve", path, "--time-limit=10", "--objective", objective)
            click.echo(f"{objective}: {took:.2f} s, {peak:.0f} MB")


@main.command()
@click.option("--instances", default=10)
def paper(instances: int) -> None:
    """aco-all with the paper's settings on 500 jobs and two machines."""
    shops = [gpu_aco.generate(500, seed=seed) for seed in range(1, instances + 1)]
    gpu_aco.solve(shops[0], algorithm="aco-all", backend="cpu", iterations=1)
    for threads in (1, 2):
        options = {"algorithm": "aco-all", "backend": "cpu", "threads": threads, "seed": 1}
        results = [gpu_aco.solve(shop, **options) for shop in shops]
        times = [result.seconds for result in results]
        rate = sum(10 * result.iterations for result in results) / sum(times)
        click.echo(
            f"threads {threads}: mean {statistics.mean(times):.2f} s, most {max(times):.2f} s, "
            f"{rate:,.0f} tours a second"
        )
    click.echo("Without local search, which would take the reference hours:")
    for backend, threads, iterations in (("reference", 1, 3), ("cpu", 1, 50), ("cpu", 2, 50)):
        options = {"backend": backend, "threads": threads, "iterations": iterations, "seed": 1}
        result = gpu_aco.solve(
            shops[0], algorithm="aco-all", parameters={"local_search": "off"}, **options
        )
        rate = 10 * result.iterations / result.seconds
        click.echo(f"{backend}, threads {threads}: {rate:,.1f} tours a second")


@main.command()
def batch() -> None:
    """A batch's overhead, its gain from a second worker, and its memory."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for count in (1000, 10_000):
            (shops := folder / f"shops-{count}").mkdir()
            for seed in range(count):
                gpu_aco.write(gpu_aco.generate(6, 3, seed=seed), shops / f"{seed}.csv")
            took, peak = peak_megabytes(
                "batch", shops, "--workers=1", "--output", folder / str(count)
            )
            click.echo(
                f"{count:,} of 6 x 3: {1000 * took / count:.1f} ms each in all, {peak:.0f} MB"
            )
        work = "batch", "ta061-ta100", "--iterations=1", "--ants=40000", "--threads=1", "--seed=1"
        one, two = (seconds(*work, "--workers", n, "--output", folder / f"on-{n}") for n in (1, 2))
        click.echo(f"one worker {one:.1f} s, two {two:.1f} s: {one / two:.2f} times")


if __name__ == "__main__":
    main()
