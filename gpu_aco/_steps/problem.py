"""The plain data that every backend works on: whole numbers only. docs/model.md has the rules."""

# ruff: noqa: RUF009  (`_optional` returns a field)

from dataclasses import dataclass, field, fields
from enum import Flag, auto
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.objective import Objective, Totals
from gpu_aco._steps.plan import NO_COPY, Plan

Order = NDArray[np.int32]
Whole = NDArray[np.int64]
Flow = Literal["buffered", "blocking", "no-wait"]

# No order costs this much, which leaves int64 room for a sum or difference of two costs.
COST_LIMIT = 1 << 62
NEVER_DUE = NO_LIMIT = COST_LIMIT
NOTHING_MOUNTED = CANNOT = -1


class Feature(Flag):
    """What a shop has beyond the textbook's. A shortcut names the ones that it is sound for."""

    PLAIN = 0
    WEIGHTS = auto()
    DUE = auto()
    RELEASE = auto()
    READY = auto()
    SETUPS = auto()
    BLOCKING = auto()
    NO_WAIT = auto()
    COPIES = auto()
    SKIPS = auto()
    BREAKS = auto()
    AFTER = auto()
    FIRST = auto()
    OVERTAKING = auto()
    UNLIKE = auto()
    OWN_READY = auto()
    OWN_MOUNTED = auto()
    OWN_BREAKS = auto()
    WAITS = auto()
    MAX_WAITS = auto()
    SUBLOTS = auto()
    UNBROKEN = auto()
    PINNED = auto()
    USUAL_COPY = auto()

    def listed(self) -> str:
        return ", ".join(str(member.name).lower().replace("_", "-") for member in self)


_FLOW_FEATURES = {
    "buffered": Feature.PLAIN,
    "blocking": Feature.BLOCKING,
    "no-wait": Feature.NO_WAIT,
}


class ByMachine(NamedTuple):
    """Tables over the machines of all stages, side by side, whether or not they differ."""

    starts: Whole  # [stage]: its first machine; and last, how many there are in all
    ready: Whole
    mounted: Whole
    breaks: tuple[Whole, ...]


def _optional(feature: Feature, default: object = None, by_job: bool = False) -> Any:
    """A field that gives a shop `feature` unless it has its default."""
    return field(default=default, metadata={"feature": feature, "by_job": by_job})


@dataclass(frozen=True, eq=False)
class Problem:
    """A shop and an objective. A field that would change nothing is None, or empty.

    A column of `times` is a stage, which has one machine unless it has `copies`. A table whose name
    begins with `own_` is over all stages' machines, and stands in for its namesake if they differ.
    """

    times: Whole  # [job, stage], C-contiguous: 0 where it is skipped, the least of unlike machines
    objective: Objective
    weights: Whole | None = _optional(Feature.WEIGHTS, by_job=True)
    due: Whole | None = _optional(Feature.DUE, by_job=True)  # may be negative, or NEVER_DUE
    release: Whole | None = _optional(Feature.RELEASE, by_job=True)
    ready: Whole | None = _optional(Feature.READY)  # [stage]
    setups: Whole | None = _optional(Feature.SETUPS)  # [stage, from, to]
    products: Whole | None = None  # [job]; always given with setups
    mounted: Whole | None = None  # [stage]: a product, or NOTHING_MOUNTED
    flow: Flow = "buffered"
    copies: Whole | None = _optional(Feature.COPIES)  # [stage]
    skips: NDArray[np.bool_] | None = _optional(Feature.SKIPS, by_job=True)  # [job, stage]
    breaks: tuple[Whole, ...] = _optional(Feature.BREAKS, ())  # [stage][break]: sorted and apart
    after: tuple[tuple[int, ...], ...] = _optional(Feature.AFTER, ())  # [job]: those earlier
    first: tuple[int, ...] = _optional(Feature.FIRST, ())
    overtaking: bool = _optional(Feature.OVERTAKING, False)
    own_times: Whole | None = _optional(Feature.UNLIKE, by_job=True)  # [job, machine], or CANNOT
    own_ready: Whole | None = _optional(Feature.OWN_READY)
    own_mounted: Whole | None = _optional(Feature.OWN_MOUNTED)
    own_breaks: tuple[Whole, ...] = _optional(Feature.OWN_BREAKS, ())
    waits: Whole | None = _optional(Feature.WAITS, by_job=True)  # [job, stage]: 0 where skipped
    max_waits: Whole | None = _optional(Feature.MAX_WAITS, by_job=True)  # [job, stage], or NO_LIMIT
    sublots: Whole | None = _optional(Feature.SUBLOTS, by_job=True)
    unbroken: NDArray[np.bool_] | None = _optional(Feature.UNBROKEN)  # [stage]
    # Operations that are given: the first few of a job's route. They take up no machine here, since
    # `own_ready` and `own_mounted` are then the state in which they leave the machines.
    pinned: Plan | None = _optional(Feature.PINNED)
    # [job, stage], or NO_COPY. An operation on another machine counts among the `moves`.
    usual_copy: Whole | None = _optional(Feature.USUAL_COPY, by_job=True)
    then: Objective | None = None  # chooses among plans of equal cost

    @property
    def jobs(self) -> int:
        return int(self.times.shape[0])

    @property
    def machines(self) -> int:
        """How many stages there are."""
        return int(self.times.shape[1])

    @cached_property
    def features(self) -> Feature:
        found = _FLOW_FEATURES[self.flow]
        for each in fields(self):
            value = getattr(self, each.name)
            if each.metadata and (isinstance(value, np.ndarray) or value):
                found |= each.metadata["feature"]
        return found

    @property
    def machines_differ(self) -> bool:
        """Whether the machines of some stage are not all alike."""
        own = Feature.UNLIKE | Feature.OWN_READY | Feature.OWN_MOUNTED | Feature.OWN_BREAKS
        return bool(self.features & own)

    @property
    def visits(self) -> NDArray[np.bool_]:
        """[job, stage]: whether the stage is on the job's route."""
        return np.ones(self.times.shape, bool) if self.skips is None else ~self.skips

    @property
    def is_open(self) -> NDArray[np.bool_]:
        """[job, stage]: whether there is an operation to place, which is not pinned."""
        return self.visits if self.pinned is None else self.visits & (self.pinned.copy == NO_COPY)

    @cached_property
    def by_machine(self) -> ByMachine:
        copies = np.ones(self.machines, np.int64) if self.copies is None else self.copies
        stages = np.repeat(np.arange(self.machines), copies)

        def table(own: Whole | None, shared: Whole | None, default: int) -> Whole:
            if own is not None:
                return own
            return np.full(len(stages), default, np.int64) if shared is None else shared[stages]

        breaks = self.breaks or (np.zeros((0, 2), np.int64),) * self.machines
        return ByMachine(
            np.concatenate([[0], np.cumsum(copies)]),
            table(self.own_ready, self.ready, 0),
            table(self.own_mounted, self.mounted, NOTHING_MOUNTED),
            self.own_breaks or tuple(breaks[stage] for stage in stages),
        )

    @cached_property
    def machine_times(self) -> Whole:
        """[job, machine], with CANNOT where the machine cannot take the job, or it is skipped."""
        if self.own_times is not None:
            return self.own_times
        times = self.times if self.skips is None else np.where(self.skips, CANNOT, self.times)
        return np.repeat(times, np.diff(self.by_machine.starts), axis=1)

    @cached_property
    def wait_limits(self) -> Whole | None:
        """`max_waits`, or those that no-wait amounts to."""
        if self.flow != "no-wait":
            return self.max_waits
        return np.zeros_like(self.times) if self.waits is None else self.waits

    def within(self, supported: Feature) -> bool:
        """Whether the shop has no feature beyond `supported`."""
        return self.features in supported

    @property
    def is_plain(self) -> bool:
        return self.within(Feature.PLAIN)

    @cached_property
    def horizon(self) -> int:
        """No job of any order ends later."""
        if self.within(Feature.WEIGHTS | Feature.DUE | Feature.AFTER | Feature.FIRST):
            # A critical path turns at most machines - 1 times.
            return _sum(self.times.max(axis=1)) + _sum(self.times.max(axis=0))
        # After the last release, some job is always worked on, set up for or in a wait, or a break
        # is on. But work that must not pause or wait may be put off until the breaks are over.
        moments = [self.release, self.by_machine.ready, self.pinned and self.pinned.end]
        breaks = self.own_breaks or self.breaks
        if self.unbroken is not None or self.wait_limits is not None:
            moments, breaks = [*moments, *breaks], ()
        start = max(0 if x is None else int(x.max(initial=0)) for x in moments)
        longest = self.times
        if self.own_times is not None:
            slowest = np.maximum.reduceat(self.own_times, self.by_machine.starts[:-1], axis=1)
            longest = np.maximum(slowest, 0)
        waits = 0 if self.waits is None else _sum(self.waits)
        pauses = sum(_sum(np.diff(own)) for own in breaks)
        return start + _sum(longest) + waits + self._most_setups + pauses

    @property
    def _most_setups(self) -> int:
        return 0 if self.setups is None else _sum(self.setups.max(axis=1)[:, self.products])

    @property
    def worst_totals(self) -> Totals:
        weight = self.jobs if self.weights is None else _sum(self.weights)
        late = 0 if self.due is None else self.horizon - min(int(self.due.min()), 0)
        by_ends = weight * self.horizon, self.horizon, weight * late, weight, late
        return Totals(*by_ends, self._most_setups, self.times.size)

    @property
    def worst_cost(self) -> int:
        return self.objective.cost(self.worst_totals)

    def cost(self, flowtime: int, makespan: int) -> int:
        """The part of the cost that needs no due dates."""
        return self.objective.cost(Totals(flowtime, makespan))

    @cached_property
    def kinds(self) -> NDArray[np.intp]:
        """[job]: equal for twins, which can trade places in any order and change nothing."""
        products = None if self.setups is None else self.products
        traits = [self.times, products, *(self.pinned or ())]
        traits += [getattr(self, each.name) for each in fields(self) if each.metadata.get("by_job")]
        if bound := [
            *self.first,
            *(x for job, before in enumerate(self.after) if before for x in (job, *before)),
        ]:
            own = np.full(self.jobs, -1)
            own[bound] = bound
            traits.append(own)
        table = np.column_stack([trait for trait in traits if trait is not None])
        return np.unique(table, axis=0, return_inverse=True)[1].reshape(self.jobs)


def _sum(values: Whole) -> int:
    """Exact, where int64 could wrap."""
    return sum(values.ravel().tolist())
