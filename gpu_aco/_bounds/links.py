"""The precedence that an exact search may keep to and still meet an optimal order."""

import numpy as np

from gpu_aco._steps.problem import Problem, Whole


def links_among(problem: Problem, jobs: Whole) -> Whole:
    """(earlier, later) rows of `jobs`: from `after`, and between twins, which can trade places."""
    rows, last = {job: row for row, job in enumerate(jobs.tolist())}, dict[int, int]()
    pairs = [(earlier, job) for job, before in enumerate(problem.after) for earlier in before]
    for job, kind in enumerate(problem.kinds.tolist()):
        if kind in last:
            pairs.append((last[kind], job))
        last[kind] = job
    links = [(rows[earlier], rows[job]) for earlier, job in pairs if {earlier, job} <= rows.keys()]
    return np.array(links, np.int64).reshape(-1, 2)
