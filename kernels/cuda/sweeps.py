"""The local search of the paper's algorithms: a block a tour, a thread a move."""

from numba import int64

from gpu_aco._steps.tour_rule import ADJACENT, CONSTRUCT, NON_ADJACENT, REINSERT
from gpu_aco.kernels.arguments import Int32, Int32s, Int64, Int64s
from gpu_aco.kernels.choice import push
from gpu_aco.kernels.cuda.instructions import at
from gpu_aco.kernels.cuda.runtime import WARP, cuda, device, kernel
from gpu_aco.kernels.cuda.warp import NEVER, least_pair, move_job

THREADS = 256
_WARPS = THREADS // WARP
_push = device(push)  # through rule.py this kernel takes 12% more instructions


@device
def _source(swapping: bool, origin: int, target: int, position: int) -> int:
    """Where the job at `position` stood before the move."""
    if position == target:
        return origin
    if swapping:
        return target if position == origin else position
    return position + (origin <= position < target) - (target < position <= origin)


@kernel(block=THREADS)
def sweep_tours(
    times: Int64s,
    tours: Int32s,
    fronts: Int64s,
    changed: Int32s,
    jobs: Int32,
    machines: Int32,
    flow: Int64,
    span: Int64,
    kind: Int32,
    first: Int32,
    end: Int32,
) -> None:
    """Make the best move of each anchor from `first` to `end`. Staying put wins ties."""
    leaders = cuda.shared.array((2, _WARPS), int64)
    found = cuda.shared.array(1, int64)
    thread, tour = int64(cuda.threadIdx.x), at(tours, cuda.blockIdx.x * int64(jobs))
    front = at(fronts, cuda.blockIdx.x * int64(machines) * THREADS + thread)
    swapping = kind == ADJACENT or kind == NON_ADJACENT
    for anchor in range(first, end):
        origin, length = int64(anchor), int64(anchor + 1 if kind == CONSTRUCT else jobs)
        if kind == REINSERT:
            for position in range(thread, jobs, THREADS):
                if tour[position] == anchor:
                    found[0] = position
            cuda.syncthreads()
            origin = found[0]
        least, choice = NEVER, NEVER
        last = min(origin + 2, length) if kind == ADJACENT else length
        for target in range((origin if swapping else 0) + thread, last, THREADS):
            if kind == NON_ADJACENT and target == origin + 1:
                continue
            for machine in range(machines):
                front[machine * THREADS] = 0
            flowtime = done = 0
            for position in range(length):
                job = int64(tour[_source(swapping, origin, target, position)])
                done = _push(front, THREADS, times, job, machines)
                flowtime += done
            cost = flow * flowtime + span * done
            if cost < least or (cost == least and target == origin):
                least, choice = cost, -1 if target == origin else target
        least, choice = least_pair(least, choice)
        if cuda.laneid == 0:
            leaders[0, thread // WARP], leaders[1, thread // WARP] = least, choice
        cuda.syncthreads()
        if thread < WARP:
            choice = least_pair(leaders[0, thread % _WARPS], leaders[1, thread % _WARPS])[1]
            if choice >= 0 and not swapping:
                move_job(tour, origin, choice)
            if choice >= 0 and thread == 0:
                changed[cuda.blockIdx.x] = 1
                if swapping:
                    tour[origin], tour[choice] = tour[choice], tour[origin]
        cuda.syncthreads()
