"""Shares a run's effort between any methods of search, by what each has lately gained.

Methods take turns in rounds. Each round is larger than the one before, and the last is sized to end
at the time limit. A method's *pace* is how far its result has lately moved from turn to turn. Its
next result is taken to be normally distributed about its best, with a spread that follows its pace.
Its share follows its expected improvement of the run's best order, on top of a fixed part: an even
one in early rounds, and in the last one a part for the method that has built the best order.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence

from gpu_aco._search.colony.budget import Budget
from gpu_aco._search.colony.proving import Proving
from gpu_aco._search.colony.tuning import SCHEDULE, ScheduleParameters
from gpu_aco._search.run import Run

_MOST_ERROR = 100  # the clock may stretch a task at most so many times, as it may show no end
Iterations = Iterator[tuple[str, int]]  # each one's kind, by which the budget times it, and work


class Effort:
    """The work left for one task. The last task of a run is fitted to the clock as it goes."""

    def __init__(
        self, work: float, refit: Callable[[], float] | None = None, checks: Sequence[float] = ()
    ) -> None:
        self.left, self.progress = work, 0.0
        self._refit, self._checks = refit, checks

    def spend(self, work: int) -> None:
        if self._refit and self._checks and self.progress > self._checks[0]:
            self._checks = [check for check in self._checks if check > self.progress]
            self.left = max(min(self._refit(), _MOST_ERROR * self.left), 1)
        self.progress += (1 - self.progress) * min(work / self.left, 1)
        self.left -= work


class Turn:
    """A method's part of a round, which it hands out to its tasks one after another."""

    def __init__(
        self,
        work: float,
        later_work: float = 0,
        work_left: Callable[[str], float] | None = None,
        checks: Sequence[float] = (),
    ) -> None:
        """In the last round, `work_left` reads the clock, and other turns get `later_work`."""
        self.work, self.is_last = work, work_left is not None
        self._planned, self._work_left, self._checks = work + later_work, work_left, checks

    def take(self, kind: str, share: float) -> Effort:
        """That share of the turn, for work of that kind."""
        work, work_left = share * self.work, self._work_left
        if work_left is None or not work:
            return Effort(work)
        part, self._planned = work / max(self._planned, work), self._planned - work
        refit = (lambda: work_left(kind)) if math.isclose(part, 1) else None
        return Effort(min(part * work_left(kind), _MOST_ERROR * work), refit, self._checks)


class Method(ABC):
    """A way to search. It offers its orders to the run itself."""

    refines = False  # it starts from the best order, so only what it gains on that is its own
    hope: float  # the standard deviation of its next result, over its pace
    head_start = 0.0  # its own share of the last round, if short turns cannot show its worth
    trial_shares = SCHEDULE.trial_shares  # the most of the time left for its first turn
    reached: int | None = None  # the least cost of its latest turn, if it has got to one

    @property
    @abstractmethod
    def least_work(self) -> float:
        """Of a turn that is worth taking."""

    @abstractmethod
    def turn(self, turn: Turn) -> Iterations:
        """Yields after each iteration. Ends early if the clock or the user cuts one short."""


class Record:
    """What a method has achieved. Its pace is a share of the cost."""

    def __init__(self, method: Method, parameters: ScheduleParameters) -> None:
        self.method, self._parameters = method, parameters
        self.latest: int | None = None
        self.best = math.inf
        self.pace: float | None = None

    def note(self, best_before: int) -> None:
        """After a turn. `best_before` is the run's best cost before it."""
        if (reached := self.method.reached) is None:
            return
        if (start := best_before if self.method.refines else self.latest) is not None:
            moved = abs(start - reached) / max(start, 1)
            self.pace = _blended(self.pace, moved, self._parameters)
        self.latest, self.best = reached, min(self.best, reached)

    def log_expected_gain(self, best_cost: int, run_pace: float) -> float:
        """The logarithm of its expected improvement. Until it has a pace, it has the run's."""
        parameters, pace = self._parameters, run_pace if self.pace is None else self.pace
        fastest = max(parameters.fastest_pace, parameters.pace_ratio * run_pace)
        spread = self.method.hope * min(max(pace, parameters.slowest_pace), fastest)
        is_level = self.method.refines or self.latest is None
        lag = 0 if is_level else (self.best / best_cost - 1) / spread
        # Close to the normal distribution's own formula, which would underflow far behind.
        return math.log(spread / (1 + lag + lag**2)) - lag**2 / 2


def _blended(pace: float | None, latest: float, parameters: ScheduleParameters) -> float:
    earlier = latest if pace is None else min(pace, parameters.remembered_pace)
    return latest + parameters.memory * (earlier - latest)


class Scheduler:
    def __init__(
        self,
        methods: Sequence[Method],
        run: Run,
        budget: Budget,
        proving: Proving | None,
        parameters: ScheduleParameters = SCHEDULE,
    ) -> None:
        """Methods take their turns in this order."""
        self._run, self._budget, self._proving, self._parameters = run, budget, proving, parameters
        self._records = [Record(method, parameters) for method in methods]
        self._work, self._began = 0, run.clock.search_seconds
        self._pace = parameters.fastest_pace  # how far the best cost has lately fallen in a round
        self._kind = ""  # of the run's first iteration, in which rounds are measured

    def iterations(self, opening: Iterations, first: float) -> Iterator[None]:
        """The opening, and then rounds from the work `first` up. Yields after each iteration."""
        run, parameters, size = self._run, self._parameters, first
        yield from self._count(opening)
        for record in self._records:
            record.note(run.best_cost)
        while self._records and not run.stop_reason():
            left = self._work_left(self._kind)
            is_last = left < parameters.stretch * size
            if left < parameters.least_round:  # only the margin before the limit is left
                yield from self._round(parameters.least_round, False)
                continue
            before = run.best_cost
            if size > first or left < math.inf:  # a count of iterations may end in the first round
                yield from self._trials(parameters.stretch * size, left)
            if not run.stop_reason():
                yield from self._round(self._work_left(self._kind) if is_last else size, is_last)
            self._pace = _blended(self._pace, 1 - run.best_cost / before, parameters)
            size *= parameters.growth
        run.stagnated = not self._records

    def _trials(self, size: float, left: float) -> Iterator[None]:
        """A method that has no result yet gets its least turn, as soon as that is affordable."""
        is_brisk = self._pace > self._parameters.brisk_pace
        for record in self._records:
            affordable = min(size, record.method.trial_shares[is_brisk] * left)
            if record.latest is None and record.method.least_work <= affordable:
                yield from self._turn(record, Turn(record.method.least_work))

    def _round(self, size: float, is_last: bool) -> Iterator[None]:
        turns = self._plan(size, is_last)
        for index, (record, work) in enumerate(turns):
            later = sum(work for _, work in turns[index + 1 :])
            work_left = self._work_left if is_last else None
            yield from self._turn(record, Turn(work, later, work_left, self._parameters.checks))

    def _plan(self, size: float, is_last: bool) -> list[tuple[Record, float]]:
        """Each method's work in a round. One that would get too little leaves it to the rest."""
        parameters, records = self._parameters, self._records
        known = [r for r in records if r.latest is not None or (is_last and r.method.head_start)]
        records = known or records
        least = parameters.least_share * size if is_last else 0
        while True:
            works = [size * share for share in self._shares(records, is_last)]
            turns = list(zip(records, works, strict=True))
            starved = [t for t in turns if t[1] < max(t[0].method.least_work, least)]
            if not starved or len(turns) == 1:
                return turns
            weakest = min(starved, key=lambda turn: turn[1] / turn[0].method.least_work)[0]
            records = [record for record in records if record is not weakest]

    def _shares(self, records: Sequence[Record], is_last: bool) -> list[float]:
        """What is not fixed in advance goes by expected gain."""
        parameters = self._parameters
        fixed = [parameters.even_share / len(records)] * len(records)
        if is_last:
            builders = (r for r in records if r.pace is not None and not r.method.refines)
            leader = min(builders, key=lambda record: record.best, default=None)
            leads = (parameters.leader_share * (record is leader) for record in records)
            fixed = list(map(max, leads, (record.method.head_start for record in records)))
        logs = [record.log_expected_gain(self._run.best_cost, self._pace) for record in records]
        gains = [math.exp(parameters.sharpness * (log - max(logs))) for log in logs]
        rest = (1 - sum(fixed)) / sum(gains)
        return [own + rest * gain for own, gain in zip(fixed, gains, strict=True)]

    def _turn(self, record: Record, turn: Turn) -> Iterator[None]:
        if not self._run.stop_reason():
            best_before, record.method.reached = self._run.best_cost, None
            yield from self._count(record.method.turn(turn))
            record.note(best_before)

    def _work_left(self, kind: str) -> float:
        return self._budget.left(kind) / (1 + (self._proving.share if self._proving else 0))

    def _count(self, iterations: Iterations) -> Iterator[None]:
        """Time each iteration, and then let the proofs catch up."""
        run = self._run
        for kind, work in iterations:
            if run.iterations:  # the first also loads the kernels
                self._budget.note(kind, run.clock.search_seconds - self._began, work)
            self._work, self._kind = self._work + work, self._kind or kind
            yield
            if self._proving:
                self._proving.keep_up(self._work)
            if run.stop_reason():
                return
            self._began = run.clock.search_seconds
