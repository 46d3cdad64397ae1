"""How good a result is: beside the orders that need no solver, and beside its own bound."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from gpu_aco._model.result import Planned, Result
from gpu_aco._model.schedule import Measures, Schedule
from gpu_aco._steps.precedence import nearest_allowed
from gpu_aco._steps.problem import Feature

_SMALL_GAP = 0.005  # too small to need explaining
_FEWEST_ITERATIONS = 20  # a shorter search stands still for want of trying
_SETTLED = 0.05  # the most that the second half of a search may gain, as a share of the gap left


class Baseline(NamedTuple):
    key: str
    label: str
    objective: int | float
    measures: Measures


class Gap(Enum):
    """A judgement of what lies between a result and its bound."""

    UNJUDGED = auto()
    MOSTLY_SLACK = auto()
    STILL_CLOSING = auto()


def baselines(result: Planned) -> list[Baseline]:
    """The file's order and earliest due date first, each as far as `first` and `after` allow."""
    shop, problem = result._shop, result._shop._open_problem
    wishes = [("file_order", "the file's order", np.arange(shop.jobs))]
    if problem.due is not None:
        by_date = np.argsort(problem.due, kind="stable")
        wishes.append(("earliest_due_date", "earliest due date first", by_date))
    found = []
    for key, label, wish in wishes:
        schedule = Schedule(shop, tuple(nearest_allowed(problem, wish.astype(np.int32)).tolist()))
        found.append(Baseline(key, label, schedule.value(result._goal), schedule.measures()))
    return found


def judge_gap(result: Result) -> Gap:
    """Slack is likely where the bound is of a loose kind and a full search has come to rest."""
    is_small = result.gap is not None and result.gap < _SMALL_GAP
    # Other searches come to rest far from the optimum, so their rest says nothing.
    is_full = result.algorithm == "colony" and result.parameters.get("local_search", True)
    if is_small or not is_full or result.iterations < _FEWEST_ITERATIONS:
        return Gap.UNJUDGED
    halfway = (result._under_way + result.seconds) / 2
    early = (value for seconds, value, _ in result.history if seconds <= halfway)
    then = min(early, default=result.history[0][1])
    if then - result.objective > _SETTLED * (result.objective - result.lower_bound):
        return Gap.STILL_CLOSING
    is_textbook = result._shop._problem.within(Feature.DUE) and not result._goal.needs_due
    is_tight = is_textbook and result.machines <= 2
    return Gap.UNJUDGED if is_tight or result.gap is None else Gap.MOSTLY_SLACK
