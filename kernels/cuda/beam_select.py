"""Keeps the children of least key, in their order: a radix select on 16-bit keys.

Each group first fills its shortlist. With one group that is the whole selection; with more, the
shortlists are counted into one histogram, cut, and packed together.
"""

from numba import int32, int64, uint32

from gpu_aco._steps.guide import GROUP, SHORTLIST, UNIT
from gpu_aco.kernels.arguments import Int32, Int64s
from gpu_aco.kernels.beam import trace_order
from gpu_aco.kernels.cuda.beam_layout import KEY_BINS, THREADS, Beams, entry
from gpu_aco.kernels.cuda.block import BOARD, find_bin, running_total
from gpu_aco.kernels.cuda.instructions import at, keep_rolled
from gpu_aco.kernels.cuda.runtime import cuda, device, kernel
from gpu_aco.kernels.memory import Cells

_trace_order = device(trace_order)


@device
def _bins_at() -> int:
    return cuda.blockIdx.y * KEY_BINS


@device
def _count_high_bytes(beams: Beams, ant: int, histogram: Cells) -> None:
    slot, end = uint32(ant), beams.ends[ant]
    while slot < end:
        cuda.atomic.add(histogram, uint32(beams.keys[slot] >> 8), 1)
        slot = uint32(slot + beams.columns)


@device
def _count_low_bytes(beams: Beams, ant: int, high: int, histogram: Cells) -> None:
    """Also drops the children above `high`."""
    slot = kept = uint32(ant)
    end = beams.ends[ant]
    while slot < end:
        key = int32(beams.keys[slot])
        if int32(key >> 8) <= high:
            beams.keys[kept], beams.children[kept] = key, beams.children[slot]
            kept = uint32(kept + beams.columns)
            if key >> 8 == high:
                cuda.atomic.add(histogram, key & 255, 1)
        slot = uint32(slot + beams.columns)
    beams.ends[ant] = kept


@device
def _find_cut(beams: Beams, first: int, end: int, quota: int, board: Cells) -> tuple[int, int]:
    """The key of the group's quota-th child, and how many of that key fit."""
    histogram = cuda.shared.array(THREADS, int32)
    histogram[cuda.threadIdx.x] = 0
    cuda.syncthreads()
    for ant in range(first + cuda.threadIdx.x, end, THREADS):
        keep_rolled()
        _count_high_bytes(beams, ant, histogram)
    cuda.syncthreads()
    count, histogram[cuda.threadIdx.x] = histogram[cuda.threadIdx.x], 0
    high, room = find_bin(count, quota, board)
    if cuda.gridDim.x > 1 and count and cuda.threadIdx.x <= high:
        taken = count if cuda.threadIdx.x < high else min(count, room)
        cuda.atomic.add(beams.key_counts, _bins_at() + UNIT + cuda.threadIdx.x, taken)
    for ant in range(first + cuda.threadIdx.x, end, THREADS):
        keep_rolled()
        _count_low_bytes(beams, ant, high, histogram)
    cuda.syncthreads()
    low, ties = find_bin(histogram[cuda.threadIdx.x], room, board)
    return high << 8 | low, ties


@kernel(block=THREADS)
def fill_shortlists(beams: Beams, step: Int32, quota: Int32) -> None:
    """A block a group. A lone group writes straight to the step's moves."""
    beam, alone, columns = cuda.blockIdx.y, cuda.gridDim.x == 1, int64(beams.columns)
    group, origin = beam * cuda.gridDim.x + cuda.blockIdx.x, beam * beams.width
    first = origin + cuda.blockIdx.x * GROUP
    end = min(first + GROUP, origin + beams.counts[entry(beams, step)])
    board = cuda.shared.array(BOARD, int32)
    cut, ties = _find_cut(beams, first, end, min(quota, SHORTLIST), board)
    moves = (
        at(beams.moves, step * columns + origin)
        if alone
        else at(beams.shortlists, group * SHORTLIST)
    )
    kept = tied = 0
    for start in range(first, end, THREADS):
        keep_rolled()
        slot = ant = start + cuda.threadIdx.x
        last, own_below, own_tied = int64(beams.ends[ant]) if ant < end else 0, 0, 0
        while slot < last:
            keep_rolled()
            key, slot = int32(beams.keys[slot]), slot + columns
            own_below, own_tied = own_below + (key < cut), own_tied + (key == cut)
        tied_before, all_tied = running_total(own_tied, board)
        own_ties = min(max(ties - tied - tied_before, 0), own_tied)
        before, all_kept = running_total(own_below + own_ties, board)
        slot, place = ant, kept + before
        while slot < last:
            keep_rolled()
            key = int32(beams.keys[slot])
            if key < cut or (key == cut and own_ties > 0):
                moves[place] = (ant - origin) << beams.bits | beams.children[slot]
                if not alone:
                    beams.shortlist_keys[group * SHORTLIST + place] = key
                    cuda.atomic.add(beams.key_counts, _bins_at() + key, 1)
                place, own_ties = place + 1, own_ties - (key == cut)
            slot += columns
        kept, tied = kept + all_kept, tied + all_tied
    if cuda.threadIdx.x == 0:
        beams.shortlist_sizes[group] = kept
        if alone:
            beams.counts[entry(beams, step + 1)] = kept


@kernel(block=THREADS)
def count_survivors(beams: Beams, quota: Int32) -> None:
    """A block a group: find the beam's cut, and how many of the shortlist are below and on it."""
    group, thread = cuda.blockIdx.y * cuda.gridDim.x + cuda.blockIdx.x, int64(cuda.threadIdx.x)
    board = cuda.shared.array(BOARD, int32)
    high, room = find_bin(beams.key_counts[_bins_at() + UNIT + thread], quota, board)
    low, ties = find_bin(beams.key_counts[_bins_at() + high * THREADS + thread], room, board)
    cut, below, tied = high << 8 | low, 0, 0
    if cuda.blockIdx.x == 0 and thread == 0:
        beams.cuts[2 * cuda.blockIdx.y], beams.cuts[2 * cuda.blockIdx.y + 1] = cut, ties
    for child in range(cuda.threadIdx.x, beams.shortlist_sizes[group], THREADS):
        key = beams.shortlist_keys[group * SHORTLIST + child]
        below, tied = below + (key < cut), tied + (key == cut)
    both = running_total(below << 16 | tied, board)[1]
    if cuda.threadIdx.x == 0:
        beams.survivors[2 * group], beams.survivors[2 * group + 1] = both >> 16, both & 0xFFFF


@kernel(block=THREADS)
def pack_survivors(beams: Beams, step: Int32) -> None:
    """A block a group: put its survivors after those of the groups before, and clear its bins."""
    beam, survivors = cuda.blockIdx.y, beams.survivors
    group = beam * cuda.gridDim.x + cuda.blockIdx.x
    cut, ties, size = beams.cuts[2 * beam], beams.cuts[2 * beam + 1], beams.shortlist_sizes[group]
    if cuda.blockIdx.x == 0:
        beams.key_counts[_bins_at() + UNIT + cuda.threadIdx.x] = 0
    board, below, tied = cuda.shared.array(BOARD, int32), 0, 0
    for earlier in range(beam * cuda.gridDim.x + cuda.threadIdx.x, group, THREADS):
        below, tied = below + survivors[2 * earlier], tied + survivors[2 * earlier + 1]
    below, tied = int64(running_total(below, board)[1]), int64(running_total(tied, board)[1])
    moves = at(beams.moves, entry(beams, step) * beams.width)
    # Each thread takes a run of children, so one scan serves.
    share = uint32(size + THREADS - 1) // uint32(THREADS)
    start = group * SHORTLIST + cuda.threadIdx.x * share
    end, own = min(start + share, group * SHORTLIST + size), 0
    for child in range(start, end):
        keep_rolled()
        key = int32(beams.shortlist_keys[child])
        own += (key < cut) << 16 | (key == cut)
    before, total = running_total(own, board)
    place, room = below + (before >> 16), ties - tied - (before & 0xFFFF)
    place += ties - max(room, 0)
    for child in range(start, end):
        keep_rolled()
        key = int32(beams.shortlist_keys[child])
        beams.key_counts[uint32(_bins_at() + key)] = 0
        if key < cut or (key == cut and room > 0):
            moves[place] = beams.shortlists[child]
            place, room = place + 1, room - (key == cut)
    if cuda.threadIdx.x == 0 and cuda.blockIdx.x == cuda.gridDim.x - 1:
        kept = below + (total >> 16) + min(tied + (total & 0xFFFF), ties)
        beams.counts[entry(beams, step + 1)] = kept


@kernel(block=THREADS)
def trace_winners(beams: Beams, found: Int64s) -> None:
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
        moves, row = at(beams.moves, first), at(found, cuda.blockIdx.y * (jobs + 1))
        _trace_order(moves, beams.columns, beams.bits, beams.sides, jobs, int64(winner[0]), row)
        row[jobs] = key
