"""Which method leads on this shop, and so how a round's effort is shared out."""

from typing import NamedTuple


class Shares(NamedTuple):
    """In the order in which a round takes them."""

    scout: float
    beam_search: float
    polish: float  # mild coolings of the best order
    explore: float  # one long cooling from full heat

    def towards(self, other: "Shares") -> "Shares":
        return Shares(*((mine + theirs) / 2 for mine, theirs in zip(self, other, strict=True)))


EVEN = Shares(0.28, 0.28, 0.16, 0.28)
ANTS_ALONE = Shares(0.3, 0.7, 0, 0)
_ANTS_LEAD = Shares(0.12, 0.76, 0.12, 0)
_ANTS_NEED_POLISH = Shares(0.12, 0.58, 0.3, 0)
_NECK_AND_NECK = Shares(0.06, 0.38, 0.1, 0.46)
_EXPLORERS_LEAD = Shares(0, 0, 0, 1)
BREEDERS_LEAD = Shares(0.04, 0.26, 0, 0.7)
_POLISHERS_LEAD = Shares(0.05, 0.15, 0.8, 0)

_LEADING, _LEVEL, _TRAILING, _TRAILING_EARLY = (
    0.7,
    0.4,
    0.05,
    0.2,
)  # the trail ants' part of a round
_PATIENCE, _LITTLE_PATIENCE = 0.3, 0.12
_CLOSE = 0.001  # of the cost

_HOPE = 0.5  # the share of its latest progress that a method is expected to make again
_LEAP = 0.02  # of the cost: progress beyond this is of a kind that does not come twice
_NEAR = 0.01  # of the cost
_FEWEST_STEPS = 5  # for each job: with fewer, reheating would say nothing about longer ones
_ENOUGH_STEPS = 0.5  # for each pair of jobs, for a cooling from full heat to come back down
_AMPLE_STEPS = 12  # for each job cubed, for it to rival the widest beam search


class Standings:
    """The best costs that beam searches and long coolings have reached in each round."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self.built: list[int] = []
        self.explored: list[int] = []

    def shares(self, best_cost: int, steps: float, last: bool) -> Shares:
        """`steps` is how many a walker could take in the whole round."""
        shares = self._leaders(best_cost, steps)
        if not last:  # every method has to be heard from
            shares = shares.towards(EVEN)
        if steps * shares.explore < _FEWEST_STEPS * self._jobs:
            return shares._replace(polish=shares.polish + shares.explore, explore=0)
        return shares

    def patience(self, best_cost: int) -> float:
        """The part of the work left that trails may take to be trained: less if weights do well."""
        return _LITTLE_PATIENCE if self.built[-1] <= (1 + _CLOSE) * best_cost else _PATIENCE

    def on_trails(self, on_trails_cost: int, best_cost: int, last: bool) -> float:
        """The part of a round that trail ants have earned, by the least cost that they reached."""
        rivals = [costs for costs in (self.built, self.explored) if costs]
        a_round_ago = min(cost for costs in rivals for cost in costs[:-1] or costs)
        if on_trails_cost > max((1 + _CLOSE) * best_cost, a_round_ago):
            return _TRAILING if last else _TRAILING_EARLY
        leads = last and on_trails_cost <= min(best_cost, *map(_expected, rivals))
        return _LEADING if leads else _LEVEL

    def _leaders(self, best_cost: int, steps: float) -> Shares:
        can_reheat = steps >= _ENOUGH_STEPS * self._jobs**2
        if not self.explored:
            lag = self.built[-1] - best_cost if self.built else 0
            if lag < _NEAR * best_cost:
                return _ANTS_NEED_POLISH if lag else _ANTS_LEAD
            return _EXPLORERS_LEAD if can_reheat else _POLISHERS_LEAD
        if not self.built:
            return EVEN
        if _expected(self.built) <= _expected(self.explored) or self.built[-1] <= best_cost:
            if steps >= _AMPLE_STEPS * self._jobs**3 or self.explored[-1] <= best_cost:
                return _NECK_AND_NECK
            lag = self.built[-1] - best_cost
            return _ANTS_NEED_POLISH if lag > _HOPE * _progress(self.built) else _ANTS_LEAD
        if _expected(self.explored) <= best_cost or can_reheat:
            ants_are_near = self.built[-1] <= min(self.explored[-2:]) + _progress(self.explored)
            return _NECK_AND_NECK if ants_are_near else _EXPLORERS_LEAD
        return _POLISHERS_LEAD


def _progress(costs: list[int]) -> int:
    return max(costs[-2] - costs[-1], 0) if len(costs) > 1 else 0


def _expected(costs: list[int]) -> float:
    return min(costs) - _HOPE * min(_progress(costs), _LEAP * min(costs))
