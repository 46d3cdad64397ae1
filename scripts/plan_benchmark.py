"""Run the search for plans on one thread, and print each gap and their mean.

A CASE is plant:JOBS:SEED[:FEATURE,...], which is compared with scripts/dispatcher.cpp; or
TABLE:NAME, an instance in the folder of TABLE, or one of Taillard's, with overtaking. TABLE is a
CSV of values, and NAME may be a pattern such as "hfs*". With --against-one-order, each case is
compared with its own shop without overtaking, and may also be a shop as benchmark.py names them.
"""

import csv
import fnmatch
import statistics
from collections.abc import Iterator
from pathlib import Path

import click
import plants
import suites

import gpu_aco
from gpu_aco._search.options import parse_parameter


def cases(word: str, column: str) -> Iterator[tuple[gpu_aco.Instance, plants.Shop | float | None]]:
    """Each shop, with its plant or its value."""
    source, _, names = word.rpartition(":")
    if word.startswith("plant:"):
        _, jobs, seed, *features = word.split(":")
        features = "".join(features).split(",") if features else plants.FEATURES
        plant = plants.plant(int(jobs), int(seed), tuple(features))
        keys = {key: value for key, value in plant.items() if key != "format_version"}
        yield gpu_aco.Instance(**keys, name=word), plant
    elif source.endswith(".csv"):
        with open(source, newline="") as file:
            values = {row["instance"]: row[column] for row in csv.DictReader(file)}
        for name in fnmatch.filter(values, names):
            files = list(Path(source).parent.glob(f"{name}.*.gz"))
            if files or name.startswith("ta"):
                shop = gpu_aco.read(files[0] if files else name)
                yield shop.replace(name=name), float(values[name])
    else:
        yield from ((case.shop, None) for case in suites.cases((word,), "", ()))


@click.command(help=__doc__)
@click.argument("words", metavar="CASE...", nargs=-1, required=True)
@click.option("--objective", default="makespan")
@click.option("--seconds", default=10.0)
@click.option("--seed", default=1)
@click.option("--column", default="best_known", help="Of the TABLE.")
@click.option("--against-one-order", is_flag=True)
@click.option("--parameter", "changes", multiple=True, help="NAME=VALUE, of the plans.")
def main(
    words: tuple[str, ...],
    objective: str,
    seconds: float,
    seed: int,
    column: str,
    against_one_order: bool,
    changes: tuple[str, ...],
) -> None:
    options = {"objective": objective, "time_limit": seconds, "seed": seed, "threads": 1}
    options |= {"backend": "cpu", "parameters": {"plans": dict(map(parse_parameter, changes))}}
    gaps = []
    for shop, rival in (case for word in words for case in cases(word, column)):
        if against_one_order:
            rival = gpu_aco.solve(shop.replace(overtaking=False), **options).objective
        elif isinstance(rival, dict):
            rival = plants.dispatcher(rival, objective, seconds, seed)
        ours = gpu_aco.solve(shop.replace(overtaking=True), **options).objective
        gaps.append(100 * (ours - rival) / max(rival, 1))
        click.echo(f"{shop.name}: {ours} against {rival}, {gaps[-1]:+.2f}%")
    click.echo(f"mean {statistics.fmean(gaps):+.2f}%, worst {max(gaps):+.2f}%")


if __name__ == "__main__":
    main()
