"""The default solver. docs/colony.md is its specification."""

from gpu_aco._search.colony.loop import search
from gpu_aco._search.colony.settings import Settings
from gpu_aco._steps.problem import Feature

PRESETS = {"colony": Settings()}

SUPPORTS = ~Feature.PLAIN

REVISION = 3  # goes up whenever a seeded run comes to give another order

__all__ = ["PRESETS", "REVISION", "SUPPORTS", "search"]
