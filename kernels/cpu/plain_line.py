"""The rule of rule.py on a bare table of times, which is all that the paper's algorithms know."""

from collections.abc import Callable

from gpu_aco.kernels.cpu.jit import inline_helper
from gpu_aco.kernels.layout import MACHINES, TIMES, Shape
from gpu_aco.kernels.memory import Cells
from gpu_aco.kernels.rule import placing
from gpu_aco.kernels.scalar import scalar_access

Row = tuple[Cells, int]  # a job is (times, its offset), and a state is (front, its stride)


@inline_helper
def _fact(job: Row, field: int) -> int:
    return job[0][job[1] + field - TIMES] if field >= TIMES else 0


@inline_helper
def _read(state: Row, machine: int) -> int:
    return state[0][machine * state[1]]


@inline_helper
def _write(state: Row, machine: int, free: int) -> None:
    state[0][machine * state[1]] = free


_place: Callable[..., tuple[int, int]] = placing(
    Shape(), scalar_access(inline_helper)._replace(fact=_fact, read=_read, write=_write)
)
assert MACHINES == 1  # which is all of a layout's header that the rule reads here


@inline_helper
def push(front: Cells, stride: int, times: Cells, job: int, machines: int) -> int:
    """Add a job to a front whose entries are `stride` apart. Returns when the job ends."""
    return _place((machines, machines), (times, job * machines), (front, stride))[0]
