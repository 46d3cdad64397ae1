"""Seeded random instances. All families but `uniform` imitate the structure of real shops."""

import random
from collections.abc import Iterable

from gpu_aco._base.checks import SEED_LIMIT, require_choice, require_count
from gpu_aco._base.choices import FAMILIES
from gpu_aco._model.dressing import draws, dressed
from gpu_aco._model.instance import Instance
from gpu_aco._model.ticks import MOST_OPERATIONS, check_size


def generate(
    jobs: int,
    machines: int = 2,
    *,
    family: str = "uniform",
    seed: int = 1,
    features: str | Iterable[str] = (),
) -> Instance:
    """Draw an instance. The same arguments give the same one in every release.

    Parameters
    ----------
    jobs, machines
        Its size.
    family
        How the times are drawn, as `gpu-aco generate --help` lists.
    seed
        From 0 to 2^64 - 1.
    features
        Constraints to draw too, as `gpu-aco generate --help` lists.

    Returns
    -------
    Instance
        Named after its family, size and seed.

    Raises
    ------
    InputError
        If an argument is out of range, or the features cannot be combined.
    """
    require_choice("family", family, FAMILIES)
    jobs = require_count("jobs", jobs, 1, MOST_OPERATIONS)
    machines = require_count("machines", machines, 1, MOST_OPERATIONS)
    check_size(jobs, machines)
    rng = random.Random(require_count("seed", seed, 0, SEED_LIMIT))
    name = f"{family}-{jobs}x{machines}-{seed}"
    shop = Instance(_draw_times(family, jobs, machines, rng), name=name)
    return dressed(shop, features, int(seed))


def _draw_times(family: str, jobs: int, machines: int, rng: random.Random) -> list[list[int]]:
    draw = draws(rng)

    def table(rows: int) -> list[list[int]]:
        return [[draw(1, 100) for _ in range(machines)] for _ in range(rows)]

    if family == "job-correlated":  # a large order is long on every machine
        sizes = [draw(5, 90) for _ in range(jobs)]
        return [[max(1, size * draw(70, 130) // 100) for _ in range(machines)] for size in sizes]
    if family == "repeated":  # many orders of eight products
        products = table(8)
        return [products[draw(0, 7)] for _ in range(jobs)]
    if family == "near-twins":  # eight products, and no two orders quite alike
        products = table(8)
        return [[max(1, time + draw(-3, 3)) for time in products[draw(0, 7)]] for _ in range(jobs)]
    if family == "two-kinds":  # half the jobs load the first half of the line, half the second
        early = [machine < machines // 2 for machine in range(machines)]
        return [
            [draw(50, 100) if half == (job % 2 == 0) else draw(1, 20) for half in early]
            for job in range(jobs)
        ]
    if family == "lots":  # a fixed time a machine, plus quantity times a product's time a piece
        pieces = [[draw(1, 20) for _ in range(machines)] for _ in range(15)]
        fixed = [draw(5, 30) for _ in range(machines)]
        lots = [(pieces[draw(0, 14)], 1 + int(rng.lognormvariate(2.5, 1))) for _ in range(jobs)]
        return [
            [base + size * each for base, each in zip(fixed, piece, strict=True)]
            for piece, size in lots
        ]
    rows = table(jobs)
    if family == "one-long":  # one job is a thousand times longer than the rest
        return [[1000 * time for time in rows[0]], *rows[1:]]
    if family == "skewed":  # mostly short operations, a few very long ones
        return [[1 + time**4 // 100_000 for time in row] for row in rows]
    if family == "bottleneck":  # one machine in mid-line is far slower than the rest
        for row in rows:
            row[machines // 2] *= 3
    return rows
