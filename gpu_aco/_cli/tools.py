"""`gpu-aco evaluate`."""

import dataclasses
import json

import click

import gpu_aco
from gpu_aco._cli.layout import table
from gpu_aco._cli.options import instance_option, objective_options, take_reading
from gpu_aco._cli.reading_options import reading_options


@click.command()
@click.argument("source")
@click.argument("schedule")
@instance_option
@objective_options
@click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")
@reading_options
def evaluate(
    source: str,
    schedule: str,
    instance: str | None,
    objective: str | None,
    u: float | None,
    v: float | None,
    as_json: bool,
    **flags: object,
) -> None:
    """Value the order in SCHEDULE: an output of solve, or a list of job names."""
    from gpu_aco._cli.summary import value_rows

    shop = gpu_aco.read(source, instance=instance, **take_reading(flags))
    values = gpu_aco.evaluate(shop, schedule, objective=objective, u=u, v=v)
    if as_json:
        about = {"instance": shop.name, "jobs": shop.jobs, "machines": shop.machines}
        given = {key: x for key, x in dataclasses.asdict(values).items() if x is not None}
        click.echo(json.dumps(about | given))
    else:
        click.echo(table(value_rows(values._schedule, values)))
