"""The dispatcher, which turns what a walker holds into a plan. See docs/plans.md."""

from collections.abc import Callable
from typing import NamedTuple

from gpu_aco._steps import dispatch
from gpu_aco._steps.objective import Totals
from gpu_aco._steps.plan import NO_COPY, Plan
from gpu_aco._steps.problem import CANNOT, Problem
from gpu_aco.cpu_reference import schedule
from gpu_aco.cpu_reference.line import Line, Operation


class Walker(NamedTuple):
    """One of PlanWalkers, as lists."""

    rules: list[list[int]]
    copies: list[list[int]]
    sequences: list[list[int]]


class Dispatcher:
    """One walker's plan, as it is made."""

    def __init__(self, problem: Problem, walker: Walker) -> None:
        self.problem, self.walker, self.line = problem, walker, Line(problem)
        self.plan = Plan(
            *map(lambda x: x.copy(), problem.pinned or Plan.empty(*problem.times.shape))
        )
        self.last: list[Operation | None] = [
            (None, *self.line.pinned(job))[-1] for job in range(problem.jobs)
        ]
        # The stages at which each job has an operation to place.
        self.open = [self.line.route(j)[len(self.line.pinned(j)) :] for j in range(problem.jobs)]
        self.ends: dict[int, int] = {}
        self._setups = self._moves = self._turn = 0

    def follow_sequences(self, prepare: Callable[[int], bool] = lambda stage: True) -> bool:
        """Each stage takes its jobs as listed. False if that breaks `after`, or `prepare` fails."""
        for stage, sequence in enumerate(self.walker.sequences):
            if not prepare(stage):
                return False
            jobs = [job for job in sequence if stage in self.open[job]]
            for position, job in enumerate(jobs):
                self._turn = sequence.index(job)
                if self.problem.after and set(self.problem.after[job]) & set(jobs[position:]):
                    return False
                self._place(job, stage)
        self.ends = dict(enumerate(self.arrivals()))
        return True

    def arrivals(self) -> list[int]:
        """When each job can move on."""
        return [self.line.done(job, last) for job, last in enumerate(self.last)]

    def dispatch_order(self) -> None:
        """Jobs enter in their order. A stage lets one go on whenever its queue overflows."""
        problem, order = self.problem, self.walker.sequences[0]
        queues: list[list[int]] = [[] for _ in range(problem.machines)]
        for turn, job in enumerate(order):
            self._turn = turn
            if problem.overtaking:
                self._pass_along(job, queues)
            else:
                given, copies = len(self.line.pinned(job)), [row[job] for row in self.walker.copies]
                for operation in self.line.place(job, copies)[given:]:
                    self._enter(job, operation)
                self.ends[job] = self.line.done(job, self.last[job])
        while any(queues):
            self._turn += 1
            self._pass_along(None, queues)

    def totals(self) -> Totals:
        totals = schedule.totals(self.problem, list(self.ends), list(self.ends.values()))
        return totals._replace(setups=self._setups, moves=self._moves)

    def setup(self, stage: int, product: int, job: int) -> int:
        setups, products = self.problem.setups, self.problem.products
        if setups is None or products is None or product < 0:
            return 0
        return int(setups[stage, product, products[job]])

    def _pass_along(self, job: int | None, queues: list[list[int]]) -> None:
        problem = self.problem
        for stage, queue in enumerate(queues):
            # A job queues even where it skips, or it would reach the next stage before its time.
            if job not in problem.first:
                if job is not None:
                    queue.append(job)
                    if len(queue) <= self.walker.rules[stage][dispatch.ROOM]:
                        return
                job = self._pick(stage, queue) if queue else None
            if job is not None and stage in self.open[job]:
                self._place(job, stage)
        if job is not None:
            self.ends[job] = self.line.done(job, self.last[job])

    def _pick(self, stage: int, queue: list[int]) -> int:
        """Take out the job that best suits the machine that is free first."""
        _, rank_weight, setup_weight, _ = self.walker.rules[stage]
        free, after = self.line.free[stage], self.problem.after
        held, soon = self.line.held[stage][free.index(min(free))], min(free) if rank_weight else 0

        def score(job: int) -> int:
            setup, start = 0, self.line.done(job, self.last[job])
            if stage in self.open[job]:
                setup = self.setup(stage, held, job) if setup_weight else 0
                start = max(start, soon + setup)
            rank = self.walker.sequences[0].index(job)
            return dispatch.TIME_WEIGHT * start + rank_weight * rank + setup_weight * setup

        job = min(queue, key=score)
        while after and (earlier := [other for other in after[job] if other in queue]):
            job = earlier[0]
        queue[queue.index(job)] = queue[-1]
        queue.pop()
        return job

    def _place(self, job: int, stage: int) -> None:
        """On the walker's machine if that can take the job, and otherwise on the rule's."""
        starts, free = self.problem.by_machine.starts, self.line.free[stage]
        times = self.problem.machine_times[job, starts[stage] : starts[stage + 1]]
        able = [copy for copy, time in enumerate(times) if time != CANNOT]
        chosen, weight = self.walker.copies[stage][job], self.walker.rules[stage][-1]
        taken = min(
            (
                self.line.offer(job, stage, self.last[job], x)
                for x in ([chosen] if chosen in able else able)
            ),
            key=lambda x: (x.end + weight * (x.setup + x.time) // 4, -free[x.copy]),
        )
        self.line.take(job, taken)
        self._enter(job, taken)

    def _enter(self, job: int, operation: Operation) -> None:
        stage, copy, _, setup, start, end = self.last[job] = operation
        for table, value in zip(self.plan, (copy, start, end, self._turn), strict=True):
            table[job, stage] = value
        usual = self.problem.usual_copy
        self._moves += usual is not None and int(usual[job, stage]) not in (NO_COPY, copy)
        self._setups += setup
