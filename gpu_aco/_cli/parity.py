"""Runs the same short searches on the GPU and the CPU, between them through every kernel."""

from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple

import numpy as np

import gpu_aco
from gpu_aco._base.clock import Clock
from gpu_aco._model.objective import choose_objective, pose
from gpu_aco._search.backends import Backend
from gpu_aco._search.colony.dispatching import first_orders
from gpu_aco._search.colony.valuation import Valuation
from gpu_aco._search.run import Run
from gpu_aco._steps.charges import scaled_down
from gpu_aco._steps.guide import GROUP
from gpu_aco._steps.reinsertion import DEGREE, PACK, Reinsertion
from gpu_aco.kernels.cuda import probe

Check = Callable[[Backend], object]  # returns what must be the same on every backend
_NARROW, _WIDE = 5, GROUP + 32  # a beam search in one block, and one in several groups
# Kernels are compiled for each set of constraints. Between them these reach every branch.
_CONSTRAINTS = (
    ("after",),
    ("setups", "blocking"),
    ("setups", "no-wait"),
    ("setups", "copies", "skips", "breaks"),
)


class Trial(NamedTuple):
    shop: gpu_aco.Instance | str
    objective: str
    ants: int
    iterations: int
    algorithm: str = "colony"
    wide: bool = False

    def __str__(self) -> str:
        name = self.shop if isinstance(self.shop, str) else self.shop.name
        return f"{self.algorithm} with {self.ants} ants on {name}, {self.objective}"

    def run(self, backend: Backend) -> gpu_aco.Result:
        parts = {"proofs": False} | ({"wide": True, "breadth": 6} if self.wide else {})
        return gpu_aco.solve(
            self.shop,
            objective=self.objective,
            algorithm=self.algorithm,
            ants=self.ants,
            iterations=self.iterations,
            parameters=parts if self.algorithm == "colony" else {},
            seed=1,
            backend=backend.name,
            device=backend.device,
            fallback=False,
        )

    def path(self, backend: Backend) -> object:
        """Every improvement on the way must match, since two searches can end at one optimum."""
        result = self.run(backend)
        return result.order, [point[1:] for point in result.history]


def _constrained_shops() -> list[gpu_aco.Instance]:
    return [gpu_aco.generate(24, 6, features=("due", *names)) for names in _CONSTRAINTS]


def trials() -> list[Trial]:
    line, objectives = gpu_aco.generate(24, 6), ("flowtime", "makespan")
    plant = gpu_aco.generate(12, 3, features=("due", "copies", "overtaking"))
    return [
        *(Trial(shop, "tardiness", _NARROW, 16) for shop in _constrained_shops()),
        *(Trial(line, objective, _NARROW, 12) for objective in objectives),
        *(Trial(line, objective, _WIDE, 1) for objective in objectives),
        Trial(plant, "flowtime", 2, 1, wide=True),
        Trial(gpu_aco.generate(24, 2), "flowtime", _NARROW, 6, "aco-all"),
    ]


def disagreements(device: int) -> list[str]:
    checks: dict[str, Check] = {str(trial): trial.path for trial in trials()}
    # A search takes these steps only well into a run, so they are called directly.
    checks["annealing by reinsertion"] = _reinsertion
    checks["a beam search on the trails"] = _beam_searches_on_trails
    return [name for name, check in checks.items() if not _agrees(check, device)]


def _agrees(check: Check, device: int) -> bool:
    on_cpu = check(Backend("cpu", 1))
    try:
        return check(Backend("cuda", 1, device)) == on_cpu
    except (AssertionError, IndexError, ValueError):  # what came back was not even an order
        return False
    except Exception as error:
        if fault := probe.describe_fault(error):
            raise gpu_aco.BackendError(f"the GPU failed: {fault}") from error
        raise


def _beam_searches_on_trails(backend: Backend) -> object:
    found = []
    for shop in _constrained_shops():
        problem = pose(shop, choose_objective("tardiness"))
        orders, make_steps = np.array(first_orders(problem)), backend.load("colony").ColonySteps
        run = Run(1, Clock(), None, None, 0, None, orders[0], 0)
        with backend.selected(), closing(make_steps(problem, 1, 10**9)) as steps:
            surveys = backend.load("survey").SurveySteps(problem)
            valuation = Valuation(scaled_down(problem), steps, surveys, run)
            valuation.deposit(orders)
            built = steps.beam_search(guide := valuation.guide(), _NARROW, lambda _: _NARROW)
        found.append((guide.owed.tolist(), built and built.orders.tolist()))
    return found


def _reinsertion(backend: Backend) -> object:
    problem = pose(gpu_aco.generate(24, 6), choose_objective("makespan"))
    walk = Reinsertion(
        problem.times.astype(np.uint16),
        np.tile(np.arange(problem.jobs, dtype=np.int32), (2 * PACK, 1)),
        np.arange(2, dtype=np.uint32),
        np.array([5 * DEGREE, DEGREE], np.int32),
    )
    make_steps = backend.load("colony").ColonySteps
    with backend.selected(), closing(make_steps(problem, 1, 10**9)) as steps:
        walked = steps.walk(walk, bool)
    return walked and [field.tolist() for field in walked]
