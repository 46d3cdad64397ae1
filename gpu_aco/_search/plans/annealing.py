"""Cools a population of walkers, a round at a time, and offers the best plan of each round."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpu_aco._search.colony.selection import bred
from gpu_aco._search.plans import tuning, walkers
from gpu_aco._search.plans.effort import Effort
from gpu_aco._search.plans.settings import PlanSettings
from gpu_aco._search.run import Run
from gpu_aco._steps.dispatch import PlansWalked, PlanWalk, PlanWalkers, Steps
from gpu_aco._steps.plan import NO_COPY, Plan
from gpu_aco._steps.problem import COST_LIMIT, Problem
from gpu_aco.cpu_reference.draws import mix, stream

_ROUNDS = 24
_ROUNDS_A_SELECTION = 4


class Start(NamedTuple):
    """Walkers, best first once they have walked."""

    walkers: PlanWalkers
    by_sequence: bool = False
    is_reversed: bool = False
    heat: float = 1  # the share of the usual range of temperatures that they begin at
    cost: tuple[int, ...] = (COST_LIMIT, 0)  # the best one's, and its tie


@dataclass
class Annealing:
    problem: Problem
    settings: PlanSettings
    steps: list[Steps]  # of the shop, and of the reversed shop
    effort: Effort
    run: Run
    rounds: int = 0

    def __post_init__(self) -> None:
        self.tuner = tuning.Tuner(self.problem, self.settings, self.effort.total)

    def cool(self, start: Start, share: float, for_tie: bool = False) -> Start:
        """Returns each walker's best. It ends early once the objective is known to be optimal."""
        run, count = self.run, self.effort.walkers
        everyone = np.arange(count)
        held = start.walkers.take(everyone % len(start.walkers.rules))
        best, costs = held.take(everyone), np.full((count, 2), COST_LIMIT)
        costs[0] = start.cost
        ceiling = run.best_cost if for_tie else COST_LIMIT
        tuner = tuning.Tuner(self.problem, self.settings, self.effort.total // count, for_tie)
        for turn in range(_ROUNDS):
            if self.effort.is_over or (run.best_cost <= run.bound and not for_tie):
                break
            moves = self.effort.moves(share / (_ROUNDS - share * turn), start.by_sequence)
            streams = mix(stream(run.seed, self.rounds), np.arange(count, dtype=np.uint64))
            warmth = start.heat * (1 - turn / (_ROUNDS - 1))
            walk = tuner.walk(held, start.by_sequence, warmth, ceiling)
            walk = walk._replace(moves=moves, streams=streams.astype(np.int64))
            self.rounds += 1
            walked = self.steps[start.is_reversed].walk(walk, run.must_stop_now)
            if walked is None:
                break
            self._offer(start, walked)
            self.effort.note_round(moves, start.by_sequence)
            new = walked.best_costs
            is_better = new[:, 0] - (new[:, 1] < costs[:, 1]) < costs[:, 0]
            best = PlanWalkers(*(np.asarray(table, like=walked.best.rules) for table in best))
            for kept, table in zip((*best, costs), (*walked.best, new), strict=True):
                kept[is_better] = table[is_better]
            held, ranking = walked.walkers, np.argsort(walked.energies, kind="stable")
            if self.effort.is_wide and not start.by_sequence:
                orders, fathers = bred(held.sequences[:, 0], walked.energies, int(streams[0]))
                held = held.take(fathers)._replace(sequences=orders[:, None])
            elif (
                self.effort.is_wide or (turn + 1) % _ROUNDS_A_SELECTION == 0
            ):  # the worst quarter go on from the best
                quarter = max(count // 4, 1)
                held = held.take(np.append(ranking[:-quarter], ranking[:quarter]))
        ranking = np.lexsort(costs.T[::-1])
        best = best.take(ranking).on_host()
        return start._replace(walkers=best, cost=tuple(costs[ranking[0]].tolist()))

    def value(self, start: Start) -> Start | None:
        """Offer the best of some walkers as they are, and return it; or None once time is up."""
        walked = self.steps[start.is_reversed].walk(self._standing(start), self.run.must_stop_now)
        return walked and self._offer(start, walked)

    def as_sequences(self, start: Start, index: int = 0) -> PlanWalkers:
        """One walker's plan, for the shop as it is."""
        plan = self._plan(start._replace(walkers=start.walkers.take([index])))
        plan = walkers.mirrored(plan, self.problem.copies) if start.is_reversed else plan
        return walkers.of_plan(self.problem, plan)

    def _offer(self, start: Start, walked: PlansWalked) -> Start:
        index, run = int(np.lexsort(walked.best_costs.T[::-1])[0]), self.run
        cost, tie = walked.best_costs[index].tolist()
        best = start._replace(walkers=walked.best.take([index]).on_host(), cost=(cost, tie))
        if start.is_reversed and cost < run.best_cost:
            forward = Start(self.as_sequences(best), by_sequence=True)
            if timed := self.steps[0].walk(self._standing(forward), lambda: False):
                self._offer(forward, timed)
        elif not start.is_reversed and (cost, tie) < (run.best_cost, run.best_tie):
            is_order = not self.problem.overtaking and (best.walkers.copies == NO_COPY).all()
            plan = None if is_order else self._plan(best)
            order = best.walkers.sequences[0, 0]
            if plan and self.problem.overtaking:
                order = walkers.order_of(self.problem, plan)
            run.offer(order, cost, plan, tie)
        return best

    def _standing(self, start: Start) -> PlanWalk:
        return self.tuner.walk(start.walkers, start.by_sequence, 0, COST_LIMIT)

    def _plan(self, start: Start) -> Plan:
        return self.steps[start.is_reversed].plan(self._standing(start))
