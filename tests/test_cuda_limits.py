"""The static limits of every kernel, on every architecture, under the installed CUDA extra."""

from kernel_report import instructions_a_machine, paper_counts
from kernel_resources import ARCHITECTURES, all_kernels, occupancy, usage


def test_no_spills_no_slow_arithmetic_and_half_occupancy(cuda):
    faults = {}
    for name, kernel in all_kernels().items():
        for architecture, used in usage(kernel).items():
            crowded = used.occupancy < (0.25 if kernel.few_blocks else 0.5)
            wasteful = used.spill_bytes or used.stack_bytes or used.slow_instructions
            if crowded or wasteful or used.shared_bytes > 48 * 1024:
                faults[name, architecture] = used
    assert not faults


def test_occupancy_by_registers_by_shared_memory_and_by_blocks():
    ampere = ARCHITECTURES["8.6"]
    cases = (256, 80, 0), (256, 32, 48 * 1024), (32, 16, 0)
    assert [occupancy(*case, ampere) for case in cases] == [1 / 2, 1 / 3, 1 / 3]


def test_at_most_eight_instructions_for_each_machine_of_an_extension(emulator):
    assert 4 < instructions_a_machine("flowtime") < instructions_a_machine("makespan") <= 8


def test_the_papers_loop_waits_once_an_iteration(emulator):
    paper_counts(1)
    waits = [paper_counts(iterations)[0].syncs for iterations in (2, 5)]
    assert waits[1] - waits[0] == 3
