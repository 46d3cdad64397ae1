"""Lays a shop, a round's numbers and each walker out as flat rows of whole numbers."""

from typing import NamedTuple

import numpy as np

from gpu_aco._steps import dispatch
from gpu_aco._steps.dispatch import CHOICES, RULE, PlansWalked, PlanWalk, PlanWalkers, Tuning
from gpu_aco._steps.objective import Objective, Totals
from gpu_aco._steps.plan import NO_COPY, Plan
from gpu_aco._steps.problem import COST_LIMIT, NO_LIMIT, Problem, Whole
from gpu_aco._steps.walk import SLACKS

NEVER = COST_LIMIT
# The shop's records: of a stage, which come first; of a job; and of an operation. A lead is how
# much sooner sublots let the next operation start, if that one is no shorter.
FIRST_MACHINE, SETUP_ROWS, UNBROKEN = range(STAGE := 3)
RELEASE, FIRST_LEAD, PRODUCT, WEIGHT, DUE, LINKS = range(JOB := 6)
OPEN, WAIT, LIMIT, USUAL, PINNED_START = range(OPERATION := 5)
# A walker's memory begins with the dispatcher's state: Totals, counts, a record for each machine,
# and each stage's queue. HELD is where a row of changeovers is, and CURSOR a break not yet over.
FLOWTIME, MAKESPAN, TARDINESS, LATE_JOBS, MAX_TARDINESS, SETUPS, MOVES = range(
    TOTALS := len(Totals._fields)
)
DONE, MACHINES_AT = range(TOTALS, TOTALS + 2)
FREE, HELD, CURSOR = range(MACHINE := 3)
# GATE is when the last of `first` started at the stage. Its parts of two totals follow.
GATE, OWN_SETUPS, OWN_MOVES, WAITING, ENTRIES = range(5)
RANK, ARRIVAL, LEAD, NEEDS = range(ENTRY := 4)  # NEEDS is the product, or -1 if it skips the stage
COPY, START, END, TURN = range(PLACEMENT := 4)
ENERGY, COST, BEST_COST, BEST_TIE = range(OUTCOME := 4)
# A round's numbers: its Tuning, three sets of rates, the choices of rule, and random slacks.
TEMPERATURE, CEILING, RULE_SHARE, MACHINE_SHARE, PRODUCT_SHARE = range(5)
REINSERTION_SHARE, RELEASE_SHARE, STRETCH, NOISE, ENERGY_RATES = range(5, len(Tuning._fields) + 1)
COST_RATES, TIE_RATES, CHOICES_AT = (ENERGY_RATES + TOTALS * k for k in (1, 2, 3))
SLACKS_AT = CHOICES_AT + RULE * CHOICES


class Offsets(NamedTuple):
    jobs: int
    stages: int
    machines: int
    products: int
    frozen: int  # how many jobs `first` has
    overtaking: int
    has_after: int
    intricate: int  # whether timing an operation takes more than a sum and a maximum
    holds_back: int  # whether a job's later stages can hold up its earlier ones
    blocking: int
    lanes: int  # that dispatch an order side by side,
    lane_stages: int  # each at so many stages
    checkpoint_bits: int  # the state is saved each time that 2 to this power jobs have entered
    queue_size: int
    state_size: int
    held_size: int  # of a walker's rules, copies and sequences together
    # In the shop's table.
    job_records: int
    operations: int
    times: int  # [job, machine]: the time and the lead
    start_state: int
    # In a walker's memory.
    queues: int
    rules: int
    copies: int
    sequences: int
    best: int
    outcome: int
    plan: int  # [job, stage]: a PLACEMENT
    kept: int  # the rules, copies and sequences before the move that is being tried
    by_job: int  # three rows of working space
    by_stage: int  # PLACEMENT rows of it
    spare: int  # saved states, or a reinsertion's places
    size: int


class Memory:
    """For one kind of walk on one shop."""

    def __init__(self, problem: Problem, by_sequence: bool, lanes: int = 1) -> None:
        self._problem, (jobs, stages) = problem, problem.times.shape
        machines = int(problem.by_machine.starts[-1])
        bits = max(jobs.bit_length() - 6, 3 if lanes == 1 else 4)  # lanes idle at each checkpoint
        queue = ENTRIES + ENTRY * (dispatch.MOST_ROOM + 1) * (problem.overtaking > by_sequence)
        self._shapes = (stages, RULE), (stages, jobs), (stages if by_sequence else 1, jobs)
        held = [rows * columns for rows, columns in self._shapes]
        state = [MACHINES_AT + MACHINE * machines, stages * queue]
        spare = 2 * (stages * jobs + machines if by_sequence else sum(state) * (1 + (jobs >> bits)))
        parts = *state, *held, sum(held), OUTCOME, PLACEMENT * jobs * stages, sum(held)
        in_own = np.cumsum([*parts, 3 * jobs, PLACEMENT * stages, spare]).tolist()
        self.shop, in_shop = _table(problem, sum(state))
        has_limits = problem.wait_limits is not None or problem.flow == "blocking"
        rare = (problem.breaks, problem.own_breaks, problem.sublots is not None, has_limits)
        products = 1 if problem.setups is None else problem.setups.shape[1]
        facts = len(problem.first), problem.overtaking, bool(problem.after), any(rare), has_limits
        each = stages if has_limits else -(-stages // lanes)
        sizes = problem.flow == "blocking", -(-stages // each), each, bits, queue, sum(state)
        fields = jobs, stages, machines, products, *facts, *sizes, sum(held), *in_shop, *in_own
        self.at = Offsets(*map(int, fields))

    def numbers(self, walk: PlanWalk) -> Whole:
        goals = walk.energy, self._problem.objective, self._problem.then or Objective()
        rates = [rate for goal in goals for rate in goal.rates]
        return np.concatenate([walk.tuning, rates, walk.choices.ravel(), SLACKS], dtype=np.int64)

    def pack(self, walkers: PlanWalkers) -> Whole:
        """[walker, cell]: its memory from `at.rules` up to `at.plan`."""
        held = [table.reshape(len(table), -1) for table in walkers]
        return np.hstack([*held, *held, np.full((len(held[0]), OUTCOME), NEVER)], dtype=np.int64)

    def unpack(self, rows: Whole) -> PlansWalked:
        *parts, outcome = np.hsplit(rows, np.cumsum([a * b for a, b in self._shapes * 2]))
        held = [x.reshape(-1, *shape) for x, shape in zip(parts, self._shapes * 2, strict=True)]
        costs = outcome[:, [BEST_COST, BEST_TIE]]
        return PlansWalked(
            PlanWalkers(*held[:3]), PlanWalkers(*held[3:]), outcome[:, ENERGY], costs
        )

    def plan(self, placements: Whole) -> Plan:
        """From a walker's memory between `at.plan` and `at.kept`."""
        problem = self._problem
        found = placements.reshape(*problem.times.shape, PLACEMENT).transpose(2, 0, 1)
        given = problem.pinned or Plan.empty(*problem.times.shape)
        return Plan(*np.where(problem.is_open, found, np.array(given)))


def _table(problem: Problem, state_size: int) -> tuple[Whole, list[int]]:
    (jobs, stages), machines, times = problem.times.shape, problem.by_machine, problem.machine_times
    leads = times + -times // (1 if problem.sublots is None else problem.sublots[:, None])
    setups = np.zeros((stages, 1, 1), np.int64) if problem.setups is None else problem.setups
    after = problem.after or ((),) * jobs
    links = np.array([job for before in after for job in (*before, -1)])
    breaks = [np.append(pauses, [NEVER, NEVER]) for pauses in machines.breaks]
    no_setups, pinned = np.zeros(setups.shape[1], np.int64), problem.pinned
    sizes = [STAGE * (stages + 1), JOB * jobs, OPERATION * jobs * stages, 2 * times.size]
    sizes += [state_size, *(part.size for part in (links, no_setups, setups, *breaks))]
    *offsets, links_at, no_setups_at, setups_at = np.cumsum(sizes[:7]).tolist()
    setup_rows = setups_at + setups[0].size * np.arange(stages)
    by_stage, by_job = np.zeros((stages + 1, STAGE), np.int64), np.zeros((jobs, JOB), np.int64)
    operations = np.zeros((jobs, stages, OPERATION), np.int64)
    for column, given, default in (
        (by_stage[:, FIRST_MACHINE], machines.starts, 0),
        (by_stage[:-1, SETUP_ROWS], setup_rows, 0),
        (by_stage[:-1, UNBROKEN], problem.unbroken, 0),
        (by_job[:, RELEASE], problem.release, 0),
        (by_job[:, PRODUCT], None if problem.setups is None else problem.products, 0),
        (by_job[:, WEIGHT], problem.weights, 1),
        (by_job[:, DUE], problem.due, NEVER),
        (by_job[:, LINKS], np.cumsum([links_at, *(len(before) + 1 for before in after[:-1])]), 0),
        (operations[..., OPEN], problem.is_open, 0),
        (operations[..., WAIT], problem.waits, 0),
        (operations[..., LIMIT], problem.wait_limits, NO_LIMIT),
        (operations[..., USUAL], problem.usual_copy, NO_COPY),
        (operations[..., PINNED_START], pinned and pinned.start, 0),
    ):
        column[:] = default if given is None else given
    if pinned is not None:  # a job goes on from its last pinned operation
        for job, stage in np.argwhere(pinned.copy != NO_COPY):
            by_job[job, RELEASE] = pinned.end[job, stage] + operations[job, stage, WAIT]
            by_job[job, FIRST_LEAD] = leads[job, machines.starts[stage] + pinned.copy[job, stage]]
    held = np.repeat(setup_rows, np.diff(machines.starts)) + machines.mounted * len(no_setups)
    held[(machines.mounted < 0) | (problem.setups is None)] = no_setups_at
    start = np.column_stack([machines.ready, held, np.cumsum(sizes)[7:-1]]).ravel()
    state = np.pad(start, (MACHINES_AT, state_size - MACHINES_AT - start.size))
    parts = by_stage, by_job, operations, np.dstack([times, leads]), state, links, no_setups, setups
    return np.concatenate([part.ravel() for part in (*parts, *breaks)], dtype=np.int64), offsets
