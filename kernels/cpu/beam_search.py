"""Beam searches on the CPU: narrow beams a thread each, a wide one on all threads."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpu_aco._steps.guide import GROUP, BuiltOrders, Pace, job_bits
from gpu_aco.kernels.cpu.beam_state import COUNT, EXTENDED, Room, Scratch, new_beam, new_scratch
from gpu_aco.kernels.cpu.beam_step import EXTEND, SELECT, Tables
from gpu_aco.kernels.cpu.team import Team

# Machine visits between two looks at the clock: about 10 ms.
_SLICE = 100_000_000


class Route(NamedTuple):
    """A guide, made ready for its kernel."""

    advance: Callable[..., int]
    tables: Tables
    room: Room
    beams: int
    visits: int  # machine visits in one ant's step


class Searcher:
    def __init__(self, team: Team, jobs: int, machines: int) -> None:
        self._team, self._jobs, self._machines = team, jobs, machines
        self._scratches: dict[tuple[int, Room], Scratch] = {}
        self.extended = 0  # ants of the last lone beam, after duplicates, times their open jobs

    def beam_search(self, route: Route, ants: int, pace: Pace) -> BuiltOrders | None:
        found = BuiltOrders(
            np.empty((route.beams, self._jobs), np.int32), np.empty(route.beams, np.int64)
        )
        is_shared = route.beams == 1 and ants > GROUP
        search = self._search_together if is_shared else self._search_apart
        return found if search(route, found, ants, pace) else None

    def _scratch(self, member: int, room: Room) -> Scratch:
        if (member, room) not in self._scratches:
            self._scratches[member, room] = new_scratch(self._jobs, self._machines, room.packed)
        return self._scratches[member, room]

    def _search_apart(self, route: Route, found: BuiltOrders, ants: int, pace: Pace) -> bool:
        """A thread a beam. It takes many steps in a call, which costs more than a narrow step."""
        numbers, finished, steps = itertools.count(), [], range(self._jobs + 1)
        stride, bits = max(_SLICE // (max(ants, 32) * route.visits), 1), job_bits(self._jobs)

        def work(member: int, _: int) -> None:
            beam = new_beam(self._jobs, route.room, ants)
            shared = route.tables, beam, self._scratch(member, route.room), *found
            while (number := next(numbers)) < route.beams:
                for start in steps[::stride]:
                    for quota, run in itertools.groupby(steps[start : start + stride], pace):
                        if not quota:
                            return
                        span = list(run)
                        first, end = span[0], span[-1] + 1
                        route.advance(
                            *shared, number, first, end, EXTEND | SELECT, ants, quota, bits
                        )
                finished.append(number)
                self.extended = int(beam.status[EXTENDED])

        self._team.run(route.beams, work)
        return len(finished) == route.beams

    def _search_together(self, route: Route, found: BuiltOrders, ants: int, pace: Pace) -> bool:
        beam, bits = new_beam(self._jobs, route.room, ants), job_bits(self._jobs)
        groups = max(5 * _SLICE // (GROUP * route.visits), 1)

        def work(member: int, _: int, step: int, phases: int, quota: int) -> int:
            shared = route.tables, beam, self._scratch(member, route.room), *found
            return route.advance(*shared, 0, step, step + 1, phases, groups, quota, bits)

        step, quota, paced = 0, ants, -1
        while step <= self._jobs:
            allowed = pace(step)
            if not allowed:
                return False
            if paced < step:  # a step that is scored in several slices keeps one quota
                paced, quota = step, allowed
            busy = -(-int(beam.status[COUNT]) // GROUP)
            self._team.run(busy, work, step, EXTEND, quota)
            step = work(0, 1, step, SELECT, quota)
        self.extended = int(beam.status[EXTENDED])
        return True
