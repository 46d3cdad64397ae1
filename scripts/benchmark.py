"""Run gpu-aco, and optionally rivals, on a suite at a time limit; print gaps by group.

SUITE is any of: a range such as ta001-ta120, with /STEP to take every STEP-th; `families`, which
is all nine at 100 x 10 and 300 x 6; `mixed`, which is ten shops with constraints, each with its own
objective; FAMILY:JOBS:MACHINES:SEED, with :FEATURE,FEATURE if wanted; instance files; or a folder
of constrained benchmarks with its best_known.csv.

A peer is a command, with {file}, {objective} and {seconds} filled in, that prints a zero-based
order as a JSON list on its last line, or null. Its order is re-evaluated here.
"""

import itertools
import json
import shlex
import statistics
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import TextIO

import click
from suites import Case, cases

import gpu_aco
from gpu_aco._base.choices import OBJECTIVES
from gpu_aco._model.objective import choose_objective, pose
from gpu_aco._search.options import parse_parameter


def run_peer(command: str, case: Case, seconds: float) -> list[int] | None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "shop.csv" if case.shop._problem.is_plain else "shop.json")
        gpu_aco.write(case.shop, file)
        fields = {"file": file, "objective": case.objective, "seconds": seconds}
        words = [word.format(**fields) for word in shlex.split(command)]
        try:
            done = subprocess.run(
                words, stdout=subprocess.PIPE, check=True, timeout=2 * seconds + 40
            )
        except subprocess.TimeoutExpired:
            return None
    return json.loads(done.stdout.splitlines()[-1])


def run_annealer(case: Case, seconds: float, seed: int) -> list[int]:
    from annealers import anneal

    return anneal(pose(case.shop, choose_objective(case.objective)), seconds, seed)


def summarise(gaps: dict[str, list[float]]) -> None:
    click.echo("\n| group | instances | mean gap | worst | below | equal |\n" + "| --- " * 6 + "|")
    for group, values in [*gaps.items(), ("all", [gap for row in gaps.values() for gap in row])]:
        counts = f"{sum(gap < 0 for gap in values)} | {values.count(0)}"
        spread = f"{statistics.fmean(values):+.3f}% | {max(values):+.3f}%"
        click.echo(f"| {group} | {len(values)} | {spread} | {counts} |")


@click.command(help=__doc__)
@click.argument("suite", nargs=-1, required=True)
@click.option("--time-limit", "seconds", default=10.0, show_default=True)
@click.option("--objective", type=click.Choice(OBJECTIVES), default="flowtime")
@click.option("--reference", multiple=True, help="A CSV of best-known or peers' values.")
@click.option("--annealer", is_flag=True, help="Take a plain annealer's value as the reference.")
@click.option("--peer", multiple=True, help="A peer's command.")
@click.option("--set", "parameters", multiple=True, help="A parameter of colony, as NAME=VALUE.")
@click.option("--backend", default="cpu")
@click.option("--threads", type=int)
@click.option("--seed", default=1)
@click.option("--part", type=(int, int), default=(0, 1), help="Take every N-th shop from the K-th.")
@click.option("--keep", type=click.File("a"), help="Append each result here, as a line of JSON.")
def main(
    suite: tuple[str, ...],
    seconds: float,
    objective: str,
    reference: tuple[str, ...],
    annealer: bool,
    peer: tuple[str, ...],
    parameters: tuple[str, ...],
    backend: str,
    threads: int | None,
    seed: int,
    part: tuple[int, int],
    keep: TextIO | None,
) -> None:
    gaps, settings = defaultdict(list), dict(map(parse_parameter, parameters))
    for case in itertools.islice(cases(suite, objective, reference), part[0], None, part[1]):
        shop, goal, known = case.shop, {"objective": case.objective}, case.best_known
        options = {"backend": backend, "threads": threads, "seed": seed, "parameters": settings}
        result = gpu_aco.solve(shop, time_limit=seconds, **goal, **options)
        proven = "" if result.gap is None else f", proven gap {result.gap:.3%}"
        line = f"{shop.name} {result.objective} in {result.seconds:.2f} s{proven}"
        if annealer:
            known = gpu_aco.evaluate(shop, run_annealer(case, seconds, seed), **goal).objective
        if known:
            gaps[case.group].append(gap := 100 * (result.objective / known - 1))
            line += f", {gap:+.3f}% to the reference"
        for order in (run_peer(command, case, seconds) for command in peer):
            value = order and gpu_aco.evaluate(shop, order, **goal).objective
            line += (
                f", peer {value} ({value / (result.objective or 1) - 1:+.2%})"
                if order
                else ", peer: none"
            )
        click.echo(line)
        if keep:
            about = {"best_known": known, "group": case.group}
            print(json.dumps(result.to_dict(brief=True) | about), file=keep, flush=True)
    if gaps:
        summarise(gaps)


if __name__ == "__main__":
    main()
