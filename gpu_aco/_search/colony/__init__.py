"""The default solver. docs/colony.md is its specification."""

from gpu_aco._search.colony.loop import search
from gpu_aco._search.colony.settings import Settings
from gpu_aco._steps.problem import Feature

PRESETS = {"colony": Settings()}

_OF_JOBS = Feature.WEIGHTS | Feature.DUE | Feature.RELEASE | Feature.AFTER | Feature.FIRST
_OF_MACHINES = Feature.READY | Feature.SETUPS | Feature.COPIES | Feature.SKIPS | Feature.BREAKS
SUPPORTS = _OF_JOBS | _OF_MACHINES | Feature.BLOCKING | Feature.NO_WAIT

REVISION = 5  # goes up whenever a seeded run comes to give another order

__all__ = ["PRESETS", "REVISION", "SUPPORTS", "search"]
