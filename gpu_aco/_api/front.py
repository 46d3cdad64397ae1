"""The trade-off between two objectives."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING

from gpu_aco._api.evaluate import Evaluation, evaluated
from gpu_aco._api.front_search import FrontSearch
from gpu_aco._api.inputs import InstanceLike, as_instance
from gpu_aco._api.solve import Watcher
from gpu_aco._base.errors import InputError
from gpu_aco._base.public import public
from gpu_aco._files.write.charts import plot_front
from gpu_aco._files.write.destination import PathLike, check_output, write_atomically
from gpu_aco._files.write.text_formats import delimited, encoded, json_text
from gpu_aco._model.instance import Instance
from gpu_aco._model.objective import choose_objective, value_of
from gpu_aco._model.result import FORMAT_VERSION, JsonObject
from gpu_aco._model.schedule import Schedule
from gpu_aco._search.colony.settings import default_seconds
from gpu_aco._search.front.archive import knee_of
from gpu_aco._search.options import Options
from gpu_aco._search.supervise import supervise

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Values = tuple[int | float, ...]


@public
@dataclass(frozen=True)
class Point(Evaluation):
    """A plan on a front, which `write` and `plot_gantt` take. It has both objectives' `values`."""

    values: Values = ()


@public
@dataclass(frozen=True)
class Front:
    """The plans found that no other beats on both objectives.

    Attributes
    ----------
    instance, objectives
        Their names.
    points, knee
        From the best for the first objective to the best for the second, and the index of the
        one that lies farthest below the line between those two.
    backend, seed, seconds, stop_reason
        As in `Result`. "optimal" says that the front is exact.
    """

    instance: str
    objectives: tuple[str, ...]
    points: tuple[Point, ...] = field(repr=False)
    knee: int
    backend: str
    seed: int
    seconds: float
    stop_reason: str

    def to_dict(self) -> JsonObject:
        """The object that `--json` prints."""
        points = [{"values": list(x.values), "order": list(x.order)} for x in self.points]
        for shown, point in zip(points, self.points, strict=True):
            keys = ("sequence", "operations") if point._shop.overtaking else ("sequence",)
            shown |= {key: value for key, value in point.to_dict().items() if key in keys}
        own = {each.name: getattr(self, each.name) for each in fields(self)}
        lists = {"objectives": list(self.objectives), "points": points}
        return {"format_version": FORMAT_VERSION, **own, **lists}

    def write(self, path: PathLike) -> None:
        """Save it as .json, or as .csv or .tsv with a row for each point."""
        extension = check_output(path, kind="front", inputs=self.points[0]._shop._inputs)
        if extension == ".json":
            return write_atomically(path, json_text(self.to_dict()).encode())
        rows = [
            [row + 1, *point.values, "yes" if row == self.knee else "", " ".join(point.sequence)]
            for row, point in enumerate(self.points)
        ]
        heading = ["point", *self.objectives, "knee", "sequence"]
        write_atomically(path, encoded(delimited([heading, *rows], extension)))

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draw it, and save that as .png, .svg or .pdf if a path is given."""
        values = [point.values for point in self.points]
        return plot_front(self.points[0]._shop, self.objectives, values, self.knee, path)


def front(
    instance: InstanceLike,
    objectives: str | Sequence[str] = ("flowtime", "makespan"),
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    backend: str = "auto",
    threads: int | None = None,
    stop: threading.Event | None = None,
) -> Front:
    """Find the plans that no other plan beats on both of two objectives.

    Parameters
    ----------
    instance, time_limit, iterations, seed, backend, threads, stop
        As in `solve`. The limits are for the whole front.
    objectives
        Two of the names that `solve` takes as its `objective`.

    Returns
    -------
    Front
        Also after an interruption. The reference has checked every point.

    Raises
    ------
    InputError
        If the instance or an option is at fault, or the shop lacks the data for an objective.
    """
    watcher = Watcher(interrupt=stop or threading.Event())
    options = Options(
        time_limit=time_limit, iterations=iterations, seed=seed, backend=backend, threads=threads
    )
    return front_of(as_instance(instance), objectives, options, watcher, lambda count: None)


def front_of(
    shop: Instance,
    objectives: str | Sequence[str],
    options: Options,
    watcher: Watcher,
    tell: Callable[[int], None],
) -> Front:
    """`tell` hears how many points there are, whenever the front changes."""
    given = objectives.split(",") if isinstance(objectives, str) else objectives
    names = tuple(str(name).strip() for name in given) if isinstance(given, Sequence) else ()
    if len(names) != 2 or names[0] == names[1]:
        raise InputError(f"a front needs two different objectives, not {objectives!r}")
    if shop.progress:
        raise InputError(f"{shop.name}: a front cannot replan, so leave out the shop's progress")
    if options.time_limit is None and options.iterations is None:
        options = replace(options, time_limit=3 + 2 * default_seconds(shop.jobs, shop.machines))
    goals = [choose_objective(name) for name in names]
    search = FrontSearch(shop, goals, options, watcher)
    run = supervise(
        search.search, search.run, lambda _: tell(len(search.archive.costs)), watcher.interrupt
    )
    archive, stop_reason = search.outcome()
    points = []
    for costs, order, plan in zip(archive.costs.tolist(), *archive[1:], strict=True):
        schedule = Schedule(shop, tuple(order.tolist()), plan)
        pairs = list(zip(search.ends, costs, strict=True))
        for problem, cost in pairs:
            schedule.verify(problem, cost)
        values = tuple(value_of(problem, cost) for problem, cost in pairs)
        points.append(evaluated(schedule, goals[0], Point, values=values))
    how = search.backend, run.seed, round(run.clock.seconds, 4), stop_reason
    return Front(shop.name, names, tuple(points), knee_of(archive.costs), *how)
