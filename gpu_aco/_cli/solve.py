"""`gpu-aco solve`."""

import json
import logging
from collections import deque
from typing import TYPE_CHECKING

import click

from gpu_aco._base.errors import InputError
from gpu_aco._cli.files import Files, output_options
from gpu_aco._cli.options import as_keywords, instance_option, search_options
from gpu_aco._cli.reading_options import reading_options
from gpu_aco._cli.signals import Signals
from gpu_aco._cli.terminal import number, progress_line, say

if TYPE_CHECKING:
    from gpu_aco import Progress

_REPLAYED = (
    *("algorithm", "objective", "u", "v", "seed", "iterations", "parameters"),
    *("time_limit", "ants", "then"),
)


@click.command()
@click.argument("source")
@instance_option
@search_options
@click.option("--initial", metavar="FILE", help="Start from this order, or an earlier plan.")
@click.option("--freeze", type=int, metavar="N", help="Keep its first N remaining jobs in place.")
@click.option(
    "--from", "previous", metavar="PLAN", help="Replan: this plan has been followed so far."
)
@click.option("--now", metavar="MOMENT", help="Until when: a date, or a number without dates.")
@click.option("--hold", metavar="DURATION", help="Keep what was to begin so soon, as in 2h.")
@click.option("--replay", metavar="FILE", help="Repeat the run of this JSON result.")
@output_options
@click.option("--convergence", metavar="FILE", help="Draw objective and bound over time.")
@reading_options
@click.pass_obj
def solve(
    started: float,
    source: str,
    initial: str | None,
    freeze: int | None,
    previous: str | None,
    now: str | None,
    hold: str | None,
    replay: str | None,
    as_json: bool,
    quiet: bool,
    **flags: object,
) -> int:
    """Find a good order for SOURCE: a file, - for standard input, or ta001 to ta120."""
    from gpu_aco._api.replanning import earlier_plan
    from gpu_aco._api.replay import Replay
    from gpu_aco._api.solve import Watcher, solve_instance
    from gpu_aco._base.clock import Clock
    from gpu_aco._cli.summary import summary
    from gpu_aco._search.options import Options

    files = Files(flags)
    if replay:
        _refuse_settings()
    stored, options = Replay(replay) if replay else None, Options(**as_keywords(flags))
    earlier = earlier_plan(previous, now, hold, has_initial=bool(initial or freeze))
    shop = files.read_shop(source, initial, previous, replay)
    if as_json and not quiet and shop._was_guessed:
        say(f"read {shop._summary(with_warnings=False)}")
    for warning in shop.warnings if as_json or quiet else ():
        say(f"warning: {warning}")

    signals, clock, seen = Signals(), Clock(started), deque["Progress"](maxlen=1)
    watcher = Watcher(clock, seen.append, interrupt=signals.stop)
    logging.getLogger("gpu_aco").disabled = quiet

    def describe() -> str:
        best = f"best {number(seen[0].objective)}" if seen else "starting"
        return f"{clock.seconds:6.1f} s  {'compiling' if clock.paused else best}"

    with progress_line(describe, not quiet):
        if stored:
            result = stored.run(shop, options, initial, watcher, freeze, earlier)
        else:
            result = solve_instance(shop, options, initial, watcher, freeze or 0, earlier)
    written = files.write(result)
    if as_json:
        click.echo(json.dumps(result.to_dict()))
    elif not (quiet and written):
        click.echo(summary(result, whole_order="output" not in files.paths or not written))
    signals.exit_if_received()
    return 0 if written else 1


def _refuse_settings() -> None:
    source_of = click.get_current_context().get_parameter_source
    for name in _REPLAYED:
        if source_of(name) == click.core.ParameterSource.COMMANDLINE:
            flag = "set" if name == "parameters" else name.replace("_", "-")
            raise InputError(f"--replay takes its settings from the result: leave out --{flag}")
