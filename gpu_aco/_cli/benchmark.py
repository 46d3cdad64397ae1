"""What `gpu-aco doctor --benchmark` measures: a GPU against all cores, in speed and in results."""

from contextlib import closing

import gpu_aco
from gpu_aco._base.clock import Clock
from gpu_aco._cli.parity import Trial
from gpu_aco._search.backends import Backend
from gpu_aco._search.colony.opening import opening_guide, opening_walk
from gpu_aco._search.options import Options

_ANTS, _STEPS, _SECONDS = 50_000, 500, 10
# What `scripts/gpu_simulation.py --rates` gives for a T4 and an RTX 4090.
_SIMULATED = {"ants": (1_290_000, 5_920_000), "walker steps": (1_910_000, 9_640_000)}


def measure(device: int) -> tuple[dict[str, str], bool]:
    """Rows to print, and whether the same work gave the same order."""
    trial = Trial("ta111", "flowtime", _ANTS, 1)
    sides = on_device, _ = Backend("cuda", 1, device), Backend("cpu", 1)
    for side in sides:
        trial._replace(ants=2048).run(side)  # loads the kernels
    gpu, cpu = map(trial.run, sides)
    verdict = "the same order" if gpu.order == cpu.order else "DIFFERENT orders: please report this"
    rows = {
        "speed": f"ta111, a beam of {_ANTS:,} ants: GPU {gpu.seconds:.2f} s, "
        f"CPU {cpu.seconds:.2f} s, ratio {cpu.seconds / gpu.seconds:.2f}, {verdict}"
    }
    rates(on_device, Clock())  # loads the kernels
    for unit, rate in rates(on_device, Clock()).items():
        simulated = "a T4 {:,}, an RTX 4090 {:,}".format(*_SIMULATED[unit])
        rows[unit] = f"{rate:,} a second on ta081; simulated for {simulated}"
    mixed = gpu_aco.generate(120, 8, features=("due", "setups"))
    for shop, objective in ("ta111", "flowtime"), ("ta081", "makespan"), (mixed, "tardiness"):
        gpu_value, cpu_value = (_reached(shop, objective, side) for side in sides)
        rows[objective] = (
            f"{getattr(shop, 'name', shop)} in {_SECONDS} s: GPU {gpu_value:,}, CPU {cpu_value:,}, "
            f"difference {(gpu_value - cpu_value) / (cpu_value or 1):+.2%}"
        )
    return rows, gpu.order == cpu.order


def rates(backend: Backend, clock: Clock) -> dict[str, int]:
    """Ants show the device's throughput, and walkers how fast one warp runs."""
    problem = Options(objective="makespan").pose(gpu_aco.read("ta081"))
    guide, walkers = opening_guide(problem), backend.resident_walkers(problem)
    walk, make_steps = opening_walk(problem, walkers, _STEPS, 5), backend.load("colony").ColonySteps
    with backend.selected(), closing(make_steps(problem, 1, 10**9)) as steps:
        began = clock.seconds
        steps.beam_search(guide, _ANTS, lambda _: _ANTS)
        between = clock.seconds
        steps.walk(walk, bool)
        beam, walking = between - began, clock.seconds - between
    return {"ants": round(_ANTS / beam), "walker steps": round(walkers * _STEPS / walking)}


def _reached(shop: gpu_aco.Instance | str, objective: str, backend: Backend) -> float:
    return gpu_aco.solve(
        shop,
        objective=objective,
        time_limit=_SECONDS,
        seed=1,
        backend=backend.name,
        device=backend.device,
        fallback=False,
    ).objective
