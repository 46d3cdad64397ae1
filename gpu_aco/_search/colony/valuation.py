"""Keeps the trails, and turns them into a guide whose key estimates the whole order's cost.

That is what an ant's jobs have cost, plus the time that it has wasted at this period's prices, plus
what each of its other jobs will cost in the best period that is left for it.
"""

import numpy as np

from gpu_aco._search.colony.assignment import Assignment
from gpu_aco._search.colony.incumbent import Incumbent, words
from gpu_aco._search.colony.periods import Periods
from gpu_aco._search.colony.trails import Scent, Trails
from gpu_aco._search.colony.trait_weights import Floats
from gpu_aco._search.colony.work import reach_for
from gpu_aco._search.run import Run
from gpu_aco._steps import colony, survey
from gpu_aco._steps.charges import Scaled
from gpu_aco._steps.general_guide import FINE_BITS, MOST_WORTH, GeneralGuide
from gpu_aco._steps.problem import Order
from gpu_aco._steps.survey import PRICE_BITS

_TRAINED = 200  # orders: until so many are deposited, a wide beam search would be wasted
_TEMPERATURE = 0.015  # of the assignment, in typical delays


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
        return max(_TRAINED - self.deposits, 0)

    def deposit(self, orders: Order) -> None:
        self._trails.deposit(orders, self._settled())

    def guide(self, hold: float = 0, jitter: Floats | float = 0) -> GeneralGuide:
        """Both options are in typical delays.

        `hold` is charged for each position between a job's period and its place in the best order.
        `jitter` is a penalty by period and rank.
        """
        scent, incumbent = self._trails.read(), self._settled()
        prices, stakes = scent.prices / (1 << PRICE_BITS), incumbent.stakes[self._middles]
        scales = np.maximum(stakes, (prices * self._copies).sum(axis=1))
        drops = incumbent.drops(scales)
        worth = np.rint(incumbent.fine * 2.0**drops / scales).clip(1, MOST_WORTH)
        owed = self._owed(scent, incumbent, prices, hold)
        penalties = (
            np.zeros_like(owed) + jitter * incumbent.fine * incumbent.scaled.typical / 2**FINE_BITS
        )
        return GeneralGuide(
            incumbent.scaled,
            incumbent.ranked,
            *incumbent.links,
            stages=self._of_steps,
            weights=words(prices * (worth / 2.0**drops)[:, None])[None],
            finish=np.zeros((1, len(stakes)), np.int32),
            penalties=words(penalties[None]),
            periods=self._of_steps,
            owed=np.ascontiguousarray(owed, dtype=np.int64),
            drops=words(drops[self._of_steps]),
            worth=words(worth[None, self._of_steps]),
            labels=incumbent.labels,
            reach=min(reach_for(incumbent.scaled.problem), len(incumbent.ranked)),
            reprices=True,
        )

    def _owed(self, scent: Scent, incumbent: Incumbent, prices: Floats, hold: float) -> Floats:
        """[period, rank]: the job's least cost from the next period on, less its work's now."""
        delays = incumbent.scaled.typical * incumbent.stakes[self._middles]
        work = np.einsum("ti,ij->tj", prices, self._times)
        costs = work + scent.losses
        rents = self._assignment.of_periods(costs, _TEMPERATURE * delays)[:, None]
        costs = (costs - rents)[:, incumbent.ranked]
        costs = _held(costs, hold * delays, self._middles) if hold else _from_the_next(costs)
        # What is added to a whole period changes no choice, but keeps a good job's score near 0.
        return costs - work[:, incumbent.ranked] + rents + scent.levels[:, None]

    def _settled(self) -> Incumbent:
        best = self._run.best_order
        if self._incumbent is None or self._incumbent.ranked is not best:
            self._incumbent = Incumbent.on(self._scaled, best, self._steps.completions(best))
        return self._incumbent


def _from_the_next(costs: Floats) -> Floats:
    """Each job's least cost in any later period. In the last there is no choice left."""
    return np.vstack([np.minimum.accumulate(costs[:0:-1])[::-1], costs[-1:]])


def _held(costs: Floats, rates: Floats, middles: Order) -> Floats:
    """A job taken early makes others late only one by one, so it forfeits a credit at once."""
    lateness = rates[:, None] * (middles[:, None] - np.arange(costs.shape[1]))
    return _from_the_next(costs + abs(lateness)) + np.minimum(lateness, 0)
