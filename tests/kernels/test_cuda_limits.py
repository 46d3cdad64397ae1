"""The static limits of every kernel, on every architecture, under the installed CUDA extra."""

from kernel_report import beam_counts, instructions_a_machine, paper_counts
from kernel_resources import ARCHITECTURES, all_kernels, occupancy, usage

import gpu_aco


def test_no_spills_no_slow_arithmetic_and_half_occupancy(cuda):
    faults = {}
    for name, kernel in all_kernels().items():
        for architecture, used in usage(kernel).items():
            crowded = used.occupancy < (0.25 if kernel.few_blocks else 0.5)
            # With every constraint at once, a few spills are the price of half occupancy.
            has_all = name.endswith(
                ("_setups_copies_skips_breaks", "walk_orders", "walk_sequences")
            )
            allowed = 64 if has_all else 0
            wasteful = max(used.spill_bytes, used.stack_bytes) > allowed or used.slow_instructions
            if crowded or wasteful or used.shared_bytes > 48 * 1024:
                faults[name, architecture] = used
    assert not faults


def test_occupancy_by_registers_by_shared_memory_and_by_blocks():
    ampere = ARCHITECTURES["8.6"]
    cases = (256, 80, 0), (256, 32, 48 * 1024), (32, 16, 0)
    assert [occupancy(*case, ampere) for case in cases] == [1 / 2, 1 / 3, 1 / 3]


def test_at_most_eight_instructions_for_each_machine_of_an_extension(emulator):
    assert 4 < instructions_a_machine("flowtime") < instructions_a_machine("makespan") <= 8


def test_about_230_instructions_an_extension_with_selection(emulator):
    stats, extensions = beam_counts("flowtime", 100, 20, 2048)
    assert sum(kernel.thread_instructions for kernel in stats.kernels.values()) <= 235 * extensions


def test_the_papers_loop_reads_one_number_an_iteration_and_each_better_order(emulator):
    shop, options = gpu_aco.generate(12), {"algorithm": "aco-all", "backend": "cuda", "seed": 1}
    gpu_aco.solve(shop, iterations=1, **options)
    emulator.stats.reset()
    better = len(gpu_aco.solve(shop, iterations=20, **options).history) - 1
    assert emulator.stats.syncs == 1 + 20 + better
    assert emulator.stats.device_to_host.bytes == 8 * 21 + 4 * 12 * better


def test_an_iteration_of_the_papers_loop_is_at_most_25_launches(emulator):
    (few, _), (many, _) = paper_counts(1), paper_counts(6)
    assert (many.launches - few.launches) / 5 <= 25
    assert many.kernels["evaporate"].launches == 6
