"""The default solver. docs/colony.md is its specification."""

from gpu_aco._algorithms.colony.loop import search
from gpu_aco._algorithms.colony.settings import Settings

PRESETS = {"colony": Settings()}

__all__ = ["PRESETS", "search"]
