"""A shop as the two-sided kernel takes it: its jobs after the frozen ones, in rows."""

import numpy as np

from gpu_aco._bounds.cheap import due_dates_of
from gpu_aco._bounds.links import earlier_jobs
from gpu_aco._bounds.relaxed import relax
from gpu_aco._bounds.tree import root_status
from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco.kernels.cpu.two_sided import JOB, SIDE, STACK_COLUMNS, Lane, Shop, search


class Ends:
    """A due date becomes a delivery after the last machine, so that both objectives are one."""

    def __init__(self, problem: Problem, best_cost: int) -> None:
        shop, self._first = relax(problem), problem.first
        self._jobs = jobs = shop.jobs
        due = due_dates_of(problem)[jobs] * problem.objective.max_tardiness
        self.shift = int(due.max())
        release = 0 * jobs if problem.release is None else problem.release[jobs]
        self._times = problem.times[jobs]
        self._entries, self._typical = (release, self.shift - due), float(self._times.mean())
        # [side, machine]: how soon any job can start there.
        self._opening = np.min([shop.heads, shop.tails + self._entries[1][:, None]], axis=1)
        times = np.column_stack([self._times, *self._entries])
        span = self._opening.sum(axis=0) + self._times.sum(axis=0)
        largest = max(best_cost + self.shift + 1, int(span.max()), int(times.max()))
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
        return self.between(np.arange(len(self._jobs)), self._opening)

    def between(self, rows: Whole, fronts: Whole, caution: float = 1) -> Lane:
        """The search for an order of `rows` between two fronts, [side, machine]."""
        times, jobs, machines = self._shop.times, len(rows), self._times.shape[1]
        table = np.zeros((machines + 2, jobs + 15 & -16), times.dtype)
        levels = np.zeros((jobs, 3, machines), times.dtype)
        table[:, :jobs], levels[0, 2] = times[rows].T, self._times[rows].sum(axis=0)
        levels[0, :2] = np.maximum(fronts, self._opening)
        inside = np.zeros(len(times), bool)
        inside[rows] = True
        links = self._links[inside[self._links].all(axis=1)]
        return Lane(
            status=root_status(),
            stack=np.zeros((jobs, STACK_COLUMNS), np.int64),
            typical=np.array([caution * self._typical], np.int64),
            branches=np.empty(jobs * (jobs + 1) // 2, np.int64),
            table=table,
            jobs=rows.copy(),
            fronts=levels,
            waiting=np.array([np.bincount(x, minlength=len(times)) for x in links.T[::-1]]),
            bounds=np.zeros_like(table[:2]),
            scratch=np.zeros((3, max(jobs, machines)), np.int64),
        )

    def fronts(self, rows: Whole) -> tuple[Whole, int]:
        """[side, jobs that it has taken, machine] along an order; and what that costs here."""
        fronts = np.zeros((2, len(rows) + 1, self._times.shape[1]), np.int64)
        fronts[0, 0] = self._opening[0]
        for side, step in enumerate((1, -1)):
            times, arrival = self._times[rows][::step, ::step], self._entries[side][rows][::step]
            sums, table = times.cumsum(axis=0), fronts[side, :, ::step]
            for machine, before in enumerate((sums - times).T):
                waited = np.maximum.accumulate(np.maximum(arrival - before, table[0, machine]))
                arrival = table[1:, machine] = sums[:, machine] + waited
        return fronts, int((fronts[0, 1:, -1] + self._entries[1][rows]).max())

    def rows_found(self, lane: Lane) -> Whole:
        rows, sides = lane.stack[:, JOB], lane.stack[:, SIDE]
        return np.concatenate([rows[sides == 0], rows[sides == 1][::-1]])

    def rows_of(self, order: Order) -> Whole:
        return np.searchsorted(self._jobs, order[len(self._first) :])

    def order_of(self, rows: Whole) -> Order:
        return np.concatenate([np.array(self._first, np.int32), self._jobs[rows]], dtype=np.int32)

    def order(self, lane: Lane) -> Order:
        return self.order_of(self.rows_found(lane))
