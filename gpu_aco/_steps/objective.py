"""What is minimised, in whole numbers."""

from fractions import Fraction
from typing import NamedTuple


class Totals(NamedTuple):
    """What one plan adds up to. Flowtime, tardiness and late jobs count each job's weight."""

    flowtime: int
    makespan: int
    tardiness: int = 0
    late_jobs: int = 0
    max_tardiness: int = 0
    setups: int = 0  # the time of all changeovers
    moves: int = 0  # operations that are not on their usual machine


class Objective(NamedTuple):
    """A whole rate for each of the Totals. The user's value is cost * unit."""

    flowtime: int = 0
    makespan: int = 0
    tardiness: int = 0
    late_jobs: int = 0
    max_tardiness: int = 0
    setups: int = 0
    moves: int = 0
    unit: Fraction = Fraction(1)

    @property
    def rates(self) -> tuple[int, ...]:
        return self[:-1]

    @property
    def u(self) -> Fraction:
        return self.flowtime * self.unit

    @property
    def v(self) -> Fraction:
        return self.makespan * self.unit

    @property
    def needs_due(self) -> bool:
        return bool(self.tardiness or self.late_jobs or self.max_tardiness)

    @property
    def needs_weights(self) -> bool:
        return bool(self.flowtime or self.tardiness or self.late_jobs)

    @property
    def name(self) -> str:
        """As `--objective` has it, or "weighted" for any other u * flowtime + v * makespan."""
        for term in ("tardiness", "late_jobs", "max_tardiness", "setups"):
            if getattr(self, term):
                return term.replace("_", "-")
        return {(1, 0): "flowtime", (0, 1): "makespan"}.get((self.u, self.v), "weighted")  # type: ignore[arg-type]

    def cost(self, totals: Totals) -> int:
        return sum(rate * total for rate, total in zip(self.rates, totals, strict=True))
