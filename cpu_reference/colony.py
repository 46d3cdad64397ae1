"""The colony's steps, one beam and one walker at a time."""

from collections.abc import Callable

import numpy as np

from gpu_aco._steps.general_guide import GeneralGuide
from gpu_aco._steps.guide import BuiltOrders, Guide, Pace
from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco._steps.reinsertion import Reinsertion
from gpu_aco._steps.walk import Walk, Walked
from gpu_aco.cpu_reference.colony_walk import walk_one
from gpu_aco.cpu_reference.general_beam import search_general
from gpu_aco.cpu_reference.plain_beam import search_plain
from gpu_aco.cpu_reference.reinsertion import reinsert
from gpu_aco.cpu_reference.schedule import completions


class ColonySteps:
    def __init__(self, problem: Problem, threads: int, memory_bytes: int) -> None:
        self._problem, self._memory_bytes = problem, memory_bytes

    def close(self) -> None:
        """There is nothing to release."""

    def widest(self, two_sided: bool) -> int:
        # A step holds several tables of every ant by every job by every machine.
        return self._memory_bytes // (64 * self._problem.jobs * (self._problem.machines + 2))

    def completions(self, order: Order) -> Whole:
        return np.array(completions(self._problem, order), np.int64)

    def beam_search(self, guide: Guide | GeneralGuide, ants: int, pace: Pace) -> BuiltOrders | None:
        rows = []
        for beam in range(len(guide.weights)):
            row = (
                search_plain(guide, beam, pace)
                if isinstance(guide, Guide)
                else search_general(guide, beam, pace)
            )
            if row is None:
                return None
            rows.append(row)
        orders, keys = zip(*rows, strict=True)
        return BuiltOrders(np.array(orders, np.int32), np.array(keys, np.int64))

    def walk(self, walk: Walk | Reinsertion, must_stop: Callable[[], bool]) -> Walked | None:
        if isinstance(walk, Reinsertion):
            return reinsert(self._problem, walk, must_stop)
        rows = []
        for walker in range(len(walk.orders)):
            if must_stop():
                return None
            rows.append(walk_one(self._problem, walk, walker))
        return Walked(*(np.array(column) for column in zip(*rows, strict=True)))
