"""A flow shop as the user knows it: times, constraints, names and units."""

import copy
from collections.abc import Iterable
from dataclasses import FrozenInstanceError, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco._base.checks import is_frame
from gpu_aco._base.text import Doubt, counted, printable
from gpu_aco._model.attributes import ConstraintAttributes, read_only
from gpu_aco._model.calendar import Calendar
from gpu_aco._model.constraints import Constraints, Given, Names, in_ticks
from gpu_aco._model.tables import checked_names
from gpu_aco._model.ticks import Exact, Ticks, ticks_of_array
from gpu_aco._steps.problem import Flow


class Instance(ConstraintAttributes):
    """A shop and its jobs. It cannot be changed once built.

    Jobs, machines and products are zero-based numbers, or names. A table by job or by machine is a
    list, a dictionary by name, or a pandas series, which goes by name if names index it.
    docs/model.md says what each constraint means. Each can be read back as an attribute.

    Parameters
    ----------
    times
        Jobs by machines, as nested lists or an array. None means that the job skips the machine.
        A data frame is read as `read` reads it.
    name, job_names, machine_names, product_names
        The jobs default to J1, J2, ... and the machines to M1, M2, ...
    weights, due, release, products, after
        By job. A due date of None is never late; `after` lists the jobs that come earlier.
    ready, mounted, copies, breaks
        By machine. `breaks` lists [start, end] pairs.
    setups
        Changeover times by machine, product before and product after.
    flow
        "buffered", "blocking" or "no-wait".
    first
        The jobs that every order begins with.

    Raises
    ------
    InputError
        If a value is missing, negative or at odds with another. The message names its place.
    """

    def __init__(
        self,
        times: ArrayLike | Exact,
        *,
        name: str = "instance",
        job_names: Iterable[object] | None = None,
        machine_names: Iterable[object] | None = None,
        product_names: Iterable[object] | None = None,
        weights: Given = None,
        due: Given = None,
        release: Given = None,
        ready: Given = None,
        products: Given = None,
        setups: Given = None,
        mounted: Given = None,
        flow: Flow = "buffered",
        copies: Given = None,
        breaks: Given = None,
        after: Given = None,
        first: Given = None,
    ) -> None:
        notes: list[str] = []
        if is_frame(times):
            from gpu_aco._files.read.sources import read  # the one import that points up the layers

            table = read(times)
            job_names = table.job_names if job_names is None else job_names
            machine_names = table.machine_names if machine_names is None else machine_names
            due = table.due if due is None else due
            times = Exact(table.ticks, table.scale, table._problem.skips, table._unit, table.notes)
        exact = times if isinstance(times, Exact) else ticks_of_array(times)
        jobs, machines = exact.ticks.shape
        self.name = str(name)
        self.job_names: tuple[str, ...] = checked_names("job", job_names, jobs)
        self.machine_names: tuple[str, ...] = checked_names("machine", machine_names, machines)
        given = Constraints(
            weights,
            due,
            release,
            ready,
            products,
            setups,
            mounted,
            flow,
            copies,
            breaks,
            after,
            first,
        )
        listed = None if product_names is None else checked_names("product", product_names, None)
        names = Names(self.job_names, self.machine_names, listed)
        self._problem, self.scale, self._weight_scale, self.product_names = in_ticks(
            exact, given, names, notes
        )
        self.notes: tuple[str, ...] = tuple(notes)  # how the source was read
        self._unit: str = exact.unit  # such as "min", where the source says
        self._path: str | None = None  # the file that it came from, which no result may overwrite
        self._side_paths: tuple[str, ...] = ()  # those of --shop and --setups, likewise
        self._calendar: Calendar | None = None  # where the times have dates
        self._built = True

    def __setattr__(self, name: str, value: object) -> None:
        if hasattr(self, "_built"):
            raise FrozenInstanceError(f"an Instance cannot be changed, so {name} cannot be set")
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"an Instance cannot be changed, so {name} cannot be deleted")

    def __repr__(self) -> str:
        return f"<Instance {printable(self.name)}: {self.summary}>"

    @property
    def jobs(self) -> int:
        """How many there are."""
        return self._problem.jobs

    @property
    def machines(self) -> int:
        """How many stages the line has. Copies count once."""
        return self._problem.machines

    @property
    def ticks(self) -> Ticks:
        """The times as whole numbers. A time in the user's unit is ticks / scale, exactly."""
        return read_only(self._problem.times)

    @property
    def times(self) -> NDArray[np.int64 | np.float64]:
        """The times in the user's unit, jobs by machines. A skipped machine has NaN."""
        times = self.ticks if self.scale == 1 else self.ticks / self.scale
        skips = self._problem.skips
        return read_only(times if skips is None else np.where(skips, np.nan, times))

    @property
    def summary(self) -> str:
        """One line, safe for a terminal, that says what was read."""
        size = f"{counted(self.jobs, 'job')} x {counted(self.machines, 'machine')}"
        return printable(f"{size}, {'; '.join(self.notes)}") if self.notes else size

    @property
    def _was_guessed(self) -> bool:
        """Whether the notes say something that a user should check."""
        return any(isinstance(note, Doubt) for note in self.notes)

    @property
    def _inputs(self) -> tuple[str | None, ...]:
        return self._path, *self._side_paths

    def _in_units(self, ticks: int | Fraction) -> int | float:
        return as_number(Fraction(ticks) / self.scale)

    def _changed(self, **keywords: object) -> "Instance":
        """This shop with other values for some keywords, checked anew."""
        problem, scale = self._problem, self.scale
        has_products = self.products or problem.setups is not None
        kept: dict[str, Any] = {
            "times": Exact(problem.times, scale, problem.skips, self._unit),
            **{key: getattr(self, key) for key in ("name", "job_names", "machine_names")},
            "product_names": self.product_names if has_products else None,
            **self._exact_constraints(),
        }
        kept.update(keywords)
        shop = Instance(**kept)
        calendar = self._calendar
        if calendar:
            dates = calendar.due_dates if shop._problem.due is not None else (None,) * shop.jobs
            calendar = replace(calendar, tick=calendar.tick * scale / shop.scale, due_dates=dates)
        return shop._with(
            notes=self.notes + shop.notes,
            _path=self._path,
            _side_paths=self._side_paths,
            _calendar=calendar,
        )

    def _with(self, **changes: object) -> "Instance":
        changed = copy.copy(self)
        vars(changed).update(changes)
        return changed


def as_number(value: Fraction) -> int | float:
    return int(value.numerator) if value.denominator == 1 else float(value)


def from_ticks(
    ticks: Ticks,
    scale: int,
    name: str = "instance",
    job_names: Iterable[object] | None = None,
    machine_names: Iterable[object] | None = None,
    notes: Iterable[str] = (),
    unit: str = "",
    skips: NDArray[np.bool_] | None = None,
) -> Instance:
    """An Instance that takes over ticks which a reader has already checked."""
    exact = Exact(ticks, scale, skips, unit)
    shop = Instance(exact, name=name, job_names=job_names, machine_names=machine_names)
    return shop._with(notes=tuple(notes))
