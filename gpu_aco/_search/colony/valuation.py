"""Keeps the trails, and turns them into a guide whose key estimates the whole order's cost.

That is what an ant's jobs have cost, plus the time that it has wasted at this period's prices, plus
what each of its other jobs will cost in the best period that is left for it.
"""

import numpy as np

from gpu_aco._search.colony.assignment import Assignment
from gpu_aco._search.colony.incumbent import Incumbent, words
from gpu_aco._search.colony.learning import nudges
from gpu_aco._search.colony.periods import Periods
from gpu_aco._search.colony.trails import Pheromone, Trails
from gpu_aco._search.colony.trait_weights import Floats
from gpu_aco._search.colony.tuning import TRAILS
from gpu_aco._search.colony.work import reach_for
from gpu_aco._search.run import Run
from gpu_aco._steps import colony, survey
from gpu_aco._steps.charges import Scaled
from gpu_aco._steps.general_guide import MOST_WORTH, GeneralGuide
from gpu_aco._steps.problem import Order
from gpu_aco._steps.survey import PRICE_BITS
from gpu_aco.cpu_reference.draws import stream


class Valuation:
    def __init__(
        self, scaled: Scaled, steps: colony.Steps, surveys: survey.Steps, run: Run
    ) -> None:
        self._scaled, self._steps, self._run, problem = scaled, steps, run, scaled.problem
        self.periods = periods = Periods.of(problem.jobs)
        self._trails, self._assignment = Trails(periods, surveys), Assignment(periods.sizes)
        self._middles, self._of_steps = periods.middles, periods.of_steps()
        self._copies = np.ones(problem.machines) if problem.copies is None else problem.copies
        self._times = problem.times.T.astype(np.float64, order="C")
        self._incumbent: Incumbent | None = None

    @property
    def deposits(self) -> int:
        return self._trails.deposits

    @property
    def lacking(self) -> int:
        """How many more orders the trails need before they can lead a wide beam search."""
        return max(TRAILS.training_orders - self.deposits, 0)

    def deposit(self, orders: Order) -> None:
        self._trails.deposit(orders, self._settled())

    def guide(self, hold: float = 0, colonies: int = 1) -> GeneralGuide:
        """A job pays `hold` typical delays for each position from its place in the best order.

        Each colony is a beam, and all but the first see the prices a little changed.
        """
        pheromone, incumbent = self._trails.read(), self._settled()
        prices, stakes = pheromone.prices / (1 << PRICE_BITS), incumbent.stakes[self._middles]
        scales = np.maximum(stakes, (prices * self._copies).sum(axis=1))
        drops = incumbent.drops(scales)
        worth = np.rint(incumbent.fine * 2.0**drops / scales).clip(1, MOST_WORTH)
        owed = self._owed(pheromone, incumbent, prices, hold)
        seen = np.tile(prices, (colonies, 1, 1))
        if colonies > 1:  # only ever down, so that sums still fit 32 bits
            state = stream(self._run.seed, self.deposits)
            seen[1:] /= 1 + abs(nudges(state, colonies - 1, prices.shape))
        return GeneralGuide(
            incumbent.scaled,
            incumbent.ranked,
            *incumbent.links,
            stages=self._of_steps,
            weights=words(seen * (worth / 2.0**drops)[:, None]),
            finish=np.zeros((colonies, len(stakes)), np.int32),
            penalties=np.zeros((colonies, *owed.shape), np.int32),
            periods=self._of_steps,
            owed=np.ascontiguousarray(owed, dtype=np.int64),
            drops=words(drops[self._of_steps]),
            worth=words(np.tile(worth[self._of_steps], (colonies, 1))),
            labels=incumbent.labels,
            reach=min(reach_for(incumbent.scaled.problem), len(incumbent.ranked)),
            reprices=True,
        )

    def _owed(
        self, pheromone: Pheromone, incumbent: Incumbent, prices: Floats, hold: float
    ) -> Floats:
        """[period, rank]: the job's least cost from the next period on, less its work's now."""
        delays = incumbent.scaled.typical * incumbent.stakes[self._middles]
        work = np.einsum("ti,ij->tj", prices, self._times)
        costs = work + pheromone.losses
        duals = self._assignment.of_periods(costs, TRAILS.temperature * delays)[:, None]
        costs = (costs - duals)[:, incumbent.ranked]
        costs = _held(costs, hold * delays, self._middles) if hold else _from_the_next(costs)
        # What is added to a whole period changes no choice, but keeps a good job's score near 0.
        return costs - work[:, incumbent.ranked] + duals + pheromone.levels[:, None]

    def _settled(self) -> Incumbent:
        best = self._run.best_order
        if self._incumbent is None or self._incumbent.ranked is not best:
            self._incumbent = Incumbent.on(self._scaled, best, self._steps.completions(best))
        return self._incumbent


def _from_the_next(costs: Floats) -> Floats:
    """Each job's least cost in any later period. In the last there is no choice left."""
    return np.vstack([np.minimum.accumulate(costs[:0:-1])[::-1], costs[-1:]])


def _held(costs: Floats, rates: Floats, middles: Order) -> Floats:
    """Costs with a charge for distance from the best order.

    A job that is taken early pays twice at once, as the jobs that it displaces pay only later.
    """
    lateness = rates[:, None] * (middles[:, None] - np.arange(costs.shape[1]))
    return _from_the_next(costs + abs(lateness)) + np.minimum(lateness, 0)
