"""The guide and the walk that a colony would begin with, for checks and measurements of kernels."""

import numpy as np

from gpu_aco._search.colony.annealing import Moves
from gpu_aco._search.colony.dispatching import first_orders
from gpu_aco._search.colony.general_visibility import GeneralVisibility
from gpu_aco._search.colony.priors import prior
from gpu_aco._search.colony.visibility import Visibility
from gpu_aco._steps.charges import scaled_down
from gpu_aco._steps.general_guide import GeneralGuide
from gpu_aco._steps.guide import Guide
from gpu_aco._steps.problem import Problem
from gpu_aco._steps.walk import WARMTH_UNIT, Walk
from gpu_aco.cpu_reference.schedule import completions


def opening_guide(problem: Problem) -> Guide | GeneralGuide:
    visibility = (
        Visibility(problem) if problem.is_plain else GeneralVisibility(scaled_down(problem))
    )
    order = first_orders(problem)[-1]
    visibility.settle_on(order, np.array(completions(problem, order)))
    trait_weights = prior(problem, visibility.two_sided)[None]
    return visibility.guide(trait_weights, problem.jobs)


def opening_walk(problem: Problem, walkers: int, steps: int, temperature: int) -> Walk:
    orders, streams = (
        np.tile(first_orders(problem)[-1], (walkers, 1)),
        np.arange(walkers, dtype=np.uint32),
    )
    warmth = np.full(problem.jobs, WARMTH_UNIT, np.int32)
    return Walk(
        scaled_down(problem), orders, streams, temperature, steps, warmth, *Moves.of(problem)
    )
