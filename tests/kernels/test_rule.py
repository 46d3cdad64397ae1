"""The compiled rule places jobs as the reference does, in every shape of shop."""

import itertools

import numpy as np
import pytest
from shops import dress, instance_of

from gpu_aco.cpu_reference import schedule
from gpu_aco.cpu_reference.line import Line
from gpu_aco.cpu_reference.lines import Lines
from gpu_aco.kernels.cpu.placing import completions
from gpu_aco.kernels.layout import Shape, lay_out

LAYOUTS = [
    ("blocking",),
    ("no-wait",),
    *(c for n in range(4) for c in itertools.combinations(("copies", "skips", "breaks"), n)),
]


@pytest.mark.parametrize("changeovers", [(), ("setups", "mounted")], ids=str)
@pytest.mark.parametrize("layout", LAYOUTS, ids=str)
def test_completions(layout, changeovers):
    for seed in range(12):
        shop = dress("uniform", 30, 1 + seed % 5, seed, (*changeovers, *layout, "release", "ready"))
        if seed % 2:  # ties, and times of 0
            shop["times"] = [[time and time // 40 for time in row] for row in shop["times"]]
        problem, order = instance_of(shop)._problem, np.random.default_rng(seed).permutation(30)
        found = completions(Shape.of(problem), lay_out(problem), order)
        assert found.tolist() == schedule.completions(problem, order)
        lines = Lines.of(problem, [Line(problem)])
        assert found.tolist() == [lines.place(job[None])[0][0] for job in order]
