"""The steps of a search as kernels: one a phase for wide beams, one for all phases for narrow."""

from typing import NamedTuple

from numba import int32, int64

from gpu_aco._steps.guide import MOST
from gpu_aco.kernels.cuda import beam_score
from gpu_aco.kernels.cuda.arguments import Int32, Int64s
from gpu_aco.kernels.cuda.beam_forecast import count_offers, fell_short, forecast, limit_of
from gpu_aco.kernels.cuda.beam_grow import grow, sift
from gpu_aco.kernels.cuda.beam_jobs import has_work
from gpu_aco.kernels.cuda.beam_layout import THREADS, Beams, entry
from gpu_aco.kernels.cuda.beam_select import fill_shortlist
from gpu_aco.kernels.cuda.instructions import at, keep_rolled
from gpu_aco.kernels.cuda.runtime import Kernel, cuda, kernel


class Scoring(NamedTuple):
    score: Kernel
    beam_search: Kernel


def _scoring(name: str) -> Scoring:
    score_ant = getattr(beam_score, f"score_{name}")

    def score(beams: Beams, step: Int32, needed: Int32) -> None:
        """With no quota, within the forecast. With one, in full if the forecast fell short."""
        if needed and not fell_short(beams, needed):
            return
        if has_work(beams):
            children = score_ant(beams, step, int32(MOST if needed else limit_of(beams)))
            if not needed:
                count_offers(beams, children)

    def beam_search(beams: Beams, first: Int32, end: Int32, quota: Int32) -> None:
        """A beam that fits one block needs no launch between its steps."""
        while first < end:
            keep_rolled()
            sift(beams, first)
            cuda.syncthreads()
            if has_work(beams):
                score_ant(beams, first, int32(MOST))
            fill_shortlist(beams, first, quota)
            cuda.syncthreads()
            grow(beams, first)
            cuda.syncthreads()
            first = int32(first + 1)

    for function in (score, beam_search):
        function.__name__ = function.__qualname__ = f"{function.__name__}_{name}"
    return Scoring(
        kernel(block=THREADS)(score), kernel(block=THREADS, few_blocks=True)(beam_search)
    )


ONE_SIDED, TWO_SIDED, PRICED = map(_scoring, ("one_sided", "two_sided", "priced"))


@kernel(block=THREADS)
def sift_ants(beams: Beams, step: Int32, quota: Int32) -> None:
    if cuda.threadIdx.x == 0:
        forecast(beams, step, quota)
    sift(beams, step)


@kernel(block=THREADS)
def fill_shortlists(beams: Beams, step: Int32, quota: Int32) -> None:
    fill_shortlist(beams, step, quota)


@kernel(block=THREADS)
def grow_ants(beams: Beams, step: Int32) -> None:
    grow(beams, step)


@kernel(block=THREADS)
def trace_winners(beams: Beams, found: Int64s, prefix: Int32) -> None:
    """A block a beam: a row of `found` is the best order and then its key."""
    jobs, first = beams.jobs, cuda.blockIdx.y * beams.width
    key, count = beams.least_bases[entry(beams, jobs)], beams.counts[entry(beams, jobs)]
    winner = cuda.shared.array(1, int32)
    if cuda.threadIdx.x == 0:
        winner[0] = count
    cuda.syncthreads()
    for member in range(cuda.threadIdx.x, count, THREADS):
        if beams.bases[first + member] == key:
            cuda.atomic.min(winner, 0, member)
    cuda.syncthreads()
    if cuda.threadIdx.x == 0:
        ant = int64(winner[0])
        row = at(found, cuda.blockIdx.y * (jobs + 1))
        row[jobs], left, right = key, int64(prefix), int64(prefix)
        for step in range(jobs - 1, -1, -1):
            move, side = (
                int64(beams.moves[step * beams.columns + first + ant]),
                beams.sides[step],
            )
            left -= 1 - side
            row[right if side else left] = move & ((1 << beams.bits) - 1)
            right, ant = right + side, move >> beams.bits
