"""Places one operation, in a shop with any mix of features, and adds up what a plan costs."""

from numpy import int64

from gpu_aco._steps.dispatch import BUSY_WEIGHT, RULE, WHOLE
from gpu_aco._steps.problem import CANNOT
from gpu_aco._steps.walk import SLACK_UNIT_BITS
from gpu_aco.kernels.draws import mix
from gpu_aco.kernels.memory import Cells
from gpu_aco.kernels.plans import memory as m
from gpu_aco.kernels.plans.lanes import lane, lane_count, meet
from gpu_aco.kernels.plans.memory import Offsets

Offer = tuple[int, int, int, int]  # the machine, the changeover, the start and the end


def fork(state: int, key: int) -> int:
    return int64(mix(state, key))  # type: ignore[return-value]


def draw(state: int, key: int, count: int) -> int:
    return fork(state, key) * count >> 32


def draw_shift(at: Offsets, state: int) -> tuple[int, int, int]:
    """A position, a direction and a distance. Most distances are short."""
    here, scale = at.frozen + draw(state, 2, at.jobs - at.frozen), draw(state, 3, 8)
    longest = min(4 if scale < 3 else 12 if scale < 6 else at.jobs, at.jobs)
    return here, 2 * draw(state, 4, 2) - 1, 1 + draw(state, 5, longest)


def slack(numbers: Cells, state: int, temperature: int) -> int:
    """How far uphill this move may go."""
    return temperature * numbers[m.SLACKS_AT + draw(state, 0, WHOLE)] >> SLACK_UNIT_BITS


def transfer(own: Cells, to: int, source: int, count: int) -> None:
    for cell in range(count):
        own[to + cell] = own[source + cell]


def transfer_together(own: Cells, to: int, source: int, count: int) -> None:
    """All lanes must take part."""
    meet()
    cell = lane()
    while cell < count:
        own[to + cell] = own[source + cell]
        cell += lane_count()
    meet()


def reset(shop: Cells, at: Offsets, own: Cells, to: int) -> None:
    for cell in range(at.state_size):
        own[to + cell] = shop[at.start_state + cell]


def job_fact(shop: Cells, at: Offsets, job: int, field: int) -> int:
    return shop[at.job_records + job * m.JOB + field]


def operation_fact(shop: Cells, at: Offsets, job: int, stage: int, field: int) -> int:
    return shop[at.operations + (job * at.stages + stage) * m.OPERATION + field]


def is_open(shop: Cells, at: Offsets, job: int, stage: int) -> bool:
    return shop[at.operations + (job * at.stages + stage) * m.OPERATION + m.OPEN] != 0


def placement(at: Offsets, job: int, stage: int) -> int:
    return at.plan + (job * at.stages + stage) * m.PLACEMENT


def work(shop: Cells, cursor: int, start: int, duration: int) -> int:
    """When work that may begin at `start` is over. Breaks before `cursor` are over by then."""
    end = start + duration
    while duration and shop[cursor] < end:
        end += max(shop[cursor + 1] - max(shop[cursor], start), 0)
        cursor += 2
    return end


def start_around_breaks(
    shop: Cells, cursor: int, start: int, time: int, least_end: int, unbroken: bool
) -> int:
    """The first moment from `start` on at which work can begin, and not end before `least_end`."""
    if unbroken or not time:
        start = max(start, least_end - time)
    elif least_end:
        end, pause = work(shop, cursor, start, time), cursor
        shortfall = max(least_end - end, 0)  # in working time
        while shortfall and shop[pause] < least_end - 1:
            shortfall -= max(min(shop[pause + 1], least_end - 1) - max(shop[pause], end), 0)
            pause += 2
        start = work(shop, cursor, start, shortfall)
    while time and shop[cursor] < start + (time if unbroken else 1):
        start = max(start, shop[cursor + 1])
        cursor += 2
    return start


def turn_comes(shop: Cells, at: Offsets, own: Cells, job: int, stage: int) -> int:
    """With overtaking, a job starts no sooner than those that `first` and `after` put ahead."""
    moment = own[at.queues + stage * at.queue_size + m.GATE]
    link = job_fact(shop, at, job, m.LINKS)
    while at.has_after and shop[link] >= 0:
        if is_open(shop, at, shop[link], stage):
            moment = max(moment, own[placement(at, shop[link], stage) + m.START])
        link += 1
    return moment


def offer(
    shop: Cells, at: Offsets, own: Cells, job: int, stage: int, since: tuple[int, int, int, int]
) -> Offer:
    """`since` is the job's arrival and lead, the earliest start, and the earliest end."""
    arrival, lead, least_start, least_end = since
    first = shop[stage * m.STAGE + m.FIRST_MACHINE]
    last, times = shop[(stage + 1) * m.STAGE + m.FIRST_MACHINE], at.times + 2 * job * at.machines
    chosen = first + own[at.copies + stage * at.jobs + job]
    if chosen >= first and shop[times + 2 * chosen] != CANNOT:
        first, last = chosen, chosen + 1
    product, weight = job_fact(shop, at, job, m.PRODUCT), own[at.rules + stage * RULE + BUSY_WEIGHT]
    best, best_score, best_free = (first, first, first, first), m.NEVER, m.NEVER
    for machine in range(first, last):
        time, record = shop[times + 2 * machine], m.MACHINES_AT + machine * m.MACHINE
        free, setup = own[record + m.FREE], shop[own[record + m.HELD] + product]
        start = max(arrival, least_start, free + setup)
        end = start + time
        if at.intricate and time != CANNOT:
            cursor, unbroken = own[record + m.CURSOR], shop[stage * m.STAGE + m.UNBROKEN] != 0
            start = arrival - min(lead, shop[times + 2 * machine + 1])
            start = max(start, least_start, work(shop, cursor, free, setup))
            start = start_around_breaks(shop, cursor, start, time, least_end, unbroken)
            end = work(shop, cursor, start, time)
        score = m.NEVER + 1 if time == CANNOT else end + (weight * (setup + time) >> 2)
        if score - (free > best_free) < best_score:
            best, best_score, best_free = (machine, setup, start, end), score, free
    return best


def moving_on(
    shop: Cells, at: Offsets, job: int, stage: int, machine: int, end: int
) -> tuple[int, int]:
    """The job's arrival and lead, after an operation."""
    lead = shop[at.times + 2 * (job * at.machines + machine) + 1]
    return end + operation_fact(shop, at, job, stage, m.WAIT), lead


def take(
    shop: Cells, at: Offsets, own: Cells, job: int, stage: int, taken: Offer, turn: int
) -> tuple[int, int]:
    """Put an offer on its machine. Returns the job's next arrival and lead."""
    machine, setup, start, end = taken
    record, placed = m.MACHINES_AT + machine * m.MACHINE, placement(at, job, stage)
    copy = machine - shop[stage * m.STAGE + m.FIRST_MACHINE]
    usual = operation_fact(shop, at, job, stage, m.USUAL)
    row = shop[stage * m.STAGE + m.SETUP_ROWS] + job_fact(shop, at, job, m.PRODUCT) * at.products
    own[record + m.FREE], own[record + m.HELD] = end, row
    while at.intricate and shop[own[record + m.CURSOR] + 1] <= end:
        own[record + m.CURSOR] += 2
    queue = at.queues + stage * at.queue_size
    if turn < at.frozen and at.overtaking:
        own[queue + m.GATE] = start
    own[placed + m.COPY], own[placed + m.START] = copy, start
    own[placed + m.END], own[placed + m.TURN] = end, turn
    own[queue + m.OWN_SETUPS] += setup
    own[queue + m.OWN_MOVES] += (usual >= 0) & (usual != copy)
    return moving_on(shop, at, job, stage, machine, end)


def complete(shop: Cells, at: Offsets, own: Cells, job: int, end: int) -> None:
    weight, late = job_fact(shop, at, job, m.WEIGHT), max(end - job_fact(shop, at, job, m.DUE), 0)
    own[m.FLOWTIME] += weight * end
    own[m.TARDINESS] += weight * late
    own[m.LATE_JOBS] += weight * (late > 0)
    own[m.MAKESPAN] = max(own[m.MAKESPAN], end)
    own[m.MAX_TARDINESS] = max(own[m.MAX_TARDINESS], late)
    own[m.DONE] += 1


def priced(own: Cells, numbers: Cells, rates: int) -> int:
    cost = 0
    for term in range(m.TOTALS):
        cost += numbers[rates + term] * own[term]
    return cost


def accept(at: Offsets, own: Cells, numbers: Cells, most_energy: int) -> bool:
    """Whether the plan just made is good enough to walk on from. If so, note what it costs."""
    for stage in range(at.stages):
        own[m.SETUPS] += own[at.queues + stage * at.queue_size + m.OWN_SETUPS]
        own[m.MOVES] += own[at.queues + stage * at.queue_size + m.OWN_MOVES]
    energy, cost = priced(own, numbers, m.ENERGY_RATES), priced(own, numbers, m.COST_RATES)
    if energy > most_energy or cost > max(numbers[m.CEILING], own[at.outcome + m.COST]):
        return False
    own[at.outcome + m.ENERGY], own[at.outcome + m.COST] = energy, cost
    tie = priced(own, numbers, m.TIE_RATES)
    if cost - (tie < own[at.outcome + m.BEST_TIE]) < own[at.outcome + m.BEST_COST]:
        own[at.outcome + m.BEST_COST], own[at.outcome + m.BEST_TIE] = cost, tie
        transfer(own, at.best, at.rules, at.held_size)
    return True
