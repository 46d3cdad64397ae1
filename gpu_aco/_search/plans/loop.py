"""The search for plans from start to finish."""

import itertools
from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import partial

import numpy as np

from gpu_aco._search.backends import Backend
from gpu_aco._search.colony.dispatching import first_orders
from gpu_aco._search.colony.settings import Settings
from gpu_aco._search.colony.work import Breadth
from gpu_aco._search.plans import walkers
from gpu_aco._search.plans.annealing import Annealing, Start
from gpu_aco._search.plans.colony_start import colony_order, values_orders
from gpu_aco._search.plans.effort import Effort
from gpu_aco._search.plans.settings import PlanSettings
from gpu_aco._search.plans.tuning import Tuner
from gpu_aco._search.run import Run
from gpu_aco._steps.dispatch import PlanWalkers
from gpu_aco._steps.precedence import first_breach
from gpu_aco._steps.problem import Order, Problem

_MOST_LISTED = 8  # jobs whose every order is tried
_CELLS_A_LIST = 1 << 18  # of the walkers that are valued at once
# Above so many jobs the colony's order pays: where it knows the shop, and a shop near it.
_COLONY_JOBS, _NEAR_COLONY_JOBS = 25, 250
_MOST_PLANS = 16  # from which sequences are annealed
_WARM = 0.4  # the heat for an order that is good already
# Rules to start with, as the numbers of their choices: by priority, and first come first served.
_BY_PRIORITY, _BY_ARRIVAL = (4, 4, 4, 4), (4, 0, 0, 0)


def suits(problem: Problem) -> bool:
    return problem.overtaking or problem.then is not None or not values_orders(problem)


def search(problem: Problem, colony: Settings, backend: Backend, run: Run) -> None:
    settings = PlanSettings.of(colony.plans)
    breadth = Breadth((colony.wide and colony.breadth) or backend.threads, colony.wide)
    effort = Effort(problem, settings, breadth, run)
    if effort.is_over:
        return
    with ExitStack() as stack:
        shops = problem, walkers.reversed_shop(problem) if settings.reverse else None
        make = backend.load("plans").PlanSteps
        steps = [stack.enter_context(closing(make(x, backend.threads))) for x in shops if x]
        annealing = Annealing(problem, settings, steps, effort, run)
        free = problem.jobs - len(problem.first)
        if free <= _MOST_LISTED and colony.proofs and not walkers.choose_machines(problem):
            _try_every_order(annealing)
        elif free:
            _improve(annealing, partial(colony_order, problem, colony, backend, run, effort))
    if run.iteration_limit is not None and run.stop_reason() is None:
        run.iterations = run.iteration_limit


def _try_every_order(annealing: Annealing) -> None:
    problem, run = annealing.problem, annealing.run
    rest = [job for job in range(problem.jobs) if job not in problem.first]
    orders = ((*problem.first, *tail) for tail in itertools.permutations(rest))
    allowed = (order for order in orders if not first_breach(problem, order))
    while some := list(itertools.islice(allowed, max(_CELLS_A_LIST // problem.times.size, 1))):
        if not annealing.value(Start(walkers.of_orders(problem, np.array(some)))):
            return
    run.tie_bound = run.best_tie
    run.prove(run.best_cost)


def _improve(annealing: Annealing, ask_colony: partial[Order]) -> None:
    problem, settings, run = annealing.problem, annealing.settings, annealing.run
    keep_close = problem.pinned is not None or problem.usual_copy is not None
    keep_close = keep_close if settings.keep_close is None else settings.keep_close
    rest = 1 - settings.tie_share if problem.then else 1
    found = None
    if not (keep_close and run.start_order is not None):
        found = _choose_start(annealing, ask_colony)
        found = annealing.cool(found, rest * settings.order_share if problem.overtaking else rest)
        if problem.overtaking:
            rest = 1 - (1 - rest) / (1 - rest * settings.order_share)
    if problem.overtaking or found is None:
        annealing.cool(_from_best(annealing, found), rest)
    if problem.then:
        if (
            problem.overtaking
            and found
            and not found.is_reversed
            and found.cost[0] <= run.best_cost
        ):
            annealing.cool(
                found._replace(walkers=found.walkers.take([0]), heat=1), settings.order_share, True
            )
        annealing.cool(_from_best(annealing, None)._replace(heat=1), 1, for_tie=True)


def _choose_start(annealing: Annealing, ask_colony: partial[Order]) -> Start:
    """The best of a short cooling from each start."""
    problem, settings, run = annealing.problem, annealing.settings, annealing.run
    is_known, good = values_orders(problem), run.start_order
    least_jobs = _COLONY_JOBS * problem.overtaking if is_known else _NEAR_COLONY_JOBS
    asks = problem.jobs > least_jobs and settings.colony_share > 0 and problem.pinned is None
    if asks:
        good = ask_colony(settings.colony_share, good)
    colony_cost, starts = run.best_cost, list(_starts(annealing, good))
    for turn, start in enumerate(starts if len(starts) > 1 else ()):
        share = settings.trial_share / (len(starts) - settings.trial_share * turn)
        starts[turn] = annealing.cool(start, share)
    fresh = [start.cost[0] for start in starts if start.heat == 1]
    if asks and is_known and min(fresh) > colony_cost > run.bound and not annealing.effort.is_over:
        again = walkers.of_orders(problem, ask_colony(settings.second_colony_share, good)[None])
        starts += filter(None, [annealing.value(Start(again, heat=_WARM))])
    return min(starts, key=lambda start: start.cost)


def _starts(annealing: Annealing, good: Order | None) -> Iterator[Start]:
    problem = annealing.problem
    tuner = Tuner(problem, annealing.settings, 1)
    rules = [tuner.rules(*_BY_PRIORITY)]
    if problem.overtaking and problem.copies is not None and problem.objective.makespan:
        rules = [tuner.rules(*_BY_ARRIVAL)]
    for rule in rules:
        for is_reversed in range(len(annealing.steps)):
            orders = np.array(first_orders(problem))
            plain = Start(
                walkers.of_orders(problem, orders, rule, problem.usual_copy),
                is_reversed=bool(is_reversed),
            )
            yield annealing.value(plain) or plain
    if good is not None:
        both = [
            walkers.of_orders(problem, good[None], rule, problem.usual_copy)
            for rule in (0, rules[0])
        ]
        start = Start(PlanWalkers(*map(np.concatenate, zip(*both, strict=True))), heat=_WARM)
        yield annealing.value(start) or start


def _from_best(annealing: Annealing, found: Start | None) -> Start:
    """The run's best plan; and with overtaking, those of the next best walkers."""
    problem, run = annealing.problem, annealing.run
    best = Start(
        walkers.of_orders(problem, run.best_order[None], copy=run.best_plan and run.best_plan.copy),
        heat=_WARM,
    )
    if not problem.overtaking or annealing.effort.is_over:
        return best
    if run.best_plan is None:
        held = [annealing.as_sequences(best)]
    else:
        held = [walkers.of_plan(problem, run.best_plan)]
    others = range(1, min(len(found.walkers.rules), _MOST_PLANS)) if found else ()
    held += [annealing.as_sequences(found, index) for index in others if found]
    return Start(PlanWalkers(*map(np.concatenate, zip(*held, strict=True))), by_sequence=True)
