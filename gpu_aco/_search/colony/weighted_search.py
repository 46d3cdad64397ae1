"""Sends ants out: one wide beam to find a better order, or many narrow ones to learn."""

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._bounds.guide import LagGuide
from gpu_aco._search.colony import work
from gpu_aco._search.colony.budget import Budget
from gpu_aco._search.colony.general_visibility import GeneralVisibility
from gpu_aco._search.colony.learning import Learner, nudges
from gpu_aco._search.colony.pricing import with_prices
from gpu_aco._search.colony.priors import prior
from gpu_aco._search.colony.settings import COUNTED_ANTS, Settings
from gpu_aco._search.colony.step_calls import cost_of, short_search
from gpu_aco._search.colony.trait_weights import TRAITS, Floats
from gpu_aco._search.colony.visibility import Visibility
from gpu_aco._search.run import Run
from gpu_aco._steps.charges import Scaled
from gpu_aco._steps.colony import Steps
from gpu_aco._steps.general_guide import GeneralGuide
from gpu_aco._steps.guide import GROUP, BuiltOrders, Guide, job_bits
from gpu_aco._steps.problem import COST_LIMIT, Order, Problem
from gpu_aco.cpu_reference.draws import stream

_FIRST_BEAM_OPERATIONS = 8_000_000  # keeps the first beam search short on any shop
_MARGIN = TRAITS.index("flow")
_TRIAL_RATIO = 12
_VARIETY = 0.1  # of a scout's nudge, or beam searches of one width would all find the same order
_GENERAL_SCOUTS = 8  # ants in a beam that scouts a shop with constraints, where jobs fill the lanes
_GUIDE_WORK = 1_500_000
# Factors on the best makespan, and on the margin that is kept below it early in a beam search.
_AIMS = np.array([(1, 1), (0.994, 1), (1, 0.4), (1.006, 0.2)])


class WeightedSearch:
    def __init__(
        self,
        problem: Problem,
        scaled: Scaled,
        settings: Settings,
        steps: Steps,
        run: Run,
        budget: Budget,
        breadth: int,
    ) -> None:
        self._problem, self._settings, self._steps = problem, settings, steps
        self._run, self._budget, self._breadth = run, budget, breadth
        self._pairs = min(4 * max(breadth, 2), 32)
        self._visibility = Visibility(problem) if problem.is_plain else GeneralVisibility(scaled)
        self.two_sided = two_sided = self._visibility.two_sided
        self._learner = Learner(prior(problem, two_sided))
        self._ant_work = work.ant_work(problem, work.reach_for(problem), two_sided)
        self._one_ant = float(self._ant_work.sum())
        self.best_cost = COST_LIMIT  # the least that ants have reached, with no walker's help
        self.lag_guide: LagGuide | None = None

        room = min(steps.widest(two_sided), (1 << 32 - job_bits(problem.jobs)) - 1)
        if (settings.ants or 1) > room:
            raise InputError(
                f"memory has room for {room:,} ants on this instance, not "
                f"{settings.ants or 1:,}: ask for fewer ants or more memory"
            )
        counted = run.time_limit is None and run.iteration_limit is not None
        self._most = settings.ants or (min(COUNTED_ANTS, room) if counted else room)
        self._ramp = not (counted or settings.ants) or (
            not counted if settings.ramp is None else settings.ramp
        )
        self._scouts = min(self._most, work.NARROW if problem.is_plain else _GENERAL_SCOUTS)
        self.opening_width = min(self._most, work.NARROW) if self._ramp else self._most
        run.parameters |= {"ramp": self._ramp, "ants": settings.ants or self.opening_width}
        turns = max(2 * self._pairs // breadth, 1)
        self.scout_work = _GUIDE_WORK + work.beam_work(self._one_ant, self._scouts, breadth) * turns

    def beam_work(self, ants: float) -> int:
        return _GUIDE_WORK + work.beam_work(self._one_ant, ants, self._breadth)

    def width_for(self, amount: float) -> int:
        ants = _in_even_groups(work.ants_for(amount, self._one_ant, self._breadth))
        return self._allow(max(ants, self.opening_width))

    def width_on_trails(self, ants: float) -> int:
        return self._allow(_in_even_groups(ants)) if self._settings.selection else 1

    def _allow(self, wanted: int) -> int:
        ants = min(wanted, self._most)
        self._run.parameters["ants"] = max(self._run.parameters["ants"], ants)  # the widest so far
        return ants

    def settle(self) -> None:
        """Bring the ranking and the pace of the line up to date with the best order."""
        best = self._run.best_order
        self._visibility.settle_on(best, self._steps.completions(best))

    def beam_search(self, ants: int, rival: GeneralGuide | None = None) -> bool:
        """Send out one beam. False if it was called off.

        `rival` is a guide on the best order's ranks, which leads the beam if it wins a trial.
        """
        self.settle()
        trait_weights = self._learner.settled[None].copy()
        if self._run.iterations:
            trait_weights += _VARIETY * nudges(self._stream(), 1, trait_weights.shape[1:])
        ants = self._budget.opening_width(ants) if self._settings.selection else 1
        while True:
            try:
                guide = self._best_guide(trait_weights, ants)
                guide, width = self._with_rival(guide, rival, ants) if rival else (guide, ants)
                built = self._steps.beam_search(
                    guide, width, self._budget.pace(width, self._ant_work)
                )
                break
            except MemoryError:
                if ants <= work.NARROW:
                    raise
                ants //= 2
                self._budget.narrow(0, ants)
        if built is not None:
            self._offer(built.orders[0])
        return built is not None

    def scout(self) -> bool:
        """Try nudged weights on narrow beams, and learn from their orders."""
        tried = nudges(self._stream(), self._pairs, self._learner.exploring.shape)
        guide = self._guide(self._learner.exploring + np.concatenate([tried, -tried]))
        built = self._try(guide, self._scouts if self._settings.selection else 1)
        if built is None:
            return False
        if self._settings.learning:
            self._learner.learn(tried, built.keys)
        return True

    def _best_guide(self, trait_weights: Floats, ants: int) -> Guide | GeneralGuide:
        """Where there is a choice of guides, a small part of the ants tries each first."""
        few, visibility = _few_of(ants), self._visibility
        if isinstance(visibility, GeneralVisibility) or not self._run.iterations:
            return self._guide(trait_weights)
        if visibility.two_sided:
            # A tight target steers very well if it can be met, and very badly if not.
            variants = np.repeat(trait_weights, len(_AIMS), axis=0)
            variants[:, _MARGIN] *= _AIMS[:, 1:]
            reachable = min((self._run.bound + 1) / max(self._run.best_cost, 1), 1)
            aims = np.maximum(_AIMS[:, :1], reachable)
            guide = visibility.guide(variants, self._reach(), aims)
            trial = self._try(guide, few)
            best = [0 if trial is None else int(np.argmin(trial.keys))]
            return guide._replace(
                weights=guide.weights[best],
                penalties=guide.penalties[best],
                rates=guide.rates[best],
            )
        guide = visibility.guide(trait_weights, self._reach())
        if self.lag_guide is None:
            return guide
        rate = self._problem.objective.flowtime
        priced = with_prices(guide, self.lag_guide, visibility.ranked, visibility.shift, rate)
        by_weights, by_prices = self._try(guide, few), self._try(priced, few)
        if by_weights is None or by_prices is None:
            return guide
        return priced if by_prices.keys[0] < by_weights.keys[0] else guide

    def _with_rival(
        self, guide: Guide | GeneralGuide, rival: GeneralGuide, ants: int
    ) -> tuple[Guide | GeneralGuide, int]:
        """The better guide, and its width. A plain shop's own ants take half the time and room."""
        entries = (guide, ants), (rival, max(ants // (2 if self._problem.is_plain else 1), 1))
        trials = [short_search(self._steps, each, _few_of(n), self._run) for each, n in entries]
        costs = [COST_LIMIT if trial is None else self._offer(trial.orders[0]) for trial in trials]
        return entries[costs[1] < costs[0]]

    def _guide(self, trait_weights: Floats) -> Guide | GeneralGuide:
        return self._visibility.guide(trait_weights, self._reach())

    def _reach(self) -> int:
        reach = work.reach_for(self._problem)
        if self._run.iterations:
            return reach
        offers = self._problem.jobs * len(self._problem.by_machine.ready)  # each job, each copy
        return min(max(_FIRST_BEAM_OPERATIONS // offers, 8), reach)

    def _try(self, guide: Guide | GeneralGuide, ants: int) -> BuiltOrders | None:
        """Search with every beam of the guide, and offer the best order."""
        built = short_search(self._steps, guide, ants, self._run)
        if built is not None:
            self._offer(built.orders[np.argmin(built.keys)])
        return built

    def _offer(self, ranks: Order) -> int:
        order = self._visibility.ranked[ranks]
        cost = cost_of(self._steps, self._problem, order)
        self.best_cost = min(self.best_cost, cost)
        self._run.offer(order, cost)
        return cost

    def _stream(self) -> int:
        return stream(self._run.seed, self._run.iterations)


def _few_of(ants: int) -> int:
    return min(max(ants // _TRIAL_RATIO, work.NARROW), ants)


def _in_even_groups(wanted: float) -> int:
    """Two threads finish a step together only if the groups are even in number."""
    ants = int(min(wanted, 1 << 40))
    return ants if ants < 2 * GROUP else ants // (2 * GROUP) * 2 * GROUP
