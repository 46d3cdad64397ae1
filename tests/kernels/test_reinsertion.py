"""Annealing by reinsertion gives the same orders on every backend, and better ones."""

import numpy as np
import pytest
from colony_cases import assert_same, problem_of, steps_of

from gpu_aco._steps.reinsertion import (
    DEGREE,
    FAR,
    HOTTEST,
    LONGEST,
    NOISE_BITS,
    NOISES,
    PACK,
    Reinsertion,
)
from gpu_aco.cpu_reference.schedule import cost

SHOPS = [
    ("uniform", 1, 3),
    ("uniform", 2, 1),
    ("repeated", 21, 5),
    ("skewed", 6, 33),
    ("ties", 17, 3),
    ("huge", 8, 4),
]
HEATS = (HOTTEST, 30 * DEGREE, 0)


def reinsertion_of(problem, packs, temperatures=HEATS):
    rng = np.random.default_rng(problem.jobs)
    orders = [rng.permutation(problem.jobs) for _ in range(packs * PACK)]
    return Reinsertion(
        (problem.times * (LONGEST / problem.horizon)).astype(np.uint16),
        np.array(orders, np.int32),
        rng.integers(0, 1 << 32, packs).astype(np.uint32),
        np.array(temperatures, np.int32),
    )


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("shop", [*SHOPS, ("uniform", FAR + 9, 4)], ids=str)
def test_the_cpu_matches_the_reference(shop, threads):
    problem = problem_of(*shop, (0, 3))
    walk = reinsertion_of(problem, 2)
    assert_same(*(steps_of(b, problem, threads).walk(walk, bool) for b in ("cpu", "reference")))


@pytest.mark.parametrize("shop", SHOPS, ids=str)
def test_cuda_matches_the_cpu(cuda_both_ways, shop):
    problem = problem_of(*shop, (0, 3))
    walk = reinsertion_of(problem, 2)
    assert_same(*(steps_of(backend, problem).walk(walk, bool) for backend in ("cuda", "cpu")))


@pytest.mark.parametrize("backend", ["cpu", "cuda"])
def test_how_the_sweeps_are_sliced_changes_nothing(request, monkeypatch, backend):
    if backend == "cuda":
        request.getfixturevalue("cuda")
    problem = problem_of("uniform", FAR + 3, 2, (0, 1))
    walk = reinsertion_of(problem, 1, HEATS[:2])
    whole = steps_of("cpu", problem).walk(walk, bool)
    monkeypatch.setattr(Reinsertion, "slices", lambda *_: [(0, 1), (1, 2)])
    assert_same(steps_of(backend, problem).walk(walk, bool), whole)


def test_the_host_waits_once(emulator):
    problem = problem_of("uniform", 9, 3, (0, 1))
    steps = steps_of("cuda", problem)
    emulator.stats.reset()
    steps.walk(reinsertion_of(problem, 1), bool)
    assert (emulator.stats.syncs, emulator.stats.device_to_host.count) == (1, 1)


@pytest.mark.parametrize("backend", ["cpu", "reference"])
def test_walkers_that_are_called_off_return_nothing(backend):
    problem = problem_of("uniform", 9, 3, (0, 1))
    assert steps_of(backend, problem).walk(reinsertion_of(problem, 1), lambda: True) is None


def test_cold_sweeps_shorten_every_order():
    problem = problem_of("uniform", 40, 10, (0, 1))
    walk = reinsertion_of(problem, 1, [0] * 3)
    walked = steps_of("cpu", problem).walk(walk, bool)
    assert (np.sort(walked.orders) == np.arange(problem.jobs)).all()
    assert (walked.costs < [cost(problem, order) for order in walk.orders]).all()


def test_the_longest_order_and_the_most_noise_fit_sixteen_bits():
    assert LONGEST + (int(NOISES.max()) * HOTTEST >> NOISE_BITS) < (1 << 16) - 1
