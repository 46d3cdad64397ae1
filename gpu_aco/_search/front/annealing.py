"""Looks at many orders, and so finds the points that no weighted sum would choose.

Like the proofs, this runs on the CPU under every backend.
"""

from dataclasses import replace

import numpy as np

from gpu_aco._search.front.archive import Archive
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.problem import COST_LIMIT, Order, Problem, Whole
from gpu_aco.kernels.cpu.front_walk import STATE, Walker, annealer
from gpu_aco.kernels.cpu.team import Team
from gpu_aco.kernels.layout import Shape, lay_out, start_state

_WALKERS = 4  # in a round
_OPERATIONS = 5_000_000  # that a walker may place,
_MOST_STEPS = 12_000  # in no more steps than this
_COLDEST, _HOTTEST = 0.06, 0.25  # starting temperatures, in units of what a move typically does
_COOLING = 0.2  # the share of it that is left at the last step
_TRADES = 0.3  # the share of the moves in which two jobs trade places
_END_WIDTH = 0.1  # what the gap past an end counts as, where all others come to 2
_BEYOND = 3  # how far past an end of the front a walker aims, in the same units


class Annealing:
    """Each walker starts from a point, and aims at a gap beside it."""

    def __init__(self, problem: Problem, terms: Whole, seed: int, team: Team) -> None:
        self._problem, self._terms, self._team = problem, terms, team
        self._rng, self._anneal = np.random.default_rng(seed), annealer(Shape.of(problem))
        self._layout = lay_out(replace(problem, objective=Objective(flowtime=1)))
        pairs = [(earlier, job) for job, before in enumerate(problem.after) for earlier in before]
        self._links = np.array(pairs, np.int64).reshape(-1, 2)
        self._steps = int(np.clip(_OPERATIONS // problem.times.size, 10, _MOST_STEPS))
        self._units = np.ones(2)

    def round(self, archive: Archive) -> Archive:
        firsts, seconds = archive.costs.T
        corners = np.column_stack([[*firsts, COST_LIMIT], [COST_LIMIT, *seconds]])
        # A wide gap is likelier to hide a point.
        widths = np.abs(np.diff(archive.costs, axis=0)) / (np.ptp(archive.costs, axis=0) + 1)
        chances = np.array([_END_WIDTH, *widths.sum(axis=1), _END_WIDTH]) + 0.5 / len(corners)
        gaps = self._rng.choice(len(corners), _WALKERS, p=chances / chances.sum())
        starts = (gaps - self._rng.integers(2, size=_WALKERS)).clip(0, len(firsts) - 1)
        aims = np.minimum(corners[gaps], archive.costs.max(axis=0) + _BEYOND * self._units)
        walkers = [self._walker(archive.orders[start], len(corners)) for start in starts]

        def serve(member: int, members: int) -> None:
            for aim, walker in zip(aims[member::members], walkers[member::members], strict=True):
                self._anneal(self._layout, self._links, self._terms, corners, aim, walker)

        self._team.run(_WALKERS, serve)
        changes = np.mean([walker.units[1] for walker in walkers], axis=0) / self._steps
        self._units = (self._units + changes) / 2 + 1e-3
        for walker in walkers:
            found = walker.areas > 0
            archive = archive.joined(walker.found_costs[found], walker.found_orders[found])
        return archive

    def _walker(self, order: Order, gaps: int) -> Walker:
        rng, steps, jobs, frozen = self._rng, self._steps, len(order), len(self._problem.first)
        state = start_state(self._layout)
        rows = np.zeros((2, jobs + 1, STATE + len(state)), np.int64)
        rows[0, 0, STATE:] = state
        # Near places are likelier than far ones.
        reach = ((jobs - frozen) ** rng.random(steps)).astype(np.int64)
        low, back = rng.integers(frozen, jobs - reach), rng.random(steps) < 0.5
        moves = np.column_stack(
            [low + reach * back, low + reach * ~back, rng.random(steps) < _TRADES]
        )
        moves[0] = 0
        heat = _COLDEST * (_HOTTEST / _COLDEST) ** rng.random()
        slacks = heat * np.linspace(1, _COOLING, steps) * rng.standard_exponential(steps)
        found = np.zeros(gaps), np.zeros((gaps, 2), np.int64), np.zeros((gaps, jobs), np.int32)
        units = np.array([self._units, [0, 0]])
        return Walker(np.tile(order, (3, 1)), rows, moves, slacks, units, *found)
