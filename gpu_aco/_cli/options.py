"""The flags that commands share. Values are checked by gpu_aco._search.options."""

from collections.abc import Callable
from typing import Any

import click

from gpu_aco._base.choices import ALGORITHMS, BACKENDS, DEFAULT_MEMORY_MB, OBJECTIVES, TIE_BREAKS

Command = Callable[..., int | None]
Decorator = Callable[[Command], Command]
Keywords = dict[str, Any]  # click converts each value, and its receiver checks it


def together(*options: Decorator) -> Decorator:
    def apply(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


instance_option = click.option(
    "--instance", metavar="NAME_OR_NUMBER", help="Which instance, in a file of several."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")
run_options = together(
    click.option("--iterations", type=int, help="Stop after this many. With --seed, it repeats."),
    click.option("--seed", type=int, help="[default: drawn, and reported]"),
    click.option("--backend", type=click.Choice(BACKENDS), default="auto", show_default=True),
    click.option("--threads", type=int, help="CPU threads.  [default: all cores]"),
)
objective_options = together(
    click.option(
        "--objective", type=click.Choice(OBJECTIVES), help="[default: the shop's own, or flowtime]"
    ),
    click.option("--u", type=float, help="Minimise U * flowtime + V * makespan."),
    click.option("--v", type=float, help="Given one weight, the other is 1 minus it."),
)
search_options = together(
    objective_options,
    click.option(
        "--then", type=click.Choice([*TIE_BREAKS, "none"]), help="Chooses among plans that tie."
    ),
    click.option(
        "--algorithm", type=click.Choice(list(ALGORITHMS)), default="colony", show_default=True
    ),
    click.option(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="Wall time. Colony's default is 0.1 + jobs * machines / 300, and 30 at most.",
    ),
    run_options,
    click.option("--no-fallback", is_flag=True, help="Fail rather than move from GPU to CPU."),
    click.option("--device", type=int, help="Which GPU, from 0."),
    click.option("--ants", type=int, help="The colony's size."),
    click.option(
        "--memory",
        default=DEFAULT_MEMORY_MB,
        metavar="MB",
        show_default=True,
        help="A cap on host memory.",
    ),
    click.option(
        "--set",
        "parameters",
        multiple=True,
        metavar="NAME=VALUE",
        help="A parameter of the algorithm.",
    ),
    json_option,
    click.option("--quiet", is_flag=True, help="No progress, summary or notices."),
)


def as_keywords(flags: Keywords) -> Keywords:
    """The search flags as the keywords of `gpu_aco.solve`."""
    from gpu_aco._search.options import parse_parameter

    keywords = {name: value for name, value in flags.items() if value is not None}
    keywords["fallback"] = not keywords.pop("no_fallback")
    keywords["parameters"] = dict(map(parse_parameter, keywords["parameters"]))
    return keywords
