import itertools

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_aco._bounds import cheap_bound, relaxation_for
from gpu_aco._bounds.cheap import known_optimum
from gpu_aco._bounds.exact import ExactSearch
from gpu_aco._problem import COST_LIMIT, Problem


@st.composite
def problems(draw):
    jobs, machines = draw(st.integers(1, 6)), draw(st.sampled_from([2, 2, 2, 1, 3, 5]))
    time = st.integers(0, draw(st.sampled_from([1, 5, 100, 1001, 10**9, 10**14, 4 * 10**15])))
    times = [[draw(time) for _ in range(machines)] for _ in range(jobs)]
    weights = draw(st.sampled_from([(1, 0), (0, 1), (1, 1), (1, 4), (4, 1)]))
    return Problem(np.array(times, np.int64), *weights)


def cost_of(problem, order):
    ends, flowtime = [0] * problem.machines, 0
    for job in order:
        end = 0
        for machine, time in enumerate(problem.times[job].tolist()):
            end = ends[machine] = max(end, ends[machine]) + time
        flowtime += end
    return problem.cost(flowtime, ends[-1])


@settings(max_examples=200, deadline=None, derandomize=True)
@given(problems())
def test_proofs_agree_with_brute_force(problem):
    optimum = min(cost_of(problem, order) for order in itertools.permutations(range(problem.jobs)))
    assert cheap_bound(problem) <= optimum
    if (known := known_optimum(problem)) is not None:
        assert cost_of(problem, known) == cheap_bound(problem) == optimum
    search = ExactSearch(problem)
    while not search.finished:
        search.advance(COST_LIMIT)
    assert search.best_cost == cost_of(problem, search.best_order) == optimum
    if relaxation := relaxation_for(problem, 1 << 20):
        order = np.arange(problem.jobs, dtype=np.int32)
        for _ in range(2):
            relaxation.advance(cost_of(problem, order))
            assert relaxation.bound <= optimum


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.integers(33, 80))
def test_short_lag_tables_stay_under_the_optimum(seed, lags):
    times = np.random.default_rng(seed).integers(0, [12, 16], (10, 2))
    problem = Problem(times, 1, seed % 3)
    search = ExactSearch(problem)
    while not search.finished:
        search.advance(COST_LIMIT)
    relaxation = relaxation_for(problem, 32 * 11 * lags)
    relaxation.advance(search.best_cost + 5)
    assert 0.95 * search.best_cost <= relaxation.bound <= search.best_cost
