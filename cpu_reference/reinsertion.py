"""The colony's local search for the makespan of a plain shop: annealing by reinsertion."""

from collections.abc import Callable

import numpy as np

from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco._steps.reinsertion import (
    FAR,
    FAR_MASK,
    NEAR,
    NOISE_BITS,
    NOISE_MASK,
    NOISES,
    PACK,
    Reinsertion,
)
from gpu_aco._steps.walk import Walked
from gpu_aco.cpu_reference.draws import mix
from gpu_aco.cpu_reference.schedule import cost


def reinsert(problem: Problem, walk: Reinsertion, must_stop: Callable[[], bool]) -> Walked | None:
    orders, times = walk.orders.copy(), walk.times.astype(np.int64)
    for pack, stream in zip(orders.reshape(-1, PACK, problem.jobs), walk.streams, strict=True):
        for sweep, temperature in enumerate(walk.temperatures.tolist()):
            for origin in range(problem.jobs):
                if must_stop():
                    return None
                draw = mix(int(stream), sweep * problem.jobs + origin)
                pack[:] = _moved(times, pack, origin, draw, temperature)
    return Walked.ending_at(orders, np.array([cost(problem, order) for order in orders], np.int64))


def _moved(times: Whole, pack: Order, origin: int, draw: int, temperature: int) -> Order:
    """Each walker's order, with the job at `origin` in a place that the heat allows."""
    jobs, rest = pack[:, origin], np.delete(pack, origin, axis=1)
    radius = NEAR if draw & FAR_MASK else FAR
    places = np.arange(max(origin - radius, 0), min(origin + radius + 1, len(times)))
    starts = (mix(draw, places.astype(np.uint64)) & NOISE_MASK).astype(np.int64)
    noises = NOISES[starts + np.arange(PACK)[:, None]].astype(np.int64) * temperature >> NOISE_BITS
    keys = _makespans(times[rest], times[jobs])[:, places] + noises
    targets = places[np.argmin(keys, axis=1)]
    is_target = np.arange(len(times)) == targets[:, None]
    moved = np.empty_like(pack)
    moved[is_target], moved[~is_target] = jobs, rest.ravel()
    return moved


def _makespans(rest: Whole, job: Whole) -> Whole:
    """[walker, place]: with the `job` put in there, among the `rest`."""
    heads, tails = _heads(rest), _heads(rest[:, ::-1, ::-1])[:, ::-1, ::-1]
    return np.max(_ends(heads, job[:, None]) + tails, axis=2)


def _heads(times: Whole) -> Whole:
    """[walker, place, machine]: when the machine is done with the jobs before the place."""
    walkers, jobs, machines = times.shape
    heads = np.zeros((walkers, jobs + 1, machines), np.int64)
    for place in range(jobs):
        heads[:, place + 1] = _ends(heads[:, place], times[:, place])
    return heads


def _ends(free: Whole, times: Whole) -> Whole:
    """When a job leaves each machine: it runs straight on from the last one that it waited for."""
    done = np.cumsum(times, axis=-1)
    return done + np.maximum.accumulate(free - (done - times), axis=-1)
