"""Orders that keep to `first` and `after`."""

import heapq
from collections.abc import Sequence

import numpy as np

from gpu_aco._steps.problem import Order, Problem


def nearest_allowed(problem: Problem, wish: Order, among: np.ndarray | None = None) -> Order:
    """`wish`, with the frozen jobs in front and each job held back until those before it are in.

    With `among`, only the jobs that it marks hold others back.
    """
    if not (problem.first or problem.after):
        return wish
    rank = np.argsort(wish)
    rank[list(problem.first)] = np.arange(-len(problem.first), 0)
    before = problem.after or ((),) * problem.jobs
    if among is not None:
        before = tuple(tuple(other for other in own if among[other]) for own in before)
    missing, followers = list(map(len, before)), [list[int]() for _ in before]
    for job, earlier in enumerate(before):
        for other in earlier:
            followers[other].append(job)
    free = sorted((int(rank[job]), job) for job, count in enumerate(missing) if not count)
    order = []
    while free:
        order.append(heapq.heappop(free)[1])
        for job in followers[order[-1]]:
            missing[job] -= 1
            if not missing[job]:
                heapq.heappush(free, (int(rank[job]), job))
    return np.array(order, np.int32)


def first_breach(problem: Problem, order: Sequence[int]) -> tuple[int, int] | None:
    """A job, and one behind it that has to come earlier. None if the order is allowed."""
    for job, frozen in zip(order, problem.first, strict=False):
        if job != frozen:
            return job, frozen
    placed: set[int] = set()
    for job in order if problem.after else ():
        for other in problem.after[job]:
            if other not in placed:
                return job, other
        placed.add(job)
    return None
