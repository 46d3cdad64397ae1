"""Print what can be known of the CUDA kernels without a GPU: resources, and counts of work.

Instructions are PTX, counted on the emulator. None of this is a timing.
"""

import copy
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import click
from kernel_resources import ARCHITECTURES, all_kernels, usage

import gpu_aco
from gpu_aco._model.objective import choose_objective, pose
from gpu_aco._search.backends import Backend
from gpu_aco._search.colony.opening import opening_guide, opening_walk
from gpu_aco._steps.colony import Steps
from gpu_aco._steps.problem import Problem

if TYPE_CHECKING:
    from gpusim.counters import Stats


def counted(work: Callable[[], object]) -> "Stats":
    import gpusim

    gpusim.stats.reset()
    with gpusim.override(checks=False):
        work()
    return copy.deepcopy(gpusim.stats)


def steps_on(backend: str, problem: Problem) -> Steps:
    return Backend(backend, 1).load("colony").ColonySteps(problem, 1, 10**9)


def beam_counts(
    objective: str, jobs: int, machines: int, ants: int, survivors: int = 0
) -> tuple["Stats", int]:
    """The emulator's counts for one beam search, and how many extensions it scored."""
    problem = pose(gpu_aco.generate(jobs, machines), choose_objective(objective))
    guide = opening_guide(problem)
    cpu, gpu = steps_on("cpu", problem), steps_on("cuda", problem)
    cpu.beam_search(guide, ants, lambda _: survivors or ants)
    return counted(
        lambda: gpu.beam_search(guide, ants, lambda _: survivors or ants)
    ), cpu.searcher.extended


def instructions_a_machine(objective: str) -> float:
    """What each further machine adds to an extension. One ant's warp does the work of 32 ants."""
    name, costs = "score_one_sided" if objective == "flowtime" else "score_two_sided", []
    for machines in (4, 24):
        stats, extensions = beam_counts(objective, 100, machines, 288, survivors=1)
        costs.append(stats.kernels[name].thread_instructions / (32 * extensions))
    return (costs[1] - costs[0]) / 20


def walk_counts(objective: str, steps: int) -> tuple["Stats", int]:
    problem = pose(gpu_aco.generate(100, 20), choose_objective(objective))
    walk, gpu = opening_walk(problem, 4, steps, 5), steps_on("cuda", problem)
    return counted(lambda: gpu.walk(walk, bool)), 4 * steps


def paper_counts(iterations: int) -> tuple["Stats", int]:
    options = {"algorithm": "aco-all", "backend": "cuda", "fallback": False, "seed": 1}
    solve = partial(gpu_aco.solve, gpu_aco.generate(100), iterations=iterations, **options)
    return counted(solve), iterations * 10 * 100


def print_resources() -> None:
    names = " | ".join(f"sm_{name.replace('.', '')}" for name in ARCHITECTURES)
    click.echo("Registers and occupancy, then the most bytes or instructions on any of them.\n")
    click.echo(f"| Kernel | {names} | Shared | Spills | Stack | float64 or 64-bit division |")
    click.echo("| --- " * (len(ARCHITECTURES) + 5) + "|")
    for name, kernel in sorted(all_kernels().items()):
        rows = usage(kernel).values()
        cells = [f"{row.registers}, {row.occupancy:.0%}" for row in rows]
        worst = ("shared_bytes", "spill_bytes", "stack_bytes", "slow_instructions")
        cells += [str(max(getattr(row, field) for row in rows)) for field in worst]
        click.echo(f"| `{name}` | {' | '.join(cells)} |")


def print_counts(title: str, unit: str, stats: "Stats", units: int) -> None:
    click.echo(
        f"\n{title}: {stats.launches} launches, {stats.syncs} host waits, "
        f"{stats.host_to_device.bytes:,} bytes in, {stats.device_to_host.bytes:,} out\n\n"
        f"| Kernel | Launches | Instructions {unit} | Lane use |\n| --- | --- | --- | --- |"
    )
    for name, kernel in stats.kernels.items():
        if name in all_kernels():
            each = kernel.thread_instructions / units
            click.echo(
                f"| `{name}` | {kernel.launches} | {each:,.1f} | {kernel.lane_utilisation:.0%} |"
            )


@click.command(help=__doc__)
@click.option("--resources/--no-resources", default=True)
def main(resources: bool) -> None:
    import gpusim

    gpusim.install()
    if resources:
        print_resources()
    for objective, moves in (("flowtime", 200), ("makespan", 20)):
        for ants in (2048, 32):
            title = f"A beam search of {ants} ants, 100 x 20, {objective}"
            print_counts(title, "an extension", *beam_counts(objective, 100, 20, ants))
        click.echo(f"\nEach machine of an extension: {instructions_a_machine(objective):.1f}")
        print_counts(f"A walk, 100 x 20, {objective}", "a move", *walk_counts(objective, moves))
    print_counts("Five iterations of aco-all, 100 x 2", "a job placed", *paper_counts(5))


if __name__ == "__main__":
    main()
