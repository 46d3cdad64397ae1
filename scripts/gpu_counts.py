"""What each kernel of a timed run costs on a shop, in PTX instructions counted on the emulator."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from kernel_report import counted, steps_on

from gpu_aco._base.clock import Clock
from gpu_aco._search.backends import Backend
from gpu_aco._search.colony.breeding import Stock
from gpu_aco._search.colony.dispatching import first_orders
from gpu_aco._search.colony.opening import opening_guide, opening_walk
from gpu_aco._search.colony.valuation import Valuation
from gpu_aco._search.colony.visibility import Visibility
from gpu_aco._search.plans import walkers
from gpu_aco._search.plans.colony_start import nearest_shop
from gpu_aco._search.plans.loop import suits
from gpu_aco._search.plans.settings import PlanSettings
from gpu_aco._search.plans.tuning import Tuner
from gpu_aco._search.run import Run
from gpu_aco._steps.charges import scaled_down
from gpu_aco._steps.problem import COST_LIMIT, Problem
from gpu_aco._steps.reinsertion import DEGREE, PACK, Reinsertion

sys.path.append(str(Path(__file__).parent.parent / "tests"))  # the emulator's home

# By kind of work: the instructions of all its warps, and those that must follow one another.
Counts = dict[str, tuple[float, float]]
_ANTS, _STEPS, _MOVES = 256, 200, 100


def count(problem: Problem) -> Counts:
    """For an ant's whole order, a survey, a walker's step, a job settled, a sweep and a move."""
    import gpusim

    gpusim.install()
    counts = _plans(problem) if suits(problem) else {}
    shop = nearest_shop(problem) if counts else problem
    return counts | _beams(shop) | _walks(shop)


def _instructions(work: Callable[[], object], units: int = 1) -> tuple[float, float]:
    kernels = counted(work).kernels.values()
    warps = [max(np.prod(grid) * -(-np.prod(b) // 32) for grid, b in k.shapes) for k in kernels]
    serial = sum(k.warp_instructions / each for k, each in zip(kernels, warps, strict=True))
    return sum(k.warp_instructions for k in kernels) / units, float(serial)


def _one_warp(name: str, work: Callable[[], object]) -> float:
    return sum(k.warp_instructions for own, k in counted(work).kernels.items() if name in own)


def _beams(problem: Problem) -> Counts:
    steps, order, counts = steps_on("cuda", problem), first_orders(problem)[-1], {}
    guides = [opening_guide(problem)] if problem.is_plain else []
    if not (problem.is_plain and Visibility(problem).two_sided):
        surveys = Backend("cuda", 1).load("survey").SurveySteps(problem)
        run = Run(1, Clock(), None, None, 0, None, order, 0)
        valuation = Valuation(scaled_down(problem), steps, surveys, run)
        deposit = counted(partial(valuation.deposit, order[None])).kernels.items()
        whole = sum(kernel.warp_instructions for _, kernel in deposit)
        counts["survey"] = whole, sum(k.warp_instructions for n, k in deposit if "follow" in n)
        guides.append(valuation.guide())
    for guide in guides:
        search = partial(steps.beam_search, guide, _ANTS, lambda _: _ANTS)
        counts[type(guide).__name__] = _instructions(search, _ANTS)
    return counts


def _walks(problem: Problem) -> Counts:
    """A walk of one step, a cold one and a hot one tell apart the costs of their parts."""
    gpu, cpu, rows, totals = steps_on("cuda", problem), steps_on("cpu", problem), [], []
    for steps, temperature in (1, 0), (4 * _STEPS, 0), (_STEPS, 1 << 30):
        walk = opening_walk(problem, 1, steps, temperature)
        rows.append([1, steps, cpu.walk(walk, bool).settled[0]])
        totals.append(_one_warp("walk", partial(gpu.walk, walk, bool)))
    parts = np.linalg.solve(rows, totals).tolist()
    counts = {name: (x, x) for name, x in zip(("start", "step", "settled"), parts, strict=True)}
    if stock := Stock.of(problem):
        orders = np.random.default_rng(1).random((PACK, problem.jobs)).argsort().astype(np.int32)
        heats = np.full(2, 0.085 * stock.spread * DEGREE, np.int32)
        sweeps = Reinsertion(stock.times, orders, np.zeros(1, np.uint32), heats)
        counts["sweep"] = (_one_warp("packs", partial(gpu.walk, sweeps, bool)) / len(heats),) * 2
    return counts


def _plans(problem: Problem) -> Counts:
    """From walkers that have been annealed for a while, at half heat."""
    gpu, cpu = (Backend(name, 1).load("plans").PlanSteps(problem, 1) for name in ("cuda", "cpu"))
    tuner, counts = Tuner(problem, PlanSettings(), 10**6), {}
    held = walkers.of_orders(problem, first_orders(problem)[-1][None], tuner.first_rules())
    for name, by_sequence in (("orders", False), ("sequences", True))[: 1 + problem.overtaking]:
        walk = tuner.walk(held, by_sequence, 0.5, COST_LIMIT)
        walk = walk._replace(walkers=cpu.walk(walk._replace(moves=20_000), bool).walkers)
        start, whole = (
            _one_warp("walk", partial(gpu.walk, walk._replace(moves=moves), bool))
            for moves in (0, _MOVES)
        )
        counts[name], counts[f"{name} start"] = ((whole - start) / _MOVES,) * 2, (start, start)
        held = walkers.of_plan(problem, cpu.plan(walk)) if problem.overtaking else held
    return counts
