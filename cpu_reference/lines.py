"""Many Lines at once, a row each: one at a time, ants and moves would take far too long."""

from typing import NamedTuple

import numpy as np

from gpu_aco._steps.problem import NOTHING_MOUNTED, Problem, Whole
from gpu_aco.cpu_reference.breaks import open_time
from gpu_aco.cpu_reference.line import Line


class Lines(NamedTuple):
    problem: Problem
    free: Whole  # [line, slot]: the copies of the first machine, then of the second, and so on
    held: Whole

    @classmethod
    def of(cls, problem: Problem, lines: list[Line]) -> "Lines":
        free = np.array([np.concatenate(line.free) for line in lines])
        return cls(problem, free, np.array([np.concatenate(line.held) for line in lines]))

    def take(self, rows: Whole) -> "Lines":
        return Lines(self.problem, self.free[rows], self.held[rows])

    def place(self, jobs: Whole) -> tuple[Whole, Whole]:
        """Add a job to each. Returns its end, and the working time wasted on each machine."""
        problem, rows = self.problem, np.arange(len(jobs))
        times, wasted = problem.times[jobs], np.zeros((len(jobs), problem.machines), np.int64)
        now = np.zeros_like(rows) if problem.release is None else problem.release[jobs]
        for machine in range(problem.machines if problem.flow == "no-wait" else 0):
            passed = times[:, :machine].sum(axis=1)
            now = np.maximum(now, self._set_up(machine, machine, jobs) - passed)
        for machine, time in enumerate(times.T):
            slots = range(*problem.by_machine.starts[machine : machine + 2])
            starts = [np.maximum(now, self._set_up(machine, slot, jobs)) for slot in slots]
            ends = np.array([self._work(machine, start, time) for start in starts])
            choice = np.lexsort((-self.free[:, slots].T, ends), axis=0)[0] if len(slots) > 1 else 0
            leave, taken = ends[choice, rows], (rows, slots.start + choice)
            if problem.flow == "blocking" and machine + 1 < problem.machines:
                leave = np.maximum(leave, self._set_up(machine + 1, machine + 1, jobs))
            visits = True if problem.skips is None else ~problem.skips[jobs, machine]
            taken_up = self._worked(machine, leave) - self._worked(machine, self.free[taken])
            wasted[:, machine] = (taken_up - time) * visits
            now = np.where(visits, leave, now)
            self.free[taken] = np.where(visits, leave, self.free[taken])
            if problem.products is not None:
                self.held[taken] = np.where(visits, problem.products[jobs], self.held[taken])
        return now, wasted

    def _set_up(self, machine: int, slot: int, jobs: Whole) -> Whole:
        problem, held = self.problem, self.held[:, slot]
        if problem.setups is None or problem.products is None:
            return self.free[:, slot]
        needed = problem.setups[machine, held, problem.products[jobs]] * (held != NOTHING_MOUNTED)
        return self._work(machine, self.free[:, slot], needed)

    def _work(self, machine: int, start: Whole, duration: Whole) -> Whole:
        if not self.problem.breaks:
            return start + duration
        begins, ends = self.problem.breaks[machine].T
        paused = np.append(0, np.cumsum(ends - begins))
        worked = self._worked(machine, start) + duration
        end = worked + paused[np.searchsorted(begins - paused[:-1], worked)]
        return np.where(duration > 0, end, start)

    def _worked(self, machine: int, time: Whole) -> Whole:
        """How long the machine has been at work by then."""
        return open_time(self.problem.breaks[machine], time) if self.problem.breaks else time
