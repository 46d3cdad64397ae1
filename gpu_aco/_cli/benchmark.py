"""What `gpu-aco doctor --benchmark` measures: a GPU against all cores, in speed and in results."""

import gpu_aco
from gpu_aco._cli.parity import Trial

_ANTS, _SECONDS = 50_000, 10


def measure(device: int) -> tuple[dict[str, str], bool]:
    """Rows to print, and whether the same work gave the same order."""
    trial = Trial("ta111", "flowtime", _ANTS, 1)
    for backend in ("cuda", "cpu"):
        trial._replace(ants=2048).run(backend, device)  # loads the kernels
    gpu, cpu = trial.run("cuda", device), trial.run("cpu", device)
    verdict = "the same order" if gpu.order == cpu.order else "DIFFERENT orders: please report this"
    rows = {
        "speed": f"ta111, a beam of {_ANTS:,} ants: GPU {gpu.seconds:.2f} s, "
        f"CPU {cpu.seconds:.2f} s, ratio {cpu.seconds / gpu.seconds:.2f}, {verdict}"
    }
    mixed = gpu_aco.generate(120, 8, features=("due", "setups"))
    for shop, objective in ("ta111", "flowtime"), ("ta081", "makespan"), (mixed, "tardiness"):
        gpu_value, cpu_value = (_reached(shop, objective, side, device) for side in ("cuda", "cpu"))
        rows[objective] = (
            f"{getattr(shop, 'name', shop)} in {_SECONDS} s: GPU {gpu_value:,}, CPU {cpu_value:,}, "
            f"difference {(gpu_value - cpu_value) / (cpu_value or 1):+.2%}"
        )
    return rows, gpu.order == cpu.order


def _reached(shop: gpu_aco.Instance | str, objective: str, backend: str, device: int) -> float:
    return gpu_aco.solve(
        shop,
        objective=objective,
        time_limit=_SECONDS,
        seed=1,
        backend=backend,
        device=device,
        fallback=False,
    ).objective
