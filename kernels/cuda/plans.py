"""The steps of the search for plans on the GPU: a walker to a thread.

The memories of a warp's walkers are interleaved cell by cell, so that it reads them together.
"""

import functools
import operator
from collections.abc import Callable

from llvmlite import ir

from gpu_aco._steps.dispatch import PlansWalked, PlanWalk
from gpu_aco._steps.plan import Plan
from gpu_aco._steps.problem import Problem
from gpu_aco.kernels.cuda.arguments import Int64, Int64s
from gpu_aco.kernels.cuda.instructions import Builder, Lowering, Values
from gpu_aco.kernels.cuda.instructions import at as pointer
from gpu_aco.kernels.cuda.runtime import (
    WARP,
    Kernel,
    Throttle,
    cp,
    cuda,
    device,
    extending,
    intrinsic,
    kernel,
    types,
)
from gpu_aco.kernels.plans.memory import Memory, Offsets, compiled
from gpu_aco.kernels.plans.orders import walk_orders
from gpu_aco.kernels.plans.sequences import walk_sequences

_OPERATIONS = 10**5  # that a thread places in a launch, which keeps it far below a watchdog's limit


class _Interleaved(types.Type):
    """A pointer to a row whose cells lie a warp apart."""

    def __init__(self) -> None:
        super().__init__(name="Interleaved")


@extending.register_model(_Interleaved)
class _InterleavedModel(extending.models.PrimitiveModel):
    def __init__(self, manager: object, numba_type: object) -> None:
        super().__init__(manager, numba_type, ir.IntType(64).as_pointer())


@intrinsic
def _cast(_: object, cells: types.Type) -> Lowering:
    """From a pointer to an interleaved row, or back."""

    def emit(_: object, __: Builder, ___: object, values: Values) -> ir.Value:
        return values[0]

    is_row = isinstance(cells, _Interleaved)
    return (types.CPointer(types.int64) if is_row else _Interleaved())(cells), emit


@extending.overload(operator.getitem, target="cuda")
def _get(row, cell):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    if isinstance(row, _Interleaved):
        return lambda row, cell: _cast(row)[cell * WARP]


@extending.overload(operator.setitem, target="cuda")
def _set(row, cell, value):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    def store(row, cell, value):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        _cast(row)[cell * WARP] = value

    return store if isinstance(row, _Interleaved) else None


def _kernel(walk_one: Callable[..., None]) -> Kernel:
    one = compiled(walk_one, device)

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
        walker = cuda.grid(1)
        if walker < walkers:
            own = _cast(pointer(cells, (walker >> 5) * at.size * WARP + cuda.laneid))
            one(shop, at, own, numbers, streams[walker], begin, end)

    walk.__name__ = walk.__qualname__ = walk_one.__name__
    return kernel(block=2 * WARP, few_blocks=True)(walk)


_KERNELS = _kernel(walk_orders), _kernel(walk_sequences)


class PlanSteps:
    def __init__(self, problem: Problem, threads: int) -> None:
        self._memory = functools.cache(functools.partial(Memory, problem))
        self._shop = functools.cache(lambda kind: cp.asarray(self._memory(kind).shop))
        self._piece = max(_OPERATIONS // problem.machine_times.size, 1)

    def close(self) -> None:
        self._shop.cache_clear()

    def walk(self, walk: PlanWalk, must_stop: Callable[[], bool]) -> PlansWalked | None:
        memory, cells = self._memory(walk.by_sequence), self._run(walk, must_stop)
        if cells is None:
            return None
        rows = cells[:, :, memory.at.rules : memory.at.plan].get()
        return memory.unpack(rows.reshape(-1, rows.shape[2])[: len(walk.streams)])

    def plan(self, walk: PlanWalk) -> Plan:
        memory, cells = self._memory(walk.by_sequence), self._run(walk, lambda: False)
        return memory.plan(cells[0, 0, memory.at.plan : memory.at.kept].get())

    def _run(self, walk: PlanWalk, must_stop: Callable[[], bool]) -> cp.ndarray:
        """The walkers' memories, by warp, lane and cell; or None."""
        memory, walkers = self._memory(walk.by_sequence), len(walk.streams)
        at, warps, launch = memory.at, -(-walkers // WARP), _KERNELS[walk.by_sequence]
        rows = memory.pack(walk.walkers.take([min(x, walkers - 1) for x in range(warps * WARP)]))
        cells = cp.zeros((warps, at.size, WARP), cp.int64)
        by_lane = cells.transpose(0, 2, 1)
        by_lane[:, :, at.rules : at.plan] = cp.asarray(rows.reshape(warps, WARP, -1))
        tables = cp.asarray(memory.numbers(walk)), cp.asarray(walk.streams)
        shared, throttle = (self._shop(walk.by_sequence), at, cells, *tables, walkers), Throttle()
        for begin in range(0, max(walk.moves, 1), self._piece):
            if must_stop():
                return None
            launch(
                -(-walkers // launch.block), *shared, begin, min(begin + self._piece, walk.moves)
            )
            throttle.mark()
        return by_lane
