"""Two machines: price the jobs instead of demanding that each runs once."""

from collections.abc import Generator, Iterator

import numpy as np

from gpu_aco._bounds.blend import Blend
from gpu_aco._bounds.cheap import cheap_bound
from gpu_aco._bounds.fluid import Fluid
from gpu_aco._bounds.lag_graph import Floats, Network, Table, magnitude
from gpu_aco._bounds.prices import PriceSearch
from gpu_aco._bounds.prover import LEAST_SHARE, SLICE, LagGuide, Prover
from gpu_aco._bounds.relaxed import relax
from gpu_aco._bounds.scope import Scope
from gpu_aco._steps.problem import COST_LIMIT, Feature, Problem

SCOPE = Scope(Feature.PLAIN, ("flowtime", "makespan"))
_FEWEST_LAGS, _MOST_LAGS = 33, 2049
_MOST_ARCS = 8 * 10**9  # positions x kinds of job x lags: a few seconds for one proof
_FIRST_STEPS, _MOST_STEPS = 40, 20_000
_LONG_ORDER = 300  # jobs, from which the first prices are good enough to use as they are
_TOO_COARSE = 0.8  # a table that proves less than this share of the cheap bound is no use
_WORTHWHILE = 0.02  # the share of the gap that two stages must close for the search to go on


def prices_for(problem: Problem, memory: int) -> Prover | None:
    if not (problem.machines == 2 and SCOPE.covers(problem) and problem.objective.flowtime):
        return None
    by_memory = memory // (32 * (problem.jobs + 1))  # three tables, and a sum of two
    lags = min(_MOST_LAGS, by_memory, _MOST_ARCS // problem.jobs**2, 500_000 // problem.jobs + 257)
    fits = lags >= _FEWEST_LAGS and magnitude(problem) < COST_LIMIT
    return Lagrangian(problem, lags) if fits else None


class Lagrangian(Prover):
    """Floats only choose the prices. The bound is exact integer arithmetic on any prices."""

    def __init__(self, problem: Problem, lags: int) -> None:
        super().__init__()
        self._problem, self._network, self._too_coarse = problem, Network(problem, lags), False

    def share(self, search_work: int) -> float:
        # It all but closes the gap. On long orders the first pass does nearly all of that, and
        # later ones are slow.
        jobs = self._network.jobs
        if self._too_coarse:
            return LEAST_SHARE
        if self.guide is None:
            return max(8 * min(5000 / jobs, 1) ** 4, LEAST_SHARE)
        return max(2 * min(400 / jobs, 1) ** 2, LEAST_SHARE)

    def _pieces(self) -> Iterator[int]:
        """First prices, and then ever longer stages of search, each ending in a proof."""
        network, values = self._network, list[int]()
        second = float(Blend.of(relax(self._problem)).best_shares()[1])
        search = PriceSearch(network, *(yield from Fluid(network).solve(second)))
        if network.jobs >= _LONG_ORDER:
            yield from self._prove(search.average, search.slopes)
            self.written_off = self.work
        while search.steps < _MOST_STEPS:
            for _ in range(max(_FIRST_STEPS, min(search.steps // 4, 1000))):
                yield search.step()
            value = yield from self._prove(search.average, search.slopes)
            gap = (self.best_cost - self.bound) * network.scale
            if values and value < values[-1] - 0.05 * gap:
                search.recover()
            values.append(value)
            settled = search.steps > 1000 and max(values) - max(values[:-2]) < _WORTHWHILE * gap
            if gap <= 0 or settled:
                return

    def _prove(self, wanted: Floats, slopes: Floats) -> Generator[int, None, int]:
        """A pass over every job at every position. Only a finished one counts."""
        network, table = self._network, Table(self._network, np.int64)
        graph, prices = network.graph(wanted, slopes)
        kinds = np.arange(len(network.kinds), dtype=np.int32)
        choices = np.broadcast_to(kinds, (network.jobs, len(kinds)))
        row_work = (len(kinds) + 20) * (network.lags + 50) // 4
        for high in range(network.jobs, 0, -(SLICE // row_work + 1)):
            low = max(high - SLICE // row_work - 1, 0)
            table.fill(graph, choices, low, high)
            yield (high - low) * row_work
        value = table.value(network, prices)
        bound, before = -(-value // network.scale), self.bound
        self.bound = max(bound, before)
        # One very long job makes the lag's unit too coarse for all the others.
        far_behind = self.bound < _TOO_COARSE * cheap_bound(self._problem)
        self._too_coarse = network.unit > 1 and far_behind
        if bound > before and not self._too_coarse:
            table.values += table.offsets[:, None] + graph.slopes[:, None] * np.arange(network.lags)
            to_go = np.column_stack([table.values, graph.slopes])
            self.guide = LagGuide(prices[network.kind_of], to_go, network.scale, network.unit)
        return value
