"""How a beam search lies in device memory.

Tables of ants have a row a field and a column an ant, so that a warp reads side by side. A beam's
ants take `width` columns, and a block's y index is its beam. Rows of states go in fours, which
are one load. Machines are padded in front to a multiple of four, with zeros that change nothing.
"""

from typing import NamedTuple

from numba import int32, int64, uint32

from gpu_aco._steps.guide import GROUP, UNIT
from gpu_aco.kernels.arguments import (
    AtomicInt32s,
    AtomicInt64s,
    Int32,
    Int32s,
    Int64s,
    Uint16s,
    Uint32s,
)
from gpu_aco.kernels.beam import TALLIES
from gpu_aco.kernels.cuda.instructions import at
from gpu_aco.kernels.cuda.runtime import cuda, device
from gpu_aco.kernels.memory import Cells

THREADS = 256
KEY_BINS = UNIT + THREADS


class PlainTables(NamedTuple):
    """A Guide, but padded, and with the weights shifted up 16 bits.

    An ant's state is the prefix's front; if two-sided, the suffix's and then the bounds, in the
    machine order of the side that grows next; and last the set of open jobs.
    """

    times: Int32s
    weights: Int32s
    twins: Int32s
    stages: Int32s
    penalties: Int32s
    rates: Int64s
    machines: Int32  # padding included
    padding: Int32
    open_row: Int32
    stage_count: Int32
    reach: Int32
    two_sided: Int32


class Beams(NamedTuple):
    sides: Int32s
    # The ants. Two generations alternate in the first two.
    states: Int32s
    tallies: Int64s
    bases: Int64s
    lifts: Int32s  # an ant's base key less the beam's least, or over MOST for a duplicate
    living: Int32s  # each group's list of the ants that are not duplicates
    living_counts: Int32s  # [group]: the length of that list
    moves: Uint32s  # [step, ant]
    counts: Int32s  # [step, beam]
    least_bases: AtomicInt64s  # [step, beam]: the least base
    # Their children.
    keys: Uint16s  # [child, ant]
    children: Int32s  # [child, ant]: the job
    ends: Uint32s  # [ant]: the slot after its last child
    # Only for beams of several groups.
    shortlists: Uint32s  # [group, child]: the move
    shortlist_keys: Uint16s
    shortlist_sizes: Int32s
    key_counts: AtomicInt32s  # [beam, key], and after a beam's keys their high bytes
    cuts: Int32s  # [beam]: the largest key that survives the step, and how many children of it do
    survivors: Int32s  # [group]: how many are below the cut, and how many on it

    jobs: Int32
    state_rows: Int32
    width: Int32
    columns: Int32
    bits: Int32


@device
def entry(beams: Beams, step: int) -> int:
    """This beam's place in `counts` and `least_bases`."""
    return step * cuda.gridDim.y + cuda.blockIdx.y


@device
def groups_of(beams: Beams) -> int:
    return uint32(beams.width + GROUP - 1) // uint32(GROUP)


@device
def own_group(beams: Beams) -> int:
    """In a launch of a thread an ant."""
    return int32(cuda.blockIdx.y * groups_of(beams) + uint32(cuda.grid(1)) // uint32(GROUP))


@device
def stage_of(guide: PlainTables, step: int) -> int:
    return cuda.blockIdx.y * guide.stage_count + guide.stages[step]


@device
def ant_at(beams: Beams, step: int, ant: int) -> tuple[Cells, Cells]:
    """The tops of an ant's columns of states and tallies."""
    start = (step & 1) * int64(beams.columns)
    states = at(beams.states, start * beams.state_rows + 4 * ant)
    return states, at(beams.tallies, start * TALLIES + ant)


@device
def cell(beams: Beams, row: int) -> int:
    """How far a row of states is from the top of its column."""
    return (row & ~3) * beams.columns + (row & 3)
