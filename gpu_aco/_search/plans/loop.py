"""The search for plans from start to finish."""

from contextlib import ExitStack, closing
from functools import partial

import numpy as np

from gpu_aco._base.clock import loading
from gpu_aco._search.backends import Backend
from gpu_aco._search.colony.dispatching import first_orders
from gpu_aco._search.colony.settings import Settings
from gpu_aco._search.colony.work import Breadth
from gpu_aco._search.plans import walkers
from gpu_aco._search.plans.annealing import Annealing, Start
from gpu_aco._search.plans.colony_start import colony_order, values_orders
from gpu_aco._search.plans.effort import Effort
from gpu_aco._search.plans.every_order import every_order
from gpu_aco._search.plans.settings import PlanSettings
from gpu_aco._search.run import Run
from gpu_aco._steps.dispatch import PlanWalkers, Steps
from gpu_aco._steps.problem import Order, Problem

_MOST_LISTED = 8  # jobs whose every order is tried
_SMALL = 25  # jobs, up to which the walkers need no order from the colony
_NEAR_COLONY_JOBS = 250  # likewise, where the colony knows only a shop near this one
_MOST_PLANS = 16  # from which sequences are annealed
_WARM = 0.4  # the heat for an order that is good already


def suits(problem: Problem) -> bool:
    return problem.overtaking or problem.then is not None or not values_orders(problem)


def search(problem: Problem, colony: Settings, backend: Backend, run: Run) -> None:
    settings = PlanSettings.of(colony.plans)
    breadth = Breadth(colony.breadth or backend.threads, colony.wide)
    effort = Effort(problem, settings, breadth, run)
    if run.stop_reason():
        return
    run.iterations = 1  # a replay of none would not search
    with ExitStack() as stack:
        shops = problem, walkers.reversed_shop(problem) if settings.reverse else None
        with loading():
            make = backend.load("plans").PlanSteps
            steps = [stack.enter_context(closing(make(x, backend.threads))) for x in shops if x]
        annealing = Annealing(problem, settings, steps, effort, run)
        free = problem.jobs - len(problem.first)
        if free <= _MOST_LISTED and colony.proofs and not walkers.choose_machines(problem):
            _try_every_order(problem, steps[0], run)
        elif free:
            _improve(annealing, partial(colony_order, problem, colony, backend, run, effort))
    if run.iteration_limit is not None and run.stop_reason() is None:
        run.iterations = run.iteration_limit


def _try_every_order(problem: Problem, steps: Steps, run: Run) -> None:
    for orders, costs in every_order(problem, steps, run.must_stop_now):
        best = np.lexsort(costs.T[::-1])[0]
        run.offer(orders[best], costs[best, 0], tie=costs[best, 1])
    if not run.must_stop_now():
        run.tie_bound = run.best_tie
        run.prove(run.best_cost)


def _improve(annealing: Annealing, ask_colony: partial[Order]) -> None:
    problem, settings = annealing.problem, annealing.settings
    tie_share = settings.tie_share if problem.then else 0
    if values_orders(problem) and not problem.overtaking:  # only `then` is beyond the colony
        ask_colony(1 - tie_share, annealing.run.initial)
    elif not problem.overtaking:
        annealing.cool(_best_start(annealing, ask_colony), 1 - tie_share)
    else:
        found, share = _best_start(annealing, ask_colony), 0.0
        if not found.by_sequence:
            share = (1 - tie_share) * _order_share(annealing)
            found = annealing.cool(found, share)
        annealing.cool(_best_plans(annealing, found), 1 - tie_share / (1 - share))
        if problem.then and not found.is_reversed and found.cost[0] <= annealing.run.best_cost:
            alone = found._replace(walkers=found.walkers.take([0]), heat=1)
            annealing.cool(alone, settings.order_share, for_tie=True)
    if problem.then:
        annealing.cool(_best_plans(annealing)._replace(heat=1), 1, for_tie=True)


def _order_share(annealing: Annealing) -> float:
    """Dispatching gains little on a small shop, or on a line of single machines."""
    problem = annealing.problem
    is_line = problem.copies is None and problem.skips is None and problem.waits is None
    is_short = is_line or problem.jobs <= _SMALL
    return annealing.settings.order_share / (4 if is_short else 1)


def _best_start(annealing: Annealing, ask_colony: partial[Order]) -> Start:
    """The best of a short cooling from each start."""
    problem, settings, run = annealing.problem, annealing.settings, annealing.run
    is_known, good = values_orders(problem), run.initial
    starts = [_best_plans(annealing)] if run.initial_plan else []
    least_jobs = _SMALL if is_known else _NEAR_COLONY_JOBS
    asks = problem.jobs > least_jobs and settings.colony_share > 0 and problem.pinned is None
    good = ask_colony(settings.colony_share, good) if asks else good
    colony_cost, rules = run.best_cost, annealing.tuner.first_rules()
    orders = np.array(first_orders(problem) + walkers.urgent_orders(problem))
    plain = walkers.of_orders(problem, orders, rules, problem.usual_copy)
    starts += [Start(plain, is_reversed=turn > 0) for turn in range(len(annealing.steps))]
    if good is not None:  # as it is, and dispatched
        both = np.array([good, good]), np.array([0 * rules, rules])
        starts.append(Start(walkers.of_orders(problem, *both, problem.usual_copy), heat=_WARM))
    starts = [annealing.value(start) or start for start in starts]
    for turn, start in enumerate(starts if len(starts) > 1 else ()):
        share = settings.trial_share / (len(starts) - settings.trial_share * turn)
        starts[turn] = annealing.cool(start, share)
    if asks and is_known and run.best_cost > max(0.99 * colony_cost, run.bound):
        ask_colony(settings.second_colony_share, good)
        return _best_plans(annealing)
    return min(starts, key=lambda start: start.cost)


def _best_plans(annealing: Annealing, found: Start | None = None) -> Start:
    """The run's best plan; and with overtaking, those of the next best walkers."""
    problem, run = annealing.problem, annealing.run
    copy = run.best_plan and run.best_plan.copy
    best = Start(walkers.of_orders(problem, run.best_order[None], copy=copy), heat=_WARM)
    if not problem.overtaking or annealing.effort.is_over:
        return best
    held = [
        walkers.of_plan(problem, run.best_plan) if run.best_plan else annealing.as_sequences(best)
    ]
    if found:
        others = range(1, min(len(found.walkers.rules), _MOST_PLANS))
        held += [annealing.as_sequences(found, index) for index in others]
    return Start(PlanWalkers(*map(np.concatenate, zip(*held, strict=True))), by_sequence=True)
