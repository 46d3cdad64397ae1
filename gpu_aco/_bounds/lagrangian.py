"""Two machines: price the jobs instead of demanding that each runs once."""

from collections.abc import Generator, Iterator

import numpy as np

from gpu_aco._bounds.blend import Blend
from gpu_aco._bounds.cheap import cheap_bound
from gpu_aco._bounds.fluid import Fluid
from gpu_aco._bounds.lag_graph import Floats, Network, magnitude
from gpu_aco._bounds.prices import PriceSearch
from gpu_aco._bounds.prover import LEAST_SHARE, SLICE, Prover
from gpu_aco._bounds.relaxed import relax
from gpu_aco._bounds.scope import Scope
from gpu_aco._steps.problem import COST_LIMIT, Feature, Problem, Whole
from gpu_aco.kernels.cpu.lag_paths import count_uses, fill_rows
from gpu_aco.kernels.cpu.set_bounds import LagGuide

SCOPE = Scope(Feature.PLAIN, ("flowtime", "makespan"))
_FEWEST_LAGS, _MOST_LAGS = 33, 2049
_MOST_ARCS = 8 * 10**9  # positions x kinds of job x lags: a few seconds for one pass
_FIRST_STEPS, _MOST_STEPS = 20, 20_000
_TOO_COARSE = 0.8  # a table that proves less than this share of the cheap bound is no use
_WORTHWHILE = 0.05  # the share of the gap that doubling the steps must close, or the search ends


def prices_for(problem: Problem, memory: int) -> "Lagrangian | None":
    if not (problem.machines == 2 and SCOPE.covers(problem) and problem.objective.flowtime):
        return None
    by_memory = memory // (32 * (problem.jobs + 1))  # four tables
    lags = min(_MOST_LAGS, by_memory, _MOST_ARCS // problem.jobs**2, 500_000 // problem.jobs + 257)
    fits = lags >= _FEWEST_LAGS and magnitude(problem) < COST_LIMIT
    return Lagrangian(problem, lags) if fits else None


class Lagrangian(Prover):
    """Floats only choose the prices. The bound is exact integer arithmetic on any prices."""

    def __init__(self, problem: Problem, lags: int) -> None:
        super().__init__(problem)
        self.guide: LagGuide | None = None  # from the prices that gave the bound
        self._network = Network(problem, lags)

    def share(self, search_work: int) -> float:
        # It all but closes the gap. On long orders the first pass does nearly all of that, and
        # later ones are slow.
        jobs = self._network.jobs
        share = min(400 / jobs, 1) ** 2 if self.guide else min(5000 / jobs, 1) ** 4
        return max(share, LEAST_SHARE)

    def _pieces(self) -> Iterator[int]:
        """First prices, and then ever longer stages of search."""
        second = float(Blend.of(relax(self._problem)).best_shares()[1])
        prices, slopes = yield from Fluid(self._network).solve(second)
        yield from self._prove(prices, slopes)
        if self._network.unit > 1 and self.bound < _TOO_COARSE * cheap_bound(self._problem):
            self.guide = None  # one very long job makes the lag's unit too coarse for the others
            return
        search = PriceSearch(self._network, prices)
        while self.bound < self.best_cost and search.steps < _MOST_STEPS:
            before = self.bound
            for _ in range(max(_FIRST_STEPS, search.steps)):
                search.move((yield from self._prove(search.prices, slopes)))
                if search.steps % _FIRST_STEPS == 0:
                    yield from self._prove(search.average, slopes)
            if search.steps > 300 and self.bound - before < _WORTHWHILE * (self.best_cost - before):
                return

    def _prove(self, wanted: Floats, slopes: Floats) -> Generator[int, None, Whole]:
        """A pass over every job at every position. Returns each kind's uses on the best path."""
        network, table = self._network, self._network.table(slopes)
        graph, prices = network.graph(wanted)
        row_work = (len(prices) + 20) * (network.lags + 50) // 2
        scratch, rows = np.empty(4 * network.lags, np.int64), SLICE // row_work + 1
        for high in range(network.jobs, 0, -rows):
            fill_rows(graph, table, scratch, max(high - rows, 0), high)
            yield 100_000 + min(rows, high) * row_work
        value = int(table[0, 0]) + int(prices @ network.counts) + network.constant
        if (bound := -(-value // network.scale)) > self.bound:
            self.bound = bound
            self.guide = LagGuide(prices[network.kind_of], table, network.scale, network.unit)
        count_uses(graph, table, uses := np.zeros_like(prices))
        return uses
