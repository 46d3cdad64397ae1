"""What a general guide takes from the best order so far: job numbers, times and scales."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_aco._search.colony.pressure import pressure
from gpu_aco._search.colony.trait_weights import Floats
from gpu_aco._steps.charges import LATEST, Scaled
from gpu_aco._steps.general_guide import FINE_BITS, Words, lists_table
from gpu_aco._steps.problem import Feature, Order, Whole

_OPERATION = 1 << 10  # the score if every machine idles for a typical operation
_EXCESS_BITS = 12  # that a typical delay's cost keeps when its low bits are dropped
_AMBITION = 1.5  # typical operations by which ants try to beat the largest tardiness
_CALM = 0.1  # this share of the first position's pressure is added to every position's
_LONG_WAITS = Feature.RELEASE | Feature.READY | Feature.SKIPS | Feature.BREAKS


class Incumbent(NamedTuple):
    scaled: Scaled  # with an objective that is a sum over jobs, or the makespan
    ranked: Order  # the best order, by which ants number the jobs
    links: tuple[Words, Words]  # each rank's predecessors and successors
    labels: Words
    ends: Whole  # [position], scaled
    pressures: Floats  # [position]
    fine: float  # the most that a unit of idle time may be priced at, for sums to fit 32 bits

    @classmethod
    def on(cls, scaled: Scaled, best: Order, ends: Whole) -> "Incumbent":
        problem, links, ends = scaled.problem, _links(scaled, best), ends >> scaled.shift
        if scaled.charges.worst:
            scaled = _as_tardiness(scaled, best, ends)
        labels = (
            best if problem.setups is None or problem.products is None else problem.products[best]
        )
        setups = 0 if problem.setups is None else int(problem.setups.max())
        longest = 2 * (int(problem.times.sum(axis=1).max()) + setups * problem.machines)
        wait = max(longest, 1.2 * int(ends.max()) * bool(problem.features & _LONG_WAITS), 1)
        fine = min((_OPERATION << FINE_BITS) / scaled.typical, 2**30 / wait)
        return cls(scaled, best, links, words(labels), ends, pressure(scaled, best, ends), fine)

    @property
    def stakes(self) -> Floats:
        """[position]: the scale of the costs between which ants choose there."""
        return self.pressures + _CALM * self.pressures[0]

    def drops(self, stakes: Floats) -> Whole:
        """How many low bits a cost can lose, at each of these scales."""
        return np.maximum(np.log2(stakes * self.scaled.typical).astype(np.int64) - _EXCESS_BITS, 0)


def words(values: Floats | Whole | Order) -> Words:
    return np.ascontiguousarray(np.rint(values), dtype=np.int32)


def _as_tardiness(scaled: Scaled, best: Order, ends: Whole) -> Scaled:
    """Ants can only add costs up. So they pay for lateness beyond just under the best order's."""
    due = scaled.problem.due
    assert due is not None
    grace = max(int((ends - due[best]).max() - _AMBITION * scaled.typical), 0)
    tardy = np.full_like(
        scaled.charges.tardy, max(4 * scaled.charges.worst // scaled.problem.jobs, 1)
    )
    later = replace(scaled.problem, due=np.minimum(due + grace, LATEST))
    return scaled._replace(problem=later, charges=scaled.charges._replace(tardy=tardy, worst=0))


def _links(scaled: Scaled, ranked: Order) -> tuple[Order, Order]:
    """Each job's predecessors and successors, by rank. Identical jobs keep their order too."""
    problem, rank = scaled.problem, np.argsort(ranked).tolist()
    frozen, kinds, latest = len(problem.first), problem.kinds.tolist(), dict[int, int]()
    needs, frees = ([list[int]() for _ in rank] for _ in range(2))
    for own, job in enumerate(ranked.tolist()):
        earlier = {rank[other] for other in problem.after[job]} if problem.after else set()
        earlier |= {latest.get(kinds[job], -1), min(own, frozen) - 1}
        latest[kinds[job]], needs[own] = own, sorted(earlier - {-1})
        for other in needs[own]:
            frees[other].append(own)
    return lists_table(needs), lists_table(frees)
