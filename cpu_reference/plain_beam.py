"""A beam search through a plain shop: ants advance together, and the best extensions survive."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.guide import BOUND, FINISH, FLOW, MEMORY, MOST, TARGET, Guide, Pace
from gpu_aco._steps.problem import Whole
from gpu_aco.cpu_reference.selection import living, survivors


@dataclass
class Ants:
    """Every array has a row an ant."""

    taken: Whole  # [step]: the jobs so far
    open: NDArray[np.bool_]  # [job]: not placed, and no identical job of lower rank is waiting
    fronts: Whole  # [side, machine]
    bounds: Whole  # [machine]: its load plus its idle time on both sides
    history: Whole
    flowtime: Whole
    base: Whole

    def __getitem__(self, rows: Whole) -> "Ants":
        return Ants(*(getattr(self, field.name)[rows] for field in fields(self)))


def search_plain(guide: Guide, beam: int, pace: Pace) -> tuple[Whole, int] | None:
    """The beam's best order, in ranks, and its final key. None if `pace` calls the search off."""
    ants = _empty_order(guide)
    for step in range(len(guide.sides)):
        if not (quota := pace(step)):
            return None
        parents, jobs = _select(guide, beam, step, ants, quota)
        ants = _extend(guide, beam, step, ants[parents], jobs)
    winner = int(np.argmin(ants.base))
    taken = ants.taken[winner]
    order = np.concatenate([taken[guide.sides == 0], taken[guide.sides == 1][::-1]])
    return order, int(ants.base[winner])


def _empty_order(guide: Guide) -> Ants:
    _, jobs, machines = guide.times.shape
    return Ants(
        taken=np.zeros((1, 0), np.int64),
        open=~np.isin(np.arange(jobs), guide.twins)[None],
        fronts=np.zeros((1, 2, machines), np.int64),
        bounds=guide.times[0].sum(axis=0, dtype=np.int64)[None],
        history=np.zeros(1, np.int64),
        flowtime=np.zeros(1, np.int64),
        base=np.zeros(1, np.int64),
    )


def _select(guide: Guide, beam: int, step: int, ants: Ants, quota: int) -> tuple[Whole, Whole]:
    """The surviving (parent, job) pairs, by parent and then job."""
    last = ants.taken[:, -1:].sum(axis=1)
    allowed = ants.open & living(ants.taken, last, ants.base)[:, None]
    allowed[:, step + guide.reach :] = False
    parents, jobs = np.nonzero(allowed)
    kept = survivors(ants.base, parents, _scores(guide, beam, step, ants, parents, jobs), quota)
    return parents[kept], jobs[kept]


def _place(guide: Guide, step: int, fronts: Whole, jobs: Whole) -> tuple[Whole, Whole]:
    """The fronts after each job is added to its own, and the idle time that it causes."""
    times = guide.times[guide.sides[step]][jobs]
    after, done = np.empty_like(fronts), np.zeros(len(jobs), np.int64)
    for machine in range(fronts.shape[1]):
        done = after[:, machine] = np.maximum(done, fronts[:, machine]) + times[:, machine]
    return after, after - times - fronts


def _charge(guide: Guide, beam: int, step: int, jobs: Whole, idle: Whole) -> Whole:
    """What a step adds to history: priced idle time, and the job's penalty."""
    stage = guide.stages[step]
    idling = (idle * guide.weights[beam, stage] >> 16).sum(axis=1)
    return idling + guide.penalties[beam, stage, jobs]


def _forwards(by_machine: Whole, side: int) -> Whole:
    return by_machine[:, ::-1] if side else by_machine


def _scores(guide: Guide, beam: int, step: int, ants: Ants, parents: Whole, jobs: Whole) -> Whole:
    side, rates = guide.sides[step], guide.rates[beam, guide.stages[step]]
    before = ants.fronts[parents, side]
    after, idle = _place(guide, step, before, jobs)
    score = _charge(guide, beam, step, jobs, idle)
    if guide.two_sided:
        bound = ants.bounds[parents].max(axis=1)
        rise = (ants.bounds[parents] + _forwards(idle, side)).max(axis=1) - bound
        excess = np.maximum(rise - np.maximum(rates[TARGET] - bound, 0), 0)
        score += (rates[BOUND] * rise >> 16) + 2 * excess
    else:
        score += rates[FINISH] * (after[:, -1] - before[:, -1]) >> 16
    return np.minimum(score, MOST)


def _extend(guide: Guide, beam: int, step: int, ants: Ants, jobs: Whole) -> Ants:
    """Give each ant its job, and work out its base key for the next step."""
    side, rows = guide.sides[step], np.arange(len(jobs))
    rates = guide.rates[beam, guide.stages[step + 1]]
    after, idle = _place(guide, step, ants.fronts[:, side], jobs)
    ants.flowtime += after[:, -1]
    ants.bounds += _forwards(idle, side)
    ants.history = (ants.history + _charge(guide, beam, step, jobs, idle)) * rates[MEMORY] >> 16
    if guide.two_sided:
        bound = ants.bounds.max(axis=1)
        outlook = (rates[BOUND] * bound >> 16) + 2 * np.maximum(bound - rates[TARGET], 0)
    else:
        outlook = rates[FLOW] * ants.flowtime + rates[FINISH] * after[:, -1] >> 16
    ants.base = ants.history + outlook
    ants.fronts[:, side] = after
    ants.taken = np.column_stack([ants.taken, jobs])
    ants.open[rows, jobs] = False
    has_twin = guide.twins[jobs] >= 0
    ants.open[rows[has_twin], guide.twins[jobs[has_twin]]] = True
    return ants
