"""Runs the walkers through one cooling."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_aco._search.colony.breeding import Breeding, Stock
from gpu_aco._search.colony.pressure import pressure
from gpu_aco._search.colony.thermostat import FULL_HEAT, Thermostat
from gpu_aco._search.colony.trait_weights import Floats
from gpu_aco._search.colony.work import WalkWork
from gpu_aco._search.run import Run
from gpu_aco._steps.charges import Scaled
from gpu_aco._steps.colony import Steps
from gpu_aco._steps.problem import Feature, Order, Problem
from gpu_aco._steps.walk import BLOCK_BITS, HOTTEST, WARMTH_UNIT, Walk, Walked
from gpu_aco.cpu_reference.draws import mix, stream

_PIECES, _LONGEST_PIECE, _FEWEST_STEPS = 30, 12_000_000, 20
_CULLS = 8  # times in a cooling that the worse half of the walkers restart from the better
_LOCALITY = 0.5  # the power of a position's pressure that its temperature follows
_LOOKAHEAD, _FARTHEST = 12, 400
_SINGLE = [(1, 0)] * 3 + [(0, 1)] * 3 + [(1, 1)] * 4
_SHORT = [(2, 0), (0, 2), (3, 0), (0, 3), (2, 2), (1, 2)]
_BATCHES = [block for size in (2, 2, 3, 4, 5, 6, 8, 12) for block in ((size, 0), (0, size))]


class Moves(NamedTuple):
    """The last fields of a Walk."""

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
        self, problem: Problem, scaled: Scaled, steps: Steps, run: Run, count: int, longest: int
    ) -> None:
        """`longest` caps a piece, so that an iteration is little work where ants are few."""
        self.problem, self.scaled, self.steps, self.run, self.count = (
            problem,
            scaled,
            steps,
            run,
            count,
        )
        self.longest, self.stock = longest, Stock.of(problem)
        self.moves = Moves.of(problem)
        self.work = WalkWork(problem, self.moves.levels, self.moves.lookahead)
        self.temperatures: dict[float, float] = {}  # where each heat was last found to be

    def beat_ants(self, work: float) -> bool:
        """Whether one long cooling of this size is known to do better than a beam search."""
        stock = self.stock
        return stock is not None and stock.can_breed(work, self.longest) and stock.beats_ants(work)


class Cooling:
    def __init__(self, walkers: Walkers, start: Order, heat: float, work: float) -> None:
        self._walkers, self._heat = walkers, heat
        self._orders = np.tile(start, (walkers.count, 1))
        self._planned_steps = work / walkers.work.step
        self.left = work  # which the caller may correct on the way
        self.progress = 0.0
        self.least: int | None = None  # the best cost of its second half

    @property
    def orders(self) -> Order:
        """[walker, position]: where each has got to."""
        return self._orders

    def pieces(self) -> Iterator[int]:
        """Yields the work of each piece. Ends early if the clock or the user cuts one short."""
        stock, reheats = self._walkers.stock, self._heat >= FULL_HEAT
        if stock and reheats and stock.can_breed(self.left, self._walkers.longest):
            return self._generations(stock)
        return self._walks()

    def _generations(self, stock: Stock) -> Iterator[int]:
        walkers, steps = self._walkers, self._walkers.steps
        breeding = Breeding(stock, steps, walkers.run, walkers.count, self._orders[0], self.left)
        while self.left > 0 and (work := breeding.advance(self.progress)) is not None:
            self._spend(work)
            self.least = breeding.least
            yield work

    def _walks(self) -> Iterator[int]:
        walkers, scaled = self._walkers, self._walkers.scaled
        at_stake = self._pressure()
        warmth, delay = _warmth(at_stake), at_stake[0] * scaled.typical / scaled.cost_factor
        thermostat = Thermostat(
            walkers.problem, self._heat, self._planned_steps, delay, walkers.temperatures
        )
        piece = min(self.left / _PIECES, walkers.longest, _LONGEST_PIECE)
        while self.left > 0:
            steps = max(int(piece / walkers.work.step), _FEWEST_STEPS)
            if (walked := self._walk(steps, thermostat.temperature, warmth)) is None:
                return
            winner = int(np.argmin(walked.best_costs))
            least = int(walked.best_costs[winner])
            walkers.run.offer(walked.best_orders[winner], least)
            work, before = walkers.work.measure(walked, steps), self.progress
            self._spend(work)
            self._orders = walked.orders
            if before > 0.5 or self.left <= 0:
                self.least = min(least, self.least or least)
            if int(self.progress * _CULLS) > int(before * _CULLS):
                ranked = np.argsort(walked.costs, kind="stable")
                self._orders = self._orders[ranked[np.arange(walkers.count) // 2]]
                warmth = _warmth(self._pressure())
            climbs = int(walked.climbed.sum())
            thermostat.adjust(before, self.progress, steps, walkers.count, climbs)
            yield work

    def _spend(self, work: int) -> None:
        self.progress += (1 - self.progress) * min(work / self.left, 1)
        self.left -= work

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
        scaled, order = self._walkers.scaled, self._orders[0]
        return pressure(scaled, order, self._walkers.steps.completions(order) >> scaled.shift)


def _warmth(at_stake: Floats) -> Order:
    """Each position's share of the temperature.

    A move near the end delays few jobs. With one temperature, the end would still be molten long
    after the start had frozen.
    """
    shares = ((at_stake / at_stake[0] + 0.1) / 1.1) ** _LOCALITY
    return (shares * WARMTH_UNIT).astype(np.int32)
