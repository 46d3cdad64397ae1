"""A long cooling for the makespan of a plain shop: orders are crossed, and each child annealed."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._search.colony.population import Population
from gpu_aco._search.colony.work import generation_work, sweep_work
from gpu_aco._search.run import Run
from gpu_aco._steps.colony import Steps
from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco._steps.reinsertion import DEGREE, HOTTEST, LONGEST, PACK, Reinsertion
from gpu_aco._steps.walk import Walked
from gpu_aco.cpu_reference.draws import mix, stream
from gpu_aco.cpu_reference.schedule import cost

# Temperatures, in spreads: where the founders start, where children do, and where both end.
_MOLTEN, _WARM, _COOL, _QUENCHED = 0.18, 0.085, 0.055, 0.01
_COARSEST = 20  # the least spread, in scaled units, that leaves those temperatures apart
_USUAL = 0.9  # of the jobs, the shortest, set the spread, so that no giant does
_MOST_OPERATIONS = 50_000  # a pack takes 192 bytes for each
_FEWEST_GENERATIONS, _GENERATIONS = 40, 300  # the second is aimed for, by the sweeps a child gets
_FEWEST_SWEEPS, _MOST_SWEEPS = 24, 256
_FOUNDING = 4  # times a child's sweeps
_SPACING = 0.1  # of the jobs: how far apart members are kept at first
_CLOSING = 2  # the power by which that falls: most gains come from crossing near kin
_JOINING = 0.3  # the progress at which the colony's best order joins
# Breeding beats beam search with up to so many jobs a machine, given so many sweeps a job.
_SQUAT, _AMPLE_SWEEPS = 3, 50
_MATING, _ANNEALING = range(2)  # what a stream of random numbers is for


class Stock(NamedTuple):
    """A shop as its packs of walkers see it."""

    problem: Problem
    times: NDArray[np.uint16]
    spread: float  # of the scaled times

    @classmethod
    def of(cls, problem: Problem) -> "Stock | None":
        """None unless heads and tails give the cost, and 16 bits can tell the jobs apart."""
        goal = problem.objective
        if not problem.is_plain or goal.needs_weights or goal.needs_due:
            return None
        if problem.times.size > _MOST_OPERATIONS or not (spread := _spread(problem.times)):
            return None
        factor = min((LONGEST - 1) / problem.horizon, HOTTEST / DEGREE / _MOLTEN / spread)
        factor = factor // 1 or factor  # a whole factor loses nothing
        if factor * spread < _COARSEST:
            return None
        return cls(problem, (problem.times * factor).astype(np.uint16), factor * spread)

    def can_breed(self, work: float, longest: float) -> bool:
        """Within `work` in all, and `longest` a generation. With less, one walker does better."""
        shortest = generation_work(self.problem, _FEWEST_SWEEPS, 1)
        return shortest <= min(work / _FEWEST_GENERATIONS, longest)

    def beats_ants(self, work: float) -> bool:
        """Short coolings cannot show this: breeding starts far behind, and gains for longer."""
        jobs, machines = self.times.shape
        is_ample = work >= _AMPLE_SWEEPS * jobs * sweep_work(self.problem)
        return is_ample and jobs <= _SQUAT * machines


class Breeding:
    def __init__(
        self, stock: Stock, steps: Steps, run: Run, packs: int, start: Order, work: float
    ) -> None:
        """`start` joins late, or its kin would crowd out all others."""
        self._stock, self._steps, self._run, self._packs = stock, steps, run, packs
        affordable = work / _GENERATIONS / sweep_work(stock.problem)
        self._sweeps = int(min(max(affordable, _FEWEST_SWEEPS), _MOST_SWEEPS))
        self._start, self._start_cost, self._joined = start, cost(stock.problem, start), False
        self._population: Population | None = None
        self.least: int | None = None  # the best cost that was reached, and not just inherited

    def advance(self, progress: float) -> int | None:
        """Raise one generation. Returns its work, or None if it was cut short."""
        if (population := self._population) is None:
            return self._found()
        spacing = _SPACING * len(self._start) * (1 - progress) ** _CLOSING
        if progress >= _JOINING and not self._joined:
            population.admit(self._start[None], np.array([self._start_cost]), spacing)
            self._joined = True
        children = population.children(self._packs * PACK, self._state(_MATING))
        if (grown := self._anneal(children, _WARM, self._sweeps)) is None:
            return None
        population.admit(grown.orders, grown.costs, spacing)
        if not self._joined or population.least < self._start_cost:
            self.least = population.least
        return generation_work(self._stock.problem, self._sweeps, self._packs)

    def _found(self) -> int | None:
        walkers, sweeps = self._packs * PACK, _FOUNDING * self._sweeps
        keys = mix(self._state(_MATING), np.arange(walkers * len(self._start), dtype=np.uint64))
        shuffled = np.argsort(keys.reshape(walkers, -1), kind="stable").astype(np.int32)
        if (founders := self._anneal(shuffled, _MOLTEN, sweeps)) is None:
            return None
        self._population = Population(founders.orders, founders.costs, max(walkers // 2, PACK))
        self.least = self._population.least
        return generation_work(self._stock.problem, sweeps, self._packs)

    def _anneal(self, orders: Order, heat: float, sweeps: int) -> Walked | None:
        stock, packs = self._stock, np.arange(self._packs, dtype=np.uint64)
        heats = np.append(np.linspace(heat, _COOL, sweeps - 1), _QUENCHED)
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
