"""From an earlier plan to an order of today's jobs, from which a search can start."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gpu_aco._api.inputs import OrderLike, breach_in, listing_of, match_order
from gpu_aco._base.checks import require_count
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import counted, listing, quoted
from gpu_aco._model.instance import Instance
from gpu_aco._model.objective import pose
from gpu_aco._model.sequences import listed_operations, sequences
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.plan import Plan
from gpu_aco._steps.precedence import first_breach, nearest_allowed
from gpu_aco._steps.problem import Order, Problem
from gpu_aco.cpu_reference import schedule
from gpu_aco.cpu_reference.plan import of_sequences

_MOST_NAMED = 30


class Start(NamedTuple):
    shop: Instance  # with the frozen jobs as its `first`
    order: Order | None = None
    frozen: int = 0
    plan: Plan | None = None  # with overtaking, where each machine has a sequence


def starting_from(
    shop: Instance,
    goal: Objective,
    initial: OrderLike | None,
    freeze: int,
    say: Callable[[str], None],
) -> Start:
    """Drop the jobs that are gone, put in the new ones, and keep `freeze` jobs at the front."""
    freeze = require_count("freeze", freeze, 0, (1 << 31) - 1)
    if initial is None:
        if freeze:
            raise InputError("freeze keeps the first jobs of an earlier plan: give it as --initial")
        return Start(shop)
    kept, new = matched(shop, initial, say)
    if freeze > len(kept):
        say(f"the initial order has {counted(len(kept), 'job')} left, and all are frozen")
    frozen = kept[:freeze]
    shop = _with_frozen(shop, frozen)
    problem = pose(shop, goal)
    orders = [nearest_allowed(problem, wish) for wish in _with_new_jobs(problem, kept, new)]
    order = min(orders, key=lambda each: schedule.cost(problem, each)) if new else orders[0]
    if order[np.isin(order, kept)].tolist() != kept:
        say(f"the initial order was mended: it has {breach_in(shop, kept + new)}")
    if not (shop.overtaking and (rows := listing_of(initial, shop))):
        return Start(shop, order, len(frozen))
    if frozen:
        say("frozen jobs go first at every stage; --from and --now keep a plan as it is")
    turn, copy = sequences(shop, listed_operations(shop, rows, strict=False), order.tolist())
    return Start(shop, order, len(frozen), of_sequences(problem, turn, copy))


def matched(
    shop: Instance, earlier: OrderLike, say: Callable[[str], None]
) -> tuple[list[int], list[int]]:
    """The shop's jobs that an earlier order has, in that order, and those that it lacks."""
    kept, gone = match_order(shop, earlier, strict=False)
    new = sorted(set(range(shop.jobs)).difference(kept))
    for what, names in (
        ("no longer listed, so taken as finished", gone),
        ("new since the earlier plan", [shop.job_names[job] for job in new]),
    ):
        if names:
            say(f"{counted(len(names), 'job')} {what}: {listing(names, _MOST_NAMED)}")
    return kept, new


def _with_frozen(shop: Instance, frozen: list[int]) -> Instance:
    if breach := first_breach(shop._problem, frozen):
        job, other = (quoted(shop.job_names[job]) for job in breach)
        raise InputError(
            f"freezing {counted(len(frozen), 'job')} keeps {job} ahead of {other}, which has to "
            f"come earlier; freeze {frozen.index(breach[0])} at most"
        )
    return shop.replace(first=frozen) if len(frozen) > len(shop._problem.first) else shop


def _with_new_jobs(problem: Problem, kept: list[int], new: list[int]) -> Iterator[Order]:
    """The new jobs at the end, and then where each dispatching rule would rank them."""
    yield np.array(kept + new, np.int32)
    if not new:
        return
    work = problem.times.sum(axis=1, dtype=float)
    per_weight = work if problem.weights is None else work / np.maximum(problem.weights, 1e-9)
    for rule in (per_weight, problem.due, problem.release):
        if rule is not None:
            ranked = np.array(new)[np.argsort(rule[new], kind="stable")]
            places = np.searchsorted(np.sort(rule[kept]), rule[ranked], side="right")
            yield np.insert(np.array(kept, np.int32), places, ranked)
