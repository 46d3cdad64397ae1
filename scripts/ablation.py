"""What each part of the colony earns: the loss, at equal time, when it is switched off.

SUITE is as for benchmark.py, and `parts` is the one of docs/benchmarks.md. A cell is the mean over
the seeds. It is left empty where the shop gives the part nothing to do.
"""

import statistics
import time
from unittest import mock

import click
from suites import Case, cases

import gpu_aco
from gpu_aco._base import clock
from gpu_aco._base.choices import OBJECTIVES
from gpu_aco._search.colony.settings import PARTS

# The fields of PlanSettings whose heuristic is off at 0.
_OF_PLANS = ("tilt", "rule_moves", "machine_moves", "product_moves", "colony_share", "reinsertions")
_USUAL = ("trails", "weighted_beams", "learning", "polishing", "annealing", "breeding")


def applies(part: str, case: Case) -> bool:
    is_plain_makespan = case.shop._problem.is_plain and case.objective == "makespan"
    return {"trails": not is_plain_makespan, "breeding": is_plain_makespan}.get(part, True)


def without(part: str) -> dict[str, object]:
    return {"plans": {part: 0}} if part in _OF_PLANS else {part: False}


def values(case: Case, parameters: dict[str, object], seeds: int, seconds: float) -> list[float]:
    options = {"backend": "cpu", "threads": 1, "time_limit": seconds, "parameters": parameters}
    return [
        gpu_aco.solve(case.shop, objective=case.objective, seed=seed + 1, **options).objective
        for seed in range(seeds)
    ]


@click.command(help=__doc__)
@click.argument("suite", nargs=-1, required=True)
@click.option("--time-limit", "seconds", default=1.5, show_default=True, help="Of CPU time.")
@click.option("--seeds", default=3, type=click.IntRange(2), show_default=True)
@click.option("--objective", type=click.Choice(OBJECTIVES), default="flowtime")
@click.option(
    "--without", "parts", type=click.Choice(PARTS + _OF_PLANS), multiple=True, default=_USUAL
)
@click.option(
    "--part", "cut", type=(int, int), default=(0, 1), help="Every N-th shop from the K-th."
)
def main(
    suite: tuple[str, ...],
    seconds: float,
    seeds: int,
    objective: str,
    parts: tuple[str, ...],
    cut: tuple[int, int],
) -> None:
    click.echo(f"| Shop | Objective | Spread | {' | '.join(f'No {part}' for part in parts)} |")
    click.echo("| --- " * (len(parts) + 3) + "|")
    # On one thread CPU time is a fair clock, and other work on the machine cannot disturb it.
    with mock.patch.object(clock, "time", mock.Mock(perf_counter=time.process_time)):
        for case in list(cases(suite, objective, ()))[cut[0] :: cut[1]]:
            values(case, {}, 1, seconds)  # loads the kernels
            whole = values(case, {}, seeds, seconds)
            mean = statistics.fmean(whole)
            cells = [
                f"{statistics.fmean(values(case, without(part), seeds, seconds)) / mean - 1:+.3%}"
                if applies(part, case)
                else ""
                for part in parts
            ]
            row = case.shop.name, case.objective, f"{statistics.stdev(whole) / mean:.3%}", *cells
            click.echo(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
