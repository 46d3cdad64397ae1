"""A memetic algorithm for a plain shop's makespan: orders are crossed, and each child annealed."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._search.colony.population import Population
from gpu_aco._search.colony.scheduler import Effort, Iterations
from gpu_aco._search.colony.tuning import BREEDING
from gpu_aco._search.colony.work import Breadth, generation_work, sweep_work
from gpu_aco._search.run import Run
from gpu_aco._steps.colony import Steps
from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco._steps.reinsertion import DEGREE, HOTTEST, LONGEST, PACK, Reinsertion
from gpu_aco._steps.walk import Walked
from gpu_aco.cpu_reference.draws import mix, stream

_COARSEST = 20  # the least spread, in scaled units, that leaves the temperatures apart
_USUAL = 0.9  # the shortest jobs, up to this share, set the spread, so that no giant does
_MATING, _ANNEALING = range(2)  # what a stream of random numbers is for


class Stock(NamedTuple):
    """A plain shop with its times scaled to 16 bits, for annealing by reinsertion."""

    problem: Problem
    times: NDArray[np.uint16]
    spread: float  # of the scaled times

    @classmethod
    def of(cls, problem: Problem) -> "Stock | None":
        """None unless heads and tails give the cost, and 16 bits can tell the jobs apart."""
        goal = problem.objective
        if not problem.is_plain or goal.needs_weights or goal.needs_due:
            return None
        if problem.times.size > BREEDING.most_operations or not (spread := _spread(problem.times)):
            return None
        factor = min(
            (LONGEST - 1) / problem.horizon,
            HOTTEST / DEGREE / BREEDING.founder_temperature / spread,
        )
        factor = factor // 1 or factor  # a whole factor loses nothing
        if factor * spread < _COARSEST:
            return None
        return cls(problem, (problem.times * factor).astype(np.uint16), factor * spread)

    def can_breed(self, work: float, longest: float, breadth: Breadth) -> bool:
        """Within `work` in all, and `longest` a generation. With less, one walker does better."""
        shortest = generation_work(self.problem, BREEDING.sweeps[0], breadth._replace(walkers=1))
        return shortest <= min(work / BREEDING.fewest_generations, longest)


class Breeding:
    def __init__(self, stock: Stock, steps: Steps, run: Run, breadth: Breadth) -> None:
        self._stock, self._steps, self._run = stock, steps, run
        self._breadth, self._packs = breadth, breadth.packs
        self.least: int | None = None  # the best cost that was reached, and not just inherited

    def pieces(self, effort: Effort) -> Iterations:
        """A generation each. The best order so far joins late, or its kin would crowd all out."""
        problem, walkers = self._stock.problem, self._packs * PACK
        start, start_cost, joined = self._run.best_order, self._run.best_cost, False
        affordable = effort.left / BREEDING.generations / sweep_work(problem, self._breadth)
        sweeps = int(np.clip(affordable, *BREEDING.sweeps))
        keys = mix(self._state(_MATING), np.arange(walkers * problem.jobs, dtype=np.uint64))
        orders = np.argsort(keys.reshape(walkers, -1), kind="stable").astype(np.int32)
        heat, length = BREEDING.founder_temperature, BREEDING.founder_sweeps * sweeps
        population = None
        while effort.left > 0 and (grown := self._anneal(orders, heat, length)) is not None:
            spacing = (
                BREEDING.spacing * len(start) * (1 - effort.progress) ** BREEDING.spacing_power
            )
            if population is None:
                population = Population(grown.orders, grown.costs, max(walkers // 2, PACK))
            else:
                population.admit(grown.orders, grown.costs, spacing)
            if not joined or population.least < start_cost:
                self.least = population.least
            if effort.progress >= BREEDING.joining and not joined:
                population.admit(start[None], np.array([start_cost]), spacing)
                joined = True
            effort.spend(work := generation_work(problem, length, self._breadth))
            yield "walk", work
            orders = population.children(walkers, self._state(_MATING))
            heat, length = BREEDING.child_temperature, sweeps

    def _anneal(self, orders: Order, heat: float, sweeps: int) -> Walked | None:
        stock, packs = self._stock, np.arange(self._packs, dtype=np.uint64)
        heats = np.append(
            np.linspace(heat, BREEDING.end_temperature, sweeps - 1), BREEDING.quench_temperature
        )
        walk = Reinsertion(
            stock.times,
            orders,
            mix(self._state(_ANNEALING), packs).astype(np.uint32),
            (heats * stock.spread * DEGREE).astype(np.int32),
        )
        if (walked := self._steps.walk(walk, self._run.must_stop_now)) is not None:
            winner = int(np.argmin(walked.costs))
            self._run.offer(walked.orders[winner], int(walked.costs[winner]))
        return walked

    def _state(self, purpose: int) -> int:
        return stream(self._run.seed, self._run.iterations, purpose)


def _spread(times: Whole) -> float:
    """How much times differ beyond what their jobs and machines explain: what an order can fit."""
    lengths = times.mean(axis=1)
    usual = np.argsort(lengths, kind="stable")[: math.ceil(_USUAL * len(times))]
    misfits = times[usual] - lengths[usual, None]
    return float((misfits - misfits.mean(axis=0)).std())
