"""The tables and figures of reproduce_paper.py."""

import statistics
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

DEPTHS = ("off", "pass", "descent")
WEIGHTS = (1, 0.2, 0.5, 0.8)
FEATURES = ("aco-domi", "aco-pher", "aco-all")
RIVALS = ("aco-all", "m-mmas", "paco", "saco")


class Case(NamedTuple):
    algorithm: str
    effort: str  # the depth of local search, or the colony's seconds
    u: float
    jobs: int
    seed: int


Runs = dict[Case, dict[str, Any]]


def column(
    runs: Runs, algorithm: str, depth: str, u: float, jobs: int | None, key: str
) -> list[float]:
    """One value an instance, in a fixed order. `jobs` None means every size."""
    return [
        record[key]
        for case, record in runs.items()
        if (case.algorithm, case.u) == (algorithm, u)
        and jobs in (None, case.jobs)
        and (case.effort == depth or algorithm == "colony")
    ]


def gains(
    runs: Runs, better: str, base: str, depth: str, u: float, jobs: int | None
) -> list[float]:
    """How far `better` is below `base` on each instance, in per cent."""
    ours, theirs = (column(runs, name, depth, u, jobs, "objective") for name in (better, base))
    return [100 * (1 - a / b) for a, b in zip(ours, theirs, strict=True)]


def spread(values: list[float]) -> str:
    return f"{statistics.mean(values):+.2f} ± {statistics.stdev(values):.2f}"


def markdown(title: str, heads: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [list(heads), *rows]
    lines.insert(1, ["---"] * len(list(lines[0])))
    return f"### {title}\n\n" + "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def sizes(runs: Runs) -> list[int]:
    return sorted({case.jobs for case in runs})


def value_table(
    runs: Runs, number: int, depth: str, weights: Iterable[float], names: tuple[str, ...]
) -> str:
    rows = []
    for jobs in sizes(runs):
        for u in weights:
            row = [str(jobs), str(u)]
            for name in (*names, "colony"):
                values = column(runs, name, depth, u, jobs, "objective")
                gain = f"; {spread(gains(runs, name, names[0], depth, u, jobs))}%" * (
                    name != names[0]
                )
                row.append(f"{statistics.mean(values):,.1f} ({max(values):,.1f}){gain}")
            bounds = column(runs, "colony", depth, u, jobs, "lower_bound")
            rows.append(
                [
                    *row,
                    f"{statistics.mean(bounds):,.1f}",
                ]
            )
    title = f"Table {number}: mean (maximum); gain on {names[0]}"
    return markdown(title, ["jobs", "u", *names, "colony", "lower bound"], rows)


def time_table(runs: Runs, number: int, depth: str, weights: Iterable[float]) -> str:
    names = (*RIVALS, "colony")
    rows = [
        [
            jobs,
            u,
            *(f"{statistics.mean(column(runs, n, depth, u, jobs, 'seconds')):.2f}" for n in names),
        ]
        for jobs in sizes(runs)
        for u in weights
    ]
    return markdown(f"Table {number}: mean seconds", ["jobs", "u", *names], rows)


def claims(runs: Runs) -> str:
    pairs = [("aco-new", "aco-base", WEIGHTS[:1])]
    pairs += [
        (name, "aco-new", weights) for weights in (WEIGHTS[:1], WEIGHTS[1:]) for name in FEATURES
    ]
    pairs += [
        (name, "aco-all", weights)
        for weights in (WEIGHTS[:1], WEIGHTS[1:])
        for name in (*RIVALS[1:], "colony")
    ]
    rows = [
        [
            f"{better} on {base}",
            ", ".join(map(str, weights)),
            *(
                spread([g for u in weights for g in gains(runs, better, base, d, u, None)])
                for d in DEPTHS
            ),
        ]
        for better, base, weights in pairs
    ]
    return markdown(
        "Gain in per cent: mean ± standard deviation over instances",
        ["gain of", "u", *DEPTHS],
        rows,
    )


def _sections(runs: Runs) -> Iterator[str]:
    yield claims(runs)
    flowtime, weighted = WEIGHTS[:1], WEIGHTS[1:]
    for depth in DEPTHS:
        yield f"## Local search: {depth}\n"
        yield value_table(runs, 2, depth, flowtime, ("aco-base", "aco-new"))
        yield value_table(runs, 3, depth, flowtime, ("aco-new", *FEATURES))
        yield value_table(runs, 4, depth, weighted, ("aco-new", *FEATURES))
        yield value_table(runs, 5, depth, flowtime, RIVALS)
        yield time_table(runs, 6, depth, flowtime)
        yield value_table(runs, 7, depth, weighted, RIVALS)
        yield time_table(runs, 8, depth, weighted)


def report(runs: Runs) -> str:
    return "\n".join(_sections(runs))


def draw_figures(runs: Runs, folder: Path) -> None:
    from matplotlib.figure import Figure

    for number, u in enumerate(WEIGHTS, 1):
        figure = Figure(figsize=(12, 3.6), layout="constrained")
        for axes, depth in zip(figure.subplots(1, len(DEPTHS)), DEPTHS, strict=True):
            for name in FEATURES:
                by_size = [gains(runs, name, "aco-new", depth, u, jobs) for jobs in sizes(runs)]
                means, errors = (
                    [f(g) for g in by_size] for f in (statistics.mean, statistics.stdev)
                )
                axes.errorbar(sizes(runs), means, errors, marker="o", capsize=3, label=name)
            axes.axhline(0, color="grey", linewidth=0.6)
            axes.set(title=f"Local search: {depth}", xlabel="Jobs", ylabel="Gain on aco-new (%)")
        figure.axes[0].legend(frameon=False)
        figure.suptitle(f"Figure {number}: u = {u}, with one standard deviation")
        figure.savefig(folder / f"figure-{number}.png", dpi=100)
