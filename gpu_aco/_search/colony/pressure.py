"""The cost of a delay along an order, and what each job will cost at best if it has to wait."""

import numpy as np

from gpu_aco._search.colony.trait_weights import Floats
from gpu_aco._steps.charges import Charges, Scaled
from gpu_aco._steps.problem import Order, Whole

_BLUR = 2  # in typical operations: how far a job's end may differ in the next good order
_LEAST_STAKE = 0.03  # the least chance that is assumed of a delay making a job later


def pressure(scaled: Scaled, order: Order, ends: Whole) -> Floats:
    """[position]: about what it costs to delay the jobs from there on by one unit of time."""
    charges, slopes = scaled.charges, scaled.charges.flow[order].astype(np.float64)
    if scaled.problem.due is not None:
        blur = _BLUR * scaled.typical
        late = ends - scaled.problem.due[order]
        chance = _chance_of(late / blur)
        slopes += charges.tardy[order] * np.maximum(chance, _LEAST_STAKE)
        slopes += charges.late[order] * np.maximum(chance * (1 - chance), _LEAST_STAKE) / blur
    return np.cumsum(slopes[::-1])[::-1] + charges.span + charges.worst + 1e-6


def owed(scaled: Scaled, times: Floats, pressures: Floats, sizes: Floats, blur: float) -> Floats:
    """[period, job]: the least that the job adds from then on, less what its work would add now.

    In the period that ends at `times`, a job costs its own charge, and its size times the pressure
    for the delay to all later ones. This is a Lagrangian relaxation to one machine.
    """
    problem, charges = scaled.problem, scaled.charges
    own = _charged(scaled, times, 0)
    delay = pressures[:, None] * sizes
    costs = _charged(scaled, times, blur * scaled.typical) + delay
    if problem.release is not None:
        earliest = problem.release + problem.times.sum(axis=1)
        too_soon = np.maximum(earliest - times[:, None], 0)
        costs += too_soon * (pressures[:, None] + charges.flow + charges.tardy)
    regret = costs - np.minimum.accumulate(costs[::-1])[::-1]
    return own - regret


def _charged(scaled: Scaled, times: Floats, blur: float) -> Floats:
    """[time, job], with the due dates smeared by `blur`."""
    charges: Charges = scaled.charges
    total = charges.flow * times[:, None]
    if scaled.problem.due is None:
        return total
    late = (times[:, None] - scaled.problem.due) / (blur := max(blur, 1e-3))
    return total + charges.tardy * blur * np.logaddexp(late, 0) + charges.late * _chance_of(late)


def _chance_of(odds: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(odds / 2)
