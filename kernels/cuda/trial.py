"""The smallest job that needs both libraries to compile, launch and share memory."""

from gpu_aco.kernels.arguments import Int64s
from gpu_aco.kernels.cuda.runtime import cp, cuda, kernel

_THREADS = 128


@kernel(block=_THREADS)
def number_threads(values: Int64s) -> None:
    values[cuda.threadIdx.x] = cuda.threadIdx.x


def run_trial() -> bool:
    values = cp.empty(_THREADS, cp.int64)
    number_threads(1, values)
    return int(values.sum()) == sum(range(_THREADS))
