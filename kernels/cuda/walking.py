"""Sets walkers up in device memory, and launches their steps in pieces. Their orders stay there."""

from collections.abc import Callable

import numpy as np

from gpu_aco._steps.general_guide import Words
from gpu_aco._steps.problem import COST_LIMIT, Problem, Whole
from gpu_aco._steps.walk import SLACKS, Walk, Walked
from gpu_aco.kernels.cuda.general_walk import (
    BEST_COST,
    COST,
    ORDERS,
    OUTCOMES,
    WARPS,
    Walkers,
    walker_for,
)
from gpu_aco.kernels.cuda.runtime import WARP, Throttle, cp, pack
from gpu_aco.kernels.layout import FIELDS, ROWS, Shape, start_state
from gpu_aco.kernels.moves import TOTALS, stride_for

_VISITS = 10**6  # one thread's in a launch, which keeps it far below a display watchdog's limit


class Walking:
    def __init__(self, problem: Problem, layout: Whole) -> None:
        self._problem, self._layout = problem, layout
        self._slacks = cp.asarray(SLACKS)
        self._layouts: tuple[Words, cp.ndarray, cp.ndarray] | None = None

    def walk(self, walk: Walk, scaled: Words, must_stop: Callable[[], bool]) -> Walked | None:
        walkers, jobs = walk.orders.shape
        start = np.zeros((walkers, OUTCOMES), np.int64)
        start[:, [COST, BEST_COST]] = COST_LIMIT
        outcomes, orders = cp.asarray(start), cp.zeros((walkers, ORDERS, jobs), np.int32)
        orders[:, 0] = cp.asarray(walk.orders)
        shared = self._slacks, cp.asarray(walk.streams), outcomes, orders, walkers, jobs
        kernel = walker_for(Shape.of(self._problem))
        record = pack(Walkers, [*shared, *self._screening(walk, scaled), walk.temperature])
        stride, throttle = max(_VISITS // (jobs * (int(self._layout[ROWS]) + 10)), 1), Throttle()
        for begin in range(0, walk.steps, stride):
            if must_stop():
                return None
            kernel(-(-walkers // WARPS), record, begin, min(begin + stride, walk.steps))
            throttle.mark()
        throttle.drain()
        return Walked(orders[:, 0], orders[:, 1], *outcomes.get().T)

    def _screening(self, walk: Walk, scaled: Words) -> list[object]:
        """The fields of Walkers that hold the shop, the moves and the working space."""
        if self._layouts is None or self._layouts[0] is not scaled:
            self._layouts = scaled, cp.asarray(self._layout), cp.asarray(scaled)
        (walkers, jobs), rows = walk.orders.shape, int(self._layout[ROWS])
        column_rows, stride = (
            int(self._layout[FIELDS]) + 1 + self._problem.machines,
            stride_for(jobs),
        )
        ledgers = cp.zeros((walkers, rows + TOTALS, stride), np.int64)
        ledgers[:, :rows] = cp.asarray(start_state(self._layout))[:, None]
        columns = cp.zeros(walkers * column_rows * stride, np.int32)
        tables = ledgers, columns, cp.empty(walkers * rows * WARP, np.int32)
        sizes = rows, column_rows, stride, walk.scaled.shift, len(self._problem.first)
        moves = cp.asarray(walk.blocks), cp.asarray(walk.warmth), walk.levels, walk.lookahead
        return [*self._layouts[1:], *tables, *sizes, *moves, walk.scaled_temperature]
