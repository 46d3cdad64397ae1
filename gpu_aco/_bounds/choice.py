"""Which provers a shop gets."""

from gpu_aco._bounds.prover import Prover
from gpu_aco._bounds.relaxed import FIXED_BY_ORDER
from gpu_aco._steps.problem import Problem

# Beside a search made for the objective, the one over job sets pays only on so few jobs.
_BACKED_UP_JOBS = 20


def is_promised_a_proof(problem: Problem) -> bool:
    """Whether a run with no limit goes on until it has one."""
    most = 15 if problem.is_plain and problem.machines <= 10 else 12
    most = most if problem.copies is None else 10
    return FIXED_BY_ORDER.covers(problem) and problem.jobs - len(problem.first) <= most


def provers_for(problem: Problem, memory: int) -> list[Prover]:
    """The likeliest to settle the shop comes first. Some job must not be frozen."""
    from gpu_aco._bounds import job_sets, lagrangian, tours, two_sided  # they import numba

    jobs, spare = problem.jobs - len(problem.first), memory // 8
    chosen = [tours.tours_for(problem, memory), two_sided.two_sided_for(problem, memory)]
    exact = any(prover and prover.exact for prover in chosen)
    prices = lagrangian.prices_for(problem, spare if jobs <= job_sets.MOST_JOBS else memory)
    most = _BACKED_UP_JOBS if exact else job_sets.MOST_JOBS
    if jobs <= most and FIXED_BY_ORDER.covers(problem):
        chosen.append(job_sets.JobSets(problem, memory - spare, prices, exact))
    return [prover for prover in (*chosen, prices) if prover]
