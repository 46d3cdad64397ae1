"""Times what a user waits for. Run it with nothing else running."""

import itertools
import json
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import click

import gpu_aco

COMMAND = [sys.executable, "-m", "gpu_aco"]
ROOT = Path(__file__).resolve().parent.parent
EXAMPLE = str(ROOT / "examples" / "workshop.csv")
BESIDE = click.option(
    "--beside",
    multiple=True,
    type=click.Path(exists=True, resolve_path=True, path_type=Path),
    help="Another checkout, to measure in the same run.",
)
sys.path.append(str(ROOT / "tests"))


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


def solved(checkout: Path, *arguments: object, **variables: str) -> tuple[dict[str, Any], float]:
    """The result of one checkout's command, and its wall seconds."""
    began, command = time.perf_counter(), [*COMMAND, "solve", *map(str, arguments), "--json"]
    variables = os.environ | variables | {"PYTHONPATH": str(checkout)}
    output = subprocess.run(command, check=True, capture_output=True, env=variables, cwd=checkout)
    return json.loads(output.stdout), time.perf_counter() - began


@main.command()
@BESIDE
def first(beside: tuple[Path, ...]) -> None:
    """The wait for compilation with an empty cache: wall time, less the solve's own."""
    with tempfile.TemporaryDirectory() as folder:
        for source, checkout in itertools.product(("ta051", "template"), (ROOT, *beside)):
            if source == "template":  # each checkout's own, which an older one can read
                source = str(Path(tempfile.mkdtemp(dir=folder), "template.xlsx"))
                command, variables = [*COMMAND, "template", source], {"PYTHONPATH": str(checkout)}
                subprocess.check_output(command, env=os.environ | variables, cwd=checkout)
            result, took = solved(checkout, source, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder))
            click.echo(f"{result['instance']}, {checkout.name}: {took - result['seconds']:.1f} s")


@main.command()
@BESIDE
@click.option("--threads", default=1, show_default=True)
def short(beside: tuple[Path, ...], threads: int) -> None:
    """Short limits in a new process. Run it twice, since the first run compiles."""
    from annealers import anneal
    from shops import dress, instance_of, value

    from gpu_aco._model.objective import choose_objective, pose

    def compare(name: str, mark: float | None, *arguments: object) -> None:
        for checkout in (ROOT, *beside):
            result, took = solved(checkout, *arguments, f"--threads={threads}")
            against = f"{result['objective'] / mark - 1:+.2%}" if mark else result["objective"]
            click.echo(f"{name}, {checkout.name}: {against} after {took:.2f} s")

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shop.json")
        longer = solved(ROOT, "ta117", "--time-limit=4", f"--threads={threads}")[0]["objective"]
        for seed in (1, 2, 3):
            flags = "--time-limit=0.4", f"--seed={seed}"
            shop = dress("uniform", 120, 8, seed, ("due", "setups"))
            path.write_text(json.dumps(shop))
            order = anneal(pose(instance_of(shop), choose_objective("tardiness")), 0.1, seed)
            mark = value(shop, order, "tardiness")
            compare("120 x 8 against the yardstick", mark, path, "--objective=tardiness", *flags)
            compare("ta117 against 4 s", longer, "ta117", *flags)
        shop = dress("uniform", 2000, 5, 1, ("due",)) | {"copies": [256] * 5}
        path.write_text(json.dumps(shop))
        compare("2,000 x 5 with 256 copies, 1 s", None, path, "--time-limit=1")


@main.command()
def start() -> None:
    """Start-up, the first schedule, and Ctrl-C."""
    seconds("solve", EXAMPLE)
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
        for count in (500, 3000):
            (shops := folder / f"shops-{count}").mkdir()
            for seed in range(count):
                gpu_aco.write(gpu_aco.generate(6, 3, seed=seed), shops / f"{seed}.csv")
            took, peak = peak_megabytes(
                "batch", shops, "--workers=1", "--output", folder / str(count)
            )
            click.echo(
                f"{count:,} of 6 x 3: {1000 * took / count:.1f} ms each in all, {peak:.0f} MB"
            )
        work = "batch", "ta061-ta090", "--iterations=1", "--ants=40000", "--threads=1", "--seed=1"
        one, two = (seconds(*work, "--workers", n, "--output", folder / f"on-{n}") for n in (1, 2))
        click.echo(f"one worker {one:.1f} s, two {two:.1f} s: {one / two:.2f} times")


@main.command()
@click.option("--runs", default=36)
def beside(runs: int) -> None:
    """A default batch of 50 x 5 beside whatever GPU is visible, against --backend cpu."""
    with tempfile.TemporaryDirectory() as name:
        gpu_aco.write(gpu_aco.generate(50, 5), shop := Path(name, "shop.csv"))
        for backend in ("cpu", "auto"):
            flags = f"--runs={runs}", "--seed=1", "--set=proofs=false", f"--backend={backend}"
            took = seconds("batch", shop, *flags, "--output", folder := Path(name, backend))
            lines = list(gpu_aco.BatchResult(folder).results())
            mean = statistics.mean(line["objective"] for line in lines)
            on_gpu = sum(line["backend"] == "cuda" for line in lines)
            click.echo(f"{backend}: {took:.1f} s, mean objective {mean:,.1f}, {on_gpu} on a GPU")


if __name__ == "__main__":
    main()
