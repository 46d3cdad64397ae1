"""`gpu-aco evaluate` and `gpu-aco compare`."""

import json
from typing import Any

import click

import gpu_aco
from gpu_aco._cli.files import Files, output_options
from gpu_aco._cli.layout import table
from gpu_aco._cli.options import instance_option, json_option, objective_options
from gpu_aco._cli.reading_options import reading_options
from gpu_aco._cli.terminal import say


@click.command()
@click.argument("source")
@click.argument("schedule")
@instance_option
@objective_options
@output_options
@json_option
@reading_options
def evaluate(source: str, schedule: str, as_json: bool, **flags: Any) -> int:
    """Value, date and draw the order in SCHEDULE: an output of solve, or a list of job names."""
    from gpu_aco._cli.summary import value_rows

    files = Files(flags)
    shop = files.read_shop(source, schedule)
    for warning in shop.warnings if as_json else ():
        say(f"warning: {warning}")
    values = gpu_aco.evaluate(shop, schedule, **flags)
    written = files.write(values)
    click.echo(json.dumps(values.to_dict()) if as_json else table(value_rows(values)))
    return 0 if written else 1


@click.command()
@click.argument("before")
@click.argument("after")
@json_option
def compare(before: str, after: str, as_json: bool) -> None:
    """Set two plans side by side: any outputs of solve or evaluate."""
    from gpu_aco._cli.summary import comparison_text

    comparison = gpu_aco.compare(before, after)
    click.echo(json.dumps(comparison.to_dict()) if as_json else comparison_text(comparison))
