"""`gpu-aco evaluate` and `gpu-aco compare`."""

import json

import click

import gpu_aco
from gpu_aco._cli.layout import table
from gpu_aco._cli.options import instance_option, objective_options, take_reading
from gpu_aco._cli.outputs import Outputs, output_options
from gpu_aco._cli.reading_options import reading_options

_json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")


@click.command()
@click.argument("source")
@click.argument("schedule")
@instance_option
@objective_options
@output_options
@_json_option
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
) -> int:
    """Value, date and draw the order in SCHEDULE: an output of solve, or a list of job names."""
    from gpu_aco._cli.summary import value_rows
    from gpu_aco._files.read.sources import read_one

    outputs, reading = Outputs(flags), take_reading(flags)
    outputs.check_paths([source, schedule, *map(str, reading.values())])
    shop = read_one(source, instance, reading)
    for warning in shop.warnings if as_json else ():
        click.echo(f"warning: {warning}", err=True)
    outputs.check_shop(shop)
    values = gpu_aco.evaluate(shop, schedule, objective=objective, u=u, v=v)
    written = outputs.write(values)
    click.echo(json.dumps(values.to_dict()) if as_json else table(value_rows(values)))
    return 0 if written else 1


@click.command()
@click.argument("before")
@click.argument("after")
@_json_option
def compare(before: str, after: str, as_json: bool) -> None:
    """Set two plans side by side: any outputs of solve or evaluate."""
    from gpu_aco._cli.summary import comparison_text

    comparison = gpu_aco.compare(before, after)
    click.echo(json.dumps(comparison.to_dict()) if as_json else comparison_text(comparison))
