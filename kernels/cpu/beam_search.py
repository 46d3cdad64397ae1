"""Beam searches on the CPU: narrow beams a thread each, a wide one on all threads."""

import functools
import itertools

import numpy as np

from gpu_aco._steps.guide import GROUP, BuiltOrders, Pace
from gpu_aco._steps.problem import Whole
from gpu_aco.kernels.cpu.beam_state import COUNT, EXTENDED, Route, begin, new_beam, new_scratch
from gpu_aco.kernels.cpu.team import Team

# Machine visits between two looks at the clock: about 10 ms.
_SLICE = 100_000_000


class Searcher:
    def __init__(self, team: Team, jobs: int, machines: int) -> None:
        self._team, self._jobs = team, jobs
        self._scratch = functools.cache(lambda member, packed: new_scratch(jobs, machines, packed))
        self.extended = 0  # ants of the last lone beam, after duplicates, times their open jobs

    def beam_search(self, route: Route, ants: int, pace: Pace) -> BuiltOrders | None:
        winners = np.empty((route.beams, self._jobs + 1), np.int64)
        is_shared = route.beams == 1 and ants > GROUP
        search = self._search_together if is_shared else self._search_apart
        if not search(route, winners, ants, pace):
            return None
        return BuiltOrders(winners[:, :-1].astype(np.int32), winners[:, -1])

    def _search_apart(self, route: Route, winners: Whole, ants: int, pace: Pace) -> bool:
        """A thread a beam. It takes many steps in a call, which costs more than a narrow step."""
        numbers, finished, steps = iter(range(route.beams)), [], range(self._jobs + 1)
        stride = max(_SLICE // (max(ants, 32) * route.visits), 1)

        def work(member: int, _: int) -> None:
            beam, scratch = new_beam(route, ants), self._scratch(member, route.packed)
            for number in numbers:
                begin(beam, route, number)
                for start in steps[::stride]:
                    for quota, run in itertools.groupby(steps[start : start + stride], pace):
                        if not quota:
                            return
                        span = list(run)
                        route.advance(route.tables, beam, scratch, span[0], span[-1], ants, quota)
                winners[number], self.extended = beam.winner, int(beam.status[EXTENDED])
                finished.append(number)

        self._team.run(route.beams, work)
        return len(finished) == route.beams

    def _search_together(self, route: Route, winners: Whole, ants: int, pace: Pace) -> bool:
        """All threads extend groups, and then one selects."""
        beam, groups = new_beam(route, ants), max(5 * _SLICE // (GROUP * route.visits), 1)
        begin(beam, route, 0)

        def work(member: int, _: int, *task: int) -> int:
            return route.advance(route.tables, beam, self._scratch(member, route.packed), *task)

        step, quota, paced = 0, ants, -1
        while step <= self._jobs:
            allowed = pace(step)
            if not allowed:
                return False
            if paced < step:  # a step that is scored in several slices keeps one quota
                paced, quota = step, allowed
            busy = -(-int(beam.status[COUNT]) // GROUP)
            self._team.run(busy, work, step, -1, groups, quota)
            step = work(0, 1, step, step, 0, quota)
        winners[0], self.extended = beam.winner, int(beam.status[EXTENDED])
        return True
