"""A peer for benchmark.py: PyJobShop's permutation flow shop on CP-SAT (pip install pyjobshop).

Usage: pyjobshop_peer.py FILE OBJECTIVE SECONDS. Building the model is outside its time limit.
"""

import itertools
import json
import os
import sys

from pyjobshop import Model

import gpu_aco


def solve(times: list[list[int]], objective: str, seconds: float) -> list[int] | None:
    model = Model()
    machines = [model.add_machine() for _ in times[0]]
    for row in times:
        job = model.add_job()
        tasks = [model.add_task(job=job) for _ in row]
        for task, machine, duration in zip(tasks, machines, row, strict=True):
            model.add_mode(task, machine, duration)
        for earlier, later in itertools.pairwise(tasks):
            model.add_end_before_start(earlier, later)
    for earlier, later in itertools.pairwise(machines):
        model.add_same_sequence(earlier, later)
    if objective == "makespan":
        model.set_objective(weight_makespan=1)
    else:
        model.set_objective(weight_total_flow_time=1)
    result = model.solve(time_limit=seconds, display=False, num_workers=os.cpu_count())
    if not result.best.tasks:
        return None
    return sorted(range(len(times)), key=lambda job: result.best.tasks[job * len(machines)].start)


if __name__ == "__main__":
    file, objective, seconds = sys.argv[1:]
    print(json.dumps(solve(gpu_aco.read(file).times.tolist(), objective, float(seconds))))
