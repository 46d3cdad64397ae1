"""The rule that places a job, for every kind of shop. This is the definition of the model."""

import bisect
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from gpu_aco._steps.plan import NO_COPY
from gpu_aco._steps.problem import CANNOT, NOTHING_MOUNTED, Problem
from gpu_aco.cpu_reference.breaks import Breaks, clear_stretch, start_to_end_at, work

_FEW_COPIES = 4  # up to so many, it is quickest to ask them all


class Operation(NamedTuple):
    stage: int
    copy: int
    time: int  # how long the work takes, breaks aside
    setup: int  # and the changeover before it
    start: int  # past any break that is on when the work could begin
    end: int


class Line:
    """The machines, by stage and copy, after some jobs."""

    def __init__(self, problem: Problem) -> None:
        self.problem, machines = problem, problem.by_machine
        self._starts = machines.starts.tolist()
        stages = [slice(*ends) for ends in pairwise(self._starts)]
        self.free: list[list[int]] = [machines.ready[stage].tolist() for stage in stages]
        self.held: list[list[int]] = [machines.mounted[stage].tolist() for stage in stages]
        listed = {id(table): table.tolist() for table in problem.own_breaks or problem.breaks}
        self.breaks: list[list[Breaks]] = [
            [listed.get(id(table), ()) for table in machines.breaks[stage]] for stage in stages
        ]
        self._started: dict[tuple[int, int], int] = {}  # by job and stage, with overtaking
        self._queues = {  # (free, -copy) in order, for stages with many copies that are alike
            stage: sorted((moment, -copy) for copy, moment in enumerate(free))
            for stage, free in enumerate(self.free)
            if len(free) > _FEW_COPIES and problem.own_times is None and not problem.own_breaks
        }

    def place(self, job: int, copies: Sequence[int] | None = None) -> list[Operation]:
        """Add a whole job. `copies` may choose its machine at each stage, or say NO_COPY."""
        problem, operations = self.problem, self.pinned(job)
        given, route, limits = len(operations), self.route(job), problem.wait_limits
        least_ends = [0] * problem.machines
        if problem.flow == "no-wait" and problem.waits is None and not problem.breaks:
            least_ends[0] = self._first_end_without_waiting(job)  # saves the loop its retries
        while len(operations) < len(route):
            stage, before = route[len(operations)], operations[-1] if operations else None
            copy = NO_COPY if copies is None else copies[stage]
            taken = self.offer(job, stage, before, copy, least_ends[stage])
            if limits is not None and before and len(operations) > given:
                if before.end < (needed := taken.start - int(limits[job, before.stage])):
                    least_ends[before.stage] = needed  # the job is held back upstream
                    operations.pop()
                    continue
            operations.append(taken)
        for operation in operations[given:]:
            self.take(job, operation)
        for operation, following in pairwise(operations) if problem.flow == "blocking" else ():
            free = self.free[operation.stage]
            free[0] = max(free[0], following.start - self._wait(job, operation))
        return operations

    def offer(
        self,
        job: int,
        stage: int,
        before: Operation | None,
        copy: int = NO_COPY,
        least_end: int = 0,
    ) -> Operation:
        """The job's next operation, as early as it can be, on `copy` if that can take it.

        Otherwise it is on the machine where it ends first; among equals the one that was busy
        longest, and then the lowest.
        """
        problem, free = self.problem, self.free[stage]
        if problem.own_times is None:
            times = [int(problem.times[job, stage])] * len(free)
        else:
            times = problem.own_times[job, self._starts[stage] : self._starts[stage + 1]].tolist()
        is_chosen = 0 <= copy < len(free) and times[copy] != CANNOT
        is_unbroken = problem.unbroken is not None and problem.unbroken[stage]
        arrival, its_turn = self.done(job, before), self._turn_comes(job, stage)
        parts = 1 if problem.sublots is None else int(problem.sublots[job])

        def on(which: int) -> tuple[int, int, int, int, int, bool]:
            time, breaks = times[which], self.breaks[stage][which]
            overlap = min(time, before.time) * (parts - 1) // parts if before else 0
            setup = self._setup(job, stage, which)
            here, set_up = max(arrival - overlap, its_turn), work(breaks, free[which], setup)
            start = max(here, set_up)
            if least_end:
                start = max(start, start_to_end_at(() if is_unbroken else breaks, least_end, time))
            start = clear_stretch(breaks, start, time if is_unbroken else min(time, 1))
            return work(breaks, start, time), -free[which], which, setup, start, set_up <= here

        if is_chosen or stage not in self._queues:
            asked = [copy] if is_chosen else range(len(free))
            offers = [on(which) for which in asked if times[which] != CANNOT]
        else:
            # Only copies that are free by the first one's start can match it. Of those, one that
            # is set up in time for the job beats all that were free before it.
            queue = self._queues[stage]
            offers = [on(-queue[0][1])]
            for _, which in reversed(queue[: bisect.bisect(queue, (offers[0][4], 0))]):
                offers.append(on(-which))
                if offers[-1][5]:
                    break
        end, _, which, setup, start, _ = min(offers)
        return Operation(stage, which, times[which], setup, start, end)

    def take(self, job: int, operation: Operation) -> None:
        """Put an offer on its machine."""
        free, copy = self.free[operation.stage], operation.copy
        if queue := self._queues.get(operation.stage):
            del queue[bisect.bisect_left(queue, (free[copy], -copy))]
            bisect.insort(queue, (operation.end, -copy))
        free[copy] = operation.end
        if self.problem.products is not None:
            self.held[operation.stage][operation.copy] = int(self.problem.products[job])
        if self.problem.overtaking:
            self._started[job, operation.stage] = operation.start

    def done(self, job: int, last: Operation | None) -> int:
        """When the job can move on after `last`. After its last operation, it is then complete."""
        if last:
            return last.end + self._wait(job, last)
        return 0 if self.problem.release is None else int(self.problem.release[job])

    def route(self, job: int) -> list[int]:
        """The stages that the job visits."""
        skips = self.problem.skips
        return [s for s in range(self.problem.machines) if skips is None or not skips[job, s]]

    def pinned(self, job: int) -> list[Operation]:
        """The job's operations that are given."""
        if (pinned := self.problem.pinned) is None:
            return []
        times = self.problem.machine_times[job].tolist()
        rows = zip(*(table[job].tolist() for table in pinned), strict=True)
        return [
            Operation(stage, copy, times[self._starts[stage] + copy], 0, start, end)
            for stage, (copy, start, end, _) in enumerate(rows)
            if copy != NO_COPY
        ]

    def _wait(self, job: int, operation: Operation) -> int:
        return 0 if self.problem.waits is None else int(self.problem.waits[job, operation.stage])

    def _setup(self, job: int, stage: int, copy: int) -> int:
        problem, held = self.problem, self.held[stage][copy]
        if problem.setups is None or problem.products is None or held == NOTHING_MOUNTED:
            return 0
        return int(problem.setups[stage, held, problem.products[job]])

    def _turn_comes(self, job: int, stage: int) -> int:
        """With overtaking, a job starts no sooner than those that `first` and `after` put ahead."""
        problem = self.problem
        if not problem.overtaking:
            return 0
        ahead = (*problem.first, *(problem.after[job] if problem.after else ()))
        return max((self._started.get((other, stage), 0) for other in ahead), default=0)

    def _first_end_without_waiting(self, job: int) -> int:
        times, start, passed = self.problem.times[job].tolist(), 0, 0
        for stage, time in enumerate(times):
            start = max(start, self.free[stage][0] + self._setup(job, stage, 0) - passed)
            passed += time
        return int(start + times[0])
