"""Beam search by weights: one wide beam finds an order, and many narrow ones try other weights."""

import numpy as np

from gpu_aco._base.errors import InputError
from gpu_aco._search.colony import work
from gpu_aco._search.colony.budget import Budget
from gpu_aco._search.colony.general_visibility import GeneralVisibility
from gpu_aco._search.colony.learning import Learner, nudges
from gpu_aco._search.colony.priors import prior
from gpu_aco._search.colony.settings import COUNTED_ANTS, Settings
from gpu_aco._search.colony.step_calls import cost_of, short_search
from gpu_aco._search.colony.trait_weights import TRAITS, Floats
from gpu_aco._search.colony.tuning import BEAM
from gpu_aco._search.colony.visibility import Visibility
from gpu_aco._search.run import Run
from gpu_aco._steps.charges import Scaled
from gpu_aco._steps.colony import Steps
from gpu_aco._steps.general_guide import GeneralGuide
from gpu_aco._steps.guide import GROUP, BuiltOrders, Guide, job_bits
from gpu_aco._steps.problem import COST_LIMIT, Order, Problem
from gpu_aco.cpu_reference.draws import stream

_MARGIN = TRAITS.index("flow")
_GUIDE_WORK = 1_500_000  # to build a guide from the weights
_AIMS = np.array(BEAM.targets)


class WeightedSearch:
    def __init__(
        self,
        problem: Problem,
        scaled: Scaled,
        settings: Settings,
        steps: Steps,
        run: Run,
        budget: Budget,
        breadth: work.Breadth,
    ) -> None:
        self._problem, self._settings, self._steps = problem, settings, steps
        self._run, self._budget, self._breadth = run, budget, breadth
        self._pairs = min(4 * max(breadth.walkers, 2), 32)
        self._visibility = Visibility(problem) if problem.is_plain else GeneralVisibility(scaled)
        self.two_sided = two_sided = self._visibility.two_sided
        self._learner = Learner(prior(problem, two_sided))
        self._ant_work = work.ant_work(problem, work.reach_for(problem), two_sided)
        self._one_ant = float(self._ant_work.sum())
        self.latest = run.best_order, run.best_cost  # the best order of the latest search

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
        self._scouts = min(self._most, work.NARROW if problem.is_plain else BEAM.scout_ants)
        self.opening_width = min(self._most, work.NARROW) if self._ramp else self._most
        run.parameters |= {"ramp": self._ramp, "ants": settings.ants or self.opening_width}
        turns = max(2 * self._pairs // breadth.walkers, 1)
        self.scout_work = _GUIDE_WORK + breadth.beam_work(self._one_ant, self._scouts) * turns

    def beam_work(self, ants: float) -> int:
        return _GUIDE_WORK + self._breadth.beam_work(self._one_ant, ants)

    def width_for(self, amount: float) -> int:
        ants = _in_even_groups(self._breadth.ants_for(amount, self._one_ant))
        return self._allow(max(ants, self.opening_width))

    def width_on_trails(self, ants: float) -> int:
        return self._allow(_in_even_groups(ants)) if self._settings.selection else 1

    def _allow(self, wanted: int) -> int:
        ants = min(wanted, self._most)
        self._run.parameters["ants"] = max(self._run.parameters["ants"], ants)  # the widest so far
        return ants

    def settle(self) -> None:
        """Number the jobs by the best order, and take its times."""
        best = self._run.best_order
        self._visibility.settle_on(best, self._steps.completions(best))

    def beam_search(self, ants: int) -> bool:
        """Search with one beam. False if it was called off."""
        self.settle()
        self.latest = self._run.best_order, COST_LIMIT
        trait_weights = self._learner.settled[None].copy()
        if self._run.iterations:
            trait_weights += BEAM.variety * nudges(self._stream(), 1, trait_weights.shape[1:])
        ants = self._budget.opening_width(ants) if self._settings.selection else 1
        while True:
            try:
                if (guide := self._best_guide(trait_weights, ants)) is None:
                    return False
                built = self._steps.beam_search(
                    guide, ants, self._budget.pace(ants, self._ant_work)
                )
                break
            except MemoryError:
                if ants <= work.NARROW:
                    raise
                ants //= 2
                self._budget.narrow(0, ants)
        if built is not None:  # only now, so that the count of iterations decides the order
            self._keep(built.orders[0])
            self._run.offer(*self.latest)
        return built is not None

    def scout(self) -> bool:
        """Try nudged weights on narrow beams, and learn from their orders."""
        tried = nudges(self._stream(), self._pairs, self._learner.exploring.shape)
        guide = self._guide(self._learner.exploring + np.concatenate([tried, -tried]))
        built = self._try(guide, self._scouts if self._settings.selection else 1)
        if built is None:
            return False
        self._run.offer(*self.latest)
        self._learner.learn(tried, built.keys)
        return True

    def _best_guide(self, trait_weights: Floats, ants: int) -> Guide | GeneralGuide | None:
        """A few ants try several targets first, since a tight one steers well only if it is met."""
        visibility, run = self._visibility, self._run
        if not (isinstance(visibility, Visibility) and visibility.two_sided and run.iterations):
            return self._guide(trait_weights)
        variants = np.repeat(trait_weights, len(_AIMS), axis=0)
        variants[:, _MARGIN] *= _AIMS[:, 1:]
        aims = np.maximum(_AIMS[:, :1], min((run.bound + 1) / max(run.best_cost, 1), 1))
        trial = self._try(visibility.guide(variants, self._reach(), aims), _few_of(ants))
        if trial is None:
            return None
        best = [int(np.argmin(trial.keys))]
        return visibility.guide(variants[best], self._reach(), aims[best])

    def _guide(self, trait_weights: Floats) -> Guide | GeneralGuide:
        return self._visibility.guide(trait_weights, self._reach())

    def _reach(self) -> int:
        reach = work.reach_for(self._problem)
        if self._run.iterations:
            return reach
        offers = self._problem.jobs * len(self._problem.by_machine.ready)  # each job, each copy
        return min(max(BEAM.first_operations // offers, 8), reach)

    def _try(self, guide: Guide | GeneralGuide, ants: int) -> BuiltOrders | None:
        """Search with every beam of the guide, and keep the best order."""
        built = short_search(self._steps, guide, ants, self._run)
        if built is not None:
            self._keep(built.orders[np.argmin(built.keys)])
        return built

    def _keep(self, ranks: Order) -> None:
        order = self._visibility.ranked[ranks]
        cost = cost_of(self._steps, self._problem, order)
        if cost < self.latest[1]:
            self.latest = order, cost

    def _stream(self) -> int:
        return stream(self._run.seed, self._run.iterations)


def _few_of(ants: int) -> int:
    return min(max(ants // BEAM.trial_ratio, work.NARROW), ants)


def _in_even_groups(wanted: float) -> int:
    """Two threads finish a step together only if the groups are even in number."""
    ants = int(min(wanted, 1 << 40))
    return ants if ants < 2 * GROUP else ants // (2 * GROUP) * 2 * GROUP
