"""Turns what a caller gives into an Instance, or into an order or a plan of its jobs."""

import os
from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeAlias, cast

from numpy.typing import ArrayLike

from gpu_aco._base.checks import is_frame
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import counted, quoted
from gpu_aco._model.instance import Instance
from gpu_aco._model.moments import ticks_at
from gpu_aco._model.order import Match, match, mentions_in
from gpu_aco._model.past import resumed
from gpu_aco._model.result import Planned
from gpu_aco._model.schedule import Schedule
from gpu_aco._model.sequences import (
    Listing,
    check_precedence,
    listed_operations,
    moment_in,
    other_copies,
    sequences,
)
from gpu_aco._model.settled import carried_on
from gpu_aco._model.shifts import with_hours
from gpu_aco._steps.precedence import first_breach
from gpu_aco.cpu_reference.plan import of_sequences


class _Frame(Protocol):
    @property
    def columns(self) -> object: ...


class _Ordered(Protocol):
    @property
    def order(self) -> Sequence[int]: ...


InstanceLike: TypeAlias = (
    Instance | str | os.PathLike[str] | ArrayLike | Sequence[Sequence[float | None]] | _Frame
)
OrderLike: TypeAlias = _Ordered | str | os.PathLike[str] | Iterable[str] | Iterable[int]


def as_instance(source: object) -> Instance:
    """Accept an Instance, a path, a Taillard name, a data frame, or times as jobs by machines."""
    if isinstance(source, Instance):
        return source
    if isinstance(source, str | os.PathLike) or is_frame(source):
        from gpu_aco._files.read.sources import read

        return read(source)
    return Instance(cast(ArrayLike, source))


def match_order(instance: Instance, order: OrderLike, *, strict: bool) -> Match:
    if isinstance(order, str | os.PathLike):
        from gpu_aco._files.read.plans import read_order

        return read_order(order, instance, strict=strict)
    return match(instance.job_names, mentions_in(instance.job_names, order), strict=strict)


def as_schedule(instance: Instance, given: OrderLike, say: Callable[[str], None]) -> Schedule:
    """An order that holds each job once; with overtaking or a past, each machine's sequence too."""
    rows, listing = match_order(instance, given, strict=True).rows, listing_of(given, instance)
    if not instance.overtaking and listing and "turn" in listing[0][0]:
        raise InputError("this plan lets jobs overtake, and the shop does not: add --overtaking")
    if listing and (as_of := listing[0][0].get("as_of")) not in (None, ""):  # a replan
        place = f"{listing[0][1]}, as_of"
        instance = with_hours(instance, moment := moment_in(as_of, place))
        now = round(ticks_at(instance, moment, place))
        listed = listed_operations(instance, listing, strict=True)
        return carried_on(resumed(instance, listed, now, as_listed=True), listed, rows)
    if not (instance.overtaking and listing):
        if breach := breach_in(instance, rows):
            raise InputError(f"the order has {breach}")
        schedule = Schedule(instance, tuple(rows))
        if not isinstance(given, Planned) and (places := other_copies(schedule, listing)):
            say(
                f"{places[0]}: the copy is not used ({counted(len(places), 'row')} in all), since "
                "each job takes the machine where it ends first unless there is --overtaking"
            )
        return schedule
    listed = listed_operations(instance, listing, strict=True)
    check_precedence(instance, listed)
    turn, copy = sequences(instance, listed, rows)
    return Schedule(instance, tuple(rows), of_sequences(instance._problem, turn, copy))


def listing_of(given: OrderLike, shop: Instance) -> Listing:
    """The rows of a plan's operations. Empty where only an order is given."""
    from gpu_aco._files.read.plans import operations_in, read_operations

    if isinstance(given, str | os.PathLike):
        return read_operations(given, shop)
    return operations_in(given)


def breach_in(instance: Instance, rows: Sequence[int]) -> str:
    """Where an order breaks `first` or `after`, in words. Empty if it does not."""
    names = [quoted(instance.job_names[job]) for job in first_breach(instance._problem, rows) or ()]
    return f"{names[0]} ahead of {names[1]}, which has to come earlier" if names else ""
