"""How a bound or a search says what it is sound for."""

from typing import NamedTuple

from gpu_aco._steps.objective import Totals
from gpu_aco._steps.problem import Feature, Problem


class Scope(NamedTuple):
    """Both are listed one by one, so that whatever is added to the model later is left out."""

    features: Feature
    terms: tuple[str, ...]  # of the objective, as Totals names them

    def covers(self, problem: Problem) -> bool:
        rates = zip(Totals._fields, problem.objective.rates, strict=True)
        return problem.within(self.features) and all(x in self.terms for x, rate in rates if rate)
