"""The memory of a beam search on the CPU."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.guide import GROUP, SHORTLIST, UNIT, job_bits
from gpu_aco.kernels.beam import TALLIES
from gpu_aco.kernels.cpu.instructions import aligned_zeros

OPEN = TALLIES  # a tally goes on with sets of jobs, 64 to a word, of which the open come first
LANES = 32  # ants of a tile: a row of uint16
AT_ONCE = 4  # jobs that a tile of ants tries side by side

# Entries of Beam.status. EXTENDED is living ants times the jobs left, over the steps so far.
NUMBER, COUNT, TICKET, EXTENDED = range(4)
# Entries of Beam.forecast. STRIDE and ERROR have one entry a side.
THRESHOLD, EXPECTED, MARGIN, STRIDE, ERROR = 0, 1, 2, 3, 5
NO_THRESHOLD = 1 << 60
_NO_FORECAST = np.array([NO_THRESHOLD, NO_THRESHOLD, 0, 0, 0, 0, 0])


class Route(NamedTuple):
    """A guide, made ready for its kernel."""

    advance: Callable[..., int]
    tables: object
    beams: int
    sides: NDArray[np.int32]
    state: NDArray[np.int32]  # of the empty order
    tally: NDArray[np.int64]
    visits: int  # machine visits in one ant's step
    packed: int = 0  # the size of each thread's Scratch.packed


class Turn(NamedTuple):
    """One group of a beam at one step."""

    step: int
    first: int  # the group's first ant
    row: int  # and that ant's place among both generations
    alive: int  # how many of its ants are not duplicates
    least: int  # the least base key among them
    quota: int  # the most children to keep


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
    forecast: NDArray[np.int64]
    winner: NDArray[np.int64]  # the best finished order, and then its key
    sides: NDArray[np.int32]
    bits: int  # of a move, that hold its job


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


def bytes_per_ant(jobs: int, ant_size: int) -> int:
    return 4 * jobs + 2 * (4 * ant_size + 8 * TALLIES) + 8 * SHORTLIST // GROUP


def new_beam(route: Route, ants: int) -> Beam:
    jobs, groups = len(route.sides), -(-ants // GROUP)
    return Beam(
        np.empty((2, ants, len(route.state)), np.int32),
        np.empty((2, ants, len(route.tally)), np.int64),
        np.empty((jobs, ants), np.uint32),
        np.empty((groups, min(ants, SHORTLIST)), np.int64),
        np.empty(groups, np.int64),
        np.empty(groups, np.int64),
        np.empty(groups, np.int64),
        np.empty(EXTENDED + 1, np.int64),
        np.empty_like(_NO_FORECAST),
        np.empty(jobs + 1, np.int64),
        route.sides,
        job_bits(jobs),
    )


def begin(beam: Beam, route: Route, number: int) -> None:
    """Make the empty order the one ant of the guide's beam of that number."""
    beam.fronts[0, 0], beam.tallies[0, 0] = route.state, route.tally
    beam.status[:] = number, 1, 0, 0
    beam.forecast[:] = _NO_FORECAST


def new_scratch(jobs: int, machines: int, packed: int) -> Scratch:
    return Scratch(
        np.empty(GROUP, np.int64),
        np.empty(GROUP + 1, np.int64),
        np.empty(4 * GROUP, np.int16),
        aligned_zeros((2 * machines + 2) * LANES, np.uint16),
        np.empty(-(-jobs // 64), np.int64),
        np.empty(jobs + AT_ONCE, np.int64),
        aligned_zeros((jobs + 1) * LANES, np.uint16),
        np.empty(LANES * jobs + 1, np.int64),
        np.empty(LANES + 1, np.int64),
        np.empty(2 * SHORTLIST + LANES * jobs + 1, np.int64),
        np.zeros(UNIT + 1, np.int32),
        aligned_zeros(packed, np.int32),
    )
