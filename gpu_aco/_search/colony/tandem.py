"""Lets a GPU search while the cores run a whole colony of their own, with its annealing and proofs.

Neither waits for the other. A pass begins with the cores' latest news, and the cores take up its
result after their next iteration. Both moments are kept, so a replay can take the turns in a row.
"""

import dataclasses
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from gpu_aco._search.backends import Backend
from gpu_aco._search.colony.gpu_passes import GpuPass, GpuPasses, News, Report
from gpu_aco._search.colony.proving import Proving
from gpu_aco._search.colony.settings import Settings
from gpu_aco._search.colony.trail_search import Laid, TrailSearch
from gpu_aco._search.run import Run
from gpu_aco._steps.problem import Problem

RESERVE = (
    0.1  # of the time limit: a last round on the cores, for the result of the widest beam search
)
_POLL = 0.002
_OTHER_SEED = 0x5BD1E995  # or both sides would try the same weights


class _Side(Protocol):
    def reports(self, news: News) -> list[Report]:
        """Pass the news on. Returns every report that is to be known by now."""

    def finish(self, news: News) -> list[Report]:
        """The same at the end of the run."""


def suits(settings: Settings, backend: Backend, run: Run) -> bool:
    """Only a run that the clock sizes may depend on the machine."""
    is_timed = run.iteration_limit is None and settings.ramp is not False
    is_free = settings.selection and not settings.breadth
    return bool(settings.legs) or (backend.name == "cuda" and is_timed and is_free)


class Tandem:
    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        backend: Backend,
        memory: int,
        run: Run,
        proving: Proving | None,
    ) -> None:
        self._run, self._proving = run, proving
        self._arrivals: list[int] = []
        self.trail_search: TrailSearch | None = None  # the cores', once they have set it up
        make = _Maker(problem, settings, backend, memory, run)
        self._side: _Side = _Replayed(make, settings) if settings.legs else _Live(make, run)

    def exchange(self) -> None:
        """After each of the cores' iterations but the last."""
        self._take_up(self._side.reports(self._news()))

    def close(self) -> None:
        self._take_up(self._side.finish(self._news()))

    def _news(self) -> News:
        run, guide = self._run, self._proving.lag_guide if self._proving else None
        laid = self.trail_search.laid if self.trail_search else Laid()
        return News(run.iterations, run.best_order, run.best_cost, guide, laid)

    def _take_up(self, reports: list[Report]) -> None:
        run = self._run
        if fresh := len(reports) - len(self._arrivals):
            self._arrivals += [run.iterations] * fresh
            rows = zip(reports, self._arrivals, strict=True)
            run.parameters["legs"] = [[*report.gpu_pass, arrival] for report, arrival in rows]
            run.parameters["leg_narrowing"] = reports[-1].narrowing
            run.offer(reports[-1].order, reports[-1].cost)


@dataclasses.dataclass
class _Maker:
    problem: Problem
    settings: Settings
    backend: Backend
    memory: int
    run: Run
    halt: threading.Event = dataclasses.field(default_factory=threading.Event)

    def __call__(self, news: News) -> tuple[GpuPasses, Callable[[], None]]:
        """The passes, on a run of their own, and what releases their memory."""
        given, run = self.settings, self.run
        # In a replay `ants` is the cores' widest beam search, and the passes have their own widths.
        ants = None if given.legs else given.ants
        settings = dataclasses.replace(given, ants=ants, narrowing=given.leg_narrowing, readings=())
        own = Run(
            seed=run.seed ^ _OTHER_SEED,
            clock=run.clock,
            time_limit=run.time_limit,
            iteration_limit=None,
            memory_bytes=run.memory_bytes,
            initial=None,
            best_order=news.order,
            best_cost=news.cost,
            interrupt=run.interrupt if given.legs else self.halt,
        )
        steps = self.backend.load("colony").ColonySteps(
            self.problem, self.backend.threads, self.memory
        )
        surveys = self.backend.load("survey").SurveySteps(self.problem)
        return GpuPasses(self.problem, settings, steps, surveys, own), steps.close


class _Live:
    """Starts with the first news, by when the run has its time limit."""

    def __init__(self, make: _Maker, run: Run) -> None:
        self._make, self._run = make, run
        self._pool = ThreadPoolExecutor(1, "gpu-aco passes")
        self._task: Future[None] | None = None
        self._reports: list[Report] = []

    def reports(self, news: News) -> list[Report]:
        self._latest = news
        if self._task is None:
            self._task = self._pool.submit(self._work, news)
        elif self._task.done():
            self._task.result()  # a fault of the device ends the search, as in one thread
        # While the other side compiles, work here would seem to take no time, and mislead the plan.
        while self._run.clock.paused and not self._run.interrupt.wait(_POLL):
            pass
        return self._reports.copy()

    def finish(self, news: News) -> list[Report]:
        if self._run.stop_reason() != "time-limit":  # then a beam search gets a moment to finish
            self._make.halt.set()
        self._pool.shutdown()
        if self._task is not None:
            self._task.result()
        return self._reports

    def _work(self, first: News) -> None:
        with self._make.backend.selected():
            passes, release = self._make(first)
            try:
                pending = [first]
                for report in passes.timed(lambda: pending.pop() if pending else self._latest):
                    self._reports.append(report)
            finally:
                release()


class _Replayed:
    """Takes each pass when its result is due."""

    def __init__(self, make: _Maker, settings: Settings) -> None:
        self._make, self._rows = make, settings.legs
        self._heard = {row[0] for row in settings.legs}
        self._news: dict[int, News] = {}
        self._made: tuple[GpuPasses, Callable[[], None]] | None = None
        self._reports: list[Report] = []

    def reports(self, news: News) -> list[Report]:
        if news.iteration in self._heard:
            self._news.setdefault(news.iteration, news)
        for *gpu_pass, arrival in self._rows[len(self._reports) :]:
            if arrival > news.iteration:
                break
            heard = self._news.get(gpu_pass[0], news)
            self._made = self._made or self._make(heard)
            if (report := self._made[0].repeat(GpuPass(*gpu_pass), heard)) is None:
                break
            self._reports.append(report)
        return self._reports

    def finish(self, news: News) -> list[Report]:
        try:
            return self.reports(news) if self._make.run.stop_reason() else self._reports
        finally:
            if self._made:
                self._made[1]()
