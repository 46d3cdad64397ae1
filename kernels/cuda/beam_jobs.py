"""Which ant a scoring thread has, which jobs its warp tries, and where its children go.

A warp's ants are closely related and share most open jobs. So it lists the union of those, and goes
through it together: no lane diverges, and a job's times are one broadcast load.
"""

from numba import int32, uint32

from gpu_aco._steps.guide import GROUP, MOST
from gpu_aco.kernels.cuda.beam_layout import THREADS, Beams, cell, own_group
from gpu_aco.kernels.cuda.instructions import Four
from gpu_aco.kernels.cuda.runtime import FULL, WARP, cuda, device
from gpu_aco.kernels.memory import Cells

CHUNK = 4 * WARP  # jobs that are listed at once: one row of open jobs
_LISTED = CHUNK + 4
LISTS = THREADS // WARP * _LISTED
BARRED = 1 << 30  # the penalty of the entries that fill a list up to a multiple of four


@device
def list_jobs(
    words: Cells,
    first: int,
    reach: int,
    alive: bool,
    penalties: Cells,
    top: int,
    lists: tuple[Cells, Cells],
) -> tuple[int, int]:
    """List the warp's open jobs in the chunk from `first`, as their times and penalties.

    `top` is job 0's row. Returns where the list starts and ends.
    """
    start = end = uint32((cuda.threadIdx.x >> 5) * _LISTED)
    lane, job = cuda.laneid, int32(first + cuda.laneid)
    cuda.syncwarp(FULL)
    for word in range(4):
        if first + word * WARP < reach:
            union = int32(words[word] if alive else 0)
            for distance in (16, 8, 4, 2, 1):
                union = int32(union | cuda.shfl_xor_sync(FULL, union, distance))
            wanted = (uint32(union) >> uint32(lane) & 1 != 0) & (job < reach)
            union = uint32(cuda.ballot_sync(FULL, wanted))
            if wanted:
                place = uint32(end + cuda.popc(uint32(union & cuda.lanemask_lt())))
                lists[0][place], lists[1][place] = top + job, penalties[uint32(job)]
            end, job = uint32(end + cuda.popc(union)), int32(job + WARP)
    if lane < 4:
        lists[0][uint32(end + lane)], lists[1][uint32(end + lane)] = 0, BARRED
    cuda.syncwarp(FULL)
    return start, end


@device
def four_of(row: Cells, place: int) -> Four:
    return row[place], row[place + uint32(1)], row[place + uint32(2)], row[place + uint32(3)]


@device
def is_open(beams: Beams, state: Cells, open_row: int, job: int) -> bool:
    row = int32(open_row + (job >> 5))
    return int32(state[cell(beams, row)] >> (job & 31)) & 1 != 0


@device
def store(beams: Beams, slot: int, job: int, key: int) -> int:
    """Returns the ant's next slot."""
    beams.keys[slot], beams.children[slot] = key, job
    return uint32(slot + beams.columns)


@device
def has_work(beams: Beams) -> bool:
    """Whether this thread's warp has a living ant."""
    return (cuda.grid(1) - cuda.laneid) & GROUP - 1 < beams.living_counts[own_group(beams)]


@device
def own_ant(beams: Beams) -> tuple[int, int, bool]:
    """This thread's ant, its lift, and whether it is real. Spare lanes repeat the last ant."""
    spare = max((cuda.grid(1) & GROUP - 1) + 1 - beams.living_counts[own_group(beams)], 0)
    ant = beams.living[cuda.blockIdx.y * beams.width + cuda.grid(1) - spare]
    return ant, int32(MOST + 1) if spare else beams.lifts[ant], spare == 0


@device
def close(beams: Beams, slot: int) -> None:
    """End the ant's list of children. The ant is looked up again, to spare registers."""
    ant, _, real = own_ant(beams)
    if real:
        beams.ends[ant] = slot
