"""SIMULATED: how busy the colony's real scheduler keeps a modelled GPU. Nothing here is a timing.

The devices and every assumption are in virtual_gpu.py. Needs the CUDA packages, but no GPU.
"""

from typing import NamedTuple

import click
from virtual_gpu import DEVICES, Assumptions, Device, VirtualClock, VirtualGpu, steps_for

from gpu_aco._api.inputs import as_instance
from gpu_aco._model.objective import choose_objective, pose
from gpu_aco._search.colony.dispatching import first_orders
from gpu_aco._search.colony.gpu_passes import GpuPass, GpuPasses, News
from gpu_aco._search.colony.settings import Settings
from gpu_aco._search.run import Run
from gpu_aco._steps.problem import Problem
from gpu_aco.cpu_reference import schedule
from gpu_aco.cpu_reference.survey import SurveySteps


class Outcome(NamedTuple):
    idle: float  # the share of the time after start-up in which no kernel runs
    unfilled: float  # the same, with a kernel that is too narrow for the device counted in part
    planned: int  # the widest beam search
    final: int  # and its width at its last step
    passes: list[GpuPass]


def simulate(
    problem: Problem, device: Device, assumed: Assumptions, limit: float, start_up: float
) -> Outcome:
    order = first_orders(problem)[-1]
    news = News(1, order, schedule.cost(problem, order), None)
    clock = VirtualClock(assumed.host_slowness)
    gpu = VirtualGpu(device, assumed, clock)
    run = Run(1, clock, limit, None, 0, None, order, news.cost)
    with gpu.installed():
        with clock.stopped():
            steps = steps_for(problem)
            steps.completions(order)  # loads a kernel
        clock.wait(start_up)
        device_side = GpuPasses(problem, Settings(), steps, SurveySteps(problem), run)
        passes = [report.gpu_pass for report in device_side.timed(lambda: news)]
    planned, quotas = max(gpu.searches, key=lambda beam_search: beam_search[0])
    final = quotas[-1] if len(quotas) == problem.jobs else 0
    span = max(limit, gpu.free_at) - start_up
    return Outcome(1 - gpu.busy / span, 1 - gpu.at_full_speed / span, planned, final, passes)


@click.command(help=__doc__)
@click.argument("sources", nargs=-1)
@click.option("--objective", default="flowtime", type=click.Choice(["flowtime", "makespan"]))
@click.option("--time-limit", default=10.0, show_default=True)
@click.option("--start-up", default=1.5, show_default=True, help="Seconds before the first launch.")
@click.option("--assume", multiple=True, metavar="NAME=VALUE", help="Change an assumption.")
@click.option("--passes", is_flag=True, help="Also list each pass's scouts and ants.")
def main(
    sources: list[str],
    objective: str,
    time_limit: float,
    start_up: float,
    assume: list[str],
    passes: bool,
) -> None:
    pairs = (text.split("=") for text in assume)
    assumed = Assumptions()._replace(**{name: float(value) for name, value in pairs})
    click.echo(f"Simulated, not measured: {objective}, {time_limit:g} s, {assumed}\n")
    click.echo("| Shop | Device | Idle | Idle or unfilled | Widest beam search | Its final width |")
    click.echo("| --- " * 6 + "|")
    for source in sources or ("ta051", "ta111"):
        problem = pose(as_instance(source), choose_objective(objective))
        for name, device in DEVICES.items():
            found = simulate(problem, device, assumed, time_limit, start_up)
            click.echo(
                f"| {source} | {name} | {found.idle:.0%} | {found.unfilled:.0%} | "
                f"{found.planned:,} | {found.final / found.planned:.0%} |"
            )
            if passes:
                click.echo(
                    " ".join(f"{gpu_pass.scouts}+{gpu_pass.ants}" for gpu_pass in found.passes)
                )


if __name__ == "__main__":
    main()
