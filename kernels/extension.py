"""An ant's step through a shop with constraints, for the CPU and the GPU.

An ant's state has extra rows after the rule's own: when its last job ended, the latest end, and
the time that it has wasted on each machine.
"""

from collections.abc import Callable

from gpu_aco._steps.general_guide import FINE_BITS, MOST_EXCESS, SCORE_OFFSET, Words
from gpu_aco._steps.guide import MOST
from gpu_aco._steps.problem import Whole
from gpu_aco.kernels import rule
from gpu_aco.kernels.layout import MACHINES, ROWS, Shape
from gpu_aco.kernels.memory import Cells
from gpu_aco.kernels.rule import Handle, Number

LAST_END, LATEST_END, WASTED = range(3)
Terms = tuple[int, int, int, int]  # the ant's last end, and the step's finish, drop and worth


def ant_rows(layout: Whole | Words) -> int:
    return int(layout[ROWS] + WASTED + layout[MACHINES])


def scoring(
    shape: Shape, access: rule.Access
) -> Callable[[Cells, Handle, Handle, Terms, Number, Number], Number]:
    """Compile score(layout, job, state, terms, penalty, owed). Its numbers must be 32-bit words."""
    place, charge = rule.placing(shape, access), rule.charging(access)

    @access.inline
    def score(
        layout: Cells, job: Handle, state: Handle, terms: Terms, penalty: Number, owed: Number
    ) -> Number:
        last_end, finish, drop, worth = terms
        end, idle = place(layout, job, state)
        excess = max(min(charge(job, end) - owed >> drop, MOST_EXCESS), -MOST_EXCESS)
        total = (idle + (end - last_end) * finish >> FINE_BITS) + (excess * worth >> FINE_BITS)
        return max(min(total + penalty + SCORE_OFFSET, MOST), 0)

    return score


def outlook(terms: Terms, cost_and_owed: int) -> int:
    """The part of an ant's base key that comes from its costs and its last end."""
    last_end, finish, drop, worth = terms
    return (cost_and_owed >> drop) * worth + last_end * finish >> FINE_BITS
