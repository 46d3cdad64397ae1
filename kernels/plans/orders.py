"""Anneals an order that the stages dispatch. A move is valued from the last state before it."""

from gpu_aco._steps.dispatch import (
    CHOICES,
    RANK_WEIGHT,
    ROOM,
    RULE,
    SETUP_WEIGHT,
    TIME_WEIGHT,
    WHOLE,
)
from gpu_aco._steps.plan import NO_COPY
from gpu_aco.kernels.memory import Cells
from gpu_aco.kernels.plans import memory as m
from gpu_aco.kernels.plans.memory import Offsets
from gpu_aco.kernels.plans.placing import (
    accept,
    complete,
    draw,
    draw_shift,
    fork,
    is_open,
    job_fact,
    moving_on,
    offer,
    operation_fact,
    placement,
    priced,
    reset,
    slack,
    take,
    transfer,
    turn_comes,
)

# The rows of working space by job: the jobs as they were completed, and two sets of charges.
COMPLETED, NEW_CHARGES, OLD_CHARGES = range(3)


def awaits_another(shop: Cells, at: Offsets, own: Cells, job: int, queue: int) -> bool:
    """Whether a job that has to come earlier is in the queue."""
    link, found = job_fact(shop, at, job, m.LINKS), False
    while shop[link] >= 0:
        for slot in range(own[queue + m.WAITING]):
            found |= own[at.sequences + own[queue + m.ENTRIES + slot * m.ENTRY]] == shop[link]
        link += 1
    return found


def pick(shop: Cells, at: Offsets, own: Cells, stage: int, queue: int) -> tuple[int, int, int]:
    """Take the job that goes next out of a stage's queue."""
    soon, held, rule = m.NEVER, m.NEVER, at.rules + stage * RULE
    for machine in range(shop[stage * m.STAGE], shop[(stage + 1) * m.STAGE]):
        record = m.MACHINES_AT + machine * m.MACHINE
        free, its_held = own[record + m.FREE], own[record + m.HELD]
        soon, held = min(soon, free), its_held if free < soon else held
    rank_weight, setup_weight, least = own[rule + RANK_WEIGHT], own[rule + SETUP_WEIGHT], m.NEVER
    soon = soon if rank_weight else 0
    for slot in range(own[queue + m.WAITING]):
        entry, setup = queue + m.ENTRIES + slot * m.ENTRY, 0
        rank = own[entry + m.RANK]
        if setup_weight:
            setup = shop[held + job_fact(shop, at, own[at.sequences + rank], m.PRODUCT)]
        score = TIME_WEIGHT * max(own[entry + m.ARRIVAL], soon + setup)
        score += rank_weight * rank + setup_weight * setup
        if not (at.has_after and awaits_another(shop, at, own, own[at.sequences + rank], queue)):
            least = min(least, score << 5 | slot)
    own[queue + m.WAITING] -= 1
    entry = queue + m.ENTRIES + (least & 31) * m.ENTRY
    picked = own[entry + m.RANK], own[entry + m.ARRIVAL], own[entry + m.LEAD]
    transfer(own, entry, queue + m.ENTRIES + own[queue + m.WAITING] * m.ENTRY, m.ENTRY)
    return picked


def pass_along(shop: Cells, at: Offsets, own: Cells, rank: int) -> tuple[int, int]:
    """Let a job in, or none if all are in. Returns the one that comes out, or -1, and when."""
    job = own[at.sequences + rank] if rank < at.jobs else -1
    arrival = job_fact(shop, at, max(job, 0), m.RELEASE)
    lead = job_fact(shop, at, max(job, 0), m.FIRST_LEAD)
    for stage in range(at.stages):
        if job >= 0 and not is_open(shop, at, job, stage) and not at.has_after:
            continue
        room, queue = own[at.rules + stage * RULE + ROOM], at.queues + stage * at.queue_size
        if room and rank >= at.frozen:
            if job >= 0:
                entry = queue + m.ENTRIES + own[queue + m.WAITING] * m.ENTRY
                own[entry + m.RANK], own[entry + m.ARRIVAL] = rank, arrival
                own[entry + m.LEAD] = lead
                own[queue + m.WAITING] += 1
                if own[queue + m.WAITING] <= room:
                    return -1, arrival
            if own[queue + m.WAITING]:
                rank, arrival, lead = pick(shop, at, own, stage, queue)
                job = own[at.sequences + rank]
        if job >= 0 and is_open(shop, at, job, stage):
            its_turn = turn_comes(shop, at, own, job, stage) if at.overtaking else 0
            taken = offer(shop, at, own, job, stage, (arrival, lead, its_turn, 0))
            arrival, lead = take(shop, at, own, job, stage, taken, rank)
    return job, arrival


def place_whole(shop: Cells, at: Offsets, own: Cells, rank: int) -> tuple[int, int]:
    """As `pass_along`, where waits are limited or machines block. No job overtakes there."""
    job, stage, least_ends = own[at.sequences + rank], 0, at.by_stage
    for each in range(at.stages):
        own[least_ends + each] = 0
    offers, before = least_ends + at.stages, -1  # each stage's machine and changeover
    while stage < at.stages:
        if is_open(shop, at, job, stage):
            before = stage - 1
            while before >= 0 and not is_open(shop, at, job, before):
                before -= 1
            arrival, lead = (
                job_fact(shop, at, job, m.RELEASE),
                job_fact(shop, at, job, m.FIRST_LEAD),
            )
            end, limit = 0, m.NEVER
            if before >= 0:
                end = own[placement(at, job, before) + m.END]
                limit = operation_fact(shop, at, job, before, m.LIMIT)
                arrival, lead = moving_on(shop, at, job, before, own[offers + 2 * before], end)
            taken = offer(shop, at, own, job, stage, (arrival, lead, 0, own[least_ends + stage]))
            if end < taken[2] - limit:  # the job is held back upstream
                own[least_ends + before], stage = taken[2] - limit, before
                continue
            placed = placement(at, job, stage)
            own[offers + 2 * stage], own[offers + 2 * stage + 1] = taken[0], taken[1]
            own[placed + m.START], own[placed + m.END] = taken[2], taken[3]
        stage += 1
    arrival = job_fact(shop, at, job, m.RELEASE)
    for stage in range(at.stages):
        placed, start = (
            placement(at, job, stage),
            operation_fact(shop, at, job, stage, m.PINNED_START),
        )
        if is_open(shop, at, job, stage):
            start, end = own[placed + m.START], own[placed + m.END]
            taken = own[offers + 2 * stage], own[offers + 2 * stage + 1], start, end
            arrival = take(shop, at, own, job, stage, taken, rank)[0]
        if at.blocking and stage:
            free = m.MACHINES_AT + (stage - 1) * m.MACHINE + m.FREE
            blocked = max(start - operation_fact(shop, at, job, stage - 1, m.WAIT) - own[free], 0)
            own[free] += blocked
            own[m.WASTE] += blocked * shop[m.WASTE_SHARE]
    return job, arrival


def charge(shop: Cells, at: Offsets, own: Cells, numbers: Cells, job: int, end: int) -> None:
    """Complete a job, and note how its part of the energy has changed, and would with a delay."""
    weight, late = complete(shop, at, own, job, end)
    flow, tardy = numbers[m.ENERGY_RATES + m.FLOWTIME], numbers[m.ENERGY_RATES + m.TARDINESS]
    due = flow * end + tardy * late + numbers[m.ENERGY_RATES + m.LATE_JOBS] * (late > 0)
    own[at.by_job + COMPLETED * at.jobs + own[m.DONE]] = job
    own[at.by_job + NEW_CHARGES * at.jobs + job] = weight * due
    own[m.CHANGE] += weight * due - own[at.by_job + OLD_CHARGES * at.jobs + job]
    own[m.SLOPE] += weight * (flow + tardy * (late > 0))
    own[m.DONE] += 1


def try_order(
    shop: Cells, at: Offsets, own: Cells, numbers: Cells, low: int, high: int, most_energy: int
) -> bool:
    """Dispatch an order that has changed between two positions. Keep it if it is good enough."""
    bits, size = at.checkpoint_bits, at.state_size
    first = 0 if at.has_after and at.overtaking else low >> bits  # other trials' starts are stale
    rank, trial = first << bits, size * (1 + (at.jobs >> bits))
    transfer(own, 0, at.spare + first * size, size)
    own[m.CHANGE], done = 0, own[m.DONE]
    while own[m.DONE] < at.jobs:
        if rank <= at.jobs and rank >> bits << bits == rank:
            old = at.spare + (rank >> bits) * size
            if rank >= high + numbers[m.LOOKAHEAD]:
                delay = (own[m.WASTE] - own[old + m.WASTE]) // WHOLE - numbers[m.MARGIN]
                change = own[m.CHANGE] + delay * (
                    own[at.outcome + m.FINAL_SLOPE] - own[old + m.SLOPE]
                )
                most_cost = max(numbers[m.CEILING], own[at.outcome + m.COST])
                if (
                    change > most_energy - own[at.outcome + m.ENERGY]
                    or priced(own, numbers, m.COST_RATES) > most_cost
                ):
                    return False
            transfer(own, old + trial, 0, size)
        job, end = (
            place_whole(shop, at, own, rank) if at.holds_back else pass_along(shop, at, own, rank)
        )
        if job >= 0:
            charge(shop, at, own, numbers, job, end)
        rank += 1
    if not accept(at, own, numbers, most_energy):
        return False
    kept = at.spare + first * size
    transfer(own, kept, kept + trial, trial - first * size)
    for count in range(done, at.jobs):
        job = at.by_job + own[at.by_job + COMPLETED * at.jobs + count]
        own[job + OLD_CHARGES * at.jobs] = own[job + NEW_CHARGES * at.jobs]
    ends = numbers[m.ENERGY_RATES + m.MAKESPAN] + numbers[m.ENERGY_RATES + m.MAX_TARDINESS]
    own[at.outcome + m.FINAL_SLOPE] = own[m.SLOPE] + ends
    return True


def exchange(shop: Cells, at: Offsets, own: Cells, numbers: Cells, state: int) -> tuple[int, int]:
    """Swap two jobs, or move a few. Returns the window that changed, which may be empty."""
    order, (here, way, reach) = at.sequences, draw_shift(at, state)
    there = here + way * reach
    if draw(state, 6, WHOLE) < numbers[m.PRODUCT_SHARE]:
        product = job_fact(shop, at, own[order + here], m.PRODUCT)
        while 0 <= there < at.jobs and job_fact(shop, at, own[order + there], m.PRODUCT) != product:
            there += way
    if there < at.frozen or there >= at.jobs:
        return 0, 0
    low, width, kind = min(here, there), abs(here - there) + 1, draw(state, 7, 24)
    block = min(kind - 18 if kind >= 20 else 1, width - 1)
    head = 1 if kind < 8 else block * (way > 0)  # so many jobs go from the front to the back,
    tail = 1 if kind < 8 else block * (way < 0)  # and so many the other way
    old = at.kept + order - at.rules + low
    transfer(own, order + low, old + width - tail, tail)
    transfer(own, order + low + tail, old + head, width - head - tail)
    transfer(own, order + low + width - head, old, head)
    return low, low + width


def is_allowed(shop: Cells, at: Offsets, own: Cells, low: int, high: int) -> bool:
    """Whether the jobs of a window keep to `after`."""
    for position in range(low, high):
        link = job_fact(shop, at, own[at.sequences + position], m.LINKS)
        while shop[link] >= 0:
            for later in range(position + 1, high):
                if own[at.sequences + later] == shop[link]:
                    return False
            link += 1
    return True


def walk_orders(
    shop: Cells, at: Offsets, own: Cells, numbers: Cells, stream: int, begin: int, end: int
) -> None:
    reset(shop, at, own, at.spare)
    transfer(own, at.kept, at.rules, at.held_size)
    for move in range(begin - 1, end):  # the first values the order as it is
        state = fork(stream, move)
        most_energy = own[at.outcome + m.ENERGY] + slack(numbers, state, numbers[m.TEMPERATURE])
        kind, stage = draw(state, 1, WHOLE), draw(state, 2, at.stages)
        low, high, cell, cells = 0, at.jobs + 1, at.rules, 1
        if move < begin:
            most_energy = m.NEVER
        elif kind < numbers[m.RULE_SHARE]:
            choice = draw(state, 3, RULE * CHOICES)
            cell += stage * RULE + choice // CHOICES
            if own[cell] == numbers[m.CHOICES_AT + choice]:
                continue
            own[cell] = numbers[m.CHOICES_AT + choice]
        elif kind < numbers[m.RULE_SHARE] + numbers[m.MACHINE_SHARE]:
            low, count = (
                draw(state, 3, at.jobs),
                shop[(stage + 1) * m.STAGE] - shop[stage * m.STAGE],
            )
            job, high = own[at.sequences + low], low + numbers[m.LOOKAHEAD]
            if count == 1 or not is_open(shop, at, job, stage):
                continue
            cell = at.copies + stage * at.jobs + job
            if own[cell] == NO_COPY:  # a machine is fixed only where that gains something
                own[cell], most_energy = draw(state, 4, count), own[at.outcome + m.ENERGY] - 1
            else:
                own[cell] = NO_COPY
        else:
            low, high = exchange(shop, at, own, numbers, state)
            cell, cells = at.sequences + low, high - low
            if not cells or (at.has_after and not is_allowed(shop, at, own, low, high)):
                high = 0
        old = cell - at.rules + at.kept
        is_kept = high > 0 and try_order(shop, at, own, numbers, low, high, most_energy)
        transfer(own, old if is_kept else cell, cell if is_kept else old, cells)
