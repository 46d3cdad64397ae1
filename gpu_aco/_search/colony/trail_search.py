"""Beam searches that are ranked by the trails alone, and whose orders are deposited on them."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from gpu_aco._search.colony import work
from gpu_aco._search.colony.scheduler import Iterations, Method, Turn
from gpu_aco._search.colony.step_calls import cost_of, short_search
from gpu_aco._search.colony.tuning import TRAILS
from gpu_aco._search.colony.valuation import Valuation
from gpu_aco._search.run import Run
from gpu_aco._steps.colony import Steps
from gpu_aco._steps.problem import Order, Problem


class TrailBeams(Method):
    """An iteration is some narrow searches and, once the trails are trained, a wide one."""

    hope, trial_shares = TRAILS.hope, TRAILS.trial_shares

    def __init__(
        self,
        problem: Problem,
        valuation: Valuation,
        steps: Steps,
        run: Run,
        allow: Callable[[float], int],
        breadth: work.Breadth,
    ) -> None:
        """`allow` cuts a width down to what the settings and the memory permit."""
        self._problem, self._valuation, self._steps, self._run = problem, valuation, steps, run
        self._allow, self._breadth, self._width = allow, breadth, breadth.free_ants
        self._one_ant = float(work.general_ant_work(problem, work.reach_for(problem)).sum())
        overhead = work.deposit_work(problem, len(valuation.periods.sizes))
        self._narrow_work = overhead + breadth.beam_work(2 * self._one_ant, TRAILS.narrow_ants)
        self._colonies = TRAILS.colonies if breadth.is_wide else 1
        self._holds = itertools.cycle(TRAILS.holds)

    @property
    def least_work(self) -> float:
        training = self._valuation.lacking // self._colonies
        least = (training + 3 * TRAILS.narrow_searches[0]) * self._narrow_work
        return least if least <= TRAILS.longest_training else math.inf

    def turn(self, turn: Turn) -> Iterations:
        effort, run = turn.take("trails", 1), self._run
        widest = self._breadth.ants_for(effort.left / TRAILS.wide_searches, self._one_ant)
        if not self._valuation.deposits:
            self._valuation.deposit(run.best_order[None])
        while effort.left > 0:
            wide, wide_work = [], 0
            if not self._valuation.lacking:
                self._width = int(max(min(2 * self._width, widest, TRAILS.widest), work.NARROW))
                wide = [(self._allow(self._width), next(self._holds), 1)]
                wide_work = self._breadth.beam_work(self._one_ant, wide[0][0])
            wanted = TRAILS.training_ratio * wide_work / self._narrow_work
            count = int(np.clip(wanted, *TRAILS.narrow_searches))
            searches = [(self._allow(TRAILS.narrow_ants), 0.0, self._colonies)] * count + wide
            # The run hears only of whole iterations, so that their count decides its order.
            if (orders := self._search(searches)) is None:
                return
            for order, (_, hold, _) in zip(orders, searches, strict=True):
                cost = cost_of(self._steps, self._problem, order)
                # A search that is held near the best order shows nothing by coming close to it.
                if run.offer(order, cost) or not hold:
                    self.reached = min(cost, self.reached or cost)
            effort.spend(spent := count * self._narrow_work + wide_work)
            yield "trails", spent

    def _search(self, searches: list[tuple[int, float, int]]) -> list[Order] | None:
        """The best order of each (ants, hold, colonies). All deposit. None if called off."""
        orders = []
        for ants, hold, colonies in searches:
            guide = self._valuation.guide(hold, colonies)
            if (built := short_search(self._steps, guide, ants, self._run)) is None:
                return None
            orders.append(guide.ranked[built.orders[np.argmin(built.keys)]])
            self._valuation.deposit(guide.ranked[built.orders])
        return orders
