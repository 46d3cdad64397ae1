"""A beam search through a shop with constraints. Ants are selected as in a plain one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.general_guide import FINE_BITS, MOST_EXCESS, SCORE_OFFSET, GeneralGuide
from gpu_aco._steps.guide import MOST, Pace
from gpu_aco._steps.problem import Whole
from gpu_aco.cpu_reference.line import Line
from gpu_aco.cpu_reference.lines import Lines
from gpu_aco.cpu_reference.scaled import charge, word
from gpu_aco.cpu_reference.selection import living, survivors


class Ants(NamedTuple):
    """Every array has a row an ant."""

    lines: Lines
    taken: Whole  # [step]: ranks
    wasted: Whole  # [machine]
    last_end: Whole
    latest_end: Whole
    history: Whole
    cost: Whole

    def take(self, rows: Whole) -> "Ants":
        return Ants(self.lines.take(rows), *(array[rows] for array in self[1:]))


def search_general(guide: GeneralGuide, beam: int, pace: Pace) -> tuple[Whole, int] | None:
    """The beam's best order, in ranks, and its scaled cost. None if `pace` calls the search off."""
    problem, bases = guide.scaled.problem, np.zeros(1, np.int64)
    taken, wasted = (np.zeros((1, size), np.int64) for size in (0, problem.machines))
    ants = Ants(Lines.of(problem, [Line(problem)]), taken, wasted, *[bases] * 4)
    for step in range(problem.jobs):
        if not (quota := pace(step)):
            return None
        labels = guide.labels[ants.taken[:, -1:]].sum(axis=1, dtype=np.int64)
        alive = living(ants.taken, labels, bases)
        parents, ranks = np.nonzero(_open(guide, ants) & alive[:, None])
        children, scores = _extend(guide, beam, ants.take(parents), ranks)
        ants = children.take(survivors(bases, parents, scores, quota))
        bases = _bases(guide, beam, ants)
    winner = int(np.argmin(bases))
    return ants.taken[winner], int(bases[winner])


def _unplaced(guide: GeneralGuide, ants: Ants) -> NDArray[np.bool_]:
    unplaced = np.ones((len(ants.taken), len(guide.ranked)), np.bool_)
    np.put_along_axis(unplaced, ants.taken, False, axis=1)
    return unplaced


def _open(guide: GeneralGuide, ants: Ants) -> NDArray[np.bool_]:
    unplaced, needs = _unplaced(guide, ants), guide.needs
    allowed = unplaced.copy()
    for rank in np.flatnonzero(np.diff(needs[: len(guide.ranked) + 1])):
        allowed[:, rank] &= ~unplaced[:, needs[needs[rank] : needs[rank + 1]]].any(axis=1)
    allowed[:, ants.taken.shape[1] + guide.reach :] = False
    return allowed


def _extend(guide: GeneralGuide, beam: int, ants: Ants, ranks: Whole) -> tuple[Ants, Whole]:
    """Each ant with its job, and that child's score."""
    step, jobs = ants.taken.shape[1], guide.ranked[ranks].astype(np.int64)
    stage, (ends, wasted) = guide.stages[step], ants.lines.place(jobs)
    idle, penalties = wasted @ guide.weights[beam, stage], guide.penalties[beam, stage, ranks]
    costs = charge(guide.scaled, jobs, ends)
    excess = word(costs - guide.owed[guide.periods[step], ranks]) >> guide.drops[step]
    scores = word(idle + (ends - ants.last_end) * guide.finish[beam, stage]) >> FINE_BITS
    scores += excess.clip(-MOST_EXCESS, MOST_EXCESS) * guide.worth[beam, step] >> FINE_BITS
    children = Ants(
        lines=ants.lines,
        taken=np.column_stack([ants.taken, ranks]),
        wasted=word(ants.wasted + wasted),
        last_end=ends,
        latest_end=np.maximum(ants.latest_end, ends),
        history=ants.history + penalties + (0 if guide.reprices else word(idle) >> FINE_BITS),
        cost=ants.cost + costs,
    )
    return children, (scores + penalties + SCORE_OFFSET).clip(0, MOST)


def _bases(guide: GeneralGuide, beam: int, ants: Ants) -> Whole:
    step = ants.taken.shape[1]
    if step == len(guide.ranked):
        return ants.cost + guide.scaled.charges.span * ants.latest_end
    owing = _unplaced(guide, ants) @ guide.owed[guide.periods[step]]
    money = (ants.cost + owing >> guide.drops[step]) * guide.worth[beam, step]
    stage = guide.stages[step]
    idle = ants.wasted @ guide.weights[beam, stage] >> FINE_BITS if guide.reprices else 0
    return ants.history + idle + (money + ants.last_end * guide.finish[beam, stage] >> FINE_BITS)
