"""Permutation flow shop scheduling with an ant colony, on an NVIDIA GPU or the CPU."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from gpu_aco._base.version import VERSION as _VERSION

if TYPE_CHECKING:
    from gpu_aco._api.compare import Comparison as Comparison
    from gpu_aco._api.compare import compare as compare
    from gpu_aco._api.evaluate import Evaluation as Evaluation
    from gpu_aco._api.evaluate import evaluate as evaluate
    from gpu_aco._api.front import Front as Front
    from gpu_aco._api.front import Point as Point
    from gpu_aco._api.front import front as front
    from gpu_aco._api.solve import solve as solve
    from gpu_aco._base.errors import BackendError as BackendError
    from gpu_aco._base.errors import InputError as InputError
    from gpu_aco._batch import BatchResult as BatchResult
    from gpu_aco._batch import batch as batch
    from gpu_aco._files.read.sources import read as read
    from gpu_aco._files.read.sources import read_all as read_all
    from gpu_aco._files.write.charts import plot_convergence as plot_convergence
    from gpu_aco._files.write.charts import plot_gantt as plot_gantt
    from gpu_aco._files.write.writers import write as write
    from gpu_aco._model.generate import generate as generate
    from gpu_aco._model.instance import Instance as Instance
    from gpu_aco._model.result import Progress as Progress
    from gpu_aco._model.result import Result as Result

__version__ = _VERSION

# Names load on first use, so that `--help` waits for neither NumPy nor numba.
_HOMES = {
    "BackendError": "_base.errors",
    "BatchResult": "_batch",
    "Comparison": "_api.compare",
    "Evaluation": "_api.evaluate",
    "Front": "_api.front",
    "InputError": "_base.errors",
    "Instance": "_model.instance",
    "Point": "_api.front",
    "Progress": "_model.result",
    "Result": "_model.result",
    "batch": "_batch",
    "compare": "_api.compare",
    "evaluate": "_api.evaluate",
    "front": "_api.front",
    "generate": "_model.generate",
    "plot_convergence": "_files.write.charts",
    "plot_gantt": "_files.write.charts",
    "read": "_files.read.sources",
    "read_all": "_files.read.sources",
    "solve": "_api.solve",
    "write": "_files.write.writers",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gpu_aco' has no attribute {name!r}")
    return getattr(import_module(f"gpu_aco.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _first_release(name: str) -> Any:
    if name == "from_ticks":
        return import_module("gpu_aco._model.instance").from_ticks
    return __getattr__(name)


# Pickles of the first release name these modules.
for _name in ("_errors", "_evaluate", "_instance", "_result"):
    sys.modules[f"gpu_aco.{_name}"] = _module = ModuleType(f"gpu_aco.{_name}")
    vars(_module)["__getattr__"] = _first_release
