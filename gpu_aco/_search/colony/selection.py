"""Selection and crossover among a GPU's many walkers. CuPy does them where the orders lie."""

import numpy as np

from gpu_aco._steps.ants import Array
from gpu_aco._steps.problem import Whole
from gpu_aco.cpu_reference.draws import mix

_WALKERS_A_PARENT = 2  # with fewer parents, the walkers are soon all alike


def bred(orders: Array, costs: Whole, state: int) -> tuple[Array, Whole]:
    """The next generation's orders, and each one's father. The best go on as they are.

    A child is its father, but for one stretch, whose jobs are in its mother's order. So it can join
    gains that they made in different places, and it keeps every precedence that both keep.
    """
    count, jobs = orders.shape
    parents = np.argsort(costs, kind="stable")[: max(count // _WALKERS_A_PARENT, 1)]
    draws = mix(state, np.arange(3 * count, dtype=np.uint64)).astype(np.int64).reshape(3, count)
    fathers, mothers = np.resize(parents, count), parents[draws[0] % len(parents)]
    mothers[: len(parents)] = parents
    lengths = 1 + draws[1] % jobs
    starts = draws[2] % (jobs + lengths - 1) - (lengths - 1)  # it may hang over an end
    first, length = np.asarray(np.array([starts, lengths])[:, :, None], like=orders)
    positions, rows = np.arange(jobs, like=orders), np.arange(count, like=orders)[:, None]
    children = orders[fathers]
    in_mother = np.argsort(orders[mothers])[rows, children]
    is_inside = (positions >= first) & (positions < first + length)
    keys = np.where(is_inside, first * jobs + in_mother, positions * jobs)
    return children[rows, np.argsort(keys)], fathers
