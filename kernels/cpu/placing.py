"""The rule compiled for the CPU, and how a kernel is specialised to a shop's shape."""

import functools
from collections.abc import Callable

import numpy as np

from gpu_aco._steps.problem import Order, Whole
from gpu_aco.kernels import rule
from gpu_aco.kernels.cpu.instructions import at
from gpu_aco.kernels.cpu.jit import inline_helper, lean_kernel
from gpu_aco.kernels.layout import FACTS_AT, FIELDS, Shape, start_state, variant
from gpu_aco.kernels.memory import Cells
from gpu_aco.kernels.scalar import scalar_access

SCALAR = scalar_access(inline_helper)
charge = rule.charging(SCALAR)


@functools.cache
def scalar_rule(shape: Shape) -> rule.Place:
    return rule.placing(shape, SCALAR)


@inline_helper
def facts(layout: Cells, job: int) -> Cells:
    return at(layout, layout[FACTS_AT] + job * layout[FIELDS])


@functools.cache
def _completer(shape: Shape) -> Callable[[Whole, Order, Whole, Whole], None]:
    place = scalar_rule(shape)

    def complete(table: Whole, order: Order, state: Whole, ends: Whole) -> None:
        layout, here = at(table, 0), at(state, 0)
        for position in range(len(order)):
            ends[position] = place(layout, facts(layout, order[position]), (here, here, 1))[0]

    return lean_kernel(variant(complete, shape))


def completions(shape: Shape, layout: Whole, order: Order) -> Whole:
    """When the job at each position is complete."""
    ends = np.empty(len(order), np.int64)
    _completer(shape)(
        layout, np.ascontiguousarray(order, np.int32), start_state(layout).copy(), ends
    )
    return ends
