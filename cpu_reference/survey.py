"""Asks of each order what a delay would cost, and what any other job would cost in each place."""

import numpy as np

from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco._steps.survey import PRICE_BITS, SHARE_BITS, Survey, Surveyed
from gpu_aco.cpu_reference.line import Line
from gpu_aco.cpu_reference.lines import Lines
from gpu_aco.cpu_reference.scaled import charge


class SurveySteps:
    xp = np

    def __init__(self, problem: Problem) -> None:
        """A survey carries all that is needed."""

    def survey(self, survey: Survey) -> Surveyed:
        rows = [_survey_one(survey, order) for order in survey.orders]
        return Surveyed(*map(np.array, zip(*rows, strict=True)))


def _survey_one(survey: Survey, order: Order) -> tuple[Whole, Whole, Whole]:
    problem, everyone = survey.scaled.problem, np.arange(len(order))
    lines, ends = [Lines.of(problem, [Line(problem)])], []
    for job in order.tolist():
        lines.append(lines[-1].take(np.array([0])))
        ends.append(int(lines[-1].place(np.array([job]))[0][0]))
    wastes, charges = [], []
    for spot, prices in zip(survey.spots, survey.prices, strict=True):
        tried_ends, wasted = lines[spot].take(0 * everyone).place(everyone)
        wastes.append(wasted @ prices >> PRICE_BITS)
        charges.append(charge(survey.scaled, everyone, tried_ends))
    return _slopes(survey, order, lines, ends), np.array(wastes), np.array(charges)


def _slopes(survey: Survey, order: Order, lines: list[Lines], ends: list[int]) -> Whole:
    """From the back: a delay costs what it adds to the next job, and what it passes on.

    Machines are delayed cumulatively, so that two paths that tie are not both charged. No delay
    counts for more than it began as, or one that ran into a break would swamp the rest.
    """
    scaled, problem, delay = survey.scaled, survey.scaled.problem, 1 << survey.delay_bits
    machines = np.arange(problem.machines)
    copies = np.ones_like(machines) if problem.copies is None else problem.copies
    turns = machines[::-1] if survey.from_the_back else machines
    latest = len(ends) - 1 - int(np.argmax(ends[::-1]))
    slopes = np.zeros((len(order), problem.machines), np.int64)
    for position in range(len(order) - 1, 0, -1):
        jobs, end = np.full_like(machines, order[position]), np.full_like(machines, ends[position])
        delayed = lines[position].take(0 * machines)
        delayed.free[:] += delay * (turns.repeat(copies) <= machines[:, None])
        later = (delayed.place(jobs)[0] - end).clip(0, delay)
        moved = delayed.free - lines[position + 1].free
        passed_on = np.add.reduceat(moved, copies.cumsum() - copies, axis=1).clip(0, delay * copies)
        own = charge(scaled, jobs, end + later) - charge(scaled, jobs, end)
        own += scaled.charges.span * later * (position == latest)
        costs = np.maximum.accumulate(
            np.append(0, (own << PRICE_BITS) + passed_on @ slopes[position])
        )
        shares = (1 << SHARE_BITS) // copies
        slopes[position - 1] = (np.diff(costs)[turns] >> survey.delay_bits) * shares >> SHARE_BITS
    return slopes
