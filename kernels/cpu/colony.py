"""The colony's steps on the CPU."""

import itertools
from collections.abc import Callable

import numpy as np

from gpu_aco._steps.guide import Guide, Marched, Pace
from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco._steps.reinsertion import Reinsertion
from gpu_aco._steps.shop_guide import ShopGuide
from gpu_aco._steps.walk import Walk, Walked
from gpu_aco.kernels.cpu import plain_march, shop_march
from gpu_aco.kernels.cpu.march import Marcher, Route
from gpu_aco.kernels.cpu.march_state import PlainTables, Room, bytes_per_ant
from gpu_aco.kernels.cpu.placing import completions
from gpu_aco.kernels.cpu.reinsertion import reinsert
from gpu_aco.kernels.cpu.shop_lanes import ShopTables, packed_size
from gpu_aco.kernels.cpu.shop_walk import Space, walker_for
from gpu_aco.kernels.cpu.team import Team
from gpu_aco.kernels.extension import ant_rows
from gpu_aco.kernels.floor import Floors

_Row = tuple[Order, Order, int, int, int, int]  # a walker's part of each field of Walked


class ColonySteps:
    def __init__(self, problem: Problem, threads: int, memory_bytes: int) -> None:
        self._problem, self._memory_bytes = problem, memory_bytes
        self._floors = Floors(problem)
        self._team = Team(threads)
        self.marcher = Marcher(self._team, problem.jobs, problem.machines)

    def close(self) -> None:
        self._team.close()

    def completions(self, order: Order) -> Whole:
        return completions(self._floors.shape, self._floors.exact, order)

    def widest(self, two_sided: bool) -> int:
        room = self._plain_room(two_sided) if self._problem.is_plain else self._shop_room()
        return self._memory_bytes // bytes_per_ant(self._problem.jobs, room)

    def march(self, guide: Guide | ShopGuide, ants: int, pace: Pace) -> Marched | None:
        squads, choices = len(guide.weights), min(guide.reach, self._problem.jobs) + 50
        if isinstance(guide, Guide):
            room, visits = self._plain_room(guide.two_sided), choices * (self._problem.machines + 4)
            route = Route(plain_march.advance, PlainTables.of(guide), room, squads, visits)
        else:
            room, advance = self._shop_room(), shop_march.stepper_for(self._floors.shape)
            route = Route(
                advance,
                ShopTables.of(self._floors.scaled(guide.shop), guide),
                room,
                squads,
                3 * choices * (room.state + 4),
            )
        return self.marcher.march(route, ants, pace)

    def walk(self, walk: Walk | Reinsertion, must_stop: Callable[[], bool]) -> Walked | None:
        if isinstance(walk, Reinsertion):
            return reinsert(self._problem, walk, self._team, must_stop)
        one = self._walker(walk)
        numbers, found = itertools.count(), dict[int, _Row]()

        def work(*_: int) -> None:
            while (walker := next(numbers)) < len(walk.orders) and not must_stop():
                found[walker] = one(walker)

        self._team.run(len(walk.orders), work)
        if len(found) < len(walk.orders):
            return None
        return Walked(
            *map(np.array, zip(*(found[walker] for walker in sorted(found)), strict=True))
        )

    def _walker(self, walk: Walk) -> Callable[[int], _Row]:
        kernel, frozen = walker_for(self._floors.shape), len(self._problem.first)
        floors = self._floors.exact, self._floors.scaled(walk.shop), walk.shop.shift
        moves = frozen, walk.blocks, walk.warmth, walk.levels, walk.lookahead, walk.steps

        def one(walker: int) -> _Row:
            space = Space.of(self._floors.exact, walk.orders[walker], walk.scaled_temperature)
            outcome = kernel(*floors, *moves, int(walk.streams[walker]), walk.temperature, space)
            return space.orders[0], space.orders[1], *outcome

        return one

    def _plain_room(self, two_sided: bool) -> Room:
        return Room(self._problem.machines * (3 if two_sided else 1), sets=1)

    def _shop_room(self) -> Room:
        return Room(ant_rows(self._floors.exact), 2, packed_size(self._floors.exact))
