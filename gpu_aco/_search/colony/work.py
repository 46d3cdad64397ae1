"""Effort, as nanoseconds estimated from counts.

The colony shares out its effort by these estimates and never by a clock, so that every backend
makes the same choices. They were fitted to one CPU, and only their ratios matter.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.guide import GROUP
from gpu_aco._steps.problem import Feature, Problem
from gpu_aco._steps.reinsertion import sweep_visits
from gpu_aco._steps.walk import Walked

NARROW = 32  # the lanes of a vector or a warp: fewer ants are hardly faster
_REACH_OVER_BREAKS = 64
_PIECE = 100_000  # Python's overhead for a piece of annealing
_DEPOSIT = 600_000  # its overhead for a beam search on the trails, with the deposit
_TRAIL_CELL = 80  # NumPy's work there for each job in each period
_JUDGING = 250_000  # to admit a pack of children to the population
_MOST_JUDGED = 16  # packs' worth: of more children, only the best are looked at
_VISIT = 2.3  # to put a job on one machine, in all the orders of a pack
_PLACE_VISITS = 11  # the overhead of trying a job in one place, in such visits
_APART = Feature.COPIES | Feature.SKIPS  # with these, lanes need different rows of setups
# A GPU beside a core, by the simulation of docs/gpu.md: how much slower a walker and a lone ant
# are, and how many of its warps get through as many ants.
SLOWNESS, _LONE_ANT, _WARPS_A_CORE = 32, 300, 8


class Breadth(NamedTuple):
    """How many walkers work at once: one for each core, or for each warp of a GPU."""

    walkers: int
    is_wide: bool = False

    @property
    def slowness(self) -> int:
        return SLOWNESS if self.is_wide else 1

    @property
    def packs(self) -> int:
        """A GPU takes one for every few walkers, or their tables would outgrow its cache."""
        return max(self.walkers // 4, 1) if self.is_wide else self.walkers

    @property
    def free_ants(self) -> int:
        """About the widest beam search that takes no longer than a lone ant's."""
        return _LONE_ANT * self.walkers // _WARPS_A_CORE if self.is_wide else NARROW

    def beam_work(self, one_ant: float, ants: float) -> int:
        """A beam search's work, as time. A core takes a whole group of ants, and a GPU any few."""
        if self.is_wide:
            return int(one_ant * max(ants * _WARPS_A_CORE / self.walkers, _LONE_ANT))
        return int(one_ant * max(ants, NARROW // 4) / min(max(ants / GROUP, 1), self.walkers))

    def ants_for(self, work: float, one_ant: float) -> float:
        """The widest beam search within `work`."""
        ants = work / one_ant
        if self.is_wide:
            return ants * self.walkers / _WARPS_A_CORE
        return ants * self.walkers if ants >= GROUP else ants


def reach_for(problem: Problem) -> int:
    """How many jobs an ant chooses among. On long orders more ants pay better than more choice."""
    reach = problem.jobs if problem.jobs <= 800 else 400
    if problem.breaks:  # a vector of jobs steps through every break up to its latest end
        return min(reach, _REACH_OVER_BREAKS)
    return reach


def ant_work(problem: Problem, reach: int, two_sided: bool) -> NDArray[np.float64]:
    """One ant's work at each step of a beam search."""
    jobs, machines = problem.times.shape
    if not problem.is_plain:
        return general_ant_work(problem, reach)
    choices = np.minimum(np.arange(jobs, 0, -1), reach)
    work = 220 + 3 * machines + jobs / 64 + choices * (0.6 + 0.12 * machines)
    return work * (1.5 if two_sided else 1)


def general_ant_work(problem: Problem, reach: int) -> NDArray[np.float64]:
    """The same for a beam search by the rule, which serves any shop."""
    jobs, visits = problem.jobs, _visits(problem)
    choices = np.minimum(np.arange(jobs, 0, -1), reach)
    return 150 + 3 * visits + jobs / 8 + (choices + jobs / 8) * (0.6 + 0.13 * visits)


def deposit_work(problem: Problem, periods: int) -> int:
    """What it takes to build a guide from the trails, and to deposit an order."""
    jobs, visits = problem.jobs, _visits(problem)
    survey = jobs * visits * (periods + 3 * problem.machines)
    return int(_DEPOSIT + _TRAIL_CELL * periods * jobs + survey)


class WalkWork:
    """A step of the walkers screens some moves. One that is made costs a pass over the order."""

    def __init__(self, problem: Problem, levels: int, lookahead: int, slowness: int = 1) -> None:
        jobs, visits = problem.jobs, _visits(problem)
        window = np.mean([min(2**level, jobs) / 2 + 2 for level in range(1, max(levels, 1) + 1)])
        followed = min(window + lookahead, (jobs + window) / 2)
        gathered = 4 if problem.setups is not None and problem.features & _APART else 1
        self._screen = slowness * (100 + followed * (5 + 1.6 * visits * gathered))
        self._settle = slowness * (12 + 1.3 * visits)
        self.step = self._screen + 0.3 * jobs * self._settle

    def measure(self, walked: Walked, steps: int) -> int:
        """The work of a piece, which also corrects the estimate of a step."""
        step = self._screen + self._settle * int(walked.settled.max()) / steps
        # An estimate that falls slowly keeps the first, hot piece of a cooling from running long.
        self.step = max(step, 0.7 * self.step)
        return int(step * steps) + _PIECE


def sweep_work(problem: Problem, breadth: Breadth) -> float:
    """One pack's, when it anneals by reinsertion."""
    return breadth.slowness * _VISIT * sweep_visits(problem.jobs, problem.machines + _PLACE_VISITS)


def generation_work(problem: Problem, sweeps: int, breadth: Breadth) -> int:
    """The packs anneal side by side, but their children are judged one after another."""
    judged = min(breadth.walkers, _MOST_JUDGED)
    return int((sweeps + 1) * sweep_work(problem, breadth)) + _PIECE + judged * _JUDGING


def _visits(problem: Problem) -> float:
    """The work of placing a job, in visits to a machine of a plain shop."""
    slots = problem.machines if problem.copies is None else 1.5 * int(problem.copies.sum())
    extras = {Feature.SETUPS: 1.3, Feature.NO_WAIT: 1.6, Feature.SKIPS: 1.4, Feature.BREAKS: 4}
    return slots * math.prod(x for feature, x in extras.items() if feature in problem.features)
