"""Turns weights into the tables that steer ants through a shop with constraints.

An ant's key is its priced idle time, plus what its jobs have cost and its other jobs will cost at
best, divided by the pressure. Like all guides it is built on the host, for every backend.
"""

import numpy as np

from gpu_aco._search.colony.incumbent import Incumbent, words
from gpu_aco._search.colony.pressure import owed
from gpu_aco._search.colony.trait_weights import Floats, load_shares
from gpu_aco._search.colony.traits import Traits
from gpu_aco._steps.charges import Scaled
from gpu_aco._steps.general_guide import FINE_BITS, MOST_WORTH, GeneralGuide
from gpu_aco._steps.guide import MOST
from gpu_aco._steps.problem import Order, Whole

_PERIODS = 128
_PAUSE = 3  # the pressure of this many jobs is added, to keep the last steps' rates in range
_BLUR = 2  # typical operations by which an unplaced job may end sooner or later


class GeneralVisibility:
    two_sided = False

    def __init__(self, scaled: Scaled) -> None:
        problem, self._scaled = scaled.problem, scaled
        self._copies = np.ones(problem.machines) if problem.copies is None else problem.copies
        self._work = problem.times / self._copies
        self._traits = Traits(self._work, two_sided=False)
        count = min(problem.jobs, _PERIODS)
        self._periods = (
            np.minimum(np.arange(problem.jobs + 1), problem.jobs - 1) * count // problem.jobs
        ).astype(np.int32)
        self._middles = ((np.arange(count) + 0.5) * problem.jobs / count).astype(np.int64)

    def settle_on(self, best: Order, ends: Whole) -> None:
        """Rank the jobs, and estimate when each position ends, from the best order and its ends."""
        self.ranked, self._incumbent = best, Incumbent.on(self._scaled, best, ends)
        scaled, at_stake, jobs = self._incumbent.scaled, self._incumbent.pressures, len(best)
        pause = _PAUSE * (at_stake[0] - scaled.charges.span) / jobs
        self._at_stake = np.append(at_stake, at_stake[-1]) + pause
        self._fading = ((self._at_stake - pause) / self._at_stake)[self._traits.steps]
        times = np.sort(self._incumbent.ends).astype(np.float64)
        sizes = self._work @ load_shares(self._work)
        sizes += max((times[-1] - times[0]) / max(jobs - 1, 1) - sizes.mean(), 0)
        table = owed(scaled, times[self._middles], at_stake[self._middles], sizes, _BLUR)
        self._owed = np.ascontiguousarray(table[:, best], dtype=np.int64)

    def guide(self, trait_weights: Floats, reach: int) -> GeneralGuide:
        incumbent, jobs, stages = self._incumbent, len(self.ranked), self._traits.stages
        shares, penalties, rates = self._traits.prices(trait_weights)
        idle, finish, flow = (np.exp(0.5 * rates[:, :, column]) for column in range(3))
        idle *= self._fading
        finish *= idle / np.minimum(jobs - self._traits.steps + _PAUSE, 20)
        gain = incumbent.fine / (idle + finish).max(axis=1, keepdims=True)
        drops = incumbent.drops(self._at_stake)
        worth = (gain * flow)[:, stages] * 2.0**drops / self._at_stake
        penalties *= (gain * self._fading / (1 << FINE_BITS))[:, :, None]
        penalties -= penalties.min(axis=2, keepdims=True)
        return GeneralGuide(
            incumbent.scaled,
            incumbent.ranked,
            *incumbent.links,
            stages=stages,
            weights=words(shares * (gain * idle)[:, :, None] / self._copies),
            finish=words(gain * finish),
            penalties=words(np.minimum(penalties[:, :, self.ranked], MOST // 2)),
            periods=self._periods,
            owed=self._owed,
            drops=words(drops),
            worth=words(np.minimum(worth, MOST_WORTH)),
            labels=incumbent.labels,
            reach=min(reach, jobs),
            reprices=False,
        )
