"""The outcomes of all plans of a tiny shop, by brute force that shares no code with the product.

Blocking and limits on waits are left out, which can only make the best plan cheaper.
"""

import itertools
import operator

import shops

from gpu_aco._steps.plan import NO_COPY
from gpu_aco._steps.problem import CANNOT, NOTHING_MOUNTED


def outcomes(problem):
    """Each job's completion time and the time of all setups, for every plan that may be best."""
    jobs, found = range(problem.jobs), set()
    rules = {"first": list(problem.first), "after": problem.after}
    orders = [order for order in itertools.permutations(jobs) if shops.allowed(rules, order)]
    ahead = [{*(problem.after[job] if problem.after else ())} for job in jobs]
    for job in jobs:
        ahead[job].update(itertools.takewhile(job.__ne__, problem.first))
    release = [0] * problem.jobs if problem.release is None else problem.release.tolist()
    for order in [None] if problem.overtaking else orders:
        place = order and [{*order[: order.index(job)]} for job in jobs]
        states = {(tuple(release), (0,) * problem.jobs, 0)}
        for stage in range(problem.machines):
            run = _Stage(problem, stage, place or ahead)
            states = _unbeaten({after for state in states for after in run.outcomes(*state)})
        found |= {(done, setups) for done, _, setups in states}
    return found


def _unbeaten(states):
    kept = []
    for state in sorted(states):
        done, lasts, setups = state
        rivals = (x[0] for x in kept if x[1] == lasts and x[2] <= setups)
        if not any(all(map(operator.le, rival, done)) for rival in rivals):
            kept.append(state)
    return kept


class _Stage:
    def __init__(self, problem, stage, ahead):
        tables, self.ahead = problem.by_machine, ahead
        own, nothing = slice(*tables.starts[stage : stage + 2]), [0] * problem.jobs
        self.times = problem.machine_times[:, own].tolist()
        self.breaks = [table.tolist() for table in tables.breaks[own]]
        self.machines = list(
            zip(tables.ready[own].tolist(), tables.mounted[own].tolist(), strict=True)
        )
        self.waits = nothing if problem.waits is None else problem.waits[:, stage].tolist()
        self.parts = [1] * problem.jobs if problem.sublots is None else problem.sublots.tolist()
        self.setups = None if problem.setups is None else problem.setups[stage].tolist()
        self.products = nothing if problem.products is None else problem.products.tolist()
        self.unbroken = problem.unbroken is not None and problem.unbroken[stage]
        self.given = {}
        for job in range(problem.jobs if problem.pinned else 0):
            if (copy := problem.pinned.copy[job, stage]) != NO_COPY:
                self.given[job] = int(problem.pinned.end[job, stage]), self.times[job][copy]

    def outcomes(self, done, lasts, setups):
        """A state is when each job can move on, how long its last operation was, and the setups."""
        done, lasts = list(done), list(lasts)
        for job, (end, time) in self.given.items():
            done[job], lasts[job] = end + self.waits[job], time
        left = {job for job, own in enumerate(self.times) if max(own) != CANNOT} - set(self.given)
        return self._go_on(left, self.machines, done, lasts, setups)

    def _go_on(self, left, machines, done, lasts, setups):
        if not left:
            yield tuple(done), tuple(lasts), setups
        for job in (job for job in left if not self.ahead[job] & left):
            for copy, time in enumerate(self.times[job]):
                if time == CANNOT:
                    continue
                (free, held), breaks, product = (
                    machines[copy],
                    self.breaks[copy],
                    self.products[job],
                )
                setup = self.setups[held][product] if self.setups and held != NOTHING_MOUNTED else 0
                overlap = min(time, lasts[job]) * (self.parts[job] - 1) // self.parts[job]
                start = max(done[job] - overlap, shops.work(free, setup, breaks))
                for begin, over in breaks if self.unbroken and time else ():
                    start = over if start < over and begin < start + time else start
                end = shops.work(start, time, breaks)
                yield from self._go_on(
                    left - {job},
                    _with(machines, copy, (end, product)),
                    _with(done, job, end + self.waits[job]),
                    _with(lasts, job, time),
                    setups + setup,
                )


def _with(values, index, value):
    return [*values[:index], value, *values[index + 1 :]]
