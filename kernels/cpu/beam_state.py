"""The memory of a beam search on the CPU."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.guide import GROUP, SHORTLIST, UNIT, Guide
from gpu_aco.kernels.cpu.simd import aligned_zeros

# Columns of Beam.tallies. The set of open jobs follows, 64 to a word.
HISTORY, COST, SIGNATURE, LAST_JOB = 0, 1, 2, 3  # LAST_JOB is one column a side
OPEN = 5

# Entries of Beam.status. STRIDE and ERROR have one entry a side.
COUNT, TICKET, THRESHOLD, MARGIN, EXPECTED, RETRIES, STRIDE = range(7)
ERROR = STRIDE + 2
EXTENDED = ERROR + 2  # living ants times the jobs left, over the steps so far
NO_THRESHOLD = 1 << 60
SLOTS = 4 * GROUP
LANES = 32  # ants of a tile: a row of uint16
AT_ONCE = 4  # jobs that a tile of ants tries side by side


class PlainTables(NamedTuple):
    """A Guide, then its times and weights with each number twice in 32 bits, ready to broadcast."""

    times: NDArray[np.int32]
    twins: NDArray[np.int32]
    sides: NDArray[np.int32]
    stages: NDArray[np.int32]
    weights: NDArray[np.int32]
    penalties: NDArray[np.int32]
    rates: NDArray[np.int64]
    reach: int
    two_sided: bool
    time_pairs: NDArray[np.uint32]
    weight_pairs: NDArray[np.uint32]

    @classmethod
    def of(cls, guide: Guide) -> "PlainTables":
        pairs = (x.astype(np.uint32) * np.uint32(0x10001) for x in (guide.times, guide.weights))
        return cls._make([*guide, *pairs])


class Turn(NamedTuple):
    """One group of a beam at one step."""

    number: int  # the beam's
    step: int
    first: int  # the group's first ant
    alive: int  # how many of its ants are not duplicates
    least: int  # the least base key among them
    limit: int  # the largest key that is worth keeping
    quota: int  # the most children to keep
    bits: int  # of a move, that hold its job


class Room(NamedTuple):
    """The memory that one ant takes."""

    state: int  # 32-bit numbers
    sets: int  # of jobs
    packed: int = 0  # and the size of each thread's Scratch.packed


class Beam(NamedTuple):
    """Ants that compete with each other. Two generations alternate in `fronts` and `tallies`."""

    fronts: NDArray[np.int32]  # [generation, ant, machine]; two-sided: prefix, suffix, bound
    tallies: NDArray[np.int64]  # [generation, ant, column]
    moves: NDArray[np.uint32]  # [step, ant]
    shortlists: NDArray[np.int64]  # [group, child]: key above the group's least base << 32 | move
    shortlist_sizes: NDArray[np.int64]  # [group]
    least_bases: NDArray[np.int64]  # [group]: the least base key
    living: NDArray[np.int64]  # [group]: how many ants were extended
    status: NDArray[np.int64]


class Scratch(NamedTuple):
    """One thread's working space."""

    bases: NDArray[np.int64]  # [ant of the group]
    living: NDArray[np.int64]
    slots: NDArray[np.int16]  # a hash table of the group's ants
    tile: NDArray[np.uint16]  # [row, lane]
    tile_open: NDArray[np.int64]  # jobs that some ant of the tile may take
    tile_jobs: NDArray[np.int64]  # as a list, whose start the hits overwrite: job << LANES | lanes
    hit_scores: NDArray[np.uint16]  # [hit, lane]
    passed: NDArray[np.int64]  # the tile's children, by job
    offsets: NDArray[np.int64]  # [lane]
    children: NDArray[np.int64]  # the group's children, by parent
    histogram: NDArray[np.int32]
    packed: NDArray[np.int32]  # for a shop with constraints: the facts of a group's open jobs


def words(jobs: int) -> int:
    return (jobs + 63) // 64


def bytes_per_ant(jobs: int, room: Room) -> int:
    state = 4 * room.state + 8 * (OPEN + room.sets * words(jobs))
    return 4 * jobs + 2 * state + 8 * SHORTLIST // GROUP


def new_beam(jobs: int, room: Room, ants: int) -> Beam:
    groups = -(-ants // GROUP)
    return Beam(
        np.empty((2, ants, room.state), np.int32),
        np.empty((2, ants, OPEN + room.sets * words(jobs)), np.int64),
        np.empty((jobs, ants), np.uint32),
        np.empty((groups, min(ants, SHORTLIST)), np.int64),
        np.empty(groups, np.int64),
        np.empty(groups, np.int64),
        np.empty(groups, np.int64),
        np.zeros(16, np.int64),
    )


def new_scratch(jobs: int, machines: int, packed: int) -> Scratch:
    return Scratch(
        np.empty(GROUP, np.int64),
        np.empty(GROUP + 1, np.int64),
        np.empty(SLOTS, np.int16),
        aligned_zeros((2 * machines + 2) * LANES, np.uint16),
        np.empty(words(jobs), np.int64),
        np.empty(jobs + AT_ONCE, np.int64),
        aligned_zeros((jobs + 1) * LANES, np.uint16),
        np.empty(LANES * jobs + 1, np.int64),
        np.empty(LANES + 1, np.int64),
        np.empty(2 * SHORTLIST + LANES * jobs + 1, np.int64),
        np.zeros(UNIT + 1, np.int32),
        aligned_zeros(packed, np.int32),
    )
