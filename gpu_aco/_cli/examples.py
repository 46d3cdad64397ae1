"""`gpu-aco generate` and `gpu-aco template`."""

import sys

import click

import gpu_aco
from gpu_aco._base.choices import FAMILIES, FEATURES
from gpu_aco._base.text import printable


@click.command()
@click.option("--jobs", default=50, show_default=True)
@click.option("--machines", default=2, show_default=True)
@click.option("--family", type=click.Choice(FAMILIES), default="uniform", show_default=True)
@click.option("--features", metavar="A,B,...", default="", help=f"Of {', '.join(FEATURES)}.")
@click.option("--seed", default=1, show_default=True)
@click.option("--output", metavar="FILE", help=".csv, .tsv, .json or .xlsx.  [default: print it]")
def generate(
    jobs: int, machines: int, family: str, features: str, seed: int, output: str | None
) -> None:
    """Draw a random instance."""
    from gpu_aco._files.write.instances import print_instance, write_instance

    shop = gpu_aco.generate(jobs, machines, family=family, seed=seed, features=features)
    if output is None:
        print_instance(shop, sys.stdout)
    else:
        write_instance(shop, output)


@click.command()
@click.argument("file", default="shop.xlsx")
def template(file: str) -> None:
    """Write an example workbook of a shop, to fill in."""
    from gpu_aco._files.write.template import write_template

    write_template(file)
    name = printable(file)
    click.echo(f"Wrote {name}. Try it: gpu-aco solve {name}")
