"""Effort goes to what has lately paid. The methods here only report scripted results."""

import itertools
import math

import numpy as np
import pytest

from gpu_aco._base.clock import Clock
from gpu_aco._search.colony.scheduler import Effort, Method, Scheduler, Turn
from gpu_aco._search.run import Run

FIRST_ROUND, ALL_WORK = 10**7, 4 * 10**9  # four rounds, and then the last


class Scripted(Method):
    hope, least_work = 0.6, 1000

    def __init__(self, *costs, refines=False, least_work=1000):
        """Costs of successive turns, the last one repeated. One that refines gives its gains."""
        self.costs = itertools.chain(costs, itertools.repeat(costs[-1]))
        self.refines, self.least_work, self.last_work, self.turns = refines, least_work, 0, 0

    def turn(self, turn):
        work, cost = turn.take("any", 1).left, next(self.costs)
        self.reached = self.run.best_cost - cost if self.refines else cost
        self.run.offer([0], self.reached)
        self.last_work, self.turns = self.last_work + work * turn.is_last, self.turns + 1
        yield "any", math.ceil(work)


class FixedBudget:
    spent = 0

    def note(self, kind, seconds, work):
        self.spent += work

    def left(self, kind):
        return ALL_WORK - self.spent


def last_shares(*methods):
    run = Run(1, Clock(), None, None, 0, None, np.zeros(1, np.int32), 10**7)
    budget = FixedBudget()
    for method in methods:
        method.run = run
    for _ in Scheduler(methods, run, budget, None).iterations(iter([("any", 1)]), FIRST_ROUND):
        run.iterations += 1
        if budget.spent >= ALL_WORK:
            break
    assert budget.spent == pytest.approx(ALL_WORK, abs=10)
    return [method.last_work / sum(each.last_work for each in methods) for method in methods]


def falling(end, step):
    """It has reached `end` when the last round is planned, after a trial and four turns."""
    return Scripted(*(end + step * left for left in range(4, -1, -1)))


@pytest.mark.parametrize("way", [1, -1])
def test_the_leader_gets_the_last_round_wherever_it_is_listed(way):
    methods = [falling(100_000, 100), falling(102_000, 100)]
    assert last_shares(*methods[::way])[::way] == [1, 0]


def test_equals_share_evenly_what_is_not_kept_for_the_leader():
    assert last_shares(falling(100_000, 100), falling(100_000, 100)) == pytest.approx([0.7, 0.3])


def test_a_method_that_is_catching_up_fast_overtakes_a_leader_that_has_stalled():
    stalled, rising = last_shares(falling(100_000, 0), falling(100_100, 1000))
    assert rising > stalled


def test_gains_far_behind_the_best_order_earn_nothing():
    assert last_shares(falling(100_000, 100), falling(130_000, 20_000)) == [1, 0]


@pytest.mark.parametrize(("gain", "share"), [(0, 0), (5000, 0.55)])
def test_a_method_that_refines_is_credited_with_its_own_gains_alone(gain, share):
    assert last_shares(falling(100_000, 500), Scripted(gain, refines=True))[1] == pytest.approx(
        share, abs=0.06
    )


@pytest.mark.parametrize(("least_work", "is_tried"), [(ALL_WORK / 20, True), (ALL_WORK / 2, False)])
def test_a_costly_method_is_tried_only_if_most_of_the_time_would_be_left(least_work, is_tried):
    costly = Scripted(90_000, least_work=least_work)
    assert last_shares(falling(100_000, 100), costly)[1] == is_tried == bool(costly.turns)


def test_a_head_start_is_kept_however_far_behind():
    slow = falling(130_000, 100)
    slow.head_start = 0.6
    assert last_shares(falling(100_000, 100), slow) == pytest.approx([0.4, 0.6])


def test_the_last_task_of_a_run_follows_the_clock():
    readings = iter([1000, 800, 300])
    turn = Turn(1000, work_left=lambda kind: next(readings), checks=[0.0])
    first, second = turn.take("any", 0.25), turn.take("any", 0.75)
    assert (first.left, second.left) == (250, 800)
    for effort in (first, second, first, second):
        effort.spend(100)
    assert (first.left, second.left) == (50, 200)


def test_progress_reaches_one_with_the_work():
    effort, seen = Effort(400), []
    while effort.left > 0:
        effort.spend(100)
        seen.append(effort.progress)
    assert seen == pytest.approx([0.25, 0.5, 0.75, 1])
