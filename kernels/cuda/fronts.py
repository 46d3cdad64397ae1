"""A warp works out the tables of one order."""

from typing import Any

from numba import int32

from gpu_aco.kernels.cuda.instructions import keep_rolled
from gpu_aco.kernels.cuda.runtime import FULL, WARP, cuda, device
from gpu_aco.kernels.cuda.warp import queue_up


@device
def settle_fronts(
    times: Any, order: Any, jobs: int, machines: int, start: int, fronts: Any
) -> None:
    """The fronts of slopes.settle, as a wave: a lane a machine, each a job behind the last."""
    for first in range(0, machines, WARP):
        machine, lanes = first + cuda.laneid, min(machines - first, WARP)
        done = fronts[start * machines + machine] if machine < machines else 0
        for tick in range(start, jobs + lanes - 1):
            keep_rolled()
            position, arrival = tick - cuda.laneid, cuda.shfl_up_sync(FULL, done, 1)
            if machine < machines and start <= position < jobs:
                cell = int32((position + 1) * machines + machine)
                if cuda.laneid == 0:
                    arrival = fronts[cell - 1] if first else 0
                done = fronts[cell] = (
                    max(done, arrival) + times[order[position] * machines + machine]
                )
        cuda.syncwarp(FULL)


@device
def settle_slopes(
    jobs: int, machines: int, flow: int, span: int, fronts: Any, slopes: Any, spare: Any
) -> int:
    """The slopes of slopes.settle, as a wave that runs backwards. Returns the order's cost."""
    flowtime = 0
    for first in range(0, machines, WARP):
        machine, lanes = int32(machines - 1 - first - cuda.laneid), min(machines - first, WARP)
        slope, onward = span if machine == machines - 1 else 0, 0
        if machine >= 0:
            slopes[jobs * machines + machine] = slope
        for tick in range(jobs + lanes - 1):
            keep_rolled()
            position, paths = jobs - 1 - tick + cuda.laneid, cuda.shfl_up_sync(FULL, onward, 1)
            if first:  # the last lane overwrites what the first has read
                cuda.syncwarp(FULL)
            if machine >= 0 and 0 <= position < jobs:
                cell = int32(position * machines + machine)
                if cuda.laneid == 0:
                    paths = spare[position] if first else flow
                    flowtime += 0 if first else fronts[cell + machines]
                paths += slope
                waited = machine == 0 or fronts[cell] >= fronts[cell + machines - 1]
                slope = slopes[cell] = paths if waited else 0
                onward = paths - slope
                if cuda.laneid == WARP - 1:  # for the next 32 machines
                    spare[position] = onward
        cuda.syncwarp(FULL)
    return flow * cuda.shfl_sync(FULL, flowtime, 0) + span * fronts[(jobs + 1) * machines - 1]


@device
def heads_or_tails(
    times: Any, order: Any, jobs: int, machines: int, skipped: int, backwards: bool, table: Any
) -> int:
    """Taillard's, as [machine, jobs passed], of the order less one position. Returns its end."""
    count, free = jobs - (skipped < jobs), 0
    for machine in range(machines):
        free, real = 0, machines - 1 - machine if backwards else machine
        for start in range(0, count, WARP):
            keep_rolled()
            passed = start + cuda.laneid
            cell, inside = machine * (jobs + 1) + passed + 1, passed < count
            place = count - 1 - passed if backwards else passed
            duration = times[order[place + (place >= skipped)] * machines + real] if inside else 0
            arrival = table[cell - jobs - 1] if inside and machine else 0
            done, free = queue_up(arrival, duration, free)
            if inside:
                table[cell] = done
    cuda.syncwarp(FULL)
    return free
