"""Bounds that take no longer than a sort."""

from gpu_aco._problem import Problem


def cheap_bound(problem: Problem) -> int:
    lengths = problem.times.sum(axis=1)
    busiest = int(problem.times.sum(axis=0).max())
    return problem.cost(int(lengths.sum()), max(int(lengths.max()), busiest))
