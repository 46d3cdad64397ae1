"""Repeats the run of a stored result."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from gpu_aco._api.initial import starting_from
from gpu_aco._api.inputs import OrderLike, as_schedule
from gpu_aco._api.replanning import Earlier
from gpu_aco._api.solve import Watcher, solve_instance, start_run
from gpu_aco._base.choices import OBJECTIVES_BESIDE_U_AND_V
from gpu_aco._base.errors import InputError
from gpu_aco._files.read.decoding import naming
from gpu_aco._model.instance import Instance
from gpu_aco._model.result import Result
from gpu_aco._search.options import Options
from gpu_aco._search.report import conclude

_SETTINGS = ("algorithm", "u", "v", "seed", "iterations")
_VALUES = ("objective", "flowtime", "makespan")  # other shops can share an objective, such as 0


class Replay:
    def __init__(self, path: str) -> None:
        self._path = path
        try:
            self._stored = stored = json.loads(Path(path).read_bytes())
            self._settings = {name: stored[name] for name in _SETTINGS}
            self._parameters, self._size = dict(stored["parameters"]), len(stored["order"])
            self._value, self._revision = stored["objective"], int(stored.get("revision", 1))
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
            raise InputError(f"{path}: not a JSON result of gpu-aco") from None
        if (name := stored.get("objective_name")) in OBJECTIVES_BESIDE_U_AND_V:
            self._settings["objective"] = name
        self._settings["then"] = stored.get("then", "none")

    def run(
        self,
        shop: Instance,
        options: Options,
        initial: OrderLike | None,
        watcher: Watcher,
        freeze: int | None,
        earlier: Earlier | None,
    ) -> Result:
        """`options` say where to run. `initial` and `freeze` stand in for the stored ones."""
        stored = self._stored
        if (self._size, stored.get("machines", shop.machines)) != (shop.jobs, shop.machines):
            raise InputError(f"{self._path} is a result for another instance, of another size")
        freeze = stored.get("freeze", 0) if freeze is None else freeze
        if "replan" in stored and not earlier:
            raise InputError(f"{self._path} is a replan: give its --from, --now and --hold again")
        with naming(self._path):
            options = replace(options, **self._settings)
            if self._revision != options.module().REVISION:
                return self._checked(shop, options, watcher, freeze)
            options = replace(options, parameters=self._parameters)
        if initial is None and (order := stored.get("initial_order")) is not None:
            initial = {"order": order, "operations": stored.get("initial_operations")}
        result = solve_instance(shop, options, initial, watcher, freeze, earlier)
        for key in () if result.stop_reason == "interrupted" else _VALUES:
            if (value := getattr(result, key)) != stored.get(key, value):
                watcher.say(
                    f"the replay gave the {key} {value}, and {self._path} has {stored[key]}: "
                    "was that run given another file, or other reading flags?"
                )
                break
        return result

    def _checked(self, shop: Instance, options: Options, watcher: Watcher, freeze: int) -> Result:
        """The stored order, valued and bounded anew. No search could be sure to find it again."""
        given = as_schedule(shop, self._stored, watcher.say)
        shop, _, frozen, _ = starting_from(
            given.shop, options.goal(), given.order, freeze, watcher.say
        )
        problem = options.pose(shop)
        run = start_run(problem, options, np.array(given.order, np.int32), watcher, given.own_plan)
        run.initial = run.initial_plan = None
        run.parameters, run.iterations = self._parameters, options.iterations or 0
        run.record()
        result = conclude(shop, options, problem, run, "reference", freeze=frozen)
        if result.objective != self._value:
            raise InputError(
                f"its order has the value {result.objective} in this instance, not {self._value}; "
                "it is a result for another instance, or has been edited"
            )
        watcher.say(
            f"the search has changed since {self._path} was made (revision {self._revision}, now "
            f"{result.revision}), so its order was checked and returned without a search"
        )
        return replace(result, revision=self._revision)
