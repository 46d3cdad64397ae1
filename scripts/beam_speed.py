"""Extensions scored a second by one wide search on the CPU: plain, and with each feature alone.

An extension is a living ant with a job that it may still take. The time is that of the whole
beam search: growing ants, dropping duplicates and selecting are all in it.
"""

import statistics
import sys
import time
from contextlib import closing
from pathlib import Path

import click

import gpu_aco
from gpu_aco._model.objective import choose_objective, pose
from gpu_aco._search.colony.opening import opening_guide
from gpu_aco.kernels.cpu.colony import ColonySteps

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from shops import FEATURES, dress, instance_of


def rate(shop: gpu_aco.Instance, objective: str, threads: int, ants: int) -> float:
    problem = pose(shop, choose_objective(objective))
    guide = opening_guide(problem)
    with closing(ColonySteps(problem, threads, 10**10)) as steps:
        steps.beam_search(guide, 1, lambda _: 1)
        began = time.perf_counter()
        steps.beam_search(guide, ants, lambda _: ants)
        return steps.searcher.extended / (time.perf_counter() - began) / 1e6


@click.command(help=__doc__)
@click.option("--ants", default=16384, show_default=True)
@click.option("--feature", "features", type=click.Choice(FEATURES), multiple=True)
@click.option("--repeats", default=3, show_default=True)
def main(ants: int, features: tuple[str, ...], repeats: int) -> None:
    plain = gpu_aco.read("ta111")
    one, two = (
        statistics.median(rate(plain, "flowtime", threads, ants) for _ in range(repeats))
        for threads in (1, 2)
    )
    click.echo(f"ta111: one thread {one:.0f} million a second; two {two / one:.2f} times that")
    for feature in features:
        shop = instance_of(dress("uniform", plain.jobs, plain.machines, 1, (feature,)))
        found = rate(shop, "tardiness" if feature == "due" else "flowtime", 1, ants // 4)
        click.echo(f"{feature}: {found:.0f} million, {found / one:.0%} of the plain rate")


if __name__ == "__main__":
    main()
