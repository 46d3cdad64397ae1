"""The rule's Access to single whole numbers, for the CPU and the GPU.

A job is a pointer to its facts. A state is (where it is, where the next goes, the distance between
its rows, and the price of each machine's idle time if there is one). The two places may be one.
"""

from gpu_aco.kernels.layout import MACHINES, PRODUCT, PRODUCTS, SETUPS_AT
from gpu_aco.kernels.memory import Cells
from gpu_aco.kernels.rule import Access, Compiler

State = tuple[Cells, Cells, int, Cells]
Tallied = tuple[Cells, Cells, int, Cells, int]  # and the row where totals of idle time begin


def _fact(job: Cells, field: int) -> int:
    return job[field] + 0  # widened, so that every number has one type


def _read(state: State, row: int) -> int:
    return state[0][row * state[2]] + 0


def _write(state: State, row: int, value: int) -> None:
    state[1][row * state[2]] = value


def _changeover(layout: Cells, job: Cells, state: State, row: int) -> int:
    pair = state[0][row * state[2]] * layout[PRODUCTS] + job[PRODUCT]
    return layout[SETUPS_AT] + pair * layout[MACHINES]


def _setup(layout: Cells, job: Cells, changeover: int, machine: int) -> int:
    return layout[changeover + machine] + 0


def _choose(condition: bool, if_so: int, if_not: int) -> int:
    return if_so if condition else if_not


def _some(condition: bool) -> bool:
    return condition


def price(state: State, machine: int, idle: int) -> int:
    return state[3][machine] * idle


def tally(state: Tallied, machine: int, idle: int) -> int:
    """As `price`, and add the time to the machine's total."""
    cell = (state[4] + machine) * state[2]
    state[1][cell] = state[0][cell] + idle
    return state[3][machine] * idle


def forget(state: State, row: int, value: int) -> None:
    """A `write` for trying a job out."""


def scalar_access(inline: Compiler) -> Access:
    read = inline(_read)
    others = map(inline, (_changeover, _setup, _choose, _some))
    return Access(inline, inline(_fact), read, inline(_write), read, *others)  # type: ignore[arg-type]
