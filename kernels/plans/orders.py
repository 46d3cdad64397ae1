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
from gpu_aco.kernels.plans.lanes import lane, meet, of_lane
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
    transfer_together,
    turn_comes,
)

Passing = tuple[int, int, int]  # a job between two stages: its rank, arrival and lead
NO_MORE, NOT_YET = -1, -2  # in place of a rank: all jobs have gone by, or none comes this turn


def first_due(shop: Cells, at: Offsets, own: Cells, queue: int, slot: int) -> int:
    """The slot; or, while a job that has to come earlier than its own is waiting, that job's."""
    other = 0
    link = job_fact(shop, at, own[at.sequences + own[queue + m.ENTRIES + slot * m.ENTRY]], m.LINKS)
    while shop[link] >= 0:
        if other == own[queue + m.WAITING]:
            link, other = link + 1, 0
        elif own[at.sequences + own[queue + m.ENTRIES + other * m.ENTRY]] == shop[link]:
            link, slot, other = job_fact(shop, at, shop[link], m.LINKS), other, 0
        else:
            other += 1
    return slot


def pick(shop: Cells, at: Offsets, own: Cells, stage: int, queue: int) -> tuple[int, int, int]:
    """Take the job that goes next out of a stage's queue."""
    first, rule, soonest, least = shop[stage * m.STAGE], at.rules + stage * RULE, m.NEVER, m.NEVER
    rank_weight, setup_weight = own[rule + RANK_WEIGHT], own[rule + SETUP_WEIGHT]
    for copy in range(shop[(stage + 1) * m.STAGE] - first if rank_weight | setup_weight else 1):
        soonest = min(soonest, own[m.MACHINES_AT + (first + copy) * m.MACHINE + m.FREE] << 8 | copy)
    held = own[m.MACHINES_AT + (first + (soonest & 255)) * m.MACHINE + m.HELD]
    soon = soonest >> 8 if rank_weight else 0
    for slot in range(own[queue + m.WAITING]):
        entry = queue + m.ENTRIES + slot * m.ENTRY
        needs = own[entry + m.NEEDS]
        visits = ~needs >> 63  # a mask, since a branch would be mispredicted
        setup = shop[held + needs] & visits if setup_weight else 0
        score = TIME_WEIGHT * max(own[entry + m.ARRIVAL], soon + setup & visits)
        score += rank_weight * own[entry + m.RANK] + setup_weight * setup
        least = min(least, score << 5 | slot)
    slot = first_due(shop, at, own, queue, least & 31) if at.has_after else least & 31
    own[queue + m.WAITING] -= 1
    entry = queue + m.ENTRIES + slot * m.ENTRY
    picked = own[entry + m.RANK], own[entry + m.ARRIVAL], own[entry + m.LEAD]
    transfer(own, entry, queue + m.ENTRIES + own[queue + m.WAITING] * m.ENTRY, m.ENTRY)
    return picked


def pass_along(
    shop: Cells, at: Offsets, own: Cells, passing: Passing, turn: int, first: int
) -> Passing:
    """Take a turn at one lane's stages, from the `first`. Returns what comes out."""
    rank, arrival, lead = passing
    for stage in range(first, min(first + at.lane_stages, at.stages)):
        room, queue = own[at.rules + stage * RULE + ROOM], at.queues + stage * at.queue_size
        job = own[at.sequences + max(rank, 0)]
        if room and turn >= at.frozen:
            if rank >= 0:
                entry = queue + m.ENTRIES + own[queue + m.WAITING] * m.ENTRY
                own[entry + m.RANK], own[entry + m.ARRIVAL] = rank, arrival
                own[entry + m.LEAD], product = lead, job_fact(shop, at, job, m.PRODUCT)
                own[entry + m.NEEDS] = product if is_open(shop, at, job, stage) else -1
                own[queue + m.WAITING] += 1
                if own[queue + m.WAITING] <= room:
                    return NOT_YET, arrival, lead
            if own[queue + m.WAITING]:
                rank, arrival, lead = pick(shop, at, own, stage, queue)
                job = own[at.sequences + rank]
        if rank >= 0 and is_open(shop, at, job, stage):
            its_turn = turn_comes(shop, at, own, job, stage) if at.overtaking else 0
            taken = offer(shop, at, own, job, stage, (arrival, lead, its_turn, 0))
            arrival, lead = take(shop, at, own, job, stage, taken, turn)
    return rank, arrival, lead


def place_whole(shop: Cells, at: Offsets, own: Cells, rank: int) -> Passing:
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
            arrival, end, limit = job_fact(shop, at, job, m.RELEASE), 0, m.NEVER
            lead = job_fact(shop, at, job, m.FIRST_LEAD)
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
        placed = placement(at, job, stage)
        start = operation_fact(shop, at, job, stage, m.PINNED_START)
        if is_open(shop, at, job, stage):
            start, end = own[placed + m.START], own[placed + m.END]
            taken = own[offers + 2 * stage], own[offers + 2 * stage + 1], start, end
            arrival = take(shop, at, own, job, stage, taken, rank)[0]
        if at.blocking and stage:
            free = m.MACHINES_AT + (stage - 1) * m.MACHINE + m.FREE
            own[free] = max(own[free], start - operation_fact(shop, at, job, stage - 1, m.WAIT))
    return rank, arrival, 0


def take_turns(shop: Cells, at: Offsets, own: Cells, begin: int, end: int) -> None:
    """One job enters in each turn. Lanes form a pipeline, each a turn behind the one before."""
    rank, arrival, lead, before = NOT_YET + 0, 0, 0, max(lane() - 1, 0)
    for turn in range(begin, end + at.lanes - 1):
        rank, arrival, lead = of_lane(rank, before), of_lane(arrival, before), of_lane(lead, before)
        if lane() == 0:
            job = own[at.sequences + min(turn, at.jobs - 1)]
            arrival, lead = (
                job_fact(shop, at, job, m.RELEASE),
                job_fact(shop, at, job, m.FIRST_LEAD),
            )
            rank = NOT_YET if turn >= end else turn if turn < at.jobs else NO_MORE
        if lane() < at.lanes and rank != NOT_YET:
            if not at.holds_back:
                passing, first = (rank, arrival, lead), lane() * at.lane_stages
                rank, arrival, lead = pass_along(shop, at, own, passing, turn - lane(), first)
            elif rank >= 0:
                rank, arrival, lead = place_whole(shop, at, own, rank)
        if lane() == at.lanes - 1 and rank >= 0:
            complete(shop, at, own, own[at.sequences + rank], arrival)
    meet()


def try_order(
    shop: Cells, at: Offsets, own: Cells, numbers: Cells, low: int, most_energy: int
) -> int:
    """Dispatch an order that has changed from position `low` on. Keep it if it is good enough."""
    bits, size = at.checkpoint_bits, at.state_size
    first = 0 if at.has_after and at.overtaking else low >> bits  # other trials' starts are stale
    block, kept, trial = first, at.spare + first * size, size * (1 + (at.jobs >> bits))
    transfer_together(own, 0, kept, size)
    while own[m.DONE] < at.jobs:
        if priced(own, numbers, m.ENERGY_RATES) > most_energy:
            return 0
        saved = size if block << bits < at.jobs else 0
        transfer_together(own, at.spare + trial + block * size, 0, saved)
        take_turns(shop, at, own, block << bits, block + 1 << bits)
        block += 1
    meet()
    is_kept = of_lane(1 if lane() == 0 and accept(at, own, numbers, most_energy) else 0, 0)
    transfer_together(own, kept, kept + trial, (trial - first * size) * is_kept)
    return is_kept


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


def change(
    shop: Cells, at: Offsets, own: Cells, numbers: Cells, state: int
) -> tuple[int, int, int, int]:
    """Make a move. Returns the cell where it begins, how many it spans, the first position that it
    affects (or -1 if it is not worth trying), and the most energy at which it is kept."""
    energy, kind, stage = (
        own[at.outcome + m.ENERGY],
        draw(state, 1, WHOLE),
        draw(state, 2, at.stages),
    )
    most_energy = energy + slack(numbers, state, numbers[m.TEMPERATURE])
    if kind < numbers[m.RULE_SHARE]:
        choice = draw(state, 3, RULE * CHOICES)
        cell, value = at.rules + stage * RULE + choice // CHOICES, numbers[m.CHOICES_AT + choice]
        low, own[cell] = -1 if own[cell] == value else 0, value
        return cell, 1, low, most_energy
    if kind < numbers[m.RULE_SHARE] + numbers[m.MACHINE_SHARE]:
        count, low = shop[(stage + 1) * m.STAGE] - shop[stage * m.STAGE], draw(state, 3, at.jobs)
        cell = at.copies + stage * at.jobs + own[at.sequences + low]
        if count == 1 or not is_open(shop, at, own[at.sequences + low], stage):
            return cell, 0, -1, most_energy
        is_fixed = own[cell] != NO_COPY  # a machine is fixed only where that gains something
        own[cell] = NO_COPY if is_fixed else draw(state, 4, count)
        return cell, 1, low, most_energy if is_fixed else energy - 1
    low, high = exchange(shop, at, own, numbers, state)
    is_sound = high > low and (not at.has_after or is_allowed(shop, at, own, low, high))
    return at.sequences + low, high - low, low if is_sound else -1, most_energy


def walk_orders(
    shop: Cells, at: Offsets, own: Cells, numbers: Cells, stream: int, begin: int, end: int
) -> None:
    if lane() == 0:
        reset(shop, at, own, at.spare)
    transfer_together(own, at.kept, at.rules, at.held_size)
    for move in range(begin - 1, end):  # the first values the order as it is
        cell, cells, low, most_energy = at.rules, 0, 0, m.NEVER
        if lane() == 0 and move >= begin:
            cell, cells, low, most_energy = change(shop, at, own, numbers, fork(stream, move))
        cell, cells, low = of_lane(cell, 0), of_lane(cells, 0), of_lane(low, 0)
        is_kept = low >= 0 and try_order(shop, at, own, numbers, low, of_lane(most_energy, 0)) > 0
        old = cell - at.rules + at.kept
        transfer_together(own, old if is_kept else cell, cell if is_kept else old, cells)
