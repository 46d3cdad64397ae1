"""Scores every extension of every living ant, a thread an ant.

Several jobs pass four machines at a time.
"""

from numba import int32, uint32

from gpu_aco._steps.guide import BOUND, FINISH, MOST, RATES, TARGET
from gpu_aco.kernels.arguments import Int32
from gpu_aco.kernels.beam import BOUNDED
from gpu_aco.kernels.cuda.beam_grow import pass_machines
from gpu_aco.kernels.cuda.beam_jobs import (
    BARRED,
    CHUNK,
    LISTS,
    close,
    four_of,
    has_work,
    is_open,
    list_jobs,
    own_ant,
    store,
)
from gpu_aco.kernels.cuda.beam_layout import THREADS, Beams, PlainTables, ant_at, cell, stage_of
from gpu_aco.kernels.cuda.instructions import (
    Four,
    add_high_product,
    afresh,
    at,
    keep_rolled,
    load_four,
)
from gpu_aco.kernels.cuda.runtime import Kernel, cuda, device, kernel
from gpu_aco.kernels.memory import Cells

Trial = tuple[int, int, int]  # when the job ends, its penalty and priced idle time, and the bound
Step = tuple[int, int]  # its side and its stage
Terms = tuple[int, int, int]  # the ant's rate, origin and headroom


def _scorer(two_sided: bool) -> Kernel:
    together = 2 if two_sided else 4  # jobs: as many as the registers hold

    @device
    def advance(trial: Trial, times: Cells, free: Four, weights: Four, levels: Four) -> Trial:
        """A job passes four machines."""
        front, idle, priced = pass_machines(free, load_four(times), weights, trial[0], trial[1])
        if not two_sided:
            return front[3], priced, trial[2]
        early = max(int32(levels[0] + idle[0]), int32(levels[1] + idle[1]))
        late = max(int32(levels[2] + idle[2]), int32(levels[3] + idle[3]))
        return front[3], priced, max(trial[2], max(early, late))

    @device
    def try_jobs(
        beams: Beams, guide: PlainTables, state: Cells, step: Step, rows: Four, penalties: Four
    ) -> tuple[Trial, Trial, Trial, Trial]:
        (side, stage), machines, zero = step, guide.machines, int32(0)
        fronts = at(state, cell(beams, side * machines))
        to_levels = cell(beams, (2 - side) * machines)
        weights, stride = at(guide.weights, stage * machines), uint32(machines)
        p, q = at(guide.times, rows[0] * stride), at(guide.times, rows[1] * stride)
        r, s = at(guide.times, rows[2] * stride), at(guide.times, rows[3] * stride)
        a, b = (zero, penalties[0], zero), (zero, penalties[1], zero)
        c, d = (zero, penalties[2], zero), (zero, penalties[3], zero)
        while machines:
            keep_rolled()
            free, prices = load_four(fronts), load_four(weights)
            levels = load_four(at(fronts, to_levels)) if two_sided else free
            a, b = advance(a, p, free, prices, levels), advance(b, q, free, prices, levels)
            if together == 4:
                c, d = advance(c, r, free, prices, levels), advance(d, s, free, prices, levels)
            p, q, r, s = at(p, 4), at(q, 4), at(r, 4), at(s, 4)
            fronts, weights = at(fronts, 4 * beams.columns), at(weights, 4)
            machines = int32(machines - 4)
        return a, b, c, d

    @device
    def total_of(trial: Trial, terms: Terms) -> int:
        rate, origin, room = terms
        rise = int32(trial[2 if two_sided else 0] - origin)
        total = add_high_product(trial[1], rise, rate)
        return int32(total + 2 * max(int32(rise - room), int32(0))) if two_sided else total

    def score(beams: Beams, guide: PlainTables, step: Int32) -> None:
        if not has_work(beams):
            return
        listed, penalties = cuda.shared.array(LISTS, uint32), cuda.shared.array(LISTS, int32)
        ant, lift, _ = own_ant(beams)
        state, tally = ant_at(beams, step, ant)
        side, stage = beams.sides[step], int32(stage_of(guide, step))
        rates = at(guide.rates, stage * RATES)
        if two_sided:
            origin = int32(tally[BOUNDED * beams.columns])
        else:
            origin = state[cell(beams, guide.machines - 1)]
        rate = int32(rates[BOUND if two_sided else FINISH] << 16)
        terms = rate, origin, int32(min(max(rates[TARGET] - origin, 0), MOST))
        most = int32(MOST - lift if lift else BARRED - 1)  # scores saturate
        reach, first, slot = int32(min(step + guide.reach, beams.jobs)), int32(0), uint32(ant)
        top = int32(side * beams.jobs)
        while first < reach:
            keep_rolled()
            words = at(state, cell(beams, guide.open_row + (first >> 5)))
            stage_penalties = at(guide.penalties, afresh(stage) * beams.jobs)
            place, end = list_jobs(
                words, first, reach, most >= 0, stage_penalties, top, (listed, penalties)
            )
            while place < end:
                keep_rolled()
                rows = four_of(listed, place)
                trials = try_jobs(
                    beams, guide, state, (side, stage), rows, four_of(penalties, place)
                )
                for index in range(together):
                    total = total_of(trials[index], terms)
                    if total <= most:
                        job = int32(listed[uint32(place + index)] - top)
                        if is_open(beams, state, guide.open_row, job):
                            slot = store(beams, slot, job, lift + min(total, int32(MOST)))
                place = uint32(place + together)
            first = int32(first + CHUNK)
        close(beams, slot)

    score.__name__ = score.__qualname__ = "score_two_sided" if two_sided else "score_one_sided"
    return kernel(block=THREADS)(score)


score_one_sided, score_two_sided = _scorer(False), _scorer(True)
