"""The traits of machines and jobs that weights apply to, at each stage of an order.

The constant factors only bring the traits to like sizes, so that one nudge suits them all.
"""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

KNOTS = 3  # a weight has a value at the start, the middle and the end of a beam search
MACHINE_TRAITS = ("tilt", "edge_tilt", "bulge", "load", "first", "last")
KIND_TRAITS = ("kind1", "kind2")
JOB_TRAITS = (
    *("size", "early", "slope", "awkward", "heavy", "curve", "lead", "swing", "steep", "odd"),
    *KIND_TRAITS,
)
RATE_TRAITS = ("idle", "finish", "flow")  # for a plain makespan: idle, bound and margin
TRAITS = MACHINE_TRAITS + JOB_TRAITS + RATE_TRAITS


def machine_traits(times: Floats, backwards: NDArray[np.bool_], from_edge: Floats) -> Floats:
    """[stage, weight, machine], with the machines in the order of the stage's side.

    `from_edge` is how many jobs lie between the stage and the end of the order that affects it.
    """
    machines = times.shape[1]
    place, load = np.linspace(-0.5, 0.5, machines), _load(times)
    traits = {
        "tilt": 1.5 * place,
        "edge_tilt": 3 * place * (machines / (from_edge + machines))[:, None],
        "bulge": 4 * place**2,
        "load": np.where(backwards[:, None], load[::-1], load),
        "first": np.arange(machines) == 0,
        "last": np.arange(machines) == machines - 1,
    }
    return np.stack(np.broadcast_arrays(*(traits[name] for name in MACHINE_TRAITS)), axis=1)


def job_traits(times: Floats, backwards: NDArray[np.bool_], steps: NDArray[np.int64]) -> Floats:
    """[stage, weight, job], in time units."""
    machines = times.shape[1]
    place, busy, mean = np.linspace(-0.5, 0.5, machines), np.exp(_load(times)), times.mean(axis=1)
    on_busy_machines = (times * busy).sum(axis=1) / busy.sum()
    # How a job differs from the shop's average job of its size.
    shape = times - mean[:, None] * times.mean(axis=0) / max(times.mean(), 1e-9)
    slope = (shape * place).mean(axis=1)
    traits = {
        "size": 0.15 * mean,
        "early": 0.3 * _delay_to_shorter_jobs(on_busy_machines, steps),
        "slope": 0.6 * np.where(backwards[:, None], -slope, slope),
        "awkward": -0.1 * np.sqrt((shape**2).mean(axis=1)),
        "heavy": 0.15 * (on_busy_machines - mean),
        "curve": 2 * (shape * (place**2 - (place**2).mean())).mean(axis=1),
        "lead": 0.3 / machines * np.where(backwards[:, None], shape[:, -1], shape[:, 0]),
        "swing": -0.2 * np.cumsum(shape, axis=1).std(axis=1) / math.sqrt(machines),
        "steep": -0.3 * slope**2 / (slope.std() + 1e-9),
        "odd": -0.04 * (mean - mean.mean()) ** 2 / (mean.std() + 1e-9),
        **{f"kind{n + 1}": 0.1 * score for n, score in enumerate(_main_differences(shape))},
    }
    return np.stack(np.broadcast_arrays(*(traits[name] for name in JOB_TRAITS)), axis=1)


def load_shares(times: Floats) -> Floats:
    """How much each machine sets the pace of the line."""
    busy = np.exp(_load(times))
    return busy / busy.sum()


def _main_differences(shape: Floats) -> Floats:
    """[2, job]: where each job lies along the two ways in which the shop's jobs differ most."""
    centred = shape - shape.mean(axis=0)
    directions = np.linalg.eigh(np.einsum("ja,jb->ab", centred[:2000, :200], centred[:2000, :200]))[
        1
    ]
    scores = np.einsum(
        "jm,mk->kj", centred[:, :200], directions[:, [-1, max(-2, -len(directions))]]
    )
    return scores / math.sqrt(shape.shape[1])


def _load(times: Floats) -> Floats:
    """How far each machine's load is below the busiest's, against what chance would give."""
    loads = times.mean(axis=0)
    chance = times.std(axis=0).mean() / math.sqrt(len(times)) + 0.01 * loads.mean() + 1e-9
    return 0.5 * np.maximum((loads - loads.max()) / chance, -12)


def _delay_to_shorter_jobs(size: Floats, steps: NDArray[np.int64]) -> Floats:
    """On one machine that runs short jobs first, what a job placed at each step would cost."""
    ordered = np.sort(size)
    sums = np.concatenate([[0], np.cumsum(ordered)])
    first = (0.7 * steps).astype(np.int64)[:, None]  # real orders leave some short jobs behind
    rank = np.maximum(np.searchsorted(ordered, size), first)
    return ((rank - first) * size - (sums[rank] - sums[first])) / (len(size) - first)
