"""Proofs that no order costs less than a value."""

from gpu_aco._bounds.cheap import cheap_bound
from gpu_aco._bounds.relaxation import Relaxation, relaxation_for

__all__ = ["Relaxation", "cheap_bound", "relaxation_for"]
