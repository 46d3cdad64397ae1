"""Simulated annealing. A walker is one order under way, and a cooling takes it from hot to cold."""

from typing import NamedTuple

import numpy as np

from gpu_aco._search.colony.pressure import pressure
from gpu_aco._search.colony.scheduler import Effort, Iterations
from gpu_aco._search.colony.selection import bred
from gpu_aco._search.colony.thermostat import Thermostat
from gpu_aco._search.colony.trait_weights import Floats
from gpu_aco._search.colony.tuning import ANNEALING
from gpu_aco._search.colony.work import Breadth, WalkWork
from gpu_aco._search.run import Run
from gpu_aco._steps.ants import on_host
from gpu_aco._steps.charges import Scaled
from gpu_aco._steps.colony import Steps
from gpu_aco._steps.problem import Feature, Order, Problem
from gpu_aco._steps.walk import BLOCK_BITS, HOTTEST, WARMTH_UNIT, Walk, Walked
from gpu_aco.cpu_reference.draws import mix, stream

_FEWEST_STEPS = 20  # of a piece: with fewer, Python would take most of the time
_LOOKAHEAD, _FARTHEST = 12, 400  # the least and the most positions that a move is followed for
# Moves, as the jobs that are exchanged from each end of a window. Repeats make a move likelier.
_SINGLE = [(1, 0)] * 3 + [(0, 1)] * 3 + [(1, 1)] * 4
_SHORT = [(2, 0), (0, 2), (3, 0), (0, 3), (2, 2), (1, 2)]
_BATCHES = [block for size in (2, 2, 3, 4, 5, 6, 8, 12) for block in ((size, 0), (0, size))]


class Moves(NamedTuple):
    """Which moves walkers try, and how far they follow each: the last fields of a Walk."""

    blocks: Order
    levels: int
    lookahead: int

    @classmethod
    def of(cls, problem: Problem) -> "Moves":
        goal, free = problem.objective, problem.jobs - len(problem.first)
        blocks = _SINGLE + _SHORT + (_BATCHES if Feature.SETUPS in problem.features else [])
        # A delay settles into an even shift sooner on a short or tightly coupled line.
        coupled = problem.flow != "buffered"
        lookahead = _LOOKAHEAD + problem.machines * (1 if coupled else 2) + free // 8
        if not (coupled or goal.needs_weights):  # a peak can depend on any machine, however far on
            lookahead = max(lookahead, min(free, _FARTHEST))
        table = np.resize(np.array(blocks, np.int32), (1 << BLOCK_BITS, 2))
        return cls(table, (free - 1).bit_length(), lookahead)


class Walkers:
    """What every cooling of a run shares."""

    def __init__(
        self,
        problem: Problem,
        scaled: Scaled,
        steps: Steps,
        run: Run,
        breadth: Breadth,
        longest: int,
    ) -> None:
        """`longest` caps the work of a piece, which is the steps of one iteration."""
        self.problem, self.scaled, self.steps, self.run = problem, scaled, steps, run
        self.breadth, self.count, self.longest = breadth, breadth.walkers, longest
        self.moves = Moves.of(problem)
        self.work = WalkWork(problem, self.moves.levels, self.moves.lookahead, breadth.slowness)
        self.temperatures: dict[float, float] = {}  # where each heat was last found to be

    @property
    def least_piece(self) -> float:
        return _FEWEST_STEPS * self.work.step


class Cooling:
    def __init__(self, walkers: Walkers, start: Order, heat: float) -> None:
        self._walkers, self._heat = walkers, heat
        self._orders = np.tile(start, (walkers.count, 1))  # where each walker has got to
        self.least: int | None = None  # the best cost of the second half

    def pieces(self, effort: Effort) -> Iterations:
        walkers, scaled = self._walkers, self._walkers.scaled
        at_stake = self._pressure()
        warmth, delay = _warmth(at_stake), at_stake[0] * scaled.typical / scaled.cost_factor
        planned_steps = effort.left / walkers.work.step
        thermostat = Thermostat(
            walkers.problem, self._heat, planned_steps, delay, walkers.temperatures
        )
        piece = min(effort.left / ANNEALING.pieces, walkers.longest, ANNEALING.longest_piece)
        while effort.left > 0:
            steps = max(int(piece / walkers.work.step), _FEWEST_STEPS)
            if (walked := self._walk(steps, thermostat.temperature, warmth)) is None:
                return
            winner = int(np.argmin(walked.best_costs))
            least = int(walked.best_costs[winner])
            if least < walkers.run.best_cost:
                walkers.run.offer(on_host(walked.best_orders[winner]), least)
            work, before = walkers.work.measure(walked, steps), effort.progress
            effort.spend(work)
            self._orders = walked.orders
            if before > 0.5 or effort.left <= 0:
                self.least = min(least, self.least or least)
            if walkers.breadth.is_wide:
                state = stream(walkers.run.seed, walkers.run.iterations, 1)
                self._orders, _ = bred(walked.orders, walked.costs, state)
            if int(effort.progress * ANNEALING.restarts) > int(before * ANNEALING.restarts):
                if not walkers.breadth.is_wide:
                    ranked = np.argsort(walked.costs, kind="stable")
                    self._orders = self._orders[ranked[np.arange(walkers.count) // 2]]
                warmth = _warmth(self._pressure())
            climbs = int(walked.climbed.sum())
            thermostat.adjust(before, effort.progress, steps * walkers.count, climbs)
            yield "walk", work

    def _walk(self, steps: int, temperature: float, warmth: Order) -> Walked | None:
        walkers, run = self._walkers, self._walkers.run
        streams = mix(stream(run.seed, run.iterations), np.arange(walkers.count, dtype=np.uint64))
        walk = Walk(
            walkers.scaled,
            self._orders,
            streams.astype(np.uint32),
            int(min(temperature, HOTTEST)),
            steps,
            warmth,
            *walkers.moves,
        )
        return walkers.steps.walk(walk, run.must_stop_now)

    def _pressure(self) -> Floats:
        scaled, order = self._walkers.scaled, on_host(self._orders[0])
        return pressure(scaled, order, self._walkers.steps.completions(order) >> scaled.shift)


def _warmth(at_stake: Floats) -> Order:
    """Each position's share of the temperature.

    A move near the end delays few jobs. With one temperature, the end would still be random long
    after the start had frozen.
    """
    shares = ((at_stake / at_stake[0] + 0.1) / 1.1) ** ANNEALING.locality
    return (shares * WARMTH_UNIT).astype(np.int32)
