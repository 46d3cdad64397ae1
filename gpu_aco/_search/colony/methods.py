"""The colony's methods of search, as the scheduler sees them. The trails' is in trail_search.py."""

from gpu_aco._search.colony.annealing import Cooling, Walkers
from gpu_aco._search.colony.breeding import Breeding, Stock
from gpu_aco._search.colony.scheduler import Iterations, Method, Turn
from gpu_aco._search.colony.tuning import ANNEALING, BEAM, BREEDING
from gpu_aco._search.colony.weighted_search import WeightedSearch


class Polishing(Method):
    """Mild coolings of the best order, at the most heat that the walkers recover from."""

    refines, hope = True, ANNEALING.hope

    def __init__(self, walkers: Walkers) -> None:
        self._walkers, self._heat = walkers, ANNEALING.first_polish_heat

    @property
    def least_work(self) -> float:
        return ANNEALING.polishes * self._walkers.least_piece

    def turn(self, turn: Turn) -> Iterations:
        run = self._walkers.run
        for _ in range(ANNEALING.polishes):
            cost, cooling = run.best_cost, Cooling(self._walkers, run.best_order, self._heat)
            yield from cooling.pieces(turn.take("walk", 1 / ANNEALING.polishes))
            recovered = cooling.least is not None and cooling.least <= cost
            heat = self._heat * (ANNEALING.hotter if recovered else ANNEALING.cooler)
            self._heat = min(max(heat, ANNEALING.least_polish_heat), ANNEALING.full_heat)
        self.reached = run.best_cost


class WeightedBeams(Method):
    """Learn the weights for a while, search with one wide beam, and polish its order."""

    hope = BEAM.hope

    def __init__(self, search: WeightedSearch, walkers: Walkers | None, learns: bool) -> None:
        self._search, self._walkers, self._learns = search, walkers, learns
        self._saved = 0.0  # work for learning, less that of the lessons taken

    @property
    def least_work(self) -> float:
        return self._search.beam_work(self._search.opening_width)

    def opening(self) -> Iterations:
        return self._beams(0)

    def turn(self, turn: Turn) -> Iterations:
        search = self._search
        last_share = 0 if search.two_sided else BEAM.last_learning_share
        learning = self._learns * (last_share if turn.is_last else BEAM.learning_share)
        polishing = BEAM.polish_share if self._walkers else 0
        self._saved += turn.take("scout", learning).left
        search.settle()
        while self._saved >= search.scout_work / 2:
            if not search.scout():
                return
            self._saved -= search.scout_work
            yield "scout", search.scout_work
        yield from self._beams(BEAM.caution * turn.take("beam", 1 - learning - polishing).left)
        if self._walkers and self.reached is not None:
            # In earlier turns it is the beam's own order, by which the method is measured.
            order = self._walkers.run.best_order if turn.is_last else search.latest[0]
            cooling = Cooling(self._walkers, order, BEAM.polish_heat)
            yield from cooling.pieces(turn.take("walk", polishing))
            self.reached = min(self.reached, cooling.least or self.reached)

    def _beams(self, work: float) -> Iterations:
        """One beam as wide as the work allows, or several where the width is capped."""
        search, ants = self._search, self._search.width_for(work)
        for _ in range(max(int(work / search.beam_work(ants)), 1)):
            if not search.beam_search(ants):
                return
            self.reached = search.latest[1]
            yield "beam", search.beam_work(ants)


class Annealing(Method):
    """One long cooling from full heat, or a bred population where the shop allows one."""

    hope = ANNEALING.hope

    def __init__(self, walkers: Walkers, stock: Stock | None) -> None:
        self._walkers, self._stock = walkers, stock
        problem = walkers.problem
        is_short = problem.jobs <= BREEDING.jobs_a_machine * problem.machines
        if (stock and is_short) or (walkers.breadth.is_wide and not problem.is_plain):
            self.head_start = ANNEALING.head_start

    @property
    def least_work(self) -> float:
        return ANNEALING.fewest_steps * self._walkers.problem.jobs**2 * self._walkers.work.step

    def turn(self, turn: Turn) -> Iterations:
        walkers, stock, effort = self._walkers, self._stock, turn.take("walk", 1)
        task: Breeding | Cooling
        if stock and stock.can_breed(effort.left, walkers.longest, walkers.breadth):
            task = Breeding(stock, walkers.steps, walkers.run, walkers.breadth)
        else:
            task = Cooling(walkers, walkers.run.best_order, ANNEALING.full_heat)
        yield from task.pieces(effort)
        self.reached = task.least
