"""Which provers a shop gets."""

from gpu_aco._bounds import job_sets, two_sided
from gpu_aco._bounds.prover import Prover
from gpu_aco._bounds.tours import tours_for
from gpu_aco._steps.problem import Problem
from gpu_aco.kernels.cpu.team import Team

# Beside a search made for the objective, the one over job sets pays only on so few jobs.
_BACKED_UP_JOBS = 20


def is_promised_a_proof(problem: Problem) -> bool:
    """Whether a run with no limit goes on until it has one."""
    most = 15 if problem.is_plain and problem.machines <= 10 else 12
    most = most if problem.copies is None else 10
    return job_sets.SCOPE.covers(problem) and problem.jobs - len(problem.first) <= most


def provers_for(problem: Problem, team: Team, memory: int) -> list[Prover]:
    """The likeliest to settle the shop comes first. Some job must not be frozen."""
    jobs, spare = problem.jobs - len(problem.first), memory // 8
    chosen = [tours_for(problem, team, memory - spare)]
    if two_sided.applies(problem, memory - spare):
        chosen.append(two_sided.TwoSided(problem, team, (memory - spare) // 2))
    exact = any(prover and prover.exact for prover in chosen)
    prices = None
    if problem.machines == 2:
        from gpu_aco._bounds.lagrangian import prices_for

        prices = prices_for(problem, spare if jobs <= job_sets.MOST_JOBS else memory)
    most = _BACKED_UP_JOBS if exact else job_sets.MOST_JOBS
    if jobs <= most and job_sets.SCOPE.covers(problem):
        chosen.append(job_sets.JobSets(problem, team, memory - spare, prices, exact))
    return [prover for prover in (*chosen, prices) if prover]
