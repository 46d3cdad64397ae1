"""A Problem as one flat table of whole numbers, which is all that the rule needs of it.

The table begins with a header of sizes and offsets. A *state* is the machines after some jobs: a
row for the free time of each *slot* (a copy of a machine), then the products that slots hold, then
each slot's cursor, which is the offset of a break before which all are over.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from gpu_aco._steps.charges import LATEST, Charges, Scaled, charges_of
from gpu_aco._steps.general_guide import Words
from gpu_aco._steps.problem import COST_LIMIT, Feature, Problem, Whole

# The header. A machine's first slot is at FIRST_SLOTS + machine.
JOBS, MACHINES, SLOTS, ROWS, CURSOR_ROW, PRODUCTS, FIELDS, SPAN_RATE, WORST_RATE = range(9)
FACTS_AT, SETUPS_AT, START_AT, LINKS_AT, FIRST_SLOTS = range(9, 14)
# A job's facts. Its time on each machine follows, or SKIPPED.
RELEASE, PRODUCT, DUE, FLOW_RATE, TARDY_RATE, LATE_RATE, KIND, TIMES = range(8)
SKIPPED = -1
_Table = TypeVar("_Table", Whole, Words)
_Function = TypeVar("_Function", bound=Callable[..., object])


class Shape(NamedTuple):
    """The features that kernels are compiled for. The others cost too little to be worth it."""

    setups: bool = False
    blocking: bool = False
    no_wait: bool = False
    copies: bool = False
    skips: bool = False
    breaks: bool = False

    @classmethod
    def of(cls, problem: Problem) -> "Shape":
        return cls(*(Feature[name.upper()] in problem.features for name in cls._fields))

    @property
    def held_apart(self) -> bool:
        """Whether slots can hold different products. If not, one row of a state serves them all."""
        return self.setups and (self.copies or self.skips)

    @property
    def label(self) -> str:
        return "_".join(name for name in self._fields if getattr(self, name)) or "buffered"


def variant(function: _Function, shape: Shape) -> _Function:
    """Give a closure a name of its own, by which the disk cache tells it from other shapes'."""
    function.__name__ = function.__qualname__ = f"{function.__name__}_{shape.label}"
    return function


def lay_out(problem: Problem, charges: Charges | None = None, never: int = COST_LIMIT) -> Whole:
    """The table. `never` is a time that no schedule reaches."""
    charges, shape = charges or charges_of(problem), Shape.of(problem)
    copies = np.ones(problem.machines, np.int64) if problem.copies is None else problem.copies
    slots, first_slots = int(copies.sum()), np.append(0, copies.cumsum())
    products = 0 if problem.setups is None else problem.setups.shape[1]
    facts, setups, links = _facts(problem, charges, never), _setups(problem), _links(problem)
    breaks = [np.append(pauses, [never, never]) for pauses in problem.breaks]
    parts = [first_slots, facts, setups, links, *breaks]
    _, facts_at, setups_at, links_at, *breaks_at, start_at = np.cumsum(
        [FIRST_SLOTS, *(part.size for part in parts)]
    ).tolist()
    ready = np.zeros_like(copies) if problem.ready is None else problem.ready
    held = [products] * (slots if shape.held_apart else shape.setups)
    cursors = np.repeat(breaks_at, copies).tolist() if shape.breaks else []
    start = np.array([*ready.repeat(copies).tolist(), *held, *cursors])
    links[: problem.jobs + 1] += links_at
    sizes = problem.jobs, problem.machines, slots, len(start), slots + len(held), products
    offsets = facts_at, setups_at, start_at, links_at
    header = np.array([*sizes, facts.shape[1], charges.span, charges.worst, *offsets])
    return np.concatenate([part.ravel() for part in (header, *parts, start)], dtype=np.int64)


def start_state(layout: _Table) -> _Table:
    return layout[layout[START_AT] :]


def _facts(problem: Problem, charges: Charges, never: int) -> Whole:
    facts = np.zeros((problem.jobs, TIMES + problem.machines), np.int64)
    facts[:, RELEASE] = 0 if problem.release is None else problem.release
    facts[:, PRODUCT] = (
        0 if problem.products is None or problem.setups is None else problem.products
    )
    facts[:, DUE] = never if problem.due is None else problem.due
    facts[:, [FLOW_RATE, TARDY_RATE, LATE_RATE]] = np.column_stack(charges[:3])
    facts[:, KIND] = problem.kinds
    facts[:, TIMES:] = (
        problem.times if problem.skips is None else np.where(problem.skips, SKIPPED, problem.times)
    )
    return facts


def _setups(problem: Problem) -> Whole:
    """[held, product, machine]. The last `held` stands for what is mounted at the start."""
    if problem.setups is None:
        return np.zeros(0, np.int64)
    table = np.pad(problem.setups, ((0, 0), (0, 1), (0, 0)))
    if problem.mounted is not None:  # NOTHING_MOUNTED picks the row of zeros
        table[:, -1] = table[np.arange(problem.machines), problem.mounted]
    return table.transpose(1, 2, 0)


def _links(problem: Problem) -> Whole:
    """For each job and one more, where its list of earlier jobs starts; then the lists."""
    after = problem.after or ((),) * problem.jobs
    starts = np.cumsum([problem.jobs + 1, *map(len, after)])
    return np.array([*starts.tolist(), *(job for before in after for job in before)])


class Layouts:
    """A shop's table, and the last two scaled ones: the ants' and the walkers'."""

    def __init__(self, problem: Problem) -> None:
        self.shape, self._problem = Shape.of(problem), problem
        self._scaled: list[tuple[Scaled, Words]] = []

    @cached_property
    def exact(self) -> Whole:
        return lay_out(self._problem)

    def scaled(self, scaled: Scaled) -> Words:
        """Everything is at the same offset as in the exact table."""
        layout = next((layout for known, layout in self._scaled if known is scaled), None)
        if layout is None:
            layout = lay_out(scaled.problem, scaled.charges, LATEST).astype(np.int32)
            self._scaled = [*self._scaled[-1:], (scaled, layout)]
        return layout
