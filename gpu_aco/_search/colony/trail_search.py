"""Sends out ants that follow the trails alone, and lay them as they go."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpu_aco._search.colony import work
from gpu_aco._search.colony.step_calls import cost_of, short_search
from gpu_aco._search.colony.valuation import Valuation
from gpu_aco._search.run import Run
from gpu_aco._steps.colony import Steps
from gpu_aco._steps.general_guide import GeneralGuide
from gpu_aco._steps.problem import COST_LIMIT, Order, Problem
from gpu_aco.cpu_reference.draws import mix, stream

_PATHFINDERS = 8  # ants in a narrow beam search. Wider ones teach no more
_WIDEST = 1 << 15  # the memory cap counts a plain shop's ants, and these are a little larger
_REMEMBERED = 512  # of the latest orders, and of the costs of wide beam searches
_FEWEST_TRIPS, _MOST_TRIPS = 4, 40  # narrow beam searches in an outing
_LEARNING = 0.8  # their work over that of its wide one, within those limits
_HOLDS = (0, 0.0002, 0.0008, 0, 0.003, 0.012)  # of successive wide beam searches
_LEAST_JITTER, _MOST_JITTER = 0.015, 0.06
_JITTER_RISE, _JITTER_FALL = 1.5, 0.85  # when a wide beam search repeats an old cost, and when not


class Laid(NamedTuple):
    """What another colony needs to lay the same trails."""

    deposits: int = 0
    latest: tuple[Order, ...] = ()

    def since(self, deposits: int) -> tuple[Order, ...]:
        return self.latest[max(len(self.latest) - (self.deposits - deposits), 0) :]


class Outing(NamedTuple):
    order: Order  # of its last beam search
    work: int
    wide_work: int  # the part that was a wide beam search, or 0 while the trails are not trained


class TrailSearch:
    def __init__(
        self,
        problem: Problem,
        valuation: Valuation,
        steps: Steps,
        run: Run,
        allow: Callable[[float], int],
        breadth: int,
    ) -> None:
        """`allow` turns a width that is wanted into one that may be had."""
        self._problem, self._valuation, self._steps, self._run = problem, valuation, steps, run
        self._allow, self._breadth, self._width = allow, breadth, work.NARROW
        self._one_ant = float(work.general_ant_work(problem, work.reach_for(problem)).sum())
        trip = work.trip_work(problem, len(valuation.periods.sizes))
        self._trip_work = int(trip + _PATHFINDERS * self._one_ant)
        self._jitter, self._seen, self._turn, self._hold = (
            0.0,
            deque[int](maxlen=_REMEMBERED),
            0,
            0.0,
        )
        self._latest = deque[Order](maxlen=_REMEMBERED)
        self.best_cost = COST_LIMIT  # the least that it has reached by itself

    @property
    def laid(self) -> Laid:
        return Laid(self._valuation.deposits, tuple(self._latest))

    @property
    def work_to_train(self) -> float:
        return self._valuation.lacking * self._trip_work

    def go_out(self, most_work: float) -> Outing | None:
        """Some narrow searches and, once the trails are trained, a wide one within `most_work`.

        None if called off. The run hears only of a whole outing, so that its order depends on the
        count of iterations alone.
        """
        if not self._valuation.deposits:
            self._lay(self._run.best_order[None])
        wide = 0 if self._valuation.lacking else self._next_width(most_work)
        wide_work = wide and work.beam_work(self._one_ant, wide, self._breadth)
        trips = min(max(int(_LEARNING * wide_work / self._trip_work), _FEWEST_TRIPS), _MOST_TRIPS)
        orders: list[Order] = []
        for ants in [self._allow(_PATHFINDERS)] * trips + [wide] * bool(wide):
            guide = self._valuation.guide() if len(orders) < trips else self._varied_guide()
            if (built := short_search(self._steps, guide, ants, self._run)) is None:
                return None
            orders.append(guide.ranked[built.orders[0]])
            self._lay(orders[-1][None])
        costs = [cost_of(self._steps, self._problem, order) for order in orders]
        self._credit(min(costs), self._run.best_cost)
        self._run.offer(orders[int(np.argmin(costs))], min(costs))
        if wide:
            self._stir(costs[-1])
        return Outing(orders[-1], trips * self._trip_work + wide_work, wide_work)

    def take_back(self, orders: Order, least: int, to_beat: int) -> None:
        """Hear what walkers made of the last outing's order. `to_beat` was the best cost before."""
        self._lay(orders)
        self._credit(least, to_beat)

    def _credit(self, cost: int, to_beat: int) -> None:
        """A search that is held near the best order shows nothing by merely coming close to it."""
        if cost < to_beat or not self._hold:
            self.best_cost = min(self.best_cost, cost)

    def _lay(self, orders: Order) -> None:
        self._valuation.deposit(orders)
        self._latest.extend(orders)

    def _next_width(self, most_work: float) -> int:
        most = work.ants_for(most_work, self._one_ant, self._breadth)
        self._width = self._allow(max(min(2 * self._width, most, _WIDEST), work.NARROW))
        return self._width

    def _varied_guide(self) -> GeneralGuide:
        self._hold, self._turn = _HOLDS[self._turn % len(_HOLDS)], self._turn + 1
        cells = np.arange(len(self._valuation.periods.sizes) * self._problem.jobs, dtype=np.uint64)
        draws = mix(stream(self._run.seed, self._run.iterations), cells) / 2**32
        jitter = self._jitter * draws.reshape(-1, self._problem.jobs)
        return self._valuation.guide(self._hold, jitter)

    def _stir(self, cost: int) -> None:
        """Jitter makes a search worse, so it is used only where searches keep finding the same."""
        if cost in self._seen:
            self._jitter = min(max(self._jitter * _JITTER_RISE, _LEAST_JITTER), _MOST_JITTER)
        else:
            self._jitter *= _JITTER_FALL
        self._seen.append(cost)
