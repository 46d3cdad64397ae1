"""A GPU's part in a timed run: passes of scouting and one beam search, each wider than the last.

No estimate of a device's speed is built in. Each beam search is timed, and sizes the next.
"""

import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._bounds.guide import LagGuide
from gpu_aco._search.colony.budget import Budget
from gpu_aco._search.colony.settings import Settings
from gpu_aco._search.colony.trail_search import Laid
from gpu_aco._search.colony.valuation import Valuation
from gpu_aco._search.colony.weighted_search import WeightedSearch
from gpu_aco._search.run import Run
from gpu_aco._steps import survey
from gpu_aco._steps.charges import scaled_down
from gpu_aco._steps.colony import Steps
from gpu_aco._steps.guide import GROUP
from gpu_aco._steps.problem import Order, Problem

_RESERVE = 0.12  # of the time limit: the widest search ends this early, for the cores to polish it
_BREADTH = 8  # enough for the most beams that scout at once
_FIRST_WIDTH = 4 * GROUP
_GROWTH = 8  # a small beam search leaves most of a GPU idle, so it says little of a far wider one
_REACH = 9  # how many times wider than the last one the widest beam search may be
_CAUTION = 0.9  # wider ants may outgrow a cache, so width is taken as this power of time
_SCOUTING, _SCOUTING_A_PASS = 0.1, 0.035  # shares of the time limit
_MOST_SCOUTS = 60  # by when the weights have settled
_DEPOSITS_AT_ONCE = 32  # of the cores' orders, on the device's own trails


class News(NamedTuple):
    """What the cores know after an iteration."""

    iteration: int
    order: Order
    cost: int
    lag_guide: LagGuide | None
    laid: Laid = Laid()


class GpuPass(NamedTuple):
    heard: int  # the iteration whose news it began with
    scouts: int
    ants: int


class Report(NamedTuple):
    gpu_pass: GpuPass
    order: Order  # the best so far
    cost: int
    narrowing: Sequence[Sequence[int]]  # of every pass so far


class GpuPasses:
    """`run` is its own: nothing else may offer it an order, or a replay would differ."""

    def __init__(
        self, problem: Problem, settings: Settings, steps: Steps, surveys: survey.Steps, run: Run
    ) -> None:
        self._run, self._budget = run, Budget(settings, run, _RESERVE)
        own = dataclasses.replace(settings, ramp=True)
        scaled = scaled_down(problem)
        self._weighted_search = WeightedSearch(
            problem, scaled, own, steps, run, self._budget, _BREADTH
        )
        self._valuation, self._deposits_heard = Valuation(scaled, steps, surveys, run), 0
        self._most = self._weighted_search.width_for(math.inf)
        self._scouts, self._scouting_seconds = 0, 0.0
        self._width, self._beam_seconds = 0, 0.0  # of the latest beam search

    def timed(self, news: Callable[[], News]) -> Iterator[Report]:
        """Plan and take passes until the time is up."""
        ants, ramping = self._weighted_search.opening_width, True
        while ants:
            heard = self._hear(news())
            scouts = self._scout_for_a_while(ramping) if self._run.iterations else 0
            if not ramping:
                ants = min(ants, self._affordable()) or ants
            if (report := self._beam_search(GpuPass(heard, scouts, ants))) is None:
                return
            yield report
            ants, ramping = self._next_width()

    def repeat(self, gpu_pass: GpuPass, news: News) -> Report | None:
        if gpu_pass.ants > self._most:
            raise InputError(
                f"this run had {gpu_pass.ants:,} ants, and memory has room for {self._most:,} "
                "here: replay it on a GPU, or with more memory"
            )
        self._hear(news)
        return (
            self._beam_search(gpu_pass)
            if all(self._scout() for _ in range(gpu_pass.scouts))
            else None
        )

    def _next_width(self) -> tuple[int, bool]:
        """The width, or 0 if no beam search fits, and whether a wider one is to follow."""
        if self._run.iterations == 1:  # the first beam search is cut short, and loads the kernels
            return min(_FIRST_WIDTH, self._most), True
        affordable, latest = self._affordable(), self._width
        if affordable <= _REACH * latest:
            return affordable, False
        return min(_GROWTH * latest, _in_groups(affordable / _GROWTH)) or latest, True

    def _affordable(self) -> int:
        ratio = self._budget.seconds_to_plan() / max(self._beam_seconds, 1e-6)
        if ratio < 1:
            return _in_groups(self._width * ratio)
        return min(max(_in_groups(self._width * ratio**_CAUTION), self._width), self._most)

    def _hear(self, news: News) -> int:
        self._run.offer(news.order, news.cost)
        fresh, self._deposits_heard = news.laid.since(self._deposits_heard), news.laid.deposits
        for start in range(0, len(fresh), _DEPOSITS_AT_ONCE):
            self._valuation.deposit(np.array(fresh[start : start + _DEPOSITS_AT_ONCE]))
        self._weighted_search.lag_guide = news.lag_guide
        self._weighted_search.settle()
        return news.iteration

    def _scout_for_a_while(self, ramping: bool) -> int:
        run, before = self._run, self._scouts
        limit, began = run.time_limit or 0, run.clock.seconds
        allowed = limit * _SCOUTING - self._scouting_seconds
        until = began + (min(allowed, limit * _SCOUTING_A_PASS) if ramping else allowed)
        while run.clock.seconds < until and self._scouts < _MOST_SCOUTS and self._scout():
            pass
        self._scouting_seconds += run.clock.seconds - began
        return self._scouts - before

    def _scout(self) -> bool:
        done = self._weighted_search.scout()
        self._run.iterations += done
        self._scouts += done
        return done

    def _beam_search(self, gpu_pass: GpuPass) -> Report | None:
        run, began = self._run, self._run.clock.seconds
        rival = None if self._valuation.lacking else self._valuation.guide()
        if run.must_stop_now() or not self._weighted_search.beam_search(gpu_pass.ants, rival):
            return None
        self._width = self._budget.opening_width(gpu_pass.ants)  # less, if memory ran out
        if self._width < gpu_pass.ants:
            self._most = self._width
        self._beam_seconds = run.clock.seconds - began
        run.iterations += 1
        return Report(gpu_pass, run.best_order, run.best_cost, run.parameters["narrowing"])


def _in_groups(ants: float) -> int:
    return int(ants) // GROUP * GROUP
