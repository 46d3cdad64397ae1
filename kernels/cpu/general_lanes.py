"""Packs the jobs that a group of ants may still take into lanes, and gives the rule its Access.

Without packing, half of all lanes would hold jobs that are placed already.
"""

from numba import int64

from gpu_aco._steps.general_guide import Words
from gpu_aco.kernels.cpu.instructions import at
from gpu_aco.kernels.cpu.jit import inline_helper, lean_helper
from gpu_aco.kernels.cpu.placing import facts
from gpu_aco.kernels.cpu.vectors import choose, lanes_where, load, splat_word
from gpu_aco.kernels.extension import GeneralTables
from gpu_aco.kernels.layout import FIELDS, JOBS, MACHINES, PRODUCT, PRODUCTS, SETUPS_AT
from gpu_aco.kernels.memory import Cells
from gpu_aco.kernels.rule import Access, Number

WIDTH = 16  # a row of int32
Jobs = tuple[Cells, Cells, int]  # 16 jobs' columns of facts and of setups, and the rows' stride
State = tuple[Cells, Cells]  # the ant's, and the prices of idle time

# Rows of Scratch.packed, with a column a job. The facts follow, and then [held, machine] setups.
# Before them all is a vector for scores; and after them a flag for each held product.
RANKS, PENALTIES, OWED, FACTS = range(4)


def packed_size(layout: Words) -> int:
    helds = layout[PRODUCTS] + 1
    rows = FACTS + layout[FIELDS] + helds * layout[MACHINES]
    return int(WIDTH + rows * (layout[JOBS] + 2 * WIDTH) + helds)


@inline_helper
def pack_jobs(
    tables: GeneralTables, wanted: Cells, step: int, stage: int, packed: Cells
) -> tuple[int, int]:
    """Pack a set's jobs that are within reach. Returns their number, and the rows' stride."""
    layout, jobs, count = at(tables.layout, 0), tables.jobs, 0
    for rank in range(min(step + tables.reach, jobs)):
        packed[count] = rank
        count += wanted[rank >> 6] >> (rank & 63) & 1
    stride = (count + WIDTH - 1) // WIDTH * WIDTH | WIDTH  # odd in vectors, to spread in the cache
    penalties, owed = (
        at(tables.penalties, stage * jobs),
        at(tables.owed, tables.periods[step] * jobs),
    )
    for lane in range(count + -count % WIDTH):
        rank, column = packed[min(lane, count - 1)], at(packed, lane)
        column[PENALTIES * stride], column[OWED * stride] = penalties[rank], owed[rank]
        job = facts(layout, at(tables.ranked, 0)[rank])
        for field in range(layout[FIELDS]):
            column[(FACTS + field) * stride] = job[field]
    return count, stride


@lean_helper
def pack_setups(layout: Cells, held: int, count: int, stride: int, packed: Cells) -> None:
    """The changeovers from one product to the packed jobs."""
    machines, products = layout[MACHINES], at(packed, (FACTS + PRODUCT) * stride)
    rows = at(packed, (FACTS + layout[FIELDS] + held * machines) * stride)
    for lane in range(count + -count % WIDTH):
        setups = at(
            layout, layout[SETUPS_AT] + (held * layout[PRODUCTS] + products[lane]) * machines
        )
        for machine in range(machines):
            rows[machine * stride + lane] = setups[machine]


@inline_helper
def _fact(jobs: Jobs, field: int) -> Number:
    return load(at(jobs[0], field * jobs[2]), 0)


@inline_helper
def _read(state: State, row: int) -> Number:
    return splat_word(state[0][row])


@inline_helper
def _forget(state: State, row: int, value: Number) -> None:
    """Scoring keeps no state: `grow` places the few jobs that survive again."""


@inline_helper
def _cursor(state: State, row: int) -> int:
    return int64(state[0][row])


@inline_helper
def _changeover(layout: Cells, jobs: Jobs, state: State, row: int) -> Cells:
    return at(jobs[1], state[0][row] * layout[MACHINES] * jobs[2])


@inline_helper
def _setup(layout: Cells, jobs: Jobs, changeover: Cells, machine: int) -> Number:
    return load(at(changeover, machine * jobs[2]), 0)


@inline_helper
def _price(state: State, machine: int, idle: Number) -> Number:
    return idle * state[1][machine]


LANES = Access(
    inline_helper, _fact, _read, _forget, _cursor, _changeover, _setup, choose, lanes_where, _price
)
