"""Permutation flow shop scheduling with an ant colony, on an NVIDIA GPU or the CPU."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gpu_aco._batch import BatchResult as BatchResult
    from gpu_aco._batch import batch as batch
    from gpu_aco._errors import BackendError as BackendError
    from gpu_aco._errors import InputError as InputError
    from gpu_aco._evaluate import Evaluation as Evaluation
    from gpu_aco._evaluate import evaluate as evaluate
    from gpu_aco._files import read as read
    from gpu_aco._files import read_all as read_all
    from gpu_aco._files import write as write
    from gpu_aco._files.charts import plot_convergence as plot_convergence
    from gpu_aco._files.charts import plot_gantt as plot_gantt
    from gpu_aco._generate import generate as generate
    from gpu_aco._instance import Instance as Instance
    from gpu_aco._result import Progress as Progress
    from gpu_aco._result import Result as Result
    from gpu_aco._solve import solve as solve

__version__ = "0.1.0"

# Names load on first use, so that `--help` waits for neither NumPy nor numba.
_HOMES = {
    "BackendError": "_errors",
    "BatchResult": "_batch",
    "Evaluation": "_evaluate",
    "InputError": "_errors",
    "Instance": "_instance",
    "Progress": "_result",
    "Result": "_result",
    "batch": "_batch",
    "evaluate": "_evaluate",
    "generate": "_generate",
    "plot_convergence": "_files.charts",
    "plot_gantt": "_files.charts",
    "read": "_files",
    "read_all": "_files",
    "solve": "_solve",
    "write": "_files",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gpu_aco' has no attribute {name!r}")
    return getattr(import_module(f"gpu_aco.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
