"""The steps of the search for plans: annealing of what a walker holds. See docs/plans.md."""

from collections.abc import Callable
from copy import deepcopy
from functools import partial

import numpy as np

from gpu_aco._steps.dispatch import CHOICES, RULE, WHOLE, PlansWalked, PlanWalk, PlanWalkers
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.plan import NO_COPY, Plan
from gpu_aco._steps.precedence import first_breach
from gpu_aco._steps.problem import Problem
from gpu_aco._steps.walk import SLACK_UNIT_BITS, SLACKS
from gpu_aco.cpu_reference import plan_reinsertion
from gpu_aco.cpu_reference.dispatch import Dispatcher, Walker
from gpu_aco.cpu_reference.draws import below, mix

Draw = Callable[[int, int], int]  # from a key and a count, a number below that count


class PlanSteps:
    def __init__(self, problem: Problem, threads: int) -> None:
        self._problem = problem

    def close(self) -> None:
        pass

    def walk(self, walk: PlanWalk, must_stop: Callable[[], bool]) -> PlansWalked | None:
        rows = []
        for index, stream in enumerate(walk.streams.tolist()):
            annealer = _Annealer(self._problem, walk, index)
            for move in range(walk.moves):
                if must_stop():
                    return None
                annealer.move(mix(stream, move))
            rows.append((annealer.now.walker, annealer.best, annealer.energy, annealer.best_costs))
        ended, best, energies, costs = zip(*rows, strict=True)
        held = (PlanWalkers(*map(np.array, zip(*each, strict=True))) for each in (ended, best))
        return PlansWalked(next(held), next(held), np.array(energies), np.array(costs))

    def plan(self, walk: PlanWalk) -> Plan:
        return _Annealer(self._problem, walk, 0).now.plan


class _Annealer:
    def __init__(self, problem: Problem, walk: PlanWalk, index: int) -> None:
        self._problem, self._walk, self._tuning = problem, walk, walk.tuning
        self.best_costs = (1 << 62, 0)
        start = Dispatcher(problem, Walker(*(table[index].tolist() for table in walk.walkers)))
        start.follow_sequences() if walk.by_sequence else start.dispatch_order()
        self._keep(start)

    def move(self, state: int) -> None:
        trial, draw = Dispatcher(self._problem, deepcopy(self.now.walker)), partial(below, state)
        quantile = int(SLACKS[draw(0, WHOLE)])
        slack = self._tuning.temperature * quantile >> SLACK_UNIT_BITS
        most_cost = max(self._tuning.ceiling, self._problem.objective.cost(self.now.totals()))
        if not self._walk.by_sequence:
            has_changed, must_gain = self._change_order(trial.walker, draw)
            if not has_changed:
                return
            slack = -1 if must_gain else slack
            trial.dispatch_order()
        elif draw(1, WHOLE) < self._tuning.reinsertion_share:
            job = trial.walker.sequences[0][self._position(draw, 2)]
            span = self.now.totals().makespan
            more = self._tuning.stretch * quantile >> SLACK_UNIT_BITS
            aims = span - 1, span + more // WHOLE
            if not plan_reinsertion.reinsert(trial, job, aims, self._tuning.noise, state):
                return
        elif not (self._change_sequences(trial.walker, draw) and trial.follow_sequences()):
            return
        totals = trial.totals()
        if self._walk.energy.cost(totals) <= self.energy + slack:
            if self._problem.objective.cost(totals) <= most_cost:
                self._keep(trial)

    def _keep(self, made: Dispatcher) -> None:
        totals, problem = made.totals(), self._problem
        self.now, self.energy = made, self._walk.energy.cost(totals)
        costs = problem.objective.cost(totals), (problem.then or Objective()).cost(totals)
        if costs < self.best_costs:
            self.best, self.best_costs = deepcopy(made.walker), costs
        # Every machine is fixed as the plan has it, and each sequence is sorted by start.
        for stage, sequence in enumerate(made.walker.sequences if self._walk.by_sequence else ()):
            starts, start, frozen = {}, 0, len(problem.first)
            for job in sequence:
                if stage in made.open[job]:  # or it stays behind the job before it
                    start = made.plan.start[job, stage]
                    made.walker.copies[stage][job] = int(made.plan.copy[job, stage])
                else:
                    made.walker.copies[stage][job] = NO_COPY
                starts[job] = start
            sequence[frozen:] = sorted(sequence[frozen:], key=starts.__getitem__)

    def _position(self, draw: Draw, key: int) -> int:
        frozen = len(self._problem.first)
        return frozen + draw(key, self._problem.jobs - frozen)

    def _reach(self, draw: Draw) -> int:
        jobs = self._problem.jobs
        return 1 + draw(5, min((4, 4, 4, 12, 12, 12, jobs, jobs)[draw(3, 8)], jobs))

    def _change_order(self, walker: Walker, draw: Draw) -> tuple[bool, bool]:
        """Returns whether there is a change to try, and whether it has to gain something."""
        problem, tuning, order = self._problem, self._tuning, walker.sequences[0]
        kind, stage = draw(1, WHOLE), draw(2, problem.machines)
        if kind < tuning.rule_share:
            field, choice = divmod(draw(3, RULE * CHOICES), CHOICES)
            walker.rules[stage][field] = int(self._walk.choices[field, choice])
            return True, False
        if kind < tuning.rule_share + tuning.machine_share:
            position, count = draw(3, problem.jobs), len(self.now.line.free[stage])
            job, copies = order[position], walker.copies[stage]
            if count == 1 or stage not in self.now.open[job]:
                return False, False
            copies[job] = draw(4, count) if copies[job] == NO_COPY else NO_COPY
            return True, copies[job] != NO_COPY
        here, way = self._position(draw, 2), 2 * draw(4, 2) - 1
        there = here + way * self._reach(draw)
        if draw(6, WHOLE) < tuning.product_share and problem.setups is not None:
            products = np.asarray(problem.products)[order]
            while 0 <= there < problem.jobs and products[there] != products[here]:
                there += way
        if not len(problem.first) <= there < problem.jobs:
            return False, False
        low, high, kind = min(here, there), max(here, there) + 1, draw(7, 24)
        if kind < 8:
            order[here], order[there] = order[there], order[here]
        else:  # one job, or a block of two to five
            cut = way * min(kind - 18 if kind >= 20 else 1, high - low - 1)
            order[low:high] = order[low:high][cut:] + order[low:high][:cut]
        return not first_breach(problem, order), False

    def _change_sequences(self, walker: Walker, draw: Draw) -> bool:
        """Swap a job with another, or move it past that one, at a run of stages."""
        stages, jobs = self._problem.machines, self._problem.jobs
        here, way = self._position(draw, 2), 2 * draw(4, 2) - 1
        stage, run, kind = draw(7, stages), draw(6, 7), draw(11, 10)
        is_near = run < 4 and draw(8, 2)
        there = here + way * (
            (0, 1, 1, 1, 1, 2, 2, 2)[draw(5, 8)] if is_near else self._reach(draw)
        )
        if not len(self._problem.first) <= there < jobs:
            return False
        around = draw(9, stage + 1), stage + 1 + draw(10, stages - stage)
        runs = (stage, stages), (stage, stage + 1), (0, stage + 1), around, *[(0, stages)] * 3
        job, other = walker.sequences[stage][here], walker.sequences[stage][there]
        for stage in range(*runs[run]):
            sequence, copies = walker.sequences[stage], walker.copies[stage]
            here, there = sequence.index(job), sequence.index(other)
            if kind < 4:
                sequence[here], sequence[there] = other, job
                copies[job], copies[other] = copies[other], copies[job]
                continue
            if job != other:
                sequence.remove(job)
                sequence.insert(sequence.index(other) + (way > 0), job)
            any_copy = draw(13 + stage, len(self.now.line.free[stage]))
            copies[job] = (*[copies[other]] * 2, NO_COPY, NO_COPY, any_copy, copies[job])[kind - 4]
        if draw(12, WHOLE) < self._tuning.release_share:
            walker.copies[runs[run][0] :] = [[NO_COPY] * jobs for _ in range(runs[run][0], stages)]
        return True
