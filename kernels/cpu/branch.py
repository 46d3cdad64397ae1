"""Depth-first branch and bound that can stop and resume."""

from typing import Any

from gpu_aco.kernels.cpu.jit import kernel


@kernel
def branch(
    times: Any,
    tails: Any,
    ranked: Any,
    ends: Any,
    flows: Any,
    path: Any,
    used: Any,
    best: Any,
    depth: int,
    upper: int,
    flow_weight: int,
    span_weight: int,
    nodes: int,
) -> tuple[int, int]:
    """Try up to `nodes` prefixes. Returns the depth (-1 when done) and the least cost."""
    jobs, machines = times.shape
    while depth >= 0 and nodes > 0:
        job = path[depth]
        if job >= 0:
            used[job] = 0
        job += 1
        while job < jobs and used[job]:
            job += 1
        if job == jobs:
            path[depth] = -1
            depth -= 1
            continue
        nodes -= 1
        path[depth] = job
        used[job] = 1
        end = 0
        for machine in range(machines):
            end = max(end, ends[depth, machine]) + times[job, machine]
            ends[depth + 1, machine] = end
        flow = flows[depth] + end
        flows[depth + 1] = flow
        if depth == jobs - 1:
            cost = flow_weight * flow + span_weight * end
            if cost < upper:
                upper = cost
                for position in range(jobs):
                    best[position] = path[position]
            continue
        rest, span, bound = 0, end, 0
        for machine in range(machines - 1, -1, -1):
            clock, total, tail = ends[depth + 1, machine], 0, 1 << 62
            for rank in range(jobs):
                other = ranked[machine, rank]
                if not used[other]:
                    clock += times[other, machine]
                    total += clock + tails[other, machine]
                    tail = min(tail, tails[other, machine])
            rest, span = max(rest, total), max(span, clock + tail)
            bound = flow_weight * (flow + rest) + span_weight * span
            if bound >= upper:
                break
        if bound < upper:
            depth += 1
    return depth, upper
