"""The least use of each part of the colony, so that a first run can compile them side by side.

A part that has no warm-up here is compiled when the run first calls it.
"""

from functools import partial

from gpu_aco._base.clock import Clock
from gpu_aco._bounds.choice import provers_for
from gpu_aco._bounds.costing import cost_of
from gpu_aco._bounds.prover import SLICE
from gpu_aco._search.backends import Backend
from gpu_aco._search.colony.dispatching import first_orders
from gpu_aco._search.colony.opening import opening_guide, opening_walk
from gpu_aco._search.colony.settings import Settings, default_seconds
from gpu_aco._search.colony.valuation import Valuation
from gpu_aco._search.colony.visibility import Visibility
from gpu_aco._search.precompile import WarmUp
from gpu_aco._search.run import Run
from gpu_aco._steps.charges import scaled_down
from gpu_aco._steps.colony import Steps
from gpu_aco._steps.problem import Problem

_CPU = Backend("cpu", 1)
_FEWEST_ITERATIONS = 100  # a counted run with fewer may never get to some parts
_SHORTEST_ON_TRAILS = 1.0  # seconds, and half the default limit: a shorter run cannot train them


def warm_ups_for(problem: Problem, settings: Settings, run: Run, memory: int) -> list[WarmUp]:
    """Of the parts that the run will use, the slowest to compile first."""
    if run.iteration_limit is not None and run.iteration_limit < _FEWEST_ITERATIONS:
        return []
    usual = default_seconds(problem.jobs, problem.machines)
    is_long = (run.time_limit or usual) >= max(_SHORTEST_ON_TRAILS, usual / 2)
    parts = {
        _beam: True,
        _trails: settings.trails and is_long,
        _proofs: settings.proofs,
        _walk: settings.local_search,
    }
    return [partial(part, problem, memory) for part, is_used in parts.items() if is_used]


def _beam(problem: Problem, memory: int) -> None:
    _steps(problem, memory).beam_search(opening_guide(problem), 1, _one_step)


def _trails(problem: Problem, memory: int) -> None:
    if problem.is_plain and Visibility(problem).two_sided:
        return
    order, steps = first_orders(problem)[-1], _steps(problem, memory)
    run = Run(0, Clock(), None, None, memory, None, order, 0)
    valuation = Valuation(
        scaled_down(problem), steps, _CPU.load("survey").SurveySteps(problem), run
    )
    valuation.deposit(order[None])
    steps.beam_search(valuation.guide(), 1, _one_step)


def _proofs(problem: Problem, memory: int) -> None:
    for prover in provers_for(problem, memory // 8):
        if prover.share(SLICE):
            prover.learn(order := first_orders(problem)[-1], cost_of(problem, order))
            prover.advance(SLICE)


def _walk(problem: Problem, memory: int) -> None:
    _steps(problem, memory).walk(opening_walk(problem, 1, 1, 1), lambda: False)


def _steps(problem: Problem, memory: int) -> Steps:
    return _CPU.load("colony").ColonySteps(problem, 1, memory)  # one thread leaves none to close


def _one_step(step: int) -> int:
    return int(step == 0)
