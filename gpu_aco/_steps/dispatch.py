"""What the search for plans gives a backend, and what it gets back. See docs/plans.md."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from gpu_aco._steps.ants import on_host
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.plan import Plan
from gpu_aco._steps.problem import Whole

# A stage's rule has four numbers:
# ROOM: how many jobs may wait there while others go first. With 0, none overtakes.
# RANK_WEIGHT: what a later place in the order counts against a waiting job, beside TIME_WEIGHT for
#   each unit by which it would start later. With 0, the first to come is served first.
# SETUP_WEIGHT: likewise, what each unit of its changeover counts.
# BUSY_WEIGHT: in quarters, what a machine's changeover and work count beside their end.
ROOM, RANK_WEIGHT, SETUP_WEIGHT, BUSY_WEIGHT = range(RULE := 4)
TIME_WEIGHT = 64
MOST_ROOM = 22
CHOICES = 8  # values that each number of a rule can take
WHOLE = 256  # shares and fractions count in parts of this


class PlanWalkers(NamedTuple):
    """What each walker holds."""

    rules: Whole  # [walker, stage, RULE]
    copies: Whole  # [walker, stage, job]: a machine, or NO_COPY where the rule chooses
    sequences: Whole  # [walker, stage, position]; or a single row, the order, for all stages

    def take(self, which: Whole | list[int]) -> "PlanWalkers":
        return PlanWalkers(*(table[which] for table in self))

    def on_host(self) -> "PlanWalkers":
        return PlanWalkers(*map(on_host, self))


class Tuning(NamedTuple):
    """The numbers of one round of annealing."""

    temperature: int = 0
    ceiling: int = 0  # no move may raise the cost to above this
    # The moves of an order. The rest exchange jobs.
    rule_share: int = 0
    machine_share: int = 0
    product_share: int = 0  # of the exchanges: those that go on to a job of the same product
    # The moves of sequences. The rest swap or shift a job at some stages.
    reinsertion_share: int = 0
    release_share: int = 0  # of the rest: those that have the rule choose the machines anew
    stretch: int = 0  # a reinsertion's temperature, as a time, in parts of WHOLE
    noise: int = 0  # the most time that it adds at random to each place that it compares


class PlanWalk(NamedTuple):
    walkers: PlanWalkers
    streams: Whole  # [walker]: the state of its random numbers
    moves: int
    by_sequence: bool  # whether the walkers hold each stage's sequence, or one order
    energy: Objective  # what is annealed
    choices: Whole  # [RULE, CHOICES]
    tuning: Tuning


class PlansWalked(NamedTuple):
    walkers: PlanWalkers  # where each ended
    best: PlanWalkers  # the first of its least cost and tie, the start included
    energies: Whole
    best_costs: Whole  # [walker, 2]: under the objective, and under `then`


class Steps(Protocol):
    """Each backend's `plans.PlanSteps(problem, threads)`."""

    def walk(self, walk: PlanWalk, must_stop: Callable[[], bool]) -> PlansWalked | None:
        """Take every walker through its moves. May give up and return None once told to stop."""

    def plan(self, walk: PlanWalk) -> Plan:
        """The plan of the only walker of a walk of no moves."""

    def close(self) -> None:
        """Release threads and memory."""
