"""`gpu-aco batch`."""

import csv
import itertools
import json
import signal
import time
from collections import deque

import click

import gpu_aco
from gpu_aco._base.text import shorten
from gpu_aco._cli.options import as_keywords, instance_option, search_options
from gpu_aco._cli.reading_options import reading_options, take_reading
from gpu_aco._cli.terminal import number, progress_line, say

_TABLE_ROWS = 40


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option("--output", metavar="DIR", required=True, help="The batch's folder.")
@click.option("--runs", default=1, show_default=True, help="Seeds for each instance.")
@click.option("--workers", type=int, help="Local processes.  [default: one a core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--best-known", metavar="FILE", help="A CSV of values to compare with.")
@instance_option
@search_options
@reading_options
def batch(sources: tuple[str, ...], as_json: bool, quiet: bool, **flags: object) -> int:
    """Solve files, folders, globs and ranges such as ta001-ta120. Run it again to resume."""
    from tqdm import tqdm

    keywords, status = {"reading": take_reading(flags), **as_keywords(flags)}, [130]
    began, counts = time.monotonic(), deque([(0, 0)], maxlen=1)

    def terminate(*_: object) -> None:
        status[0] = 143
        raise KeyboardInterrupt

    def describe() -> str:
        seconds = time.monotonic() - began
        return str(tqdm.format_meter(*counts[0], seconds, ascii=True, unit=" runs"))

    signal.signal(signal.SIGTERM, terminate)
    with progress_line(describe, not quiet):
        outcome = gpu_aco.batch(sources, progress=lambda *pair: counts.append(pair), **keywords)
    if as_json:
        click.echo(json.dumps({**vars(outcome), "folder": str(outcome.folder)}))
    elif not quiet:
        _print_table(outcome)
    for failure in outcome.failures[:_TABLE_ROWS]:
        say(f"failed: {failure['source']}: {failure['error']}")
    return status[0] if outcome.interrupted else int(bool(outcome.failures))


def _print_table(outcome: "gpu_aco.BatchResult") -> None:
    from gpu_aco._batch.folder import SUMMARY

    def percent(share: str) -> str:
        return f"{float(share):.3%}" if share else ""

    layout = "{:30} {:>10} {:>14} {:>14} {:>9} {:>8} {:>10}"
    click.echo(layout.format("instance", "seed", "objective", "bound", "gap", "seconds", "to best"))
    with open(outcome.folder / SUMMARY, newline="", encoding="utf-8-sig") as file:
        for row in itertools.islice(csv.DictReader(file), _TABLE_ROWS):
            values = (number(float(row[key])) for key in ("objective", "lower_bound"))
            tail = (
                percent(row["gap"]),
                f"{float(row['seconds']):.2f}",
                percent(row["gap_to_best_known"]),
            )
            click.echo(layout.format(shorten(row["instance"], 30), row["seed"], *values, *tail))
    state = "; interrupted: run the same command to carry on" if outcome.interrupted else ""
    click.echo(
        f"{outcome.solved:,} solved now, {outcome.reused:,} before, "
        f"{len(outcome.failures):,} failed; all are in {outcome.folder / SUMMARY}{state}"
    )
