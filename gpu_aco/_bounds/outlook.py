"""The tables from which the search over job sets bounds a prefix and compares it with others."""

import numpy as np

from gpu_aco._bounds.blend import Blend
from gpu_aco._bounds.cheap import due_dates_of, weights_of
from gpu_aco._bounds.links import links_among
from gpu_aco._bounds.one_machine import by_ratio
from gpu_aco._bounds.relaxed import Relaxed, relax
from gpu_aco._bounds.scope import Scope
from gpu_aco._steps.problem import COST_LIMIT, NOTHING_MOUNTED, Feature, Problem, Whole
from gpu_aco.cpu_reference import schedule
from gpu_aco.cpu_reference.line import Line
from gpu_aco.kernels import layout as header
from gpu_aco.kernels.cpu.set_bounds import STATE, LagGuide, Outlook
from gpu_aco.kernels.cpu.set_layers import MOST_RIVALS, Layer, Rivals

# With no more than these, the machines' queues say more than each job on its own.
_QUEUED = Feature.WEIGHTS | Feature.READY | Feature.AFTER | Feature.FIRST | Feature.SETUPS
_QUEUED |= Feature.BLOCKING | Feature.NO_WAIT
_LINE = _QUEUED | Feature.DUE | Feature.RELEASE
# With no more than these, every machine takes every job, one at a time and in the order itself.
IN_ORDER = _LINE | Feature.BREAKS
# With no more than these, a machine that is free earlier never makes a job later.
_MONOTONE = IN_ORDER | Feature.SKIPS
# Within this, a delay on a machine delays no job by more, and costs at most a fixed rate.
_LINEAR = Scope(_LINE | Feature.SKIPS, ("flowtime", "makespan", "tardiness", "max_tardiness"))
# With no more than these, no job starts on a machine before it has come from the one before.
_TIGHT = schedule.TEXTBOOK_TIMING | Feature.RELEASE | Feature.READY | Feature.BREAKS
_SHARE_BITS = 8
_WINDOWS = (3, 6)  # of neighbouring machines


def outlook_of(problem: Problem, number: np.dtype) -> Outlook:
    shop, goal = relax(problem), problem.objective
    weights, due = weights_of(problem)[shop.jobs], due_dates_of(problem)[shop.jobs]
    release = 0 * due if problem.release is None else problem.release[shop.jobs]
    needs, (earlier, later) = 0 * due, links_among(problem, shop.jobs).T
    np.bitwise_or.at(needs, later, 1 << earlier)
    # A copy that holds no product yet needs no setup, and after one job that takes copies or skips.
    owed = shop.setups * problem.within(IN_ORDER)
    work, times = (np.where(shop.visits, x, -1) for x in (shop.times + owed, shop.times))
    urgent = np.argsort(due[:, None] - shop.tails, axis=0, kind="stable")
    room = COST_LIMIT // (problem.worst_totals.flowtime + 1)
    share_bits = min(_SHARE_BITS, max(room.bit_length() - 2, 0))
    shares = _shares(shop, weights, 1 << share_bits, bool(goal.flowtime or goal.tardiness))
    blends = np.zeros((3, len(shares), len(due)), np.int64)
    for blend, row in enumerate(shares[:, 2:]):
        queued = work @ row // max(np.compress(row, shop.copies))
        ranked = by_ratio(queued, weights)
        blends[:, blend] = ranked, queued[ranked], (shop.tails @ row)[ranked]
    rates = goal.flowtime, goal.makespan, goal.tardiness, goal.late_jobs, goal.max_tardiness
    flags = not problem.within(_QUEUED), problem.within(_TIGHT), problem.within(_MONOTONE)
    constant = goal.makespan * int(problem.times[:, 0].sum())
    return Outlook(
        numbers=np.array([*rates, share_bits, *flags, constant], np.int64),
        jobs=np.column_stack([weights, due, release, needs, shop.jobs]),
        machines=np.array([work.T, shop.tails.T, times.T, urgent.T], order="C"),
        blends=blends,
        shares=shares,
        guide=LagGuide(0 * due, np.zeros((0, 0), np.int64), 1, 1),
        paths=np.zeros((0, 0), number),
    )


def _shares(shop: Relaxed, weights: Whole, whole: int, wanted: bool) -> Whole:
    """Outlook.shares: the best blend, even ones of a few neighbours, then single machines."""
    machines, line = shop.times.shape[1], shop.in_line
    groups = [line[k : k + size] for size in _WINDOWS for k in range(len(line) - size + 1)]
    groups += [[i] for i in range(machines) if shop.visits[:, i].all()]
    blends = [(group, np.full(len(group), 1 / len(group))) for group in groups if wanted]
    if wanted and len(line) > 1:
        blends.insert(0, (line, Blend.of(shop, weights).best_shares()))
    table = np.zeros((len(blends), 2 + machines), np.int64)
    for row, (group, shares) in zip(table, blends, strict=True):
        parts = (shares * whole).astype(np.int64)
        parts[np.argmax(shares)] += whole - parts.sum()
        row[:2], row[2:][group] = (group[0], group[-1] + 1), parts
    return table


def rivals_of(problem: Problem, layout: Whole, number: np.dtype) -> Rivals:
    goal, slots = problem.objective, layout[header.SLOTS]
    times = [cell for cell, rate in enumerate((goal.makespan, goal.max_tardiness)) if rate]
    times += range(STATE, STATE + slots)
    held = list(range(STATE + slots, STATE + layout[header.CURSOR_ROW]))
    # Where a delay has no price, as at a break or with late jobs, no saving can make up for it.
    sign = int(not _LINEAR.covers(problem) or _highest_mark(problem) >= 2**63)
    signs = [sign] * len(times) + [1] * len(held) + [-1] * len(held)
    cells = np.array(times + held + held, np.int64)
    marks = np.empty((len(cells) + 1, MOST_RIVALS + 16), number)
    return Rivals(cells, np.array(signs, np.int64), marks, np.empty(len(marks), number))


def first_layer(problem: Problem, layout: Whole) -> Layer:
    """The frozen jobs, as the one prefix of the empty set."""
    line, state = Line(problem), header.start_state(layout).copy()
    ends = [line.place(job)[-1].end for job in problem.first]
    cost, highest = 0, [0, 0]
    if ends:
        totals = schedule.totals(problem, problem.first, ends)
        cost = problem.objective.cost(totals._replace(makespan=0, max_tardiness=0))
        highest, slots = [totals.makespan, totals.max_tardiness], layout[header.SLOTS]
        state[:slots], held = np.concatenate(line.free), np.concatenate(line.held)
        held[held == NOTHING_MOUNTED] = layout[header.PRODUCTS]
        state[slots : layout[header.CURSOR_ROW]] = held[: layout[header.CURSOR_ROW] - slots]
    short = max(_highest_mark(problem), *problem.worst_totals, len(layout)) < 2**31
    rows: np.ndarray = np.array([[*highest, *state]], np.int32 if short else np.int64)
    return Layer(np.zeros(1, np.int64), np.array([cost], np.int64), np.zeros(1, np.uint32), rows)


def _highest_mark(problem: Problem) -> int:
    goal, worst = problem.objective, problem.worst_totals
    slope = (goal.flowtime + goal.tardiness) * worst.late_jobs + goal.makespan + goal.max_tardiness
    return problem.worst_cost + slope * max(worst.makespan, worst.max_tardiness)
