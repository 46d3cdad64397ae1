"""The smallest job that needs both libraries to compile, launch and share memory."""

from typing import Any

from gpu_aco.kernels.cuda.runtime import WARP, cp, cuda, kernel, view


@kernel("int64[::1]", block=WARP)
def number_lanes(values: Any) -> None:
    values[cuda.threadIdx.x] = cuda.laneid


def run_trial() -> bool:
    values = cp.empty(WARP, cp.int64)
    number_lanes(1, view(values))
    return int(values.sum()) == sum(range(WARP))
