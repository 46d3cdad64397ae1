"""The colony's steps on the CPU."""

from collections.abc import Callable

import numpy as np

from gpu_aco._steps.general_guide import GeneralGuide
from gpu_aco._steps.guide import BuiltOrders, Guide, Pace
from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco._steps.reinsertion import Reinsertion
from gpu_aco._steps.walk import Walk, Walked
from gpu_aco.kernels.cpu import general_beam, plain_beam
from gpu_aco.kernels.cpu.beam_search import Searcher
from gpu_aco.kernels.cpu.beam_state import bytes_per_ant
from gpu_aco.kernels.cpu.general_walk import Space, walker_for
from gpu_aco.kernels.cpu.placing import completions
from gpu_aco.kernels.cpu.reinsertion import reinsert
from gpu_aco.kernels.cpu.team import Team
from gpu_aco.kernels.extension import ant_size
from gpu_aco.kernels.layout import Layouts

_Row = tuple[Order, Order, int, int, int, int]  # a walker's part of each field of Walked


class ColonySteps:
    def __init__(self, problem: Problem, threads: int, memory_bytes: int) -> None:
        self._problem, self._memory_bytes = problem, memory_bytes
        self._layouts = Layouts(problem)
        self._team = Team(threads)
        self.searcher = Searcher(self._team, problem.jobs, problem.machines)

    def close(self) -> None:
        self._team.close()

    def completions(self, order: Order) -> Whole:
        return completions(self._layouts.shape, self._layouts.exact, order)

    def widest(self, two_sided: bool) -> int:
        jobs, machines = self._problem.times.shape
        if self._problem.is_plain:
            size = plain_beam.ant_size(jobs, machines, two_sided)
        else:
            size = ant_size(self._layouts.exact)
        return self._memory_bytes // bytes_per_ant(jobs, size)

    def beam_search(self, guide: Guide | GeneralGuide, ants: int, pace: Pace) -> BuiltOrders | None:
        if isinstance(guide, Guide):
            return self.searcher.beam_search(plain_beam.route(guide), ants, pace)
        route = general_beam.route(guide, self._layouts.scaled(guide.scaled), self._layouts.shape)
        return self.searcher.beam_search(route, ants, pace)

    def walk(self, walk: Walk | Reinsertion, must_stop: Callable[[], bool]) -> Walked | None:
        if isinstance(walk, Reinsertion):
            return reinsert(self._problem, walk, self._team, must_stop)
        kernel, frozen = walker_for(self._layouts.shape), len(self._problem.first)
        layouts = self._layouts.exact, self._layouts.scaled(walk.scaled), walk.scaled.shift
        moves = frozen, walk.blocks, walk.warmth, walk.levels, walk.lookahead, walk.steps

        def one(walker: int) -> _Row | None:
            if must_stop():
                return None
            space = Space.of(self._layouts.exact, walk.orders[walker], walk.scaled_temperature)
            outcome = kernel(*layouts, *moves, int(walk.streams[walker]), walk.temperature, space)
            return space.orders[0], space.orders[1], *outcome

        rows = self._team.map(one, range(len(walk.orders)))
        return Walked(*map(np.array, zip(*rows, strict=True))) if all(rows) else None
