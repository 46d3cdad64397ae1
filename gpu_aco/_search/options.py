"""Everything that a caller can ask of one solve, checked before any work starts."""

import dataclasses
import json
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from gpu_aco._base.checks import SEED_LIMIT, plain, require_choice, require_count, require_flag
from gpu_aco._base.choices import ALGORITHMS, BACKENDS, DEFAULT_MEMORY_MB, TIE_BREAKS
from gpu_aco._base.errors import InputError
from gpu_aco._model.instance import Instance
from gpu_aco._model.objective import choose_objective, objective_for, pose
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.problem import Problem

_COUNT_RANGES = {
    "device": (0, 1023),
    "threads": (1, 1024),
    "iterations": (0, (1 << 31) - 1),
    "ants": (1, 1 << 26),
    "seed": (0, SEED_LIMIT),
    "memory": (256, 1 << 30),
}


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `solve` that do not depend on the instance."""

    objective: str | None = None
    u: float | None = None
    v: float | None = None
    algorithm: str = "colony"
    backend: str = "auto"
    fallback: bool = True
    device: int = 0
    threads: int | None = None
    time_limit: float | None = None
    iterations: int | None = None
    ants: int | None = None
    seed: int | None = None
    memory: int = DEFAULT_MEMORY_MB
    parameters: Mapping[str, Any] = field(default_factory=dict)
    then: str | None = None

    def __post_init__(self) -> None:
        for option in dataclasses.fields(self):
            object.__setattr__(self, option.name, plain(getattr(self, option.name)))
        require_choice("algorithm", self.algorithm, tuple(ALGORITHMS))
        require_choice("backend", self.backend, BACKENDS)
        for name, (least, most) in _COUNT_RANGES.items():
            if (value := getattr(self, name)) is not None or name in ("device", "memory"):
                object.__setattr__(self, name, require_count(name, value, least, most))
        if self.then is not None:
            require_choice("then", self.then, (*TIE_BREAKS, "none"))
        require_flag("fallback", self.fallback)
        limit: Any = self.time_limit
        is_number = isinstance(limit, numbers.Real) and not isinstance(limit, bool)
        if limit is not None and not (is_number and 0 < limit < math.inf):
            raise InputError(f"the time limit must be a positive number of seconds, not {limit!r}")
        if not isinstance(self.parameters, Mapping):
            raise InputError(f"parameters must map names to values, not {self.parameters!r}")
        self.goal()
        self.settings()

    @property
    def may_use_a_gpu(self) -> bool:
        return self.backend in ("auto", "cuda")

    @property
    def is_counted(self) -> bool:
        """Whether the clock has no say in the result."""
        is_sized = self.iterations is not None or self.algorithm != "colony"
        return is_sized and self.time_limit is None

    @property
    def is_raced(self) -> bool:
        """Whether a GPU would search beside the cores, and not in their place."""
        return self.algorithm == "colony" and self.iterations is None

    def goal(self) -> Objective:
        return choose_objective(self.objective, self.u, self.v)

    def for_shop(self, shop: Instance) -> "Options":
        """With the shop's own objective and tie-break where these options name none."""
        objective = objective_for(shop, self.objective, self.u, self.v)
        return dataclasses.replace(self, objective=objective, then=self.then or shop.then)

    def pose(self, shop: Instance) -> Problem:
        then = None if self.then in (None, "none") else choose_objective(self.then)
        return pose(shop, self.goal(), then)

    def module(self) -> Any:
        """The algorithm's module: its `PRESETS`, `search`, and the features that it `SUPPORTS`."""
        return import_module(f"gpu_aco._search.{ALGORITHMS[self.algorithm]}")

    def settings(self) -> Any:
        """The algorithm's preset, with `parameters` and `ants` applied."""
        preset, changes = self.module().PRESETS[self.algorithm], dict(self.parameters)
        if self.ants is not None:
            changes["ants"] = self.ants
        known = [each.name for each in dataclasses.fields(preset)]
        for name in (name for name in changes if name not in known):
            listed = ", ".join(known)
            raise InputError(f"{self.algorithm} has no parameter {name!r}; it has {listed}")
        return dataclasses.replace(preset, **changes)

    def require_support(self, problem: Problem) -> None:
        if self.algorithm == "colony":  # which leaves what it lacks to the search for plans
            return
        if problem.then:
            raise InputError(f"{self.algorithm} breaks no ties: leave out --then, or use colony")
        if beyond := problem.features & ~self.module().SUPPORTS:
            raise InputError(
                f"{self.algorithm} is defined for plain shops, and this one has "
                f"{beyond.listed()}: use the algorithm colony"
            )


def parse_parameter(text: str) -> tuple[str, Any]:
    """Read NAME=VALUE, where the value is JSON or else plain text."""
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"a parameter is written NAME=VALUE, not {text!r}")
    try:
        return name.strip().replace("-", "_"), json.loads(value)
    except ValueError:
        return name.strip().replace("-", "_"), value.strip()
