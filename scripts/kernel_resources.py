"""What NVIDIA's assembler makes of each kernel. Needs the CUDA packages, but no GPU."""

import re
import sys
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from gpu_aco.kernels.layout import Shape

if TYPE_CHECKING:
    from gpu_aco.kernels.cuda.runtime import Kernel

sys.path.append(str(Path(__file__).parent.parent / "tests"))  # the emulator's home


class Multiprocessor(NamedTuple):
    threads: int
    blocks: int
    shared_kib: int


# From the table of compute capabilities in NVIDIA's CUDA programming guide.
ARCHITECTURES = {
    "7.5": Multiprocessor(1024, 16, 64),
    "8.0": Multiprocessor(2048, 32, 164),
    "8.6": Multiprocessor(1536, 16, 100),
    "8.9": Multiprocessor(1536, 24, 100),
    "9.0": Multiprocessor(2048, 32, 228),
    "12.0": Multiprocessor(1536, 24, 100),
}
# Between them, these reach every branch of the kernels for constraints.
SHAPES = (
    Shape(),
    Shape(setups=True, blocking=True),
    Shape(setups=True, no_wait=True),
    Shape(setups=True, copies=True, skips=True, breaks=True),
)
_REGISTERS = 65_536
_SLOW = re.compile(r"\b(?:\w+(?:\.\w+)*\.f64|(?:div|rem)\.[su]64)\b")


class Usage(NamedTuple):
    registers: int
    spill_bytes: int
    stack_bytes: int
    shared_bytes: int
    occupancy: float
    slow_instructions: int  # float64, and 64-bit division


def all_kernels(shapes: Iterable[Shape] = SHAPES) -> dict[str, "Kernel"]:
    """With the kernels for constraints in these shapes."""
    for module in ("ants", "colony", "plans", "trial"):
        import_module(f"gpu_aco.kernels.cuda.{module}")
    from gpu_aco.kernels.cuda import general_beam, general_walk, runtime, survey

    wanted = [k for s in shapes for k in (*general_beam.kernels_for(s), general_walk.walker_for(s))]
    wanted += [kernel for shape in shapes for kernel in survey.kernels_for(shape)]
    return {
        name: kernel
        for name, kernel in runtime.KERNELS.items()
        if "_general_" not in name or kernel in wanted
    }


def usage(kernel: "Kernel") -> dict[str, Usage]:
    import gpusim

    caps = [kernel.register_cap(limits.threads) for limits in ARCHITECTURES.values()]
    dispatcher = kernel.dispatcher(ARCHITECTURES["7.5"].threads)
    reports = gpusim.resources_for_each(dispatcher, kernel.signature, ARCHITECTURES, caps)
    return {
        name: Usage(
            report.registers,
            report.spill_store_bytes,
            report.stack_bytes,
            report.shared_bytes,
            occupancy(kernel.block, report.registers, report.shared_bytes, limits),
            len(_SLOW.findall(report.ptx)),
        )
        for (name, limits), report in zip(ARCHITECTURES.items(), reports, strict=True)
    }


def occupancy(block: int, registers: int, shared_bytes: int, limits: Multiprocessor) -> float:
    by_registers = _REGISTERS // (block * (registers + -registers % 8))
    by_shared = limits.shared_kib * 1024 // (shared_bytes + 1024)  # the driver keeps 1 KiB a block
    blocks = min(by_registers, by_shared, limits.blocks, limits.threads // block)
    return blocks * block / limits.threads
