"""Anneals each stage's sequence and each operation's machine."""

from gpu_aco._steps.dispatch import WHOLE
from gpu_aco._steps.plan import NO_COPY
from gpu_aco._steps.problem import CANNOT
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
    offer,
    operation_fact,
    placement,
    reset,
    slack,
    take,
    transfer,
    turn_comes,
)

# The rows of working space by job.
ARRIVALS, LEADS, TAILS = range(3)


def position_of(own: Cells, sequence: int, job: int) -> int:
    position = 0
    while own[sequence + position] != job:
        position += 1
    return position


def shift(own: Cells, sequence: int, here: int, there: int) -> None:
    job, way = own[sequence + here], 1 if here < there else -1
    while here != there:
        own[sequence + here] = own[sequence + here + way]
        here += way
    own[sequence + there] = job


def begin(shop: Cells, at: Offsets, own: Cells) -> None:
    reset(shop, at, own, 0)
    for job in range(at.jobs):
        own[at.by_job + ARRIVALS * at.jobs + job] = job_fact(shop, at, job, m.RELEASE)
        own[at.by_job + LEADS * at.jobs + job] = job_fact(shop, at, job, m.FIRST_LEAD)


def time_stage(shop: Cells, at: Offsets, own: Cells, stage: int) -> bool:
    """Place a stage's operations. False if its sequence breaks `after`."""
    for job in range(at.jobs if at.has_after else 0):
        own[placement(at, job, stage) + m.START] = m.NEVER
    for position in range(at.jobs):
        job = own[at.sequences + stage * at.jobs + position]
        if is_open(shop, at, job, stage):
            arrival, lead = at.by_job + ARRIVALS * at.jobs + job, at.by_job + LEADS * at.jobs + job
            its_turn = turn_comes(shop, at, own, job, stage)
            if its_turn == m.NEVER:
                return False
            taken = offer(shop, at, own, job, stage, (own[arrival], own[lead], its_turn, 0))
            own[arrival], own[lead] = take(shop, at, own, job, stage, taken, position)
    return True


def adopt(shop: Cells, at: Offsets, own: Cells) -> None:
    """Fix every machine as the plan has it, and sort each stage's sequence by start."""
    for stage in range(at.stages):
        sequence, start = at.sequences + stage * at.jobs, 0
        for position in range(at.jobs):
            job, there, copy = own[sequence + position], position, NO_COPY
            if is_open(shop, at, job, stage):  # or it stays behind the job before it
                start = own[placement(at, job, stage) + m.START]
                copy = own[placement(at, job, stage) + m.COPY]
            own[at.by_job + job], own[at.copies + stage * at.jobs + job] = start, copy
            while there > at.frozen and own[at.by_job + own[sequence + there - 1]] > start:
                there -= 1
            shift(own, sequence, position, there)


def rearrange(shop: Cells, at: Offsets, own: Cells, numbers: Cells, state: int) -> bool:
    """Swap a job with another, or move it past that one, at a run of stages."""
    here, way, reach = draw_shift(at, state)
    stage, run = draw(state, 7, at.stages), draw(state, 6, 7)
    there = here + way * (draw(state, 5, 8) + 3 >> 2 if run < 4 and draw(state, 8, 2) else reach)
    if there < at.frozen or there >= at.jobs:
        return False
    low = stage if run < 2 else draw(state, 9, stage + 1) if run == 3 else 0
    high = stage + draw(state, 10, at.stages - stage) if run == 3 else at.stages - 1
    high = stage if run == 1 or run == 2 else high
    sequence = at.sequences + stage * at.jobs
    job, other = own[sequence + here], own[sequence + there]
    kind, releases = draw(state, 11, 10), draw(state, 12, WHOLE) < numbers[m.RELEASE_SHARE]
    for stage in range(low, high + 1):
        sequence, copies = at.sequences + stage * at.jobs, at.copies + stage * at.jobs
        here, there = position_of(own, sequence, job), position_of(own, sequence, other)
        if kind < 4:
            own[sequence + here], own[sequence + there] = other, job
            own[copies + job], own[copies + other] = own[copies + other], own[copies + job]
        else:
            there += way * (way * there < way * here)  # the other job keeps its place then
            shift(own, sequence, here, there)
            if kind < 8:
                own[copies + job] = own[copies + other] if kind < 6 else NO_COPY
            elif kind == 8:
                count = shop[(stage + 1) * m.STAGE] - shop[stage * m.STAGE]
                own[copies + job] = draw(state, 13 + stage, count)
    for cell in range(low * at.jobs, at.stages * at.jobs if releases else 0):
        own[at.copies + cell] = NO_COPY
    return True


def places(shop: Cells, at: Offsets, stage: int) -> tuple[int, int]:
    """Where a stage's places are, and how many: before each job, and last on each machine.

    A place has the time at which the reinserted job could start there, and the time needed after.
    """
    first, last = shop[stage * m.STAGE], shop[(stage + 1) * m.STAGE]
    return at.spare + 2 * (stage * at.jobs + first), at.jobs - 1 + last - first


def time_at(
    shop: Cells, at: Offsets, own: Cells, job: int, stage: int, place: int
) -> tuple[int, int]:
    """The copy of a place, and how long the job would take there."""
    copy = place - at.jobs + 1
    if copy < 0:
        copy = own[at.copies + stage * at.jobs + own[at.sequences + stage * at.jobs + place]]
    machine = shop[stage * m.STAGE] + copy
    return copy, CANNOT if copy < 0 else shop[at.times + 2 * (job * at.machines + machine)]


def open_places(shop: Cells, at: Offsets, own: Cells, job: int, stage: int, goes_on: bool) -> None:
    """Time a stage without `job`, which is last in its sequence. `goes_on` passes the others on."""
    (place, _), first = places(shop, at, stage), shop[stage * m.STAGE]
    product = job_fact(shop, at, job, m.PRODUCT)
    for position in range(at.jobs - 1):
        other = own[at.sequences + stage * at.jobs + position]
        machine = first + own[at.copies + stage * at.jobs + other]
        if machine >= first:
            record, its = m.MACHINES_AT + machine * m.MACHINE, job_fact(shop, at, other, m.PRODUCT)
            free, held, arrival = own[record + m.FREE], own[record + m.HELD], at.by_job + other
            own[place + 2 * position] = free + shop[held + product]
            end = max(own[arrival], free + shop[held + its])
            end += shop[at.times + 2 * (other * at.machines + machine)]
            own[record + m.FREE] = end
            own[record + m.HELD] = shop[stage * m.STAGE + m.SETUP_ROWS] + its * at.products
            if goes_on:
                own[arrival] = end + operation_fact(shop, at, other, stage, m.WAIT)
    for machine in range(first, shop[(stage + 1) * m.STAGE]):
        record = m.MACHINES_AT + machine * m.MACHINE
        last = place + 2 * (at.jobs - 1 + machine - first)
        own[last], own[last + 1] = own[record + m.FREE] + shop[own[record + m.HELD] + product], 0
        for field in range(m.MACHINE):
            own[record + field] = shop[at.start_state + record + field]


def take_out(shop: Cells, at: Offsets, own: Cells, job: int) -> None:
    """Find the places that are left for a job when the others close up."""
    begin(shop, at, own)
    for stage in range(at.stages):
        sequence = at.sequences + stage * at.jobs
        shift(own, sequence, position_of(own, sequence, job), at.jobs - 1)
        open_places(shop, at, own, job, stage, True)
    tails, product = at.by_job + TAILS * at.jobs, job_fact(shop, at, job, m.PRODUCT)
    for other in range(at.jobs):
        own[tails + other] = 0
    for stage in range(at.stages - 1, -1, -1):
        place, rows = places(shop, at, stage)[0], shop[stage * m.STAGE + m.SETUP_ROWS]
        for position in range(at.jobs - 2, -1, -1):
            other = own[at.sequences + stage * at.jobs + position]
            copy, time = time_at(shop, at, own, other, stage, position)
            if copy >= 0:  # going backwards, CURSOR is the complement of the product that follows
                record = m.MACHINES_AT + (shop[stage * m.STAGE] + copy) * m.MACHINE
                its, follows = job_fact(shop, at, other, m.PRODUCT), own[record + m.CURSOR]
                tail = own[tails + other] + operation_fact(shop, at, other, stage, m.WAIT)
                if follows < 0:
                    setup = shop[rows + its * at.products + ~follows]
                    tail = max(tail, setup + own[record + m.FREE])
                own[tails + other] = own[record + m.FREE] = tail + time
                own[record + m.CURSOR] = ~its
                setup = shop[rows + product * at.products + its]
                own[place + 2 * position + 1] = setup + time + tail


def fits(shop: Cells, at: Offsets, own: Cells, job: int, makespan: int) -> bool:
    """Note the job's latest end at each stage, if it has places that keep to the makespan."""
    latest = makespan
    for stage in range(at.stages - 1, -1, -1):
        if is_open(shop, at, job, stage) and latest >= 0:
            own[at.by_stage + stage] = end = latest - operation_fact(shop, at, job, stage, m.WAIT)
            (first, count), latest = places(shop, at, stage), -1
            for place in range(at.frozen, count):
                time = time_at(shop, at, own, job, stage, place)[1]
                start = min(end, makespan - own[first + 2 * place + 1]) - time
                is_free = (time != CANNOT) & (start >= own[first + 2 * place])
                latest = max(latest, start if is_free else -1)
    return latest >= job_fact(shop, at, job, m.RELEASE)


def put_in(
    shop: Cells, at: Offsets, own: Cells, job: int, stage: int, aims: tuple[int, int, int]
) -> bool:
    """Give the job the place with the shortest path through it, give or take some noise."""
    (makespan, noise, state), (first, count) = aims, places(shop, at, stage)
    open_places(shop, at, own, job, stage, False)
    least, chosen, own_tail = m.NEVER, count, makespan - own[at.by_stage + stage]
    for place in range(at.frozen, count):
        time = time_at(shop, at, own, job, stage, place)[1]
        path = max(own[at.by_job + job], own[first + 2 * place]) + time
        path += max(own[first + 2 * place + 1], own_tail)
        if time != CANNOT and path <= makespan:
            path += draw(fork(state, stage), place, noise)
            least, chosen = min(least, path), place if path < least else chosen
    if chosen < count:
        own[at.copies + stage * at.jobs + job] = time_at(shop, at, own, job, stage, chosen)[0]
        shift(own, at.sequences + stage * at.jobs, at.jobs - 1, min(chosen, at.jobs - 1))
    return chosen < count


def walk_sequences(
    shop: Cells, at: Offsets, own: Cells, numbers: Cells, stream: int, first: int, end: int
) -> None:
    span = m.NEVER
    for move in range(first - 1, end):  # the first values the sequences as they are
        state, job, aim, is_sound = fork(stream, move), -1, span, True
        most_energy = own[at.outcome + m.ENERGY] + slack(numbers, state, numbers[m.TEMPERATURE])
        if move < first:
            most_energy = m.NEVER
        elif draw(state, 1, WHOLE) < numbers[m.REINSERTION_SHARE]:
            job = own[at.sequences + draw_shift(at, state)[0]]
            take_out(shop, at, own, job)
            longer = span + slack(numbers, state, numbers[m.STRETCH]) // WHOLE
            for attempt in range(2):  # a shorter plan if there may be one
                aim = longer if attempt else span - 1
                is_sound = fits(shop, at, own, job, aim)
                if is_sound:
                    break
        elif not rearrange(shop, at, own, numbers, state):
            continue
        begin(shop, at, own)
        for stage in range(at.stages):
            if is_sound and job >= 0 and is_open(shop, at, job, stage):
                is_sound = put_in(shop, at, own, job, stage, (aim, numbers[m.NOISE], state))
            elif job >= 0:  # where it has no operation, it goes back to where it was
                sequence = at.sequences + stage * at.jobs
                was = position_of(own, sequence - at.rules + at.kept, job)
                shift(own, sequence, at.jobs - 1, was)
            is_sound = is_sound and time_stage(shop, at, own, stage)
        for each in range(at.jobs if is_sound else 0):
            complete(shop, at, own, each, own[at.by_job + ARRIVALS * at.jobs + each])
        if is_sound and accept(at, own, numbers, most_energy):
            span = own[m.MAKESPAN]
            adopt(shop, at, own)
            transfer(own, at.kept, at.rules, at.held_size)
        else:
            transfer(own, at.rules, at.kept, at.held_size)
