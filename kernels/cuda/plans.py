"""The steps of the search for plans on the GPU.

A walker has a warp to itself, since walkers that shared one would wait for each other's branches.
Its lanes dispatch an order side by side, a stage each. What walkers hold stays on the device.
"""

import functools
from collections.abc import Callable

from gpu_aco._steps.ants import on_host
from gpu_aco._steps.dispatch import PlansWalked, PlanWalk
from gpu_aco._steps.plan import Plan
from gpu_aco._steps.problem import Problem
from gpu_aco.kernels.arguments import Int64, Int64s
from gpu_aco.kernels.cuda import lanes
from gpu_aco.kernels.cuda.instructions import at as pointer
from gpu_aco.kernels.cuda.runtime import WARP, Kernel, Throttle, cp, cuda, device, kernel
from gpu_aco.kernels.plans.memory import NEVER, Memory, Offsets
from gpu_aco.kernels.plans.orders import walk_orders
from gpu_aco.kernels.plans.sequences import walk_sequences
from gpu_aco.kernels.portable import compiled

_WARPS = 4  # of a block
_OPERATIONS = 10**5  # that a thread places in a launch, which keeps it far below a watchdog's limit


def _kernel(walk_one: Callable[..., None], lane_count: int) -> Kernel:
    one = compiled(walk_one, device, lanes)

    def walk(
        shop: Int64s,
        at: Offsets,
        cells: Int64s,
        numbers: Int64s,
        streams: Int64s,
        walkers: Int64,
        begin: Int64,
        end: Int64,
    ) -> None:
        walker = cuda.grid(1) >> 5
        if walker < walkers and cuda.laneid < lane_count:
            own = pointer(cells, walker * at.size)
            one(shop, at, own, numbers, streams[walker], begin, end)

    walk.__name__ = walk.__qualname__ = walk_one.__name__
    return kernel(block=_WARPS * WARP, few_blocks=True)(walk)


_KERNELS = _kernel(walk_orders, WARP), _kernel(walk_sequences, 1)


class PlanSteps:
    def __init__(self, problem: Problem, threads: int) -> None:
        self._memory = functools.cache(functools.partial(Memory, problem, lanes=WARP))
        self._shop = functools.cache(lambda kind: cp.asarray(self._memory(kind).shop))
        self._piece = max(_OPERATIONS // problem.machine_times.size, 1)

    def close(self) -> None:
        self._shop.cache_clear()

    def walk(self, walk: PlanWalk, must_stop: Callable[[], bool]) -> PlansWalked | None:
        memory, cells = self._memory(walk.by_sequence), self._run(walk, must_stop)
        if cells is None:
            return None
        walked = memory.unpack(cells[:, memory.at.rules : memory.at.plan])
        return walked._replace(
            energies=on_host(walked.energies), best_costs=on_host(walked.best_costs)
        )

    def plan(self, walk: PlanWalk) -> Plan:
        memory, cells = self._memory(walk.by_sequence), self._run(walk, lambda: False)
        return memory.plan(cells[0, memory.at.plan : memory.at.kept].get())

    def _run(self, walk: PlanWalk, must_stop: Callable[[], bool]) -> cp.ndarray:
        """The walkers' memories, a row each; or None."""
        memory, walkers = self._memory(walk.by_sequence), len(walk.streams)
        at, launch = memory.at, _KERNELS[walk.by_sequence]
        cells = cp.zeros((walkers, at.size), cp.int64)
        held = cp.hstack([cp.asarray(table).reshape(walkers, -1) for table in walk.walkers])
        cells[:, at.rules : at.best] = cells[:, at.best : at.outcome] = held
        cells[:, at.outcome : at.plan] = NEVER
        tables = cp.asarray(memory.numbers(walk)), cp.asarray(walk.streams)
        shared, throttle = (self._shop(walk.by_sequence), at, cells, *tables, walkers), Throttle()
        for begin in range(0, max(walk.moves, 1), self._piece):
            if must_stop():
                return None
            launch(-(-walkers // _WARPS), *shared, begin, min(begin + self._piece, walk.moves))
            throttle.mark()
        throttle.drain()
        return cells
