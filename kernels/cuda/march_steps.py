"""The steps of a march as kernels: one a phase for wide squads, one for all phases for narrow."""

from typing import Any, NamedTuple

from numba import int32, int64

from gpu_aco.kernels.cuda import march_score
from gpu_aco.kernels.cuda.arguments import Int32, Int64s
from gpu_aco.kernels.cuda.instructions import at, keep_rolled
from gpu_aco.kernels.cuda.march_grow import grow, sift
from gpu_aco.kernels.cuda.march_layout import THREADS, Squads, entry
from gpu_aco.kernels.cuda.march_select import fill_brood
from gpu_aco.kernels.cuda.runtime import Kernel, cuda, kernel


class Scoring(NamedTuple):
    score: Kernel
    march: Kernel


def _scoring(name: str) -> Scoring:
    score_ant: Any = getattr(march_score, f"score_{name}")

    def score(squads: Squads, step: Int32) -> None:
        if cuda.grid(1) - cuda.laneid < squads.counts[entry(squads, step)]:
            score_ant(squads, step)

    def march(squads: Squads, first: Int32, end: Int32, quota: Int32) -> None:
        """A squad that fits one block needs no launch between its steps."""
        while first < end:
            keep_rolled()
            sift(squads, first)
            if cuda.threadIdx.x - cuda.laneid < squads.counts[entry(squads, first)]:
                score_ant(squads, first)
            fill_brood(squads, first, quota)
            cuda.syncthreads()
            grow(squads, first)
            cuda.syncthreads()
            first = int32(first + 1)

    for function in (score, march):
        function.__name__ = function.__qualname__ = f"{function.__name__}_{name}"
    return Scoring(kernel(block=THREADS)(score), kernel(block=THREADS, few_blocks=True)(march))


ONE_SIDED, TWO_SIDED, PRICED = map(_scoring, ("one_sided", "two_sided", "priced"))


@kernel(block=THREADS)
def sift_ants(squads: Squads, step: Int32) -> None:
    sift(squads, step)


@kernel(block=THREADS)
def fill_broods(squads: Squads, step: Int32, quota: Int32) -> None:
    fill_brood(squads, step, quota)


@kernel(block=THREADS)
def grow_ants(squads: Squads, step: Int32) -> None:
    grow(squads, step)


@kernel(block=THREADS)
def trace_winners(squads: Squads, found: Int64s, prefix: Int32) -> None:
    """A block a squad: a row of `found` is the best order and then its key."""
    jobs, first = squads.jobs, cuda.blockIdx.y * squads.width
    key, count = squads.floors[entry(squads, jobs)], squads.counts[entry(squads, jobs)]
    winner = cuda.shared.array(1, int32)
    if cuda.threadIdx.x == 0:
        winner[0] = count
    cuda.syncthreads()
    for member in range(cuda.threadIdx.x, count, THREADS):
        if squads.bases[first + member] == key:
            cuda.atomic.min(winner, 0, member)
    cuda.syncthreads()
    if cuda.threadIdx.x == 0:
        ant = int64(winner[0])
        row = at(found, cuda.blockIdx.y * (jobs + 1))
        row[jobs], left, right = key, int64(prefix), int64(prefix)
        for step in range(jobs - 1, -1, -1):
            move, side = (
                int64(squads.moves[step * squads.columns + first + ant]),
                squads.sides[step],
            )
            left -= 1 - side
            row[right if side else left] = move & ((1 << squads.bits) - 1)
            right, ant = right + side, move >> squads.bits
