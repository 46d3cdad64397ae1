"""A shop as the two-sided kernel takes it: its jobs after the frozen ones, in rows."""

import numpy as np

from gpu_aco._bounds.cheap import due_dates_of
from gpu_aco._bounds.links import earlier_jobs
from gpu_aco._bounds.relaxed import relax
from gpu_aco._bounds.tree import root_status
from gpu_aco._steps.problem import Order, Problem
from gpu_aco.kernels.cpu.two_sided import JOB, SIDE, STACK_COLUMNS, Lane, Shop, search


class Ends:
    """A due date becomes a delivery after the last machine, so that both objectives are one."""

    def __init__(self, problem: Problem, best_cost: int) -> None:
        shop, self._first = relax(problem), problem.first
        self._jobs = jobs = shop.jobs
        due = due_dates_of(problem)[jobs] * problem.objective.max_tardiness
        self.shift = int(due.max())
        release = 0 * jobs if problem.release is None else problem.release[jobs]
        # [side, machine]: how soon any job can start there; and then the work on each machine.
        opening = np.min([shop.heads, shop.tails + (self.shift - due)[:, None]], axis=1)
        self._fronts = np.vstack([opening, shop.times.sum(axis=0)])
        times = np.column_stack([shop.times, release, self.shift - due])
        largest = max(best_cost + self.shift + 1, self._fronts.sum(axis=0).max(), times.max())
        number = np.uint16 if largest < 2**16 - 1 else np.int32 if largest < 2**28 else np.int64
        rows, before = {job: row for row, job in enumerate(jobs.tolist())}, earlier_jobs(problem)
        pairs = [(rows[x], row) for job, row in rows.items() for x in before[job] if x in rows]
        self._links = np.array(pairs, np.int64).reshape(-1, 2)
        links = np.vstack([self._links, self._links[:, ::-1] + [len(jobs), 0]])
        links = links[np.argsort(links[:, 0], kind="stable")]
        starts = np.searchsorted(links[:, 0], np.arange(2 * len(jobs) + 1))
        self._shop = Shop(times.astype(number, order="C"), starts, links[:, 1].copy())

    def search(self, lane: Lane, cutoff: int, budget: int) -> None:
        search(self._shop, lane, cutoff, budget)

    def root(self) -> Lane:
        times, jobs, machines = self._shop.times, len(self._jobs), self._fronts.shape[1]
        table = np.zeros((machines + 2, jobs + 15 & -16), times.dtype)
        levels = np.zeros((jobs, 3, machines), times.dtype)
        table[:, :jobs], levels[0] = times.T, self._fronts
        return Lane(
            status=root_status(),
            stack=np.zeros((jobs, STACK_COLUMNS), np.int64),
            typical=np.array([times[:, :machines].mean()], np.int64),
            branches=np.empty(jobs * (jobs + 1) // 2, np.int64),
            table=table,
            jobs=np.arange(jobs),
            fronts=levels,
            waiting=np.array([np.bincount(x, minlength=jobs) for x in self._links.T[::-1]]),
            bounds=np.zeros_like(table[:2]),
            scratch=np.zeros((3, max(jobs, machines)), np.int64),
        )

    def order(self, lane: Lane) -> Order:
        jobs, sides = self._jobs[lane.stack[:, JOB]], lane.stack[:, SIDE]
        return np.array([*self._first, *jobs[sides == 0], *jobs[sides == 1][::-1]], np.int32)
