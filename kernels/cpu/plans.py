"""The steps of the search for plans on the CPU. Each thread takes whole walkers."""

import functools
from collections.abc import Callable

import numpy as np

from gpu_aco._steps.dispatch import PlansWalked, PlanWalk
from gpu_aco._steps.plan import Plan
from gpu_aco._steps.problem import Problem, Whole
from gpu_aco.kernels.cpu.instructions import at as pointer
from gpu_aco.kernels.cpu.jit import inline_helper, lean_kernel
from gpu_aco.kernels.cpu.team import Team
from gpu_aco.kernels.plans.memory import Memory, Offsets
from gpu_aco.kernels.plans.orders import walk_orders
from gpu_aco.kernels.plans.sequences import walk_sequences
from gpu_aco.kernels.portable import compiled

_OPERATIONS = 10**7  # that a walker places between two looks at the clock


def _kernel(walk_one: Callable[..., None]) -> Callable[..., None]:
    one = compiled(walk_one, inline_helper)

    def walk(
        shop: Whole,
        at: Offsets,
        own: Whole,
        numbers: Whole,
        rows: Whole,
        streams: Whole,
        moves: tuple[int, int],
    ) -> None:
        for walker in range(len(rows)):
            for cell in range(rows.shape[1]):
                own[at.rules + cell] = rows[walker, cell]
            one(pointer(shop, 0), at, pointer(own, 0), pointer(numbers, 0), streams[walker], *moves)
            for cell in range(rows.shape[1]):
                rows[walker, cell] = own[at.rules + cell]

    walk.__qualname__ = walk_one.__name__
    return lean_kernel(walk)


_KERNELS = _kernel(walk_orders), _kernel(walk_sequences)


class PlanSteps:
    def __init__(self, problem: Problem, threads: int) -> None:
        self._memory, self._team = (
            functools.cache(functools.partial(Memory, problem)),
            Team(threads),
        )
        self._piece = max(_OPERATIONS // problem.times.size, 1)

    def close(self) -> None:
        self._team.close()

    def walk(self, walk: PlanWalk, must_stop: Callable[[], bool]) -> PlansWalked | None:
        memory = self._memory(walk.by_sequence)
        rows = np.ascontiguousarray(memory.pack(walk.walkers))  # or it would compile again

        def work(member: int, members: int, moves: tuple[int, int]) -> None:
            share = slice(len(rows) * member // members, len(rows) * (member + 1) // members)
            self._run(walk, rows[share], walk.streams[share], moves)

        piece = max(self._piece * self._team.size // max(len(rows), self._team.size), 1)
        for begin in range(0, max(walk.moves, 1), piece):
            if must_stop():
                return None
            self._team.run(len(rows), work, (begin, min(begin + piece, walk.moves)))
        return memory.unpack(rows)

    def plan(self, walk: PlanWalk) -> Plan:
        memory = self._memory(walk.by_sequence)
        own = self._run(walk, memory.pack(walk.walkers).copy(), walk.streams, (0, 0))
        return memory.plan(own[memory.at.plan : memory.at.kept])

    def _run(self, walk: PlanWalk, rows: Whole, streams: Whole, moves: tuple[int, int]) -> Whole:
        memory = self._memory(walk.by_sequence)
        own, numbers = np.zeros(memory.at.size, np.int64), memory.numbers(walk)
        _KERNELS[walk.by_sequence](memory.shop, memory.at, own, numbers, rows, streams, moves)
        return own
