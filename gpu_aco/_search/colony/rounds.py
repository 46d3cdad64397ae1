"""Shares the colony's effort between following trails, beam search, annealing and proving."""

from collections.abc import Iterator

from gpu_aco._search.colony.annealing import Cooling, Walkers
from gpu_aco._search.colony.budget import Budget
from gpu_aco._search.colony.proving import Proving
from gpu_aco._search.colony.settings import Settings
from gpu_aco._search.colony.standings import ANTS_ALONE, BREEDERS_LEAD, EVEN, Shares, Standings
from gpu_aco._search.colony.thermostat import FULL_HEAT
from gpu_aco._search.colony.trail_search import Outing, TrailSearch
from gpu_aco._search.colony.weighted_search import WeightedSearch
from gpu_aco._search.run import Run

_BEAM, _POLISH, _EXPLORE = range(1, len(Shares._fields))
_GROWTH = 4  # of a round's work over the last one's
_FIRST_ROUND = 4  # times the first beam search
_STRETCH = 6  # a round takes all the time left if that is at most this many times its own
_POLISHES = 3  # coolings in a round's polishing
_HOTTER, _COOLER = 1.5, 0.6  # the next polish, if the walkers recovered from this one and if not
_LONGEST_TRAINING = 60e9  # of the trails. Beyond it, one survey would hold up a Ctrl-C
_OUTINGS = 40  # a wide beam search on the trails takes at most a round's work over this
_WARM, _POLISH_SHARE = 0.06, 0.6  # the heat of its polish, and that work over the beam search's
_WITNESSES = 4  # walkers that deposit. They are close kin, and more would drown out the ants
_MILDEST, _MILD = 0.001, 0.02  # a polish's least heat, and its first
_BEAM_MARGIN = 0.95  # a beam search that runs late has to narrow
_CHECKS = (0.0, 0.1, 0.3, 0.6, 0.8, 0.92)  # where the last cooling is fitted to the time left


class Rounds:
    """Each round is larger than the one before. The last is sized to end at the time limit."""

    def __init__(
        self,
        settings: Settings,
        run: Run,
        budget: Budget,
        weighted_search: WeightedSearch,
        walkers: Walkers,
        trail_search: TrailSearch | None,
        proving: Proving | None,
    ) -> None:
        self._settings, self._run, self._budget = settings, run, budget
        self._weighted_search, self._walkers, self._proving = weighted_search, walkers, proving
        self._work, self._began = 0, 0.0
        self._heat, self.trail_search = _MILD, trail_search
        self._standings = Standings(walkers.problem.jobs)

    def iterations(self) -> Iterator[None]:
        """Yields after each iteration, for as long as the caller asks."""
        opening = self._weighted_search.opening_width
        yield from self._beam_search(opening)
        size = first = max(
            _FIRST_ROUND * self._weighted_search.beam_work(opening),
            self._weighted_search.scout_work / EVEN.scout,
        )
        while not self._run.stop_reason():
            last = self._left("beam") < _STRETCH * size
            if self.trail_search and self._standings.built:
                yield from self._follow_trails(self.trail_search, size, last)
            size = self._left("beam") if last else size
            yield from self._round(self._shares(size, last), size, last)
            size = max(size, first) * _GROWTH

    def _shares(self, size: float, last: bool) -> Shares:
        if not self._settings.local_search:
            return ANTS_ALONE
        shares = self._standings.shares(self._run.best_cost, size / self._walkers.work.step, last)
        if last and self._walkers.beat_ants(size) and shares.explore < BREEDERS_LEAD.explore:
            return BREEDERS_LEAD
        return shares

    def _round(self, shares: Shares, size: float, last: bool) -> Iterator[None]:
        yield from self._scout(shares.scout * size)

        def portion(field: int, kind: str) -> float:
            """In the last round, of what is really left."""
            return (
                self._left(kind) * shares[field] / sum(shares[field:])
                if last
                else shares[field] * size
            )

        if shares.beam_search:
            yield from self._beam_searches(_BEAM_MARGIN * portion(_BEAM, "beam"))
        if shares.polish:
            work = portion(_POLISH, "walk") / _POLISHES
            for left in range(_POLISHES, 0, -1):
                yield from self._polish(work, last and left == 1 and not shares.explore)
        if shares.explore:
            yield from self._explore(portion(_EXPLORE, "walk"), last)

    def _scout(self, work: float) -> Iterator[None]:
        self._weighted_search.settle()
        for _ in range(round(work / self._weighted_search.scout_work)):
            if not self._weighted_search.scout():
                return
            yield from self._count("scout", self._weighted_search.scout_work)

    def _beam_searches(self, work: float) -> Iterator[None]:
        """One search as wide as `work` allows, or several where the colony has a fixed size."""
        ants = self._weighted_search.width_for(work)
        for _ in range(max(int(work / self._weighted_search.beam_work(ants)), 1)):
            if self._run.stop_reason():
                return
            yield from self._beam_search(ants)
        self._standings.built.append(self._weighted_search.best_cost)

    def _beam_search(self, ants: int) -> Iterator[None]:
        weighted_search, run = self._weighted_search, self._run
        self._began = run.clock.seconds
        if weighted_search.beam_search(ants):
            yield from self._count("beam", weighted_search.beam_work(ants))

    def _follow_trails(self, trail_search: TrailSearch, size: float, last: bool) -> Iterator[None]:
        """Train the trails if that is affordable, and go on for the part that they have earned."""
        run, began, advance = self._run, self._work, trail_search.work_to_train
        left = self._left("trails")
        patience = self._standings.patience(run.best_cost)
        if advance > min(patience * left, left if last else _STRETCH * size, _LONGEST_TRAINING):
            return
        size = left - advance if last else size
        while not run.stop_reason():
            share = self._standings.on_trails(trail_search.best_cost, run.best_cost, last)
            if not trail_search.work_to_train and self._work - began >= advance + share * size:
                return
            if (outing := trail_search.go_out(size / _OUTINGS)) is None:
                return
            yield from self._count("trails", outing.work)
            if outing.wide_work and self._settings.local_search:
                yield from self._polish_trail_order(trail_search, outing)

    def _polish_trail_order(self, trail_search: TrailSearch, outing: Outing) -> Iterator[None]:
        """Walkers polish the order that trail ants have found, and deposit too."""
        to_beat = self._run.best_cost
        cooling = Cooling(self._walkers, outing.order, _WARM, _POLISH_SHARE * outing.wide_work)
        for work in cooling.pieces():
            yield from self._count("trails", work)
        if cooling.least is not None and not self._run.stop_reason():
            trail_search.take_back(cooling.orders[:_WITNESSES], cooling.least, to_beat)

    def _polish(self, work: float, last: bool) -> Iterator[None]:
        """Move towards the most heat that the walkers recover from."""
        start = self._run.best_cost
        cooling = Cooling(self._walkers, self._run.best_order, self._heat, work)
        yield from self._cool(cooling, last)
        recovered = cooling.least is not None and cooling.least <= start
        self._heat = min(max(self._heat * (_HOTTER if recovered else _COOLER), _MILDEST), FULL_HEAT)

    def _explore(self, work: float, last: bool) -> Iterator[None]:
        cooling = Cooling(self._walkers, self._run.best_order, FULL_HEAT, work)
        yield from self._cool(cooling, last)
        if cooling.least is not None:
            self._standings.explored.append(cooling.least)

    def _cool(self, cooling: Cooling, last: bool) -> Iterator[None]:
        checks = list(_CHECKS) if last else []
        for work in cooling.pieces():
            yield from self._count("walk", work)
            if checks and cooling.progress >= checks[0]:
                checks = [check for check in checks if check > cooling.progress]
                cooling.left = min(self._left("walk"), 100 * cooling.left)

    def _left(self, kind: str) -> float:
        return self._budget.left(kind) / (1 + (self._proving.share if self._proving else 0))

    def _count(self, kind: str, work: int) -> Iterator[None]:
        """End an iteration, and then let the proofs catch up."""
        run = self._run
        if run.iterations:  # the first also loads the kernels
            self._budget.note(kind, run.clock.seconds - self._began, work)
        self._work += work
        yield
        if self._proving:
            self._proving.keep_up(self._work)
            self._weighted_search.lag_guide = self._proving.lag_guide
        self._began = run.clock.seconds
