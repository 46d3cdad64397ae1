"""The one compiled solve of the quick tier, which shows that numba works on this machine."""

import pytest
from command import WORKSHOP, solved

import gpu_aco


@pytest.mark.quick
def test_the_command_compiles_and_beats_the_files_own_order():
    result = solved(WORKSHOP, "--backend=cpu", "--iterations=3", "--set=proofs=false", "--seed=1")
    own = gpu_aco.evaluate(WORKSHOP, list(range(result["jobs"])))
    assert gpu_aco.evaluate(WORKSHOP, result["order"]).objective == result["objective"]
    assert (result["backend"], result["iterations"]) == ("cpu", 3)
    assert result["objective"] < own.objective
