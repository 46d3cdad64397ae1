"""A flow shop as the user knows it: times, constraints, names and units."""

import inspect
from collections.abc import Iterable, Mapping
from dataclasses import FrozenInstanceError, dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco._base.checks import is_frame
from gpu_aco._base.public import public
from gpu_aco._base.text import Doubt, Unsure, counted, printable
from gpu_aco._model import pickling
from gpu_aco._model.building import build
from gpu_aco._model.calendar import Calendar
from gpu_aco._model.constraints import CONSTRAINTS, Constraints, Given
from gpu_aco._model.declaration import Convert, amount, by_stage, copy_labels, exact_amount
from gpu_aco._model.tables import read_only
from gpu_aco._model.ticks import Exact, Ticks, table_of
from gpu_aco._steps.plan import Plan
from gpu_aco._steps.problem import CANNOT, Problem


@public
@dataclass(eq=False, init=False, repr=False)
class Instance(Constraints):
    """A shop and its jobs. It cannot be changed once built.

    Jobs, machines and products are zero-based numbers, or names. A table by job or by machine is a
    list, a dictionary by name, or a pandas series, which goes by name if names index it.
    docs/model.md says what each constraint means. Each can be read back as an attribute.

    Parameters
    ----------
    times
        Jobs by stages, as nested lists or an array. None means that the job skips the stage. A list
        has a time for each machine of the stage, and None for one that cannot take the job.
        A data frame is read as `read` reads it.
    name, job_names, machine_names, product_names
        The jobs default to J1, J2, ... and the stages, which `machine_names` names, to M1, M2, ...
    weights, due, release, products, after, sublots
        By job. A due date of None is never late; `after` lists the jobs that come earlier.
    copies, copy_names, unbroken
        By stage: how many machines it has, their names, and whether its work must never pause.
    ready, mounted, breaks
        By stage, or in a list for each of its machines. `breaks` lists [start, end] pairs.
    waits, max_waits
        By job and stage: the least and the most time until the job's next operation.
    setups
        Changeover times by stage, product before and product after.
    flow, overtaking
        "buffered", "blocking" or "no-wait"; and whether each machine may have an order of its own.
    first
        The jobs that every order begins with.
    quantities, progress
        By job: how many pieces it is, and for a replan, where its work differed from the plan.
    objective, then
        What `solve` and `evaluate` take unless they are told otherwise.

    Raises
    ------
    InputError
        If a value is missing, negative or at odds with another. The message names its place.
    """

    ticks: Ticks  # exactly, a time is ticks / scale; the least of unlike machines
    scale: int
    name: str
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]
    notes: tuple[str, ...]  # how the source was read
    _unit: str  # such as "min", where the source says
    _path: str | None  # the file that it came from, which no result may overwrite
    product_names: tuple[str, ...]
    _problem: Problem
    _weight_scale: int
    _labels: Mapping[str, Any]  # the keywords that the Problem has no use for
    _side_paths: tuple[str, ...]  # those of --shop and --setups
    _calendar: Calendar | None  # where the times have dates
    _resumed: Mapping[str, Any] | None  # in a replan, what the past has settled: see past.py

    def __init__(
        self,
        times: ArrayLike | Iterable[Iterable[object]] | Exact,
        *,
        name: str = "instance",
        job_names: Iterable[object] | None = None,
        machine_names: Iterable[object] | None = None,
        product_names: Iterable[object] | None = None,
        **constraints: Given,
    ) -> None:
        for unknown in constraints.keys() - CONSTRAINTS.keys():
            raise TypeError(f"Instance() got an unexpected keyword argument {unknown!r}")
        if is_frame(times):
            table = import_module("gpu_aco").read(times)  # the readers stand above the model
            job_names = table.job_names if job_names is None else job_names
            machine_names = table.machine_names if machine_names is None else machine_names
            if constraints.get("due") is None:
                constraints["due"] = table.due
            times = Exact(table.ticks, table.scale, table._problem.skips, table._unit, table.notes)
        problem, draft = build(times, job_names, machine_names, product_names, constraints)
        vars(self).update(
            ticks=read_only(problem.times),
            scale=draft.scale,
            name=str(name),
            job_names=draft.jobs.names,
            machine_names=draft.stages.names,
            notes=tuple(draft.notes),
            _unit=times.unit if isinstance(times, Exact) else "",
            _path=None,
            product_names=() if problem.products is None else tuple(draft.products.names),
            _problem=problem,
            _weight_scale=draft.weight_scale,
            _labels=draft.labels,
            _side_paths=(),
            _calendar=None,
            _resumed=None,
        )

    def replace(self, **changes: Any) -> "Instance":
        """A copy with other values for some keywords of `Instance`, checked anew.

        None takes a constraint away. A shop with dates keeps them, and counts from its start.
        """
        from gpu_aco._model.shifts import with_hours

        shop = self._rebuilt(**changes)
        if shop._calendar and ("breaks" in changes or shop.machines != self.machines):
            shop = shop._with(_calendar=replace(shop._calendar, hours=()))
        return with_hours(shop)

    __replace__ = replace

    def _rebuilt(self, **changes: Any) -> "Instance":
        problem = self._problem
        kept: dict[str, Any] = {name: each.exact(self) for name, each in CONSTRAINTS.items()}
        kept |= {key: getattr(self, key) for key in ("name", "job_names", "machine_names")}
        if self.products or problem.setups is not None:
            kept["product_names"] = self.product_names
        kept["times"] = Exact(problem.times, self.scale, problem.skips)
        if problem.own_times is not None:
            kept["times"] = self._listed_times(exact_amount)
        shop = Instance(**kept | changes)
        return shop._with(
            notes=self.notes + shop.notes,
            _unit=shop._unit or self._unit,
            _path=self._path,
            _side_paths=self._side_paths,
            _calendar=self._calendar_for(shop),
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"an Instance cannot be changed, so {name} cannot be set")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"an Instance cannot be changed, so {name} cannot be deleted")

    def __getstate__(self) -> dict[str, object]:
        return pickling.flattened(vars(self))

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(pickling.restored(state))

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
    def times(self) -> NDArray[Any]:
        """The times in the user's unit, jobs by stages. A skipped stage has NaN.

        With unlike machines it holds objects, as the keyword takes them: numbers, lists and None.
        """
        if self._problem.own_times is not None:
            return read_only(table_of(self._listed_times(amount)))
        times = self.ticks if self.scale == 1 else self.ticks / self.scale
        skips = self._problem.skips
        return read_only(times if skips is None else np.where(skips, np.nan, times))

    @property
    def summary(self) -> str:
        """One line, safe for a terminal, that says what was read."""
        return self._summary(with_warnings=True)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The parts of `summary` that need a look, such as numbers that were left out."""
        return tuple(printable(note) for note in self.notes if isinstance(note, Unsure))

    def _summary(self, *, with_warnings: bool) -> str:
        size = f"{counted(self.jobs, 'job')} x {counted(self.machines, 'machine')}"
        notes = [note for note in self.notes if with_warnings or not isinstance(note, Unsure)]
        return printable(f"{size}, {'; '.join(notes)}") if notes else size

    @property
    def _was_guessed(self) -> bool:
        """Whether the notes say something that a user should check."""
        return any(isinstance(note, Doubt) for note in self.notes)

    @property
    def _open_problem(self) -> Problem:
        """What is left to plan: in a replan, the past is pinned."""
        if not self._resumed:
            return self._problem
        return replace(
            self._problem, **self._resumed["changes"], pinned=Plan(*self._resumed["begun"])
        )

    @property
    def _inputs(self) -> tuple[str | None, ...]:
        return self._path, *self._side_paths

    def _in_units(self, ticks: int) -> int | float:
        return amount(int(ticks), self.scale)

    def _copy_labels(self, stage: int) -> tuple[str, ...]:
        """What the stage's machines are called."""
        count = 1 if self._problem.copies is None else int(self._problem.copies[stage])
        names = self._labels["copy_names"][stage] if "copy_names" in self._labels else None
        return copy_labels(self.machine_names[stage], count, names)

    def _listed_times(self, convert: Convert) -> list[list[Any]]:
        """As the keyword `times` takes them."""
        problem, scale, own = self._problem, self.scale, self._problem.own_times
        table = np.where(problem.visits, self.ticks, CANNOT) if own is None else own
        rows = [[None if x == CANNOT else convert(x, scale) for x in row] for row in table.tolist()]
        if own is None:
            return rows
        return [[[*x] if type(x) is tuple else x for x in by_stage(problem, row)] for row in rows]

    def _calendar_for(self, changed: "Instance") -> Calendar | None:
        """A due date stays as it was typed for each job whose due time has not changed."""
        if (calendar := self._calendar) is None:
            return None
        typed = dict(
            zip(zip(self.job_names, self.due or (), strict=False), calendar.due_dates, strict=False)
        )
        dates = zip(changed.job_names, changed.due or [None] * changed.jobs, strict=True)
        tick = calendar.tick * self.scale / changed.scale
        return replace(calendar, tick=tick, due_dates=tuple(map(typed.get, dates)))

    def _with(self, **changes: object) -> "Instance":
        changed = object.__new__(Instance)
        vars(changed).update(vars(self), **changes)
        return changed


def _show_keywords() -> None:
    """Let `help` and notebooks list each constraint."""
    signature, keyword = inspect.signature(Instance.__init__), inspect.Parameter.KEYWORD_ONLY
    listed = [*signature.parameters.values()][:-1]
    for name in CONSTRAINTS:
        default = getattr(Problem, name, None) if name in ("flow", "overtaking") else None
        listed.append(inspect.Parameter(name, keyword, default=default))
    Instance.__init__.__signature__ = signature.replace(parameters=listed)  # type: ignore[attr-defined]


_show_keywords()


def from_ticks(ticks: Ticks, scale: int, *about: Any) -> Instance:
    """Pickles of the first release call this."""
    name, jobs, machines, notes, unit = about
    times = Exact(ticks, scale, unit=unit, notes=tuple(notes))
    return Instance(times, name=name, job_names=jobs, machine_names=machines)
