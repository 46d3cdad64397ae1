"""Refine the colony's starting weights on random shops, and print the table for priors.py.

No benchmark instance takes part: every few steps draw a new shop.
"""

import time
from collections.abc import Iterator
from dataclasses import replace

import click
import numpy as np

import gpu_aco
from gpu_aco._search.colony.dispatching import first_orders
from gpu_aco._search.colony.general_visibility import GeneralVisibility
from gpu_aco._search.colony.learning import nudges
from gpu_aco._search.colony.priors import coefficients, terms_of
from gpu_aco._search.colony.trait_weights import KIND_TRAITS, TRAITS, Floats
from gpu_aco._search.colony.visibility import Visibility
from gpu_aco._search.colony.work import reach_for
from gpu_aco._steps.charges import scaled_down
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.problem import Problem
from gpu_aco.kernels.cpu.colony import ColonySteps

_PAIRS, _STEPS_A_SHOP = 8, 3
_DECAY = 0.0015  # of the rate: without it, coefficients that hardly matter would wander
# What these should be depends on the shop at hand, so only a colony can learn them.
_UNFITTED = [TRAITS.index(name) for name in KIND_TRAITS]
_JOB_SHARES = {40: 0.24, 60: 0.25, 100: 0.25, 200: 0.16, 500: 0.06, 1000: 0.03, 3000: 0.01}


def plain_shop(makespan: bool, rng: np.random.Generator) -> Problem:
    jobs = rng.choice(list(_JOB_SHARES), p=list(_JOB_SHARES.values()))
    machines = rng.choice([10, 20, 20, 40] if makespan else [3, 5, 10, 20, 20])
    return Problem(
        rng.integers(1, 100, (jobs, machines)), Objective(int(not makespan), int(makespan))
    )


def constrained_shop(rng: np.random.Generator) -> Problem:
    jobs, machines = int(rng.choice([50, 50, 80, 100, 150, 250])), int(rng.choice([5, 10, 20, 30]))
    family = rng.choice(["uniform"] * 5 + ["job-correlated", "bottleneck", "near-twins"])
    times = gpu_aco.generate(
        jobs, machines, family=str(family), seed=int(rng.integers(1 << 30))
    ).ticks
    goal = rng.choice(["makespan", "tardiness", "flowtime"], p=[0.45, 0.35, 0.2])
    problem = Problem(times.copy(), Objective(**{str(goal): 1}))
    flow, setups = rng.random() < (0.55 if goal == "makespan" else 0.15), rng.random() < 0.2
    if flow:
        problem = replace(problem, flow="blocking")
    if setups or (goal == "makespan" and not flow):
        kinds = int(rng.choice([12, jobs, jobs]))
        table = rng.integers(1, rng.choice([10, 50, 100, 125]), (machines, kinds, kinds))
        problem = replace(
            problem, setups=table * (1 - np.eye(kinds, dtype=int)), products=np.arange(jobs) % kinds
        )
    if goal == "tardiness":
        middle, width = rng.uniform(0.35, 0.85), rng.uniform(0.1, 0.5)
        due = rng.uniform(middle - width, middle + width, jobs) * times.mean() * (jobs + machines)
        problem = replace(problem, due=due.astype(np.int64))
    if goal != "makespan" and (problem.is_plain or rng.random() < 0.4):
        problem = replace(problem, weights=rng.integers(1, 10, jobs))
    return problem


def slopes(problem: Problem, table: Floats, rng: np.random.Generator) -> Iterator[Floats]:
    """Noisy estimates of how the cost grows with each coefficient, as a colony would meet them."""
    visibility = (
        Visibility(problem) if problem.is_plain else GeneralVisibility(scaled_down(problem))
    )
    ants, steps = 32, ColonySteps(problem, 1, 10**9)
    terms, best, least = terms_of(problem, visibility.two_sided), first_orders(problem)[-1], np.inf
    for step in range(_STEPS_A_SHOP + 1):
        visibility.settle_on(best, steps.completions(best))
        trait_weights = np.einsum("s,slk->lk", terms, table)
        tried = nudges(int(rng.integers(1 << 32)), _PAIRS if step else 1, trait_weights.shape)
        tried[:, _UNFITTED] = 0
        guide = visibility.guide(
            trait_weights + np.concatenate([tried, -tried]), reach_for(problem)
        )
        built = steps.beam_search(guide, ants, lambda _: ants)
        assert built is not None
        orders = visibility.ranked[built.orders]
        if built.keys.min() < least:
            best, least = orders[built.keys.argmin()], built.keys.min()
        if step:
            losses = (built.keys[:_PAIRS] - built.keys[_PAIRS:]).astype(float)
            losses /= np.sqrt((losses**2).mean()) + 1e-9
            yield np.einsum("s,p,plk->slk", terms, losses, tried) / _PAIRS


@click.command(help=__doc__)
@click.argument("name", type=click.Choice(["one-sided", "two-sided", "general"]))
@click.option("--seconds", default=300.0, help="Of CPU time.")
@click.option("--rate", default=0.1)
@click.option("--seed", default=1)
def main(name: str, seconds: float, rate: float, seed: int) -> None:
    rng, late = np.random.default_rng(seed), []

    def draw() -> Problem:
        return constrained_shop(rng) if name == "general" else plain_shop(name == "two-sided", rng)

    table = coefficients(name, len(terms_of(draw(), name == "two-sided")))
    while not late or time.process_time() < seconds:
        for slope in slopes(draw(), table, rng):
            table -= rate * (slope + _DECAY * table)
        if time.process_time() > 0.5 * seconds:
            late.append(table.copy())
    for trait, row in zip(TRAITS, np.mean(late, axis=0).swapaxes(0, 1), strict=True):
        if not row.any():
            continue
        cells, label = [f"{value:5.2f}" for value in row.ravel()], f'"{trait}":'
        lines = (", ".join(cells[start : start + 9]) for start in range(0, len(cells), 9))
        click.echo(f"    {label:13}(" + (",\n" + " " * 18).join(lines) + "),")


if __name__ == "__main__":
    main()
