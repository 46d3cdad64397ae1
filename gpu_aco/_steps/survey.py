"""A survey measures what an order deposits on the trails. cpu_reference/survey.py defines it."""

from types import ModuleType
from typing import NamedTuple, Protocol

from gpu_aco._steps.ants import Array
from gpu_aco._steps.charges import Scaled
from gpu_aco._steps.problem import Order

PRICE_BITS = 10  # a price is a scaled cost for each unit of time, with this many bits of fraction
SHARE_BITS = 16  # bits of fraction in 1 / (the copies of a machine)


class Survey(NamedTuple):
    scaled: Scaled
    orders: Order  # [order, position]
    spots: Order  # [period]: the position that stands for it
    prices: Array  # [period, machine]: of the time that a job wastes
    delay_bits: int  # slopes are measured by delaying machines for 2 ** delay_bits
    from_the_back: bool  # delay the last machine first, so that it is charged where paths tie


class Surveyed(NamedTuple):
    """All int64, and on the backend's device."""

    slopes: Array  # [order, position, machine]: the price of delaying the machine after that job
    wastes: Array  # [order, period, job]: the cost of the time wasted if it stood at the spot
    charges: Array  # [order, period, job]: and its own charge there


class Steps(Protocol):
    """Each backend's `survey.SurveySteps(problem)`."""

    @property
    def xp(self) -> ModuleType:
        """NumPy or CuPy."""

    def survey(self, survey: Survey) -> Surveyed: ...
